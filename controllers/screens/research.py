"""Research in the window: measuring a folder of recordings, and installing a model."""

import shlex
import tkinter as tk
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from itertools import chain
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from acquisition.files import ReadOptions
from controllers.flows.admin import site_model
from controllers.screens.browser import open_page
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.questions import confirm
from controllers.workstation.workstation import Workstation
from models.errors import CancelledError, EegAuthError, InputError
from models.scoring.levels import Level
from views.file_dialogs import ask_file
from views.i18n import tr
from views.screens.upkeep import MeasureView
from views.widgets import Action, Screen
from views.words import counted_percent

if TYPE_CHECKING:
    from models.research.evaluation.model_comparison import ModelComparison
    from models.research.evaluation.results import Evaluation


# Reading, and logins.
_STAGES = 2


def _measure(
    workstation: Workstation, folder: Path, across_all: bool, progress: Callable[[str, float], None]
) -> "tuple[Evaluation, Path, str]":
    """With this workstation's board, montage and model. It also returns the report, and the command."""
    from controllers.flows.research.evaluation.judging_model import SITE, judging_model
    from controllers.flows.research.evaluation.measuring import Recordings, evaluate
    from controllers.flows.research.reports.logins import login_report
    from models.research.evaluation.protocols import Options, Protocol

    options = Options(protocol=Protocol.LEAVE_ONE_OUT if across_all else Protocol.FORWARD)
    headset = workstation.preferences.headset
    recordings = Recordings(folder, ReadOptions(), headset.amplifier.value, headset.channels)
    measured = evaluate(recordings, options, judging_model(workstation.site, SITE), progress=progress)
    channels = ",".join(measured.evaluation.experiment.people[0].channels)
    chosen = {
        "--protocol": options.protocol,
        "--channels": channels,
        "--board": recordings.board,
        "--model": SITE,
    }
    command = shlex.join(["eegauth", "evaluate", str(folder), *chain(*chosen.items())])
    report = workstation.home / "reports" / f"{datetime.now(UTC):%Y%m%d-%H%M%S}.html"
    login_report(folder.resolve().name, measured).save_page(report, command)
    return measured.evaluation, report, command


class Measure(Controller):
    manual = "measuring"
    resumable = True

    def __init__(self, nav: Navigator, back: Action) -> None:
        super().__init__(nav)
        self._back, self._left = back, Event()
        self._found: tuple[Evaluation, Path, str] | None = None

    def view(self, parent: tk.Misc) -> Screen:
        self._view = MeasureView(parent, self._start, self._open_report, self._back)
        if self._found:
            evaluation, report, command = self._found
            rates = evaluation.methods[0].levels[Level.INTERMEDIATE].visit
            assert rates
            result = tr(
                "{people} people. At the intermediate level, {far} of strangers who used every try got in, "
                "and {frr} of owners who kept going were turned away. The model has met {met} of these "
                "people, and judged them by siblings that have not. The report is {path}.",
                people=len(evaluation.experiment.people),
                met=evaluation.experiment.met,
                far=counted_percent(rates.far),
                frr=counted_percent(rates.frr),
                path=report,
            )
            days = (
                tr("Each session was tested against all the others, as with several days enrolled.")
                if evaluation.experiment.options.protocol == "leave-one-out"
                else tr("Later sessions were tested against the first alone, as with one day enrolled.")
            )
            self._view.show(1, f"{result} {days}")
            self._view.show_command(command)
        return self._view

    def closed(self) -> None:
        self._left.set()
        self.recording = False

    def opened(self) -> None:
        self._left = Event()

    def _start(self) -> None:
        nav, folder = self.nav, self._view.folder.get().strip()
        across_all = self._view.across_all.instate(["selected"])
        if not folder:
            raise InputError("Choose a folder first.").at("folder")
        stages, left = dict[str, int](), self._left

        def progress(stage: str, fraction: float) -> None:
            if left.is_set():
                raise CancelledError
            done = (stages.setdefault(stage, len(stages)) + fraction) / _STAGES
            nav.worker.post(lambda: None if left.is_set() else self._view.show(done, running=True))

        self.recording = True
        self._view.show(0, running=True)
        nav.draw_header()
        nav.work(
            lambda: _measure(nav.workstation, Path(folder), across_all, progress), self._ended, self._failed
        )

    def _ended(self, found: "tuple[Evaluation, Path, str] | None") -> None:
        self.recording, self._found = False, found
        self.nav.redraw()

    def _failed(self, error: EegAuthError) -> None:
        self._ended(None)
        self.nav.shell.root.update_idletasks()
        self.nav.notices.report(error.at("folder"))

    def _open_report(self) -> None:
        if self._found:
            open_page(self.nav, self._found[1])


_MOST_SHOWN = 2


class Research:
    def __init__(self, nav: Navigator, back: Action) -> None:
        self._nav, self._back = nav, back

    def open_study(self) -> None:
        from controllers.screens.study import Study

        Study(self._nav, self._back).open()

    def install_model(self) -> None:
        if path := ask_file(self._nav.shell.root):
            self._nav.work(partial(self._compared, path), partial(self._offer, path))

    def _compared(self, path: Path) -> "list[ModelComparison]":
        from controllers.flows.research.evaluation import model_check

        return model_check.of_candidate(self._nav.site, self._nav.proof, path)

    def _offer(self, path: Path, found: "list[ModelComparison]") -> None:
        nav, worse = self._nav, [one for one in found if one.is_clearly_worse]
        figures = " ".join(
            tr(
                "On {people}, it lets in {far} of {theirs} tries by strangers and turns away {frr} of {own} "
                "by owners. The shipped model has {shipped_far} and {shipped_frr}.",
                theirs=one.impostor_attempts,
                own=one.genuine_attempts,
                people=one.people or tr("this site's users"),
                far=counted_percent(one.new.far),
                frr=counted_percent(one.new.frr),
                shipped_far=counted_percent(one.shipped.far),
                shipped_frr=counted_percent(one.shipped.frr),
            )
            for one in (worse or found)[:_MOST_SHOWN]
        )
        if worse:
            nav.shell.notify(
                f"{tr('That model is clearly worse, so it was not installed.')} {figures}", problem=True
            )
            return
        figures = figures or tr("Nobody could be tested, so this model is unmeasured.")
        self._ask(
            f"{figures}\n\n{tr(site_model.CAUTION)}", lambda: site_model.install(nav.site, nav.proof, path)
        )

    def previous_model(self) -> None:
        text = tr("The model in use is removed from the store, and the one before it judges again.")
        self._ask(text, lambda: site_model.go_back(self._nav.site, self._nav.proof))

    def _ask(self, text: str, job: Callable[[], str]) -> None:
        change = partial(self._nav.work, job, self._changed)
        confirm(self._nav, tr("Change this for everyone?"), text, tr("Change it"), change)

    def _changed(self, name: str) -> None:
        own = tr("The site now uses the model {name}.", name=name)
        self._nav.shell.notify(
            tr("The site now uses the shipped model.") if name == site_model.SHIPPED else own
        )
