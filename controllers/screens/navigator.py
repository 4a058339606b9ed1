"""Which screen shows, and the work that it waits for."""

import tkinter as tk
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.screens.board import BoardHolder
from controllers.screens.notices import Notices
from controllers.screens.visitor import Visitor
from controllers.screens.worker import Timers, Worker
from controllers.workstation.workstation import Workstation
from models.errors import EegAuthError, StaleProofError
from views import file_dialogs, i18n
from views.i18n import tr
from views.screens import dialogs
from views.shell import Shell, Typed
from views.widgets import Action, Screen

Result = TypeVar("Result")


class Controller:
    #: While true, the header offers nothing and nobody is signed out for being idle.
    recording = False
    #: Whether the board stays open on this screen.
    uses_board = False
    #: The account that this screen is for, which the header names.
    about = ""
    #: What Help opens: a page of the manual, and perhaps a heading on it.
    manual = "use"
    #: Whether it holds work that a lock must not lose, or is a passing step of the last screen that did.
    resumable = passing = False

    #: What was on its form when it was left, for when it is come back to.
    typed: Typed | None = None

    def __init__(self, nav: "Navigator") -> None:
        self.nav = nav

    def view(self, parent: tk.Misc) -> Screen:
        """Called again when the theme or the language changes."""
        return dialogs.Waiting(parent)

    def opened(self) -> None:
        """The screen is showing."""

    def closed(self) -> None:
        """Another screen takes its place."""

    def guard_changed(self) -> None:
        """The guard has a new status."""


@dataclass(eq=False)
class Plain(Controller):
    """A screen whose view is told all that it needs, so that nothing is left to control."""

    nav: "Navigator"
    build: Callable[[tk.Misc], Screen]
    manual: str = "use"
    about: str = ""
    resumable: bool = False
    passing: bool = False

    def view(self, parent: tk.Misc) -> Screen:
        return self.build(parent)


def _nothing(*arguments: object) -> None:
    pass


