"""Enrolment, for a new person or a further session."""

import tkinter as tk
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from acquisition.boards import OPENBCI
from acquisition.files import ReadOptions
from acquisition.sources import SourceKind, TrialSource
from controllers.flows.admin.administration import Administration
from controllers.flows.common.access import Proof
from controllers.flows.common.pictures import load_picture
from controllers.flows.common.site import check_source
from controllers.flows.enrolment.additions import Concern, Declared
from controllers.flows.enrolment.enrolment import Applicant, Enrolment, Sponsor, found_site
from controllers.flows.enrolment.files import enrol_from_files
from controllers.flows.enrolment.pin import PinSetUp
from controllers.screens.endings import after_asking, stop
from controllers.screens.files import Files
from controllers.screens.login import LoginJourney
from controllers.screens.navigator import Controller, Navigator, Plain
from controllers.screens.pin import PinJourney
from controllers.screens.questions import confirm, rate_password
from controllers.screens.recording import SignalCheck, Take
from controllers.screens.recovery import keep_the_key, make_codes
from models.accounts.account import EnrolmentSummary
from models.accounts.policy import FULL_ENROLMENT_TRIALS, SitePolicy
from models.eeg.montage import locate
from models.errors import InputError, Message
from models.pad.pin import reaches_the_back
from views.file_dialogs import ask_picture
from views.i18n import tr
from views.screens.enrolment import ApplicationView, MethodView, SummaryView
from views.widgets import Action, Screen
from views.words import POLICY_CONSEQUENCES, POLICY_LABELS

_Saved = Callable[[tuple[EnrolmentSummary, Proof]], object]


class Application(Controller):
    """The form for a new account."""

    resumable = True

    def __init__(
        self, nav: Navigator, leave: Action, first_run: bool = False, sponsor: Sponsor | None = None
    ) -> None:
        super().__init__(nav)
        self.back, self._first_run, self._sponsor = leave, first_run, sponsor
        self._picture: bytes | None = None

    def view(self, parent: tk.Misc) -> Screen:
        self._view = ApplicationView(parent, self, self._first_run)
        self._show_picture(self._picture)
        return self._view

    def choose_picture(self) -> None:
        if path := ask_picture(self._view):
            self.nav.work(lambda: load_picture(path), self._show_picture)

    def password_typed(self) -> None:
        rate_password(self.nav, self._view.password, self._view.name.get())

    def submit(self) -> None:
        nav, view = self.nav, self._view
        details = view.name.get(), view.password.value(), None, self._picture
        if not view.consented:
            raise InputError("Enrolment needs your consent. Read “What is stored” and tick the box.").at(
                "consent"
            )
        if self._first_run:

            def founded(proof: Proof) -> None:
                nav.visitor.hold(proof)
                nav.visitor.note_role(True)
                keep_the_key(nav, partial(make_codes, nav, finished, step=5), step=4)

            def finished() -> None:
                nav.go_on(tr("This site is set up. Next, choose Record my EEG."), nav.home)

            nav.work(lambda: found_site(nav.site, Applicant.of(*details)), founded)
            return
        nav.work(
            lambda: Enrolment(nav.site, Applicant.of(*details), self._sponsor),
            lambda enrolment: nav.go(
                MethodChoice(nav, enrolment, details[0], self.back, True, lambda: nav.go(self))
            ),
        )

    def _show_picture(self, picture: bytes | None) -> None:
        self._picture = picture
        self._view.portrait.show("", picture)


def enrol_someone(nav: Navigator) -> None:
    """The newcomer takes the keyboard, so the administrator who sponsors them is signed out first."""

    def hand_over(sponsor: Sponsor) -> None:
        nav.visitor.hold(None)
        notice = tr("You are signed out, so that the newcomer can take your seat.")
        nav.go(Application(nav, nav.home, sponsor=sponsor), notice)

    if nav.board.is_guarded:
        raise InputError(
            "Passing the headset on would lock the desktop. Hand it over first, on the home page."
        )
    nav.work(lambda: Sponsor.of(nav.site, nav.proof), hand_over)


def enrol_again(nav: Navigator, afresh: bool = False, first_time: bool = False) -> None:
    nav.work(
        lambda: Enrolment(nav.site, nav.proof, afresh=afresh),
        lambda enrolment: nav.go(MethodChoice(nav, enrolment, nav.visitor.name, nav.home, first_time)),
    )


