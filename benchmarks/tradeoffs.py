"""Rebuild app/data/tradeoffs.json, the rates of whole visits that the window shows beside each level."""

import json
from pathlib import Path

from harness.experiments.people import ALL_EIGHT, held_out, measured, people
from models.accounts.account import SiteSize
from models.accounts.policy import Method
from models.accounts.tradeoffs import situation
from models.research.evaluation.protocols import Protocol
from models.scoring.levels import Level

SITE_SIZES = {SiteSize.ALONE: 1, SiteSize.FEW: 3, SiteSize.GOOD: None}
# The five channels are the montage with the highest FAR measured.
SETS = (("graz2b", None), *(("cyton-days", some) for some in (ALL_EIGHT, None, "C3,C4,CP1,CP2,CP5")))


def measure(method: Method, calibration: SiteSize, days: int) -> dict[str, list[float]]:
    protocol = Protocol.LEAVE_ONE_OUT if days > 1 else Protocol.FORWARD
    options = {"method": method, "protocol": protocol, "site_size": SITE_SIZES[calibration]}
    results = [measured(held_out(people(*one), **options)).levels for one in SETS]
    return {
        level.value: [
            round(rate, 4)
            for levels in results
            for rate in (levels[level].visit.far, levels[level].visit.frr)
        ]
        for level in Level
    }


def main() -> None:
    cases = [
        *((Method.CALIBRATED, calibration) for calibration in SiteSize),
        (Method.CLASSIC, SiteSize.GOOD),
    ]
    table = {situation(*case, days): measure(*case, days) for case in cases for days in (1, 2)}
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    Path("app/data/tradeoffs.json").write_text(f"{{\n{lines}\n}}\n")
    print(lines)


if __name__ == "__main__":
    main()
