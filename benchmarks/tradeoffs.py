"""Rebuild app/data/tradeoffs.json, the measured rates that the window shows beside each level."""

import json
from pathlib import Path

from app.workstation import shipped_prior
from controllers.flows.evaluation import load_people
from models.accounts import Calibration
from models.evaluation.people import Person
from models.evaluation.results import measure_method
from models.evaluation.study import Options, Protocol, Study
from models.policy import Method
from models.tradeoffs import situation
from tests.support.data import DATA

SITE_SIZES = {Calibration.ALONE: 1, Calibration.FEW: 3, Calibration.GOOD: None}


def measure(
    people: list[Person], method: Method, calibration: Calibration, days: int
) -> dict[str, list[float]]:
    protocol = Protocol.LEAVE_ONE_OUT if days > 1 else Protocol.FORWARD
    options = Options(method, protocol, site_size=SITE_SIZES[calibration], refit_prior=True)
    result = measure_method(Study(people, options, shipped_prior()), method, lambda fraction: None)
    return {level.value: [round(rates.far, 4), round(rates.frr, 4)] for level, rates in result.levels.items()}


def main() -> None:
    people, _ = load_people(DATA / "graz2b")
    cases = [
        *((Method.CALIBRATED, calibration) for calibration in Calibration),
        (Method.CLASSIC, Calibration.GOOD),
    ]
    table = {situation(*case, days): measure(people, *case, days) for case in cases for days in (1, 2)}
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    Path("app/data/tradeoffs.json").write_text(f"{{\n{lines}\n}}\n")
    print(lines)


if __name__ == "__main__":
    main()
