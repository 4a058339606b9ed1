"""Enrolment, for a new person or a further session."""

import tkinter as tk
from pathlib import Path

from acquisition.boards import OPENBCI
from acquisition.files import ReadOptions
from acquisition.sources import TrialSource
from controllers.flows.access import Proof
from controllers.flows.enrolment import Applicant, Enrolment, found_site
from controllers.flows.files import enrol_from_files
from controllers.flows.pictures import load_picture
from controllers.screens.files import Files
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.recording import SignalCheck, Take
from controllers.screens.recovery import KeepTheKey, make_codes
from models.accounts import Calibration, EnrolmentSummary
from models.errors import InputError, Message
from models.montage import locate
from views.file_dialogs import ask_picture
from views.screens.enrolment import ApplicationView, MethodView, SummaryView
from views.widgets import Action, Screen


class Application(Controller):
    """The form for a new account. An administrator who is signed in sponsors it."""

    def __init__(self, nav: Navigator, leave: Action, first_run: bool = False) -> None:
        super().__init__(nav)
        self._leave, self._first_run = leave, first_run
        self._picture: bytes | None = None

    def view(self, parent: tk.Misc) -> Screen:
        policy = self.nav.policy
        # A new template has one day, and nothing is known yet of others with its montage.
        trade_offs = self.nav.workstation.trade_offs.at(
            policy.method, Calibration.ALONE, days=1, tally=self.nav.tally
        )
        self._view = ApplicationView(parent, self, trade_offs, policy.lowest_level, self._first_run)
        self._show_picture(self._picture)
        return self._view

    def choose_picture(self) -> None:
        if path := ask_picture(self._view):
            self.nav.work(lambda: load_picture(path), self._show_picture)

    def password_typed(self) -> None:
        self.nav.rate_password(self._view.password, self._view.name.get())

    def submit(self) -> None:
        nav, view = self.nav, self._view
        details = view.name.get(), view.password.value(), view.level, self._picture
        if not view.consented:
            raise InputError("Enrolment needs your consent. Read “What is stored” and tick the box.").at(
                "consent"
            )
        if self._first_run:

            def founded(proof: Proof) -> None:
                nav.hold(proof)
                nav.go(KeepTheKey(nav, lambda: make_codes(nav, lambda: enrol_again(nav, first_time=True))))

            nav.work(lambda: found_site(nav.site, Applicant.of(*details)), founded)
            return
        nav.work(
            lambda: Enrolment(nav.site, Applicant.of(*details), nav.proof if nav.signed_in_as else None),
            lambda enrolment: nav.go(
                Method(nav, enrolment, details[0], self._leave, True, lambda: nav.go(self))
            ),
        )

    def back(self) -> None:
        self._leave()

    def _show_picture(self, picture: bytes | None) -> None:
        self._picture = picture
        self._view.portrait.show("", picture)


def enrol_again(nav: Navigator, afresh: bool = False, first_time: bool = False) -> None:
    nav.work(
        lambda: Enrolment(nav.site, nav.proof, afresh=afresh),
        lambda enrolment: nav.go(Method(nav, enrolment, nav.signed_in_as, nav.home, first_time)),
    )


class Method(Controller):
    def __init__(
        self,
        nav: Navigator,
        enrolment: Enrolment,
        name: str,
        leave: Action,
        first_time: bool,
        back: Action | None = None,
    ) -> None:
        super().__init__(nav)
        self._enrolment, self._name, self._leave, self._needs_practice = enrolment, name, leave, first_time
        self._notes: list[Message] = []
        self._back = back

    def view(self, parent: tk.Misc) -> Screen:
        headset = self.nav.workstation.preferences.headset
        coloured = headset.board in OPENBCI
        return MethodView(parent, self, self._name, headset.montage, coloured, can_wait=self._back is None)

    def live(self, trials: int) -> None:
        nav, enrolment = self.nav, self._enrolment
        enrolment.check_source(nav.workstation.source_kind)
        locate(enrolment.channels or (), nav.workstation.preferences.headset.channels)

        def flow(source: TrialSource) -> tuple[EnrolmentSummary, Proof]:
            self._needs_practice = False
            self._notes.clear()
            enrolment.discard()
            enrolment.record(source, trials)
            return enrolment.save()

        nav.go(
            SignalCheck(
                nav, Take(self._name, flow, self._saved, lambda: nav.go(self), practice=self._needs_practice)
            )
        )

    def from_files(self) -> None:
        def flow(paths: list[Path], options: ReadOptions) -> tuple[EnrolmentSummary, Proof]:
            self._notes.clear()
            preferred = self.nav.workstation.preferences.headset.channels
            enrol_from_files(self._enrolment, paths, options, preferred, self._notes.append)
            return self._enrolment.save()

        self.nav.go(Files(self.nav, flow, self._saved, lambda: self.nav.go(self), several=True))

    def later(self) -> None:
        self._leave()

    def back(self) -> None:
        (self._back or self._leave)()

    def _saved(self, result: tuple[EnrolmentSummary, Proof]) -> None:
        self.nav.go(Summary(self.nav, result[0], self._notes, self._leave))


class Summary(Controller):
    def __init__(
        self, nav: Navigator, summary: EnrolmentSummary, notes: list[Message], leave: Action
    ) -> None:
        super().__init__(nav)
        self._arguments = summary, notes, leave

    def view(self, parent: tk.Misc) -> Screen:
        return SummaryView(parent, *self._arguments)
