"""From a chosen name to a verdict."""

from collections.abc import Callable
from pathlib import Path

from acquisition.files import ReadOptions, read_recording
from acquisition.sources import FileSource, SourceKind, TrialSource
from controllers.flows import access, login
from controllers.flows.access import Proof
from controllers.flows.enrolment import Unrecognised
from controllers.flows.login import LoginResult, Requirements
from controllers.screens.endings import Ending, OfferDay
from controllers.screens.files import Files
from controllers.screens.navigator import Navigator
from controllers.screens.recording import SignalCheck, Take
from models.errors import EegAuthError, LockedError, Message
from models.montage import locate
from models.verdict import Reason, Verdict
from views.i18n import tr, tr_message
from views.widgets import Action


class LoginJourney:
    def __init__(
        self,
        nav: Navigator,
        name: str,
        gate: Callable[[Verdict], object] | None = None,
        password: str | None = None,
    ) -> None:
        """A `gate` is told each verdict, and is offered no password recovery."""
        self._nav, self._name, self._gate, self._given_password = nav, name, gate, password
        self._again: Action = self.live
        self._flashes = False
        self._other_way: Action | None = None
        self._notes: tuple[Message, ...] = ()
        self._unrecognised: Unrecognised | None = None

    def live(self) -> None:
        nav, self._again = self._nav, self.live

        def record(password: str | None) -> None:
            def flow(source: TrialSource) -> LoginResult:
                return login.log_in(nav.site, self._name, source, password, later=nav.afterwards)

            nav.go(
                SignalCheck(
                    nav,
                    Take(self._name, flow, self._ended, nav.home, self._flashes, password=self._other_way),
                )
            )

        self._prepare(nav.workstation.source_kind, record)

    def from_file(self) -> None:
        nav, self._again = self._nav, self.from_file

        def choose(password: str | None) -> None:
            def flow(paths: list[Path], options: ReadOptions) -> LoginResult:
                recording = read_recording(paths[0], options)
                self._notes = recording.notes
                return login.log_in(nav.site, self._name, FileSource(recording), password)

            nav.go(Files(nav, flow, self._ended, nav.home))

        self._prepare(SourceKind.FILE, choose)

    def with_password(self) -> None:
        nav, self._again = self._nav, self.with_password

        def signed_in(proof: Proof) -> None:
            nav.hold(proof)
            if self._unrecognised:
                nav.go(OfferDay(nav, self._unrecognised))
            else:
                nav.home()

        def given(password: str) -> None:
            nav.work(
                lambda: access.sign_in_with_password(nav.site, self._name, password), signed_in, self._refused
            )

        nav.ask_password(self._name, given)

    def _prepare(self, kind: SourceKind, then: Callable[[str | None], None]) -> None:
        nav = self._nav

        def ready(needs: Requirements) -> None:
            self._flashes = needs.pin is not None
            self._other_way = None if self._gate or needs.account.require_password else self.with_password
            if kind is not SourceKind.FILE:
                locate(needs.all_channels, nav.workstation.preferences.headset.channels)
            if needs.account.require_password and self._given_password is None:
                nav.ask_password(tr("This account needs its password as well as EEG."), then, nav.home)
            else:
                then(self._given_password)

        nav.work(lambda: login.requirements(nav.site, self._name, kind, can_flash=True), ready, self._refused)

    def _refused(self, error: EegAuthError) -> None:
        if isinstance(error, LockedError):
            self._ended(login.locked(error))
        else:
            self._nav.report(error)

    def _ended(self, result: LoginResult) -> None:
        nav = self._nav
        self._unrecognised = result.unrecognised or self._unrecognised
        if self._gate:
            self._gate(result.verdict)
        else:
            nav.hold(result.proof)
        if result.verdict.reason is Reason.CANCELLED:
            nav.home()
            return
        nav.go(
            Ending(
                nav,
                result.verdict,
                self._name,
                self._again,
                nav.home,
                self._other_way,
                result.tries_left,
            )
        )
        if self._notes:
            nav.shell.notify(" ".join(map(tr_message, self._notes)))
