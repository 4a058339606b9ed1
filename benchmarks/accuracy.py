"""Run the `evaluate` commands behind the docs. The argument `logins` or `published` runs one half."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from controllers.flows.research.reports.rates import with_interval
from harness.data import DATA

TWO_DAYS, WEEKS = "graz2b --protocol leave-one-out", "cyton-weeks --board cyton"
ACROSS_DAYS = (WEEKS, "graz2b", "cyton-days", "cyton-summer", "muse-days")
LOGINS = [
    *(f"{name} --protocol leave-one-out" for name in ACROSS_DAYS),
    *ACROSS_DAYS,
    f"{WEEKS} --protocol leave-one-out --channels C3,Cz,C4",
    *(f"{name} --site-size 1" for name in ("physionet", "muse-class", "muse-class --unseen-headset")),
]
PUBLISHED = [
    f"{TWO_DAYS} --method classic",
    *(f"{TWO_DAYS} --enroll-trials 0 --method {method}" for method in ("classic", "bayes")),
]
RUNS = LOGINS + PUBLISHED


def evaluate(run: str) -> dict[str, Any]:
    name, *options = run.split()
    command = [sys.executable, "-m", "eegauth", "evaluate", str(DATA / name), "--json", *options]
    return json.loads(subprocess.run(command, capture_output=True, check=True, timeout=1200).stdout)


def main() -> None:
    runs = {"logins": LOGINS, "published": PUBLISHED}.get("".join(sys.argv[1:]), RUNS)
    with ThreadPoolExecutor(2) as pool:
        for run, result in zip(runs, pool.map(evaluate, runs), strict=True):
            print(f"\n{run}: EER {with_interval(result['eer'], result['eer_interval'])}")
            for level, r in result["levels"].items():
                far, frr = (with_interval(r[key], r[f"{key}_interval"]) for key in ("far", "frr"))
                print(f"  {level}: FAR {far}, FRR {frr}, {r['mean_seconds']:.1f} s")
                visit, keys = r["visit"], ("far", "far_any_account", "frr")
                rates = ", ".join(
                    f"{key} {with_interval(visit[key], visit[f'{key}_interval'])}" for key in keys
                )
                counts = f"{visit['genuine_visits']} and {visit['impostor_visits']} visits"
                print(f"    visit: {rates}, {visit['mean_seconds']:.0f} s; {counts}")
            usual = result["levels"]["intermediate"]
            counts = "genuine_attempts", "impostor_attempts", "retry_rate", "worst_frr", "worst_far"
            facts = {key: usual[key] for key in counts}
            facts |= {key: result[key] for key in ("failure_to_enrol", "failure_to_acquire", "fnmr_at_fmr")}
            facts |= {key: result[key] for key in ("channels", "pairs", "identification", "task_check")}
            print(
                " ", json.loads(json.dumps(facts), parse_float=lambda text: round(float(text), 3)), flush=True
            )


if __name__ == "__main__":
    main()