class MethodChoice(Controller):
    resumable = True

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
        self._enrolment, self._leave, self._needs_practice = enrolment, leave, first_time
        self._notes: list[Message] = []
        self._first_time, self.about, self.back = first_time, name, back or leave
        self.later = None if back else leave

    def view(self, parent: tk.Misc) -> Screen:
        headset = self.nav.workstation.preferences.headset
        coloured = headset.board in OPENBCI
        offer_pin = self._first_time and reaches_the_back(headset.channels) and not self._enrolment.has_pin
        return MethodView(parent, self, self.about, headset.montage, coloured, offer_pin)

    def with_pin(self, imagery_first: bool) -> None:
        if imagery_first:
            self._allowing_source(lambda: self._record(FULL_ENROLMENT_TRIALS, self._on_to_the_pin))
        else:
            self._allowing_source(lambda: self._set_up_pin(self._enrolment.who, lambda: self.nav.go(self)))

    def _set_up_pin(self, who: Applicant | Proof, back: Action) -> None:
        nav = self.nav

        def begin() -> PinSetUp:
            return PinSetUp(nav.site, who, self._enrolment.sponsor, same_sitting=True)

        nav.work(begin, lambda set_up: PinJourney(nav, set_up, self._leave, back).calibrate())

    def _on_to_the_pin(self, result: tuple[EnrolmentSummary, Proof]) -> None:
        nav, (summary, proof) = self.nav, result

        def ready(set_up: PinSetUp) -> None:
            then = PinJourney(nav, set_up, self._leave).calibrate
            nav.go(Plain(nav, lambda parent: SummaryView(parent, summary, self._notes, then, True)))

        nav.work(lambda: PinSetUp(nav.site, proof, same_sitting=True), ready)

    def _allowing_source(self, then: Action) -> None:
        """An administrator is offered the policy that this workstation's headset needs."""
        nav, kind = self.nav, self.nav.workstation.source_kind
        key = {SourceKind.SIMULATED: "simulated-sources", SourceKind.LSL: "lsl-login"}.get(kind)
        if not (key and nav.visitor.is_admin and nav.visitor.policy.as_text()[key] == "off"):
            check_source(nav.visitor.policy, kind)
            then()
            return

        def allow() -> SitePolicy:
            Administration(nav.site, nav.proof).set_policy(str(key), "on")
            return self._enrolment.reread_policy()

        def allowed(policy: SitePolicy) -> None:
            nav.visitor.note_policy(policy)
            then()

        simulated = tr(
            "This signal is emulated or synthetic. Allow that only for testing: anyone can fake it."
        )
        text = tr(POLICY_CONSEQUENCES[key, "on"]) if kind is SourceKind.LSL else simulated
        confirm(nav, f"{tr(POLICY_LABELS[key])}?", text, tr("Allow it"), lambda: nav.work(allow, allowed))

    def live(self, trials: int) -> None:
        self._allowing_source(lambda: self._record(trials, self._saved))

    def _record(self, trials: int, saved: _Saved) -> None:
        nav, enrolment = self.nav, self._enrolment
        locate(enrolment.channels or (), nav.workstation.preferences.headset.channels)

        def flow(source: TrialSource) -> Concern | None:
            self._needs_practice = False
            self._notes.clear()
            enrolment.discard()
            enrolment.record(source, trials)
            return enrolment.concern()

        take = Take(self.about, flow, partial(self._save, saved), lambda: nav.go(self), offers_alpha=True)
        take = replace(take, practice=self._needs_practice, channels=enrolment.channels or ())
        nav.go(SignalCheck(nav, take))

    def _save(self, saved: _Saved, concern: Concern | None) -> None:
        nav, back = self.nav, partial(self.nav.go, self)

        def add(declared: Declared) -> None:
            nav.work(partial(self._enrolment.save, declared), saved, partial(stop, nav, back))

        after_asking(nav, concern, add, back)

    def from_files(self) -> None:
        def flow(paths: list[Path], options: ReadOptions) -> Concern | None:
            self._notes.clear()
            preferred = self.nav.workstation.preferences.headset.channels
            enrol_from_files(self._enrolment, paths, options, preferred, self._notes.append)
            return self._enrolment.concern()

        self.nav.go(
            Files(self.nav, flow, partial(self._save, self._saved), lambda: self.nav.go(self), several=True)
        )

    def _saved(self, result: tuple[EnrolmentSummary, Proof]) -> None:
        nav, summary = self.nav, result[0]
        is_wearer = self._first_time and not summary.from_files and nav.visitor.name in ("", summary.name)
        try_it = LoginJourney(nav, summary.name).live if is_wearer else None
        nav.go(
            Plain(nav, lambda parent: SummaryView(parent, summary, self._notes, self._leave, False, try_it))
        )
