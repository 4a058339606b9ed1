"""A study in the window. The audit log says what was done, and never to whom."""

import tkinter as tk
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from acquisition.recorder import Recorder, why_no_trial_is_usable
from acquisition.sources import LiveSource, TrialSource
from controllers.flows.common import access, exports
from controllers.flows.research import study
from controllers.flows.research.bids_export import export_bids, left_out_of_export
from controllers.flows.research.roster import DAYS_WANTED
from controllers.flows.research.speller import FlashRecorder
from controllers.flows.research.study import StudyFolder
from controllers.screens.navigator import Controller, Navigator, Plain
from controllers.screens.questions import confirm
from controllers.screens.recording import SignalCheck, Take
from models.accounts.study import Description, Participant, Task
from models.errors import CancelledError, Message
from models.pad.flashes import PAD, recording_of
from views.file_dialogs import ask_folder
from views.i18n import tr, tr_message
from views.screens.study import ConsentForm, ExportForm, StudyView
from views.widgets import Action, Screen

_TRIALS = {Task.IMAGERY: 40, Task.SITTING: 75}


class Study(Controller):
    manual = "study"

    def __init__(self, nav: Navigator, back: Action) -> None:
        super().__init__(nav)
        self.back, self._study = back, StudyFolder(nav.workstation.home / "study")
        self._people: list[Participant] = []
        self._wanted = DAYS_WANTED

    def open(self, notice: str = "") -> None:
        def show(found: tuple[list[Participant], int]) -> None:
            self._people, self._wanted = found
            self.nav.go(self, notice)

        self.nav.work(lambda: (self._study.people(), self._study.days_wanted), show)

    def view(self, parent: tk.Misc) -> Screen:
        return StudyView(parent, self, self._people, self._wanted, study.today(), self._study.folder)

    def _audited(self, what: str, act: Callable[[], str]) -> None:
        """`act` returns the notice."""

        def job() -> str:
            with access.audited(self.nav.site.store, self.nav.proof, "study", what):
                return act()

        self.nav.work(job, self.open)

    def add(self) -> None:
        def save(form: ConsentForm) -> None:
            name, text, day = form.pseudonym.get().strip(), form.text, exports.parse_day(form.date.get())
            sharing = form.sharing

            def act() -> str:
                self._study.add(name, text, day.date() if day else None, sharing)
                return tr("Saved.")

            self._audited("add", act)

        last = max(self._people, key=lambda person: person.consented_on).consent if self._people else ""
        person = Participant(self._study.next_pseudonym(), study.today(), last)
        self._ask(lambda parent: ConsentForm(parent, person, save, self.open))

    def show_consent(self, person: Participant) -> None:
        def share(agreed: bool) -> None:
            self._audited(
                "sharing", lambda: tr("Saved.") + _copies(self._study.set_sharing(person.pseudonym, agreed))
            )

        self._ask(lambda parent: ConsentForm(parent, person, None, self.open, share))

    def _ask(self, form: Callable[[tk.Misc], Screen]) -> None:
        self.nav.go(Plain(self.nav, form, self.manual, resumable=True))

    def record(self, person: Participant, task: Task) -> None:
        flow = partial(self._record, self.nav.proof, person.pseudonym, task)
        take = Take(person.pseudonym, flow, self.open, self.open, flashes=task is Task.PAD, offers_alpha=True)
        self.nav.work(
            lambda: access.check_administrator(self.nav.site, self.nav.proof),
            lambda _: self.nav.go(SignalCheck(self.nav, take)),
        )

    def _record(self, proof: access.Proof, pseudonym: str, task: Task, source: TrialSource) -> str:
        """What was recorded is kept, even if it is cut short."""
        assert isinstance(source, LiveSource)
        recorder, flashes = Recorder.on(source), FlashRecorder(PAD, None)
        made, why = None, None
        try:
            with suppress(CancelledError):
                if task is Task.PAD:
                    flashes.record(source)
                else:
                    recorder.record(_TRIALS[task], task is Task.IMAGERY)
        finally:
            if flashes.selections:
                made = recording_of(flashes.selections, source.channels)
            elif recorder.has_signal:
                made = recorder.recording
            if made:
                self._study.keep(pseudonym, task, made, source.headset.amplifier)
                access.note(self.nav.site.store, proof, "study", detail="record")
                why = None if flashes.selections else why_no_trial_is_usable(made)
        if why:
            return f"{tr('Saved, but no trial of it is usable.')} {tr_message(why)}"
        return tr("Saved.") if made else ""

    def withdraw(self, person: Participant) -> None:
        def act() -> str:
            copies = self._study.withdraw(person.pseudonym)
            return tr("Deleted {name}.", name=person.pseudonym) + _copies(copies)

        text = tr("Every recording of {name}, and their consent, is deleted for good.", name=person.pseudonym)
        confirm(
            self.nav, tr("Withdraw this person?"), text, tr("Delete"), lambda: self._audited("withdraw", act)
        )

    def export(self) -> None:
        def write(description: Description) -> None:
            def act(target: Path) -> str:
                self._study.describe(description)
                export_bids(self._study, target)
                return tr("Wrote {path}.", path=target)

            if target := ask_folder(self.nav.shell.root):
                self._audited("export", partial(act, target))

        def show(found: tuple[Description, Message | None]) -> None:
            self._ask(lambda parent: ExportForm(parent, *found, write, self.open))

        self.nav.work(lambda: (self._study.description, left_out_of_export(self._study)), show)


def _copies(exports: list[str]) -> str:
    text = tr(
        "These exports still hold copies, and are yours to delete: {folders}", folders=", ".join(exports)
    )
    return f" {text}" if exports else ""
