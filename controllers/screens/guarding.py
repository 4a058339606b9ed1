"""The window's side of the guard. The guard is a process of its own, and outlives every sign-in."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import Lock

from controllers.flows.common.access import Proof
from controllers.flows.guard import signed_in
from controllers.flows.guard.link import GuardLink, Holder, Request, attach, hold_guard
from controllers.flows.guard.status import Status, StatusReport
from controllers.screens.navigator import Navigator
from controllers.screens.questions import ask_password, confirm
from models.errors import DeviceError, EegAuthError, NotPermittedError
from models.guard.life_cycle import HAND_OVER_SECONDS
from models.guard.states import LOCK_WORDS, GuardState, LockReason
from views.i18n import tr, tr_message

_LOOK_MS = 2000


class Guarding:
    def __init__(self, nav: Navigator) -> None:
        self._nav = nav
        self._link: GuardLink | None = None
        #: Workers take turns, so that requests reach the guard in the order of the clicks.
        self._turn = Lock()
        #: Whoever is signed in, and whether this window keeps the guard on.
        self._last_proof: Proof | None = None
        self._keeps_it_on = False
        self._timer, self._closed, self._locks_told = "", False, 0
        #: None while it is off.
        self.report: StatusReport | None = None

    @property
    def status(self) -> Status | None:
        return self.report.status if self.report else None

    @property
    def protects(self) -> bool:
        return self.status is not None and self.status.state.protects

    def follow(self) -> None:
        """From now on, show any guard that runs on this desktop."""
        self._timer = self._nav.shell.root.after(_LOOK_MS, self.follow)
        if self.report is None and not self._turn.locked():
            self._submit(self._attach, lambda error: None)

    def visit_changed(self) -> None:
        """Someone signed in or out or was recognised, or the policy changed."""
        nav, before = self._nav, self._last_proof
        self._last_proof = proof = nav.proof if nav.visitor.name else None
        if proof:
            is_recognised = proof is not before and proof is nav.visitor.recognition
            self._submit(partial(self._arrive, proof, before is None, is_recognised), self._failed)
        elif before:
            self._submit(partial(self._leave, before), nav.notices.report)

    def sign_out(self) -> None:
        """At its wearer's wish. That turns the guard off, so it locks first, and says so before that."""
        nav, report = self._nav, self.report

        def now() -> None:
            proof, self._last_proof = nav.proof, None
            self._submit(partial(self._release, proof, True), nav.notices.report)
            nav.sign_out()

        if not (report and report.holding) or report.status.state is GuardState.HANDED_OVER:
            nav.sign_out()
        elif self.protects:
            text = tr("The guard is watching, so signing out locks the desktop.")
            confirm(nav, tr("Sign out and lock?"), text, tr("Lock and sign out"), now)
        else:
            now()

    def start(self, reason: str = "asked") -> None:
        proof = self._nav.visitor.recognition or self._nav.proof  # Only the first can tie the sitting.
        self._submit(partial(self._start, proof, reason), self._failed)

    def take_a_break(self) -> None:
        if self._link:
            self._link.tell(Request.BREAK)

    def lock_and_stop(self) -> None:
        if self._link:
            self._link.tell(Request.STOP)

    def ask_to_stop(self) -> None:
        def stop(proof: Proof, password: str, link: GuardLink) -> None:
            signed_in.allow_stopping(self._nav.site, proof, password)
            with self._turn:
                self._release(proof, False)

        self._with_password(tr("Turning the guard off takes your password."), stop)

    def ask_to_hand_over(self) -> None:
        text = tr(
            "For {minutes} minutes the guard lets go of the headset and protects nothing. Then it locks, "
            "unless you have taken the headset back.",
            minutes=HAND_OVER_SECONDS // 60,
        )
        self._with_password(text, partial(signed_in.hand_over, self._nav.site))

    def ask_to_take_back(self) -> None:
        if self.report and self.report.account != self._nav.proof.uid:
            raise NotPermittedError(
                "{name} handed the headset over, and only they can take it back.", name=self.report.wearer
            )
        self._with_password(
            tr("Taking the headset back takes your password."), partial(signed_in.take_back, self._nav.site)
        )

    def tie_sitting(self) -> None:
        """On a worker."""
        if (link := self._link) and (proof := self._nav.visitor.recognition):
            signed_in.tie_sitting(self._nav.site, proof, link)

    def close(self) -> None:
        """The guard watches on."""
        self._closed = True
        if self._timer:
            self._nav.shell.root.after_cancel(self._timer)
        with self._turn:
            if self._link:
                self._link.close()

    def _with_password(self, text: str, act: Callable[[Proof, str, GuardLink], object]) -> None:
        nav = self._nav

        def given(password: str) -> None:
            if link := self._link:
                nav.work(partial(act, nav.proof, password, link), lambda _: nav.shell.close_dialog())

        ask_password(nav, text, given)

    def _submit(self, job: Callable[[], object], failed: Callable[[Exception], object]) -> None:
        def in_turn() -> None:
            with self._turn:
                if not self._closed:
                    job()

        self._nav.worker.submit(in_turn, lambda _: None, failed)

    def _hear(self, report: StatusReport | None) -> None:
        self._nav.worker.post(partial(self._told, report))

    def _attach(self) -> GuardLink | None:
        if self._link is None or self._link.is_gone:
            self._link = attach(self._nav.workstation.guard_address, self._hear, electrodes=True)
        return self._link

    def _arrive(self, proof: Proof, is_new: bool, is_recognised: bool) -> None:
        nav = self._nav
        nav.visitor.note_policy(policy := nav.site.policy())
        with suppress(DeviceError):
            if link := self._attach():
                report = signed_in.ask_as(link, proof, Request.SIGNED_IN) if is_new else link.report
                if is_recognised:
                    signed_in.tie_sitting(nav.site, proof, link)
                if report.holding:
                    self._hold()  # So that it reads the policy anew.
                    return
                if report.left_on:
                    self._start(proof, "resumed")
                    return
        if policy.guard or (is_new and signed_in.is_remembered(nav.site, proof)):
            self._start(proof, "policy" if policy.guard else "remembered")

    def _start(self, proof: Proof, reason: str) -> None:
        if demo := self._nav.workstation.demo:
            demo.claimed = proof.name
        if not (self._link and self._link.report.holding and not self._link.is_gone):
            signed_in.start_guard(self._nav.site, proof, reason, self._hold)
        if reason == "asked":
            signed_in.remember(self._nav.site, proof, True)

    def _hold(self) -> GuardLink:
        workstation = self._nav.workstation
        self._link = hold_guard(
            workstation.guard_address,
            workstation.start_guard,
            self._hear,
            {"holder": Holder.WINDOW, "compulsory": self._nav.visitor.policy.guard},
            self._link,
        )
        self._keeps_it_on = True
        return self._link

    def _leave(self, proof: Proof) -> None:
        """After a sign-out that nobody was warned of. It must not lock, so a guard that has work stays on."""
        if (link := self._link) is None or link.is_gone:
            return
        report = link.report
        if report.status.state is GuardState.WAITING and not report.compulsory:
            self._release(proof, True)
        with suppress(DeviceError):
            signed_in.ask_as(link, proof, Request.VISIT_ENDED)

    def _release(self, proof: Proof, lock: bool) -> None:
        link, self._keeps_it_on = self._link, False
        if link and link.report.holding and not link.is_gone:
            with suppress(EegAuthError):
                if lock:
                    link.ask(Request.SIGN_OUT)
                signed_in.ask_as(link, proof, Request.RELEASE)
                if lock:
                    signed_in.note(self._nav.site, proof, "guard-stop", LockReason.SIGNED_OUT)

    def _told(self, report: StatusReport | None) -> None:
        nav, before, self.report = self._nav, self.report, report
        state = report.status.state if report else None
        nav.board.note_guard(state not in (None, GuardState.HANDED_OVER))
        nav.shell.show_guard(state)
        nav.controller.guard_changed()
        if report is None:
            self._gone(before)
        elif before is None:
            self._locks_told = len(report.locks)
        elif len(report.locks) > len(before.locks) and (nav.visitor.name or nav.controller.uses_board):
            self._sign_out()
        if report and before and report.calls_for_window > before.calls_for_window:
            nav.shell.come_to_the_front()
        if report and report.status.reason:
            self._tell_of_lock(report, before)

    def _tell_of_lock(self, report: StatusReport, before: StatusReport | None) -> None:
        status, why = report.status, tr(LOCK_WORDS[report.locks[-1].reason]) if report.locks else ""
        if status.state is not GuardState.LOCKING and len(report.locks) > self._locks_told:
            self._locks_told, what = len(report.locks), tr("The desktop was locked.")
            if self._nav.workstation.demo:
                what = tr("Outside the demo, the desktop would now be locked.")
            elif status.state is GuardState.UNCONFIRMED:
                what = tr("The lock was asked for, but not confirmed.")
            self._warn(f"{what} {why}")
        elif status.state is GuardState.LOCKING and status.problem and not (before and before.status.reason):
            self._nav.shell.root.bell()
            self._warn(f"{why} {tr('THE DESKTOP WAS NOT LOCKED.')} {tr_message(status.problem)}")

    def _gone(self, before: StatusReport | None) -> None:
        """If it died, its watcher locks. A guard that this window kept on is started again."""
        if before and before.holding and self._keeps_it_on:
            if self._nav.visitor.name:
                self._sign_out()
            if not (self._link and self._link.ended_in_order):
                self._warn(tr(LOCK_WORDS[LockReason.DIED]))
            self._submit(self._hold, self._failed)

    def _sign_out(self) -> None:
        nav, name, self._last_proof = self._nav, self._nav.visitor.name, None
        nav.interrupt()
        nav.visitor.select(name)

    def _warn(self, text: str) -> None:
        if self._nav.busy:
            self._nav.notices.warn_on_next_screen(text)
        else:
            self._nav.shell.notify(text, problem=True)

    def _failed(self, error: Exception) -> None:
        """Where the guard is required and cannot start, nobody stays signed in."""
        if self._nav.visitor.policy.guard and self._nav.visitor.name:
            self._sign_out()
        if isinstance(error, EegAuthError):
            self._warn(tr_message(error.message))
        else:
            self._nav.notices.report(error)
