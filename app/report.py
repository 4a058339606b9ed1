"""An evaluation as one HTML file that needs nothing else."""

import shlex
from base64 import b64encode
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from jinja2 import Environment, Template
from matplotlib.figure import Figure

from acquisition.files import ReadOptions
from app import plots
from app.figures import difference, percent, with_interval
from app.measuring import Measurement
from app.paper import login_figures, method_in_words
from app.shipped import shipped_text
from controllers.flows.research import evaluation as flow
from db.private_files import writing_chosen
from models.pad.pin import WEAKEST_SEPARATION
from models.pad.stopping import Stopping
from models.research.evaluation.protocols import Options, Protocol
from models.research.evaluation.results import Evaluation
from models.research.pad_recognition import Recognition
from models.research.pad_typing import PinExperiment, PinRates


def embedded(figure: Figure) -> str:
    buffer = BytesIO()
    figure.savefig(buffer, format="png", dpi=130, metadata={"Software": None})
    return "data:image/png;base64," + b64encode(buffer.getvalue()).decode()


def page(name: str) -> Template:
    environment = Environment(autoescape=True)
    environment.filters.update(percent=percent, interval=with_interval, difference=difference)
    return environment.from_string(shipped_text(name), {"style": shipped_text("report_style.html")})


def render_pin_report(
    study: PinExperiment,
    rules: dict[Stopping, PinRates],
    title: str,
    recognition: Recognition | None = None,
    command: str = "",
    channels: Sequence[str] = (),
) -> str:
    curve = embedded(plots.accuracy_against_time(study, rules)) if rules else ""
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


def render_report(evaluation: Evaluation, title: str, command: str = "", notes: Sequence[str] = ()) -> str:
    """`notes` come besides those of the evaluation's own study."""
    study, about = evaluation.study, method_in_words(evaluation.study, notes)
    return page("report.html").render(
        {name: embedded(figure) for name, figure in login_figures(evaluation).items()},
        title=title,
        evaluation=evaluation,
        options=vars(study.options),
        names=[person.name for person in study.people],
        command=command,
        about=about,
    )


def measure_and_report(
    folder: Path,
    channels: Sequence[str],
    across_all: bool,
    report: Path,
    progress: flow.Progress,
    notes: Sequence[str] = (),
) -> Evaluation:
    """As `evaluate --refit-prior --report`, on these channels where the files have them."""
    options = Options(protocol=Protocol.LEAVE_ONE_OUT if across_all else Protocol.FORWARD, refit_prior=True)
    measured = Measurement(options, progress=progress, notes=list(notes))
    measured.read(folder, ReadOptions(), preferred=channels)
    measured.run()
    chosen = "--protocol", options.protocol.value, "--channels", ",".join(measured.study.people[0].channels)
    command = shlex.join(["eegauth", "evaluate", str(folder), *chosen, "--refit-prior"])
    with writing_chosen(report) as file:
        file.write(
            render_report(measured.evaluation, folder.resolve().name, command, measured.about).encode()
        )
    return measured.evaluation
