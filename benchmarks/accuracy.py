"""Run the `evaluate` commands behind docs/accuracy.md, and print their rows."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from app.figures import percent, with_interval
from tests.support.data import DATA

TWO_DAYS = "graz2b --refit-prior --protocol leave-one-out"
RUNS = [
    *(f"{TWO_DAYS} {more}" for more in ("", "--site-size 1", "--enroll-trials 8", "--enroll-trials 0")),
    *(
        f"graz2b --refit-prior {more}"
        for more in ("", "--site-size 1", "--enroll-trials 8", "--update-templates")
    ),
    "graz2b --refit-prior --enroll-sessions 2 --enroll-trials 0",
    f"{TWO_DAYS} --blink-projection",
    *(
        f"{name} {more}"
        for name in ("rest10", "cyton4")
        for more in ("", "--site-size 1", "--blink-projection")
    ),
    f"{TWO_DAYS} --method classic",
    *(
        f"{TWO_DAYS} --enroll-trials 0 --method {method}"
        for method in ("classic", "classic --katz", "classic --personal-bands", "bayes")
    ),
]


def evaluate(run: str) -> dict[str, Any]:
    name, *options = run.split()
    command = [sys.executable, "-m", "app", "evaluate", str(DATA / name), "--json", *options]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main() -> None:
    with ThreadPoolExecutor(2) as pool:
        for run, result in zip(RUNS, pool.map(evaluate, RUNS), strict=True):
            print(f"\n{run}: EER {percent(result['eer'])}")
            for level, r in result["levels"].items():
                far, frr = (with_interval(r[key], r[f"{key}_interval"]) for key in ("far", "frr"))
                print(f"  {level}: FAR {far}, FRR {frr}, {r['mean_trials']:.1f} trials")
            usual = result["levels"]["intermediate"]
            facts = {
                key: usual[key] for key in ("genuine_attempts", "impostor_attempts", "worst_frr", "worst_far")
            }
            facts |= {key: result[key] for key in ("pairs", "normality", "identification", "task_check")}
            print(
                " ", json.loads(json.dumps(facts), parse_float=lambda text: round(float(text), 3)), flush=True
            )


if __name__ == "__main__":
    main()
