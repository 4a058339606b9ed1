"""An evaluation as one HTML file that needs nothing else."""

import shlex
from base64 import b64encode
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
from jinja2 import Environment, Template
from matplotlib.figure import Figure
from scipy.stats import norm

from app.figures import percent, with_interval
from app.shipped import shipped_prior, shipped_text
from controllers.flows.research import evaluation as flow
from db.private_files import writing_chosen
from models.accounts.policy import Method
from models.eeg.signal import Array
from models.imagery.verifiers.pairs import PAIRS_NEEDED
from models.pad.pin import WEAKEST_SEPARATION
from models.pad.stopping import Stopping
from models.research.evaluation.protocols import Options, Protocol, Study, protocol_in_words
from models.research.evaluation.results import Evaluation, MethodResult
from models.research.pad_recognition import Recognition
from models.research.pad_typing import PinRates, PinStudy
from models.scoring.boundaries import boundary_for
from models.scoring.levels import Level

_TICKS = np.array([0.001, 0.01, 0.05, 0.2, 0.5, 0.9])
#: A compared method may be named by a long path.
_LONGEST_LABEL = 32


def embedded(figure: Figure) -> str:
    buffer = BytesIO()
    figure.savefig(buffer, format="png", dpi=130, metadata={"Software": None})
    return "data:image/png;base64," + b64encode(buffer.getvalue()).decode()


def _probit(rates: Array) -> Array:
    return np.asarray(norm.ppf(np.clip(rates, _TICKS[0] / 2, 0.97)))


def _label(result: MethodResult) -> str:
    return str(result.method).replace("$", "")[-_LONGEST_LABEL:]


def roc_curve(methods: list[MethodResult]) -> Figure:
    figure = Figure((5, 4.2), layout="constrained")
    axes = figure.subplots()
    for result in methods:
        far, frr = result.scores.curve()
        axes.plot(100 * far, 100 * (1 - frr), label=_label(result))
    axes.plot([0, 100], [0, 100], ":", color="grey")
    axes.set(xlabel="Impostors accepted, FAR (%)", ylabel="Owners accepted, 1 − FRR (%)", title="ROC curve")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    return figure


def det_curve(methods: list[MethodResult]) -> Figure:
    figure = Figure((5, 4.2), layout="constrained")
    axes = figure.subplots()
    for result in methods:
        (line,) = axes.plot(*map(_probit, result.scores.curve()), label=_label(result))
        levels = np.array([(rates.far, rates.frr) for rates in result.levels.values()])
        axes.plot(*map(_probit, levels.T), "o", color=line.get_color())
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(norm.ppf(_TICKS), [f"{100 * tick:g}" for tick in _TICKS])
    axes.set(
        xlabel="Impostors accepted, FAR (%)",
        ylabel="Owners not accepted, FRR (%)",
        title="DET curve; dots are the levels",
    )
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def distributions(result: MethodResult) -> Figure:
    figure = Figure((5, 4.2), layout="constrained")
    axes, scores = figure.subplots(), result.scores
    finite, calibrated = np.isfinite(scores.values), result.method is Method.CALIBRATED
    bins = np.histogram_bin_edges(scores.values[finite], 40) if calibrated else np.arange(-0.5, 6)
    for label, chosen in (("impostors", ~scores.genuine), ("owners", scores.genuine)):
        axes.hist(scores.values[chosen & finite], bins.tolist(), density=True, alpha=0.6, label=label)
    for level, style in zip(Level, (":", "--", "-"), strict=True):
        at = boundary_for(level.target_far) if calibrated else PAIRS_NEEDED[level] - 0.5
        axes.axvline(at, color="black", linestyle=style, linewidth=1, label=level.value)
    axes.set(xlabel="Score", ylabel="Density", title=f"Scores of {result.method}")
    axes.legend()
    return figure


def page(name: str) -> Template:
    environment = Environment(autoescape=True)
    environment.filters.update(percent=percent, interval=with_interval)
    return environment.from_string(shipped_text(name), {"style": shipped_text("report_style.html")})


def render_pin_report(
    study: PinStudy,
    rules: dict[Stopping, PinRates],
    title: str,
    recognition: Recognition | None = None,
    command: str = "",
    channels: Sequence[str] = (),
) -> str:
    curve = embedded(accuracy_against_time(study, rules)) if rules else ""
    return page("pin_report.html").render(
        title=title,
        study=study,
        rules=rules,
        curve=curve,
        least=WEAKEST_SEPARATION,
        recognition=recognition,
        command=command,
        channels=channels,
    )


def accuracy_against_time(study: PinStudy, rules: dict[Stopping, PinRates]) -> Figure:
    figure = Figure((5, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.plot(
        *np.array(study.accuracy_by_rounds()).T * [[1], [100]], ".-", color="grey", label="1, 2, 3… rounds"
    )
    for rule, rates in rules.items():
        axes.plot(rates.symbol_seconds, 100 * rates.symbol_accuracy, "o", label=rule.value)
    axes.set(
        xlabel="Seconds a symbol", ylabel="Symbols right (%)", ylim=(0, 103), title="Accuracy against time"
    )
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def render_report(evaluation: Evaluation, title: str, command: str = "", notes: Sequence[str] = ()) -> str:
    return page("report.html").render(
        title=title,
        evaluation=evaluation,
        options=vars(evaluation.study.options),
        names=[person.name for person in evaluation.study.people],
        protocol=protocol_in_words(evaluation.study.options),
        channels=evaluation.study.people[0].channels,
        command=command,
        notes=[note for note in notes if not note.startswith("Channels:")],
        det=embedded(det_curve(evaluation.methods)),
        roc=embedded(roc_curve(evaluation.methods)),
        distributions=embedded(distributions(evaluation.methods[0])),
    )


def measure_and_report(
    folder: Path, channels: Sequence[str], across_all: bool, report: Path, progress: flow.Progress
) -> Evaluation:
    """As `evaluate --refit-prior --report`, on these channels where the files have them."""
    people, notes = flow.load_people(folder, None, False, progress, channels)
    options = Options(protocol=Protocol.LEAVE_ONE_OUT if across_all else Protocol.FORWARD, refit_prior=True)
    evaluation = flow.evaluate(Study(people, options, shipped_prior()), [Method.CALIBRATED], progress)
    chosen = "--protocol", options.protocol.value, "--channels", ",".join(people[0].channels)
    command = shlex.join(["eegauth", "evaluate", str(folder), *chosen, "--refit-prior"])
    with writing_chosen(report) as file:
        file.write(render_report(evaluation, folder.resolve().name, command, notes).encode())
    return evaluation
