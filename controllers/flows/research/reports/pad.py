"""The report of `evaluate-pin`."""

from collections.abc import Sequence
from dataclasses import asdict

from controllers.flows.research.reports import plots
from controllers.flows.research.reports.report import Report, Row, cells
from models.pad.pin import WEAKEST_SEPARATION
from models.pad.stopping import Stopping
from models.research.pad_recognition import Recognition
from models.research.pad_typing import PinExperiment, PinRates


def pad_report(
    title: str,
    experiment: PinExperiment,
    rules: dict[Stopping, PinRates],
    found: Recognition | None,
    channels: Sequence[str],
) -> Report:
    parts = {"all": found, "same day": found.same_day, "later days": found.later_days} if found else {}
    tables: dict[str, list[Row]] = {
        "typing": [{"stopping": rule, **cells(asdict(rates))} for rule, rates in rules.items()],
        "recognition": [
            {"attempts": name, "level": level, **cells(vars(part)), **cells(asdict(rates))}
            for name, part in parts.items()
            if part
            for level, rates in part.levels.items()
        ],
    }
    figures = {"typing": plots.accuracy_against_time(experiment, rules)} if rules else {}
    protocol = f"{len(experiment.people)} people. Each one's first file calibrates, and all later ones test."
    about = [protocol, f"Channels: {', '.join(channels)}.", *experiment.notes]
    values = {"experiment": experiment, "rules": rules, "least": WEAKEST_SEPARATION, "recognition": found}
    return Report("pad.html", values, f"The PIN pad on {title}", about, figures, tables)
