"""The report of `evaluate`."""

from dataclasses import asdict

from matplotlib.figure import Figure

from controllers.flows.research.evaluation.measuring import Measurement
from controllers.flows.research.reports import plots
from controllers.flows.research.reports.rates import percent, with_interval
from controllers.flows.research.reports.report import Report, Row, cells
from models.research.evaluation.results import REPORTED_FMRS, Evaluation, MethodResult
from models.scoring.levels import Level

_TEX = str.maketrans(
    {sign: rf"\{sign}" for sign in "&%$#_{}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\\": r"\textbackslash{}", "\n": " "}
)


def login_figures(evaluation: Evaluation) -> dict[str, Figure]:
    methods = evaluation.methods
    return {
        "det": plots.det_curve(methods),
        "roc": plots.roc_curve(methods),
        "scores": plots.distributions(methods[0]),
    }


def _summary(result: MethodResult) -> dict[str, object]:
    at_fmr = {f"fnmr_at_fmr_{fmr:g}": result.scores.fnmr_at(fmr) for fmr in REPORTED_FMRS}
    return {
        "method": result.method,
        "eer": result.eer,
        **at_fmr,
        "failure_to_acquire": result.scores.failure_to_acquire,
    }


def _latex(evaluation: Evaluation) -> str:
    """The main table, for the package booktabs."""
    rows = [["Method", "EER", "FNMR at FMR 1%", "FNMR at FMR 0.1%", "FAR", "FRR", "FMR", "FNMR"]]
    for result in evaluation.methods:
        usual, at_fmr = result.levels[Level.INTERMEDIATE], map(result.scores.fnmr_at, REPORTED_FMRS)
        rates = map(percent, (*at_fmr, usual.far, usual.frr, usual.fmr, usual.fnmr))
        rows.append([str(result.method), with_interval(result.eer, result.eer_interval), *rates])
    head, *body = (" & ".join("{" + cell.translate(_TEX) + "}" for cell in row) + r" \\" for row in rows)
    opening = "% The last four columns are at level intermediate.", r"\begin{tabular}{lrrrrrrr}", r"\toprule"
    return "\n".join([*opening, head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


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
        "methods": [_summary(result) for result in methods],
        "days": [{"method": result.method, **asdict(rates)} for result in methods for rates in result.by_age],
        "differences": [{"method": one.method, **cells(evaluation.difference(one))} for one in methods[1:]],
        "curves": [
            {"method": result.method, "far": float(far), "frr": float(frr), "threshold": float(threshold)}
            for result in methods
            for far, frr, threshold in zip(*result.scores.curve(), result.scores.thresholds, strict=True)
        ],
        "acceptance": [
            {"account": owner, "wearer": wearer, "accepted": rate}
            for owner, row in zip(names, accepted, strict=True)
            for wearer, rate in zip(names, row, strict=True)
        ],
    }
    values = {"evaluation": evaluation, "options": vars(experiment.options), "names": names}
    figures, latex = login_figures(evaluation), _latex(evaluation)
    return Report("logins.html", values, f"Evaluation of {title}", measured.about, figures, tables, latex)