class Navigator:
    def __init__(
        self,
        shell: Shell,
        workstation: Workstation,
        *,
        home: Action = _nothing,
        draw_header: Action = _nothing,
        open_demo: Action = _nothing,
        visit_changed: Action = _nothing,
        welcome: Callable[[Action | None], object] | None = None,
    ) -> None:
        """The keywords are what differs between the whole window and the small ones. `welcome` opens the
        page that follows an accepted login, given the demo's way to its comparison.
        """
        self.shell, self.workstation = shell, workstation
        self.home, self.draw_header, self.open_demo = home, draw_header, open_demo
        self.visit_changed, self.welcome = visit_changed, welcome
        self.visitor = Visitor(workstation, lambda: self.visit_changed())
        self.board = BoardHolder(workstation)
        self.notices = Notices(shell, workstation, self._end_visit, lambda: self.home())
        #: The timers are cancelled when the screen changes.
        self.worker, self.timers = Worker(shell.root), Timers(shell.root)
        self.controller, self.busy = Controller(self), False
        self._resumable: Controller | None = None
        #: What a lock interrupted, by the uid of whoever was signed in.
        self._interrupted: dict[str, Controller] = {}
        shell.root.report_callback_exception = lambda kind, error, trace: self.notices.report(error)

    @property
    def site(self) -> Site:
        return self.visitor.site

    @property
    def proof(self) -> Proof:
        return self.visitor.proof

    def sign_out(self) -> None:
        self.visitor.select("")
        self._end_visit()
        self.home()

    def interrupt(self) -> None:
        """At a lock. It signs out, and keeps a form or an enrolment for the same person's return."""
        work = self._resumable
        if work and not self.visitor.name:
            self.go(work)
            return
        if work:
            self._interrupted[self.proof.uid] = work
        self.sign_out()

    def resume(self) -> None:
        """The work may change the account, so going on with it takes the password."""
        if work := self._interrupted.pop(self.proof.uid, None):
            self.work(
                lambda: access.check_holder(self.site, self.proof),
                lambda _: self.go(work, tr("You are back where the lock interrupted you.")),
            )

    def _end_visit(self) -> None:
        self.visitor.hold(None)
        # At once, so that nothing private stays on show if the store is slow.
        self.go(Controller(self))

    def go(self, controller: Controller, notice: str = "") -> None:
        self.controller.typed = self.shell.typed()
        self._leave(keep_board=controller.uses_board)
        self.controller = controller
        if not controller.passing:
            self._resumable = controller if controller.resumable else None
        self.redraw(keep_text=False)
        controller.opened()
        self.notices.show_waiting(notice)

    def redraw(self, keep_text: bool = True) -> None:
        self.draw_header()
        self.shell.show(
            self.controller.view, self.shell.typed() if keep_text else self.controller.typed or {}
        )

    def work(
        self,
        job: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[EegAuthError], object] | None = None,
        quietly: bool = False,
    ) -> None:
        """Run a job off the window's thread. Its result is dropped if the screen has changed meanwhile.

        One job runs at a time, so that a double click does nothing twice; `quietly` is for look-ups. A job
        that needs a fresh password is run again once that is given, so it must read `proof` as it runs.
        """
        if not quietly:
            if self.busy:
                return
            self._set_busy(True)
            self.shell.clear_notice()
        asker = self.controller

        def finish(handle: Callable[[Any], object], outcome: object) -> None:
            if self.controller is asker:
                if not quietly:
                    self._set_busy(False)
                handle(outcome)

        def fail(error: Exception) -> None:
            if isinstance(error, StaleProofError):
                self._renew_proof(lambda: self.work(job, done, failed))
            elif failed and isinstance(error, EegAuthError):
                failed(error)
            else:
                self.notices.report(error)

        self.worker.submit(job, lambda result: finish(done, result), lambda error: finish(fail, error))

    def afterwards(self, job: Action) -> None:
        """From any thread: a job that nothing waits for, begun once the next screen is drawn."""
        self.worker.defer(job, self.notices.report)

    def change(self, job: Action, done: Action) -> None:
        """Work that a switch or a list set off. If it fails, the screen goes back to what is stored."""

        if self.busy:
            self.redraw()
        self.work(job, lambda _: done(), self.refuse)

    def refuse(self, error: EegAuthError) -> None:
        """Say why, and put a switch or a list back to what is stored."""
        self.redraw()
        self.notices.report(error)

    def go_on(self, notice: str, then: Action) -> None:
        """`then` opens a screen, which shows the notice."""
        self.notices.on_next_screen(notice)
        then()

    def set_looks(self, theme: str, language: str) -> None:
        self.workstation.save(replace(self.workstation.preferences, theme=theme, language=language))
        i18n.set_language(language)
        self.shell.use_theme(theme)
        self.redraw()

    def close(self) -> None:
        self._leave(keep_board=False)
        self.worker.stop()
        self.board.close()
        self.visitor.use_site(None)
        self.workstation.close()

    def _leave(self, keep_board: bool) -> None:
        file_dialogs.close_all(self.shell.root)
        self.controller.closed()
        self._set_busy(False)
        self.timers.cancel()
        if not keep_board:
            self.board.release()

    def _set_busy(self, busy: bool) -> None:
        self.busy = busy
        self.shell.set_busy(busy and not self.controller.recording)

    def _renew_proof(self, then: Action) -> None:
        def renewed(proof: Proof) -> None:
            self.visitor.hold(proof)
            self.shell.close_dialog()
            then()

        def given(password: str) -> None:
            self.work(lambda: access.renew(self.site, self.proof, password), renewed)

        text = (
            tr(
                "Your password was last given over two minutes ago, and someone else may have sat down "
                "since. So this change takes it again."
            )
            if self.proof.by_password
            else tr("Changes and exports take your password. It then holds for two minutes.")
        )
        # Redrawing puts a switch that was flipped back to what is stored.
        self.shell.open_dialog(lambda parent: dialogs.AskPassword(parent, text, given, self.redraw))
