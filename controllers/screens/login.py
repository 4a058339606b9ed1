"""From a chosen name to a verdict, and the try that an extra requirement needs before it is turned on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from acquisition.files import ReadOptions, read_recording
from acquisition.sources import FileSource, SourceKind, TrialSource
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.login import login
from controllers.flows.login.login import LoginResult
from controllers.flows.login.needs import Requirements, requirements
from controllers.screens.endings import Ending, show_why
from controllers.screens.files import Files
from controllers.screens.navigator import Navigator
from controllers.screens.questions import ask_password
from controllers.screens.recording import SignalCheck, Take, going_on, login_take
from models.accounts.account import Safeguard
from models.eeg.montage import locate
from models.errors import EegAuthError, LockedError, Message, translatable
from models.scoring.comparison import Comparison, Responses
from models.scoring.verdict import Decision, Reason
from views.i18n import tr, tr_message
from views.screens.verdict import Choices
from views.widgets import Action


class LoginJourney:
    def __init__(
        self,
        nav: Navigator,
        name: str,
        gate: Callable[[LoginResult], object] | None = None,
        offers_password: bool = True,
        password: str | None = None,
    ) -> None:
        """For another program, `gate` hears each result, and nobody is signed in to this window."""
        self._nav, self._name, self._given_password = nav, name, password
        self._gate, self._offers_password = gate, offers_password
        self._again: Action = self.live
        self._is_admin = False
        #: The button for the password, and the recording that is under way.
        self._other_way: tuple[str, Action] | None = None
        self._take: Take[LoginResult] | None = None
        self._notes: tuple[Message, ...] = ()
        #: A refused recording, and the screen that showed its verdict.
        self._unrecognised: tuple[LoginResult, Ending] | None = None
        nav.visitor.select(name)

    def live(self, password_first: bool = False) -> None:
        nav, self._again = self._nav, self.live

        def record(needs: Requirements, password: str | None) -> None:
            def flow(source: TrialSource) -> LoginResult:
                return login.log_in(nav.site, needs, source, password, later=nav.afterwards)

            useful = password is None and (needs.strict or (needs.password_opens and self._offers_password))
            take = login_take(needs, flow, self._ended, nav.home)
            self._take = replace(take, password=self._other_way) if useful else take
            if needs.strict and password is None:
                nav.notices.warn_on_next_screen(
                    tr("Sign-ins were refused here or on this account, so EEG alone is judged more strictly.")
                )
            nav.go(SignalCheck(nav, self._take))

        self._prepare(nav.workstation.source_kind, record, password_first)

    def from_file(self, password_first: bool = False) -> None:
        nav, self._again = self._nav, self.from_file

        def choose(needs: Requirements, password: str | None) -> None:
            def flow(paths: list[Path], options: ReadOptions) -> LoginResult:
                recording = read_recording(paths[0], options)
                self._notes = recording.notes
                return login.log_in(nav.site, needs, FileSource(recording), password)

            nav.go(Files(nav, flow, self._ended, nav.home))

        self._prepare(SourceKind.FILE, choose, password_first)

    def with_password(self, cancel: Action | None = None) -> None:
        nav, self._again = self._nav, self.with_password

        def signed_in(proof: Proof) -> None:
            if self._gate:
                self._ended(login.by_password(proof))
                return
            nav.visitor.hold(proof)
            nav.visitor.note_role(self._is_admin)
            (refusal, shown_on), self._unrecognised = self._unrecognised or (None, None), None
            if refusal and nav.controller is shown_on:
                nav.work(
                    lambda: login.why_refused(nav.site, proof, refusal), partial(self._show_why, refusal)
                )
            else:
                nav.home()

        def given(password: str) -> None:
            nav.work(
                lambda: access.sign_in_with_password(nav.site, self._name, password), signed_in, self._refused
            )

        ask_password(nav, self._name, given, cancel)

    def _show_why(self, refusal: LoginResult, found: Comparison | Responses | None) -> None:
        nav, missed = self._nav, refusal.unrecognised
        if found:
            again = None if missed and missed.kind is SourceKind.FILE else self.live
            show_why(nav, translatable("Why you were not recognised"), found, nav.home, missed, again)
        else:
            nav.home()

    def _explanation(self, result: LoginResult) -> Action | None:
        """Only the demo offers it without the password."""
        nav, title = self._nav, translatable("How it compared")

        def show(found: Comparison | Responses | None) -> None:
            if found:
                show_why(nav, title, found, partial(nav.go, nav.controller))

        offered = nav.workstation.demo and result.verdict.score is not None
        return partial(nav.work, result.compare, show) if offered else None

    def _prepare(
        self, kind: SourceKind, then: Callable[[Requirements, str | None], None], password_first: bool
    ) -> None:
        nav = self._nav

        def ready(needs: Requirements) -> None:
            self._is_admin, self._other_way = needs.account.is_admin, self._password_button(needs, kind)
            if kind is not SourceKind.FILE:
                locate(needs.all_channels, nav.workstation.preferences.headset.channels)
            if self._given_password is not None:
                then(needs, self._given_password)
            elif needs.account.require_password:
                text = tr("This account needs its password as well as EEG.")
                ask_password(nav, text, partial(then, needs), nav.home)
            elif password_first:
                text = tr("After your password, your EEG is judged at your own level.")
                ask_password(nav, text, partial(then, needs), nav.home)
            elif needs.pause:
                self._refused(needs.pause)
            else:
                then(needs, None)

        nav.work(lambda: requirements(nav.site, self._name, kind, can_flash=True), ready, self._refused)

    def _password_button(self, needs: Requirements, kind: SourceKind) -> tuple[str, Action] | None:
        if needs.password_opens and self._offers_password:
            return translatable("Use my password instead"), self.with_password
        if needs.account.require_password:
            return None
        first = self.from_file if kind is SourceKind.FILE else self.live
        return translatable("Give my password first"), partial(first, password_first=True)

    def _refused(self, error: EegAuthError) -> None:
        if isinstance(error, LockedError):
            self._ended(login.locked(error))
        else:
            self._nav.notices.report(error)

    def _ended(self, result: LoginResult) -> None:
        nav = self._nav
        if self._gate:
            self._gate(result)
        elif result.proof:  # An owner who tries again after giving their password stays signed in.
            nav.visitor.hold(result.proof, by_eeg=True)
            nav.visitor.note_role(self._is_admin)
        if result.verdict.reason is Reason.CANCELLED:
            if result.verdict.score is not None and result.tries_left:
                nav.notices.on_next_screen(
                    tr("Cancelled. Tries left before a wait: {tries}.", tries=result.tries_left)
                )
            nav.home()
            return
        notes = " ".join(map(tr_message, self._notes))
        if result.proof and nav.welcome:
            nav.go_on(notes, partial(nav.welcome, self._explanation(result)))
        else:  # Someone who took a refusal for being signed out might walk away.
            still_in = tr("You are still signed in.") if nav.visitor.name and not result.proof else ""
            nav.go(self._ending(result), notes or still_in)

    def _ending(self, result: LoginResult) -> Ending:
        nav, verdict = self._nav, result.verdict
        keep_going = going_on(nav, self._take, result) if self._take else None
        choices = Choices(self._again, nav.home, self._other_way, keep_going, self._explanation(result))
        ending = Ending(nav, verdict, self._name, choices)
        if result.pause:
            ending.consequence = result.pause.message
        elif result.tries_left and verdict.decision is Decision.REJECT:
            ending.consequence = Message("Tries left before a wait: {tries}.", tries=result.tries_left)
        self._unrecognised = (result, ending) if result.unrecognised else None
        by_password = self._other_way and self._other_way[1] == self.with_password and not self._gate
        ending.can_add_day = bool(result.unrecognised and by_password and not verdict.wait_seconds)
        return ending


def try_first(nav: Navigator, safeguard: Safeguard, turn_on: Action, leave: Action) -> None:
    """One login at this workstation that demands the safeguard. `turn_on` follows only an accept."""
    name = nav.visitor.name

    def check() -> Requirements:
        needs = requirements(nav.site, name, nav.workstation.source_kind, safeguard, can_flash=True)
        locate(needs.all_channels, nav.workstation.preferences.headset.channels)
        return needs

    def ready(needs: Requirements) -> None:
        """Turning it on takes the password anyway, and so earlier refusals do not weigh on the try."""
        text = tr("Try it once: your password, and then EEG.")
        ask_password(nav, text, partial(record, needs), leave)

    def record(needs: Requirements, password: str) -> None:
        def flow(source: TrialSource) -> LoginResult:
            return login.log_in(nav.site, needs, source, password)

        take: Take[LoginResult] = login_take(needs, flow, lambda result: ended(take, result), leave)
        nav.go(SignalCheck(nav, take))

    def ended(take: Take[LoginResult], result: LoginResult) -> None:
        if result.proof:
            nav.visitor.hold(result.proof)
            turn_on()
        elif result.verdict.reason is Reason.CANCELLED:
            leave()
        else:
            again = partial(try_first, nav, safeguard, turn_on, leave)
            nav.go(
                Ending(nav, result.verdict, name, Choices(again, leave, None, going_on(nav, take, result)))
            )
            nav.shell.notify(tr("The try failed, so the requirement stays off."), problem=True)

    nav.work(check, ready, nav.refuse)
