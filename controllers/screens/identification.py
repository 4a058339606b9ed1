"""Who is wearing the headset?"""

import tkinter as tk
from pathlib import Path

from acquisition.files import ReadOptions, read_recording
from acquisition.sources import FileSource, TrialSource
from controllers.flows.common.site import check_source
from controllers.flows.enrolment.identification import identify_wearer
from controllers.screens.files import Files
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.recording import SignalCheck, Take
from models.imagery.identification import Identification
from views.screens.identification import AskSourceView, CandidatesView
from views.widgets import Action, Screen


class Identify(Controller):
    manual = "site#the-administration-pages"

    def __init__(self, nav: Navigator, leave: Action, found: Identification | None = None) -> None:
        super().__init__(nav)
        self._leave, self._found = leave, found

    def view(self, parent: tk.Misc) -> Screen:
        if self._found is None:
            return AskSourceView(parent, self._live, self._from_file, self._leave)
        candidates = [(candidate.user, candidate.score) for candidate in self._found.candidates]
        return CandidatesView(parent, self._found.user, candidates, self._leave)

    def _flow(self, source: TrialSource) -> Identification:
        return identify_wearer(self.nav.site, self.nav.proof, source)

    def _show(self, found: Identification) -> None:
        self.nav.go(Identify(self.nav, self._leave, found))

    def _live(self) -> None:
        check_source(self.nav.visit.policy, self.nav.workstation.source_kind)
        take = Take(self.nav.visit.name, self._flow, self._show, lambda: self.nav.go(self))
        self.nav.go(SignalCheck(self.nav, take))

    def _from_file(self) -> None:
        def flow(paths: list[Path], options: ReadOptions) -> Identification:
            return self._flow(FileSource(read_recording(paths[0], options)))

        self.nav.go(Files(self.nav, flow, self._show, lambda: self.nav.go(self)))
