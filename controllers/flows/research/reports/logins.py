"""The report of `evaluate`."""

from dataclasses import asdict

from matplotlib.figure import Figure

from controllers.flows.research.evaluation.measuring import Measurement
from controllers.flows.research.reports import plots
from controllers.flows.research.reports.report import Report, Row, cells
from models.research.evaluation.results import Evaluation
from models.scoring.levels import Level


def login_figures(evaluation: Evaluation) -> dict[str, Figure]:
    methods = evaluation.methods
    return {
        "det": plots.det_curve(methods),
        "roc": plots.roc_curve(methods),
        "scores": plots.distributions(methods[0]),
    }


def login_report(title: str, measured: Measurement) -> Report:
    evaluation = measured.evaluation
    methods, experiment = evaluation.methods, evaluation.experiment
    names = [person.name for person in experiment.people]
    accepted = methods[0].levels[Level.INTERMEDIATE].acceptance
    tables: dict[str, list[Row]] = {
        "rates": [
            {"method": result.method, "level": level, **cells(vars(result)), **cells(asdict(rates))}
            for result in methods
            for level, rates in result.levels.items()
        ],
        "visits": [
            {"method": result.method, "level": level, **cells(asdict(rates.visit))}
            for result in methods
            for level, rates in result.levels.items()
            if rates.visit
        ],
        "differences": [{"method": one.method, **cells(evaluation.difference(one))} for one in methods[1:]],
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
    values = {"evaluation": evaluation, "options": vars(experiment.options), "names": names}
    return Report(
        "logins.html", values, f"Evaluation of {title}", measured.about, login_figures(evaluation), tables
    )
