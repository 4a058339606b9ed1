"""The guard in the window. It belongs to a visit, not to a screen."""

from contextlib import suppress
from functools import partial

from controllers.flows.common.access import Proof
from controllers.flows.presence import signed_in
from controllers.flows.presence.locker import Locker, no_locker
from controllers.flows.presence.watch import Status, Watch
from controllers.screens.navigator import Navigator
from models.accounts.policy import SitePolicy
from models.errors import Message, StoreError
from models.presence.states import LOCK_WORDS, PRESENCE_WORDS, LockReason, Presence
from views.i18n import tr, tr_message
from views.widgets import Action


class Guarding:
    def __init__(self, nav: Navigator) -> None:
        self._nav = nav
        self._visit: tuple[Watch, Proof] | None = None
        self._starting = False
        #: Whose guard locked last. It starts again when they are back.
        self._resumes_for = ""
        #: None while it is off.
        self.status: Status | None = None
        #: Set where there is no screen locker.
        self.warning: Message | None = None

    @property
    def protects(self) -> bool:
        return self.status is not None and self.status.state.protects

    def visit_changed(self) -> None:
        """Someone signed in or out, or the policy changed."""
        nav = self._nav
        if not nav.signed_in_as:
            if ending := self._ending():
                nav.worker.submit(ending, lambda _: self._let_go(), nav.report)
            return
        proof, resumes, self._resumes_for = nav.proof, self._resumes_for == nav.proof.uid, ""

        def start_if_due(policy: SitePolicy) -> None:
            if nav.signed_in_as == proof.name and (policy.guard or resumes):
                self.start("policy" if policy.guard else "resumed")

        nav.worker.submit(nav.site.policy, start_if_due, self._failed)

    def start(self, reason: str = "asked") -> None:
        nav, proof = self._nav, self._nav.proof
        if self._visit or self._starting:
            return

        def prepare() -> tuple[Locker | None, SitePolicy]:
            signed_in.note_start(nav.site, proof, reason)
            return nav.workstation.locker(), nav.site.policy()

        def begin(found: tuple[Locker | None, SitePolicy]) -> None:
            (locker, nav.policy), self._starting = found, False
            if nav.signed_in_as != proof.name:
                return
            if demo := nav.workstation.demo:
                # At the pace of flashes, since any screen may now use this board.
                demo.claimed, demo.flashing = proof.name, True
            self.warning, nav.keeps_board = None if locker else no_locker().message, True
            watch: Watch = Watch(
                nav.open_board,
                nav.site.prior.model,
                locker,
                lambda status: self._tell(watch, proof, status),
                compulsory=nav.policy.guard,
                once=True,
            )
            self._visit = watch, proof
            watch.start()

        self._starting = True
        nav.worker.submit(prepare, begin, self._failed)

    def ask_to_stop(self) -> None:
        nav = self._nav

        def stop(password: str, watch: Watch) -> None:
            signed_in.allow_stopping(nav.site, nav.proof, password)
            watch.stop(lock=False)
            nav.worker.post(partial(stopped, watch))

        def stopped(watch: Watch) -> None:
            if self._visit and self._visit[0] is watch:
                self._visit = None
                self._let_go()

        def given(password: str) -> None:
            if self._visit:
                nav.work(partial(stop, password, self._visit[0]), lambda _: nav.shell.close_dialog())

        nav.ask_password(tr("Turning the guard off takes your password."), given)

    def close(self) -> None:
        if ending := self._ending():
            ending()

    def _ending(self) -> Action | None:
        """Signing out or closing the window must not be a way around the password, so it locks."""
        if self._visit is None:
            return None
        (watch, proof), site, self._visit = self._visit, self._nav.site, None

        def end() -> None:
            watch.stop(lock=watch.status.state.protects)
            if not watch.status.reason:
                with suppress(StoreError):
                    signed_in.note(site, proof, "guard-stop", LockReason.ENDED)

        return end

    def _tell(self, watch: Watch, proof: Proof, status: Status) -> None:
        """From the guard's thread. The window signs out before the store is waited for."""
        self._nav.worker.post(partial(self._told, watch, proof, status))
        if status.reason:
            signed_in.note_lock(self._nav.site, proof, status)

    def _told(self, watch: Watch, proof: Proof, status: Status) -> None:
        nav = self._nav
        if self._visit is None or self._visit[0] is not watch:
            return
        if status.reason is None:
            self._show(status)
            return
        self._visit, self._resumes_for = None, proof.uid
        self._let_go()
        nav.sign_out()
        nav.last_account, why = proof.name, tr(LOCK_WORDS[status.reason])
        if status.problem:
            nav.shell.root.bell()
            nav.pending_problem = f"{why} {tr('THE DESKTOP WAS NOT LOCKED.')} {tr_message(status.problem)}"
        else:
            nav.pending_notice = f"{tr(PRESENCE_WORDS[Presence.LOCKED])} {why}"

    def _failed(self, error: Exception) -> None:
        """Where the guard is required and cannot start, nobody stays signed in."""
        self._starting = False
        if self._nav.policy.guard:
            self._nav.sign_out()
        self._nav.report(error)

    def _let_go(self) -> None:
        if self._visit is None:
            self._nav.keeps_board = False
            if not self._nav.controller.uses_board:
                self._nav.release_board()
            self._show(None)

    def _show(self, status: Status | None) -> None:
        self.status = status
        self._nav.shell.show_guard(status.state if status else None)
        self._nav.controller.guard_changed()
