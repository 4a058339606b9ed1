"""Run the `evaluate` commands behind the docs. The argument `logins` or `published` runs one half."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from controllers.flows.research.reports.rates import percent, with_interval
from harness.data import DATA

TWO_DAYS = "graz2b --protocol leave-one-out"
EIGHT = "--channels 1,2,3,4,5,6,7,8"
FIVE = ("C3,C4,CP1,CP2,CP5", "C3,Cz,C4,FC1,FC2")
WEEKS, SEVEN = "cyton-weeks --board cyton", "--channels 1,2,3,4,5,6,7"
LOGINS = [
    *(f"{WEEKS} {more}" for more in (f"{SEVEN} --protocol leave-one-out", SEVEN, "--protocol leave-one-out")),
    *(f"cyton-days --protocol leave-one-out {more}" for more in (EIGHT, f"{EIGHT} --site-size 1", "")),
    *(f"cyton-days --protocol leave-one-out --channels {five}" for five in FIVE),
    *(
        f"{name} --protocol leave-one-out --enroll-trials 0"
        for name in (f"{WEEKS} {SEVEN}", "graz2b", f"cyton-days {EIGHT}", "cyton-summer", "muse-days")
    ),
    *(f"cyton-days {EIGHT} {more}" for more in ("", "--site-size 1")),
    *(f"{name} --protocol leave-one-out" for name in ("cyton-summer", "muse-days")),
    *(
        f"muse-class {model} {size}"
        for model in ("", "--unseen-headset")
        for size in ("", "--site-size 5", "--site-size 1")
    ),
    *(f"{TWO_DAYS} {more}" for more in ("", "--site-size 1")),
    *(f"graz2b {more}" for more in ("", "--enroll-trials 8", "--update-templates")),
    *(
        f"physionet {channels} {size}"
        for channels in ("", EIGHT)
        for size in ("", "--site-size 5", "--site-size 1")
    ),
    f"arithmetic {EIGHT}",
    "rest10",
    "cyton4",
    "cyton4 --blink-projection",
]
PUBLISHED = [
    "graz2b --enroll-sessions 2 --enroll-trials 0",
    f"{TWO_DAYS} --method classic",
    *(
        f"{TWO_DAYS} --enroll-trials 0 --method {method}"
        for method in ("classic", "classic --katz", "classic --personal-bands", "bayes")
    ),
]
RUNS = LOGINS + PUBLISHED


def evaluate(run: str) -> dict[str, Any]:
    name, *options = run.split()
    command = [sys.executable, "-m", "app", "evaluate", str(DATA / name), "--json", "--refit-prior", *options]
    return json.loads(subprocess.run(command, capture_output=True, check=True, timeout=1200).stdout)


def main() -> None:
    runs = {"logins": LOGINS, "published": PUBLISHED}.get("".join(sys.argv[1:]), RUNS)
    with ThreadPoolExecutor(2) as pool:
        for run, result in zip(runs, pool.map(evaluate, runs), strict=True):
            print(f"\n{run}: EER {percent(result['eer'])}")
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
            facts |= {key: result[key] for key in ("pairs", "normality", "identification", "task_check")}
            print(
                " ", json.loads(json.dumps(facts), parse_float=lambda text: round(float(text), 3)), flush=True
            )


if __name__ == "__main__":
    main()
