"""From a chosen name to a verdict."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Self

from acquisition.files import ReadOptions, read_recording
from acquisition.sources import FileSource, SourceKind, TrialSource
from controllers.flows.admin.overview import expected_welcome
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.enrolment.enrolment import OFFER_SECONDS
from controllers.flows.login import login
from controllers.flows.login.login import LoginResult
from controllers.flows.login.needs import Requirements, requirements
from controllers.screens.endings import Ending, OfferDay, Why
from controllers.screens.files import Files
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.questions import ask_password
from controllers.screens.recording import SignalCheck, Take
from models.eeg.montage import locate
from models.errors import EegAuthError, LockedError, Message, translatable
from models.scoring.comparison import Comparison, Responses
from models.scoring.verdict import Reason, Verdict
from views.i18n import tr, tr_message
from views.widgets import Action

#: Lets the window breathe between two pieces of work.
_BETWEEN_MS = 20


class LoginJourney:
    def __init__(
        self,
        nav: Navigator,
        name: str,
        gate: Callable[[Verdict], object] | None = None,
        password: str | None = None,
    ) -> None:
        """A `gate` is told each verdict, and is offered no password recovery."""
        self._nav, self._name, self._given_password = nav, name, password
        self._gate: Callable[[LoginResult], object] | None = (
            (lambda result: gate(result.verdict)) if gate else None
        )
        self._offers_password = gate is None
        self._again: Action = self.live
        self._flashes, self._is_admin = False, False
        self._channels: tuple[str, ...] = ()
        self._other_way: Action | None = None
        self._notes: tuple[Message, ...] = ()
        #: A refused recording, and the screen that showed its verdict.
        self._unrecognised: tuple[LoginResult, Ending] | None = None
        #: Where an accept leads, outside a gate.
        self._home: Controller | None = None
        self._result: LoginResult | None = None
        nav.visit.select(name)

    def as_gate(self, decided: Callable[[LoginResult], object], allow_password: bool) -> Self:
        """For another program: `decided` hears each result, and nobody is signed in to this window."""
        self._gate, self._offers_password = decided, allow_password
        return self

    def live(self) -> None:
        nav, self._again = self._nav, self.live

        def record(password: str | None) -> None:
            def flow(source: TrialSource) -> LoginResult:
                return login.log_in(nav.site, self._name, source, password, later=nav.afterwards)

            # Whoever has a PIN agreed to the flashing when they set it up.
            take = Take(
                self._name, flow, self._ended, nav.home, self._flashes, True, password=self._other_way
            )
            nav.go(
                SignalCheck(nav, replace(take, channels=self._channels, prepare_ending=self._prepare_home))
            )

        self._prepare(nav.workstation.source_kind, record)

    def _prepare_home(self) -> None:
        """During the recording, so that it follows the last sample at once."""
        nav = self._nav
        if home := self._home:
            nav.shell.discard_prepared()
            nav.shell.prepare(home.view_key, home.view)
            nav.timers.later(_BETWEEN_MS, lambda: nav.prepare_header(self._name, self._is_admin))

    def from_file(self) -> None:
        nav, self._again = self._nav, self.from_file

        def choose(password: str | None) -> None:
            def flow(paths: list[Path], options: ReadOptions) -> LoginResult:
                recording = read_recording(paths[0], options)
                self._notes = recording.notes
                return login.log_in(nav.site, self._name, FileSource(recording), password)

            nav.go(Files(nav, flow, self._ended, nav.home))

        self._prepare(SourceKind.FILE, choose)

    def with_password(self, cancel: Action | None = None) -> None:
        nav, self._again = self._nav, self.with_password

        def signed_in(proof: Proof) -> None:
            if self._gate:
                self._ended(login.by_password(proof))
                return
            nav.visit.hold(proof)
            nav.visit.note_role(self._is_admin)
            (refusal, shown_on), self._unrecognised = self._unrecognised or (None, None), None
            if refusal and nav.controller is shown_on:
                nav.work(
                    lambda: login.why_refused(nav.site, proof, refusal),
                    partial(self._show_why, proof, refusal),
                )
            else:
                nav.home()

        def given(password: str) -> None:
            nav.work(
                lambda: access.sign_in_with_password(nav.site, self._name, password), signed_in, self._refused
            )

        ask_password(nav, self._name, given, cancel)

    def _show_why(self, proof: Proof, refusal: LoginResult, found: Comparison | Responses | None) -> None:
        nav, missed = self._nav, refusal.unrecognised
        missed = missed if missed and proof.at - missed.at <= timedelta(seconds=OFFER_SECONDS) else None
        if found:
            again = (
                None if refusal.unrecognised and refusal.unrecognised.kind is SourceKind.FILE else self.live
            )
            nav.go(Why(nav, translatable("Why you were not recognised"), found, nav.home, missed, again))
        elif missed:
            nav.go(OfferDay(nav, missed))
        else:
            nav.home()

    def _explain(self) -> None:
        nav, title, shown_on = self._nav, translatable("How it compared"), self._nav.controller
        if self._result:
            nav.work(
                self._result.compare,
                lambda found: nav.go(Why(nav, title, found, lambda: nav.go(shown_on))) if found else None,
            )

    def _prepare(self, kind: SourceKind, then: Callable[[str | None], None]) -> None:
        nav = self._nav

        def look() -> Requirements:
            needs = requirements(nav.site, self._name, kind, can_flash=True)
            if nav.home_page and not self._gate:
                explain = (
                    self._explain if nav.workstation.demo and (needs.channels or needs.recognition) else None
                )
                self._home = nav.home_page(expected_welcome(nav.site, self._name), explain)
            return needs

        def ready(needs: Requirements) -> None:
            self._flashes = needs.pin is not None
            self._channels, self._is_admin = needs.all_channels, needs.account.is_admin
            self._other_way = self.with_password if needs.password_opens and self._offers_password else None
            if kind is not SourceKind.FILE:
                locate(needs.all_channels, nav.workstation.preferences.headset.channels)
            if needs.account.require_password and self._given_password is None:
                ask_password(nav, tr("This account needs its password as well as EEG."), then, nav.home)
            else:
                then(self._given_password)

        nav.work(look, ready, self._refused)

    def _refused(self, error: EegAuthError) -> None:
        if isinstance(error, LockedError):
            self._ended(login.locked(error))
        else:
            self._nav.notices.report(error)

    def _ended(self, result: LoginResult) -> None:
        nav, self._result = self._nav, result
        if self._gate:
            self._gate(result)
        elif result.proof:  # An owner who tries again after giving their password stays signed in.
            nav.visit.hold(result.proof)
            nav.visit.note_role(self._is_admin)
        if result.verdict.reason is Reason.CANCELLED:
            if result.verdict.score is not None and result.tries_left:
                nav.notices.on_next_screen(
                    tr("Cancelled. Tries left before a wait: {tries}.", tries=result.tries_left)
                )
            nav.home()
            return
        if result.proof and self._home:
            nav.go(self._home)
        else:  # Someone who took a refusal for being signed out might walk away.
            nav.go(
                self._ending(result),
                tr("You are still signed in.") * bool(nav.visit.name and not result.proof),
            )
        if self._notes:
            nav.shell.notify(" ".join(map(tr_message, self._notes)))

    def _ending(self, result: LoginResult) -> Ending:
        nav, verdict = self._nav, result.verdict
        ending = Ending(nav, verdict, self._name, self._again, nav.home, self._other_way, result.tries_left)
        self._unrecognised = (result, ending) if result.unrecognised else None
        ending.can_add_day = bool(result.unrecognised and not self._gate and not verdict.wait_seconds)
        ending.explain = self._explain if nav.workstation.demo and verdict.score is not None else None
        return ending
