"""An evaluation's figures as SVG and PDF, and its tables as CSV."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from matplotlib.figure import Figure

from app import plots
from controllers.flows.common.exports import write_csv
from db.private_files import writing_chosen
from models.pad.stopping import Stopping
from models.research.evaluation.protocols import Experiment, protocol_in_words
from models.research.evaluation.results import Evaluation
from models.research.pad_recognition import Recognition
from models.research.pad_typing import PinExperiment, PinRates
from models.scoring.levels import Level

Row = Mapping[str, object]
#: Figures and tables by file name, and a few lines on the method.
Material = tuple[dict[str, Figure], dict[str, list[Row]], str]


def save_for_a_paper(
    folder: Path,
    figures: Mapping[str, Figure],
    tables: Mapping[str, Sequence[Row]],
    method: str,
    command: str,
) -> None:
    folder.mkdir(exist_ok=True)
    for name, figure in figures.items():
        for kind in ("svg", "pdf"):
            with writing_chosen(folder / f"{name}.{kind}", private=False) as file:
                figure.savefig(file, format=kind)
    for name, rows in tables.items():
        header = list(dict.fromkeys(key for row in rows for key in row))
        write_csv(folder / f"{name}.csv", header, ([row.get(key, "") for key in header] for row in rows))
    with writing_chosen(folder / "method.txt", private=False) as file:
        file.write(f"{method}\nTo repeat it: {command}\n".encode())


def _cells(values: Mapping[str, object]) -> dict[str, object]:
    """Its numbers, with an interval as two of them."""
    cells = {name: value for name, value in values.items() if isinstance(value, int | float)}
    for name, value in values.items():
        if name.endswith("_interval") and isinstance(value, tuple):
            cells |= {f"{name}_low": value[0], f"{name}_high": value[1]}
    return dict(cells)


def method_in_words(study: Experiment, notes: Sequence[str]) -> list[str]:
    facts = protocol_in_words(study.options), f"Channels: {', '.join(study.people[0].channels)}."
    return list(dict.fromkeys([*facts, *notes, *study.notes, study.met_note]))


def login_figures(evaluation: Evaluation) -> dict[str, Figure]:
    methods = evaluation.methods
    return {
        "det": plots.det_curve(methods),
        "roc": plots.roc_curve(methods),
        "scores": plots.distributions(methods[0]),
    }


def login_material(evaluation: Evaluation, notes: Sequence[str] = ()) -> Material:
    methods, study = evaluation.methods, evaluation.study
    names = [person.name for person in study.people]
    accepted = methods[0].levels[Level.INTERMEDIATE].acceptance
    tables: dict[str, list[Row]] = {
        "rates": [
            {"method": result.method, "level": level, **_cells(vars(result)), **_cells(asdict(rates))}
            for result in methods
            for level, rates in result.levels.items()
        ],
        "visits": [
            {"method": result.method, "level": level, **_cells(asdict(rates.visit))}
            for result in methods
            for level, rates in result.levels.items()
            if rates.visit
        ],
        "differences": [{"method": one.method, **_cells(evaluation.difference(one))} for one in methods[1:]],
        "curves": [
            {"method": result.method, "far": float(far), "frr": float(frr)}
            for result in methods
            for far, frr in zip(*result.scores.curve(), strict=True)
        ],
        "acceptance": [
            {"account": owner, "wearer": wearer, "accepted": rate}
            for owner, row in zip(names, accepted, strict=True)
            for wearer, rate in zip(names, row, strict=True)
        ],
    }
    about = method_in_words(study, notes)
    return login_figures(evaluation), {name: rows for name, rows in tables.items() if rows}, "\n".join(about)


def pad_material(
    study: PinExperiment, rules: dict[Stopping, PinRates], found: Recognition | None, channels: Sequence[str]
) -> Material:
    parts = {"all": found, "same day": found.same_day, "later days": found.later_days} if found else {}
    tables: dict[str, list[Row]] = {
        "typing": [{"stopping": rule, **_cells(asdict(rates))} for rule, rates in rules.items()],
        "recognition": [
            {"attempts": name, "level": level, **_cells(vars(part)), **_cells(asdict(rates))}
            for name, part in parts.items()
            if part
            for level, rates in part.levels.items()
        ],
    }
    figures = {"typing": plots.accuracy_against_time(study, rules)} if rules else {}
    about = "Each person's first file calibrates, and later ones test.", f"Channels: {', '.join(channels)}."
    return figures, {name: rows for name, rows in tables.items() if rows}, "\n".join([*about, *study.notes])
