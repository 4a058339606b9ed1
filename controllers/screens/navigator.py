"""What all screens share: who is signed in, which screen shows, and how work and errors are handled."""

import time
import tkinter as tk
from collections.abc import Callable
from dataclasses import replace
from threading import Lock
from typing import Any, TypeVar

from acquisition.reader import BoardReader
from controllers.flows.common import access, passwords
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.screens.worker import Worker
from controllers.workstation import Workstation
from models.accounts.policy import SitePolicy
from models.accounts.tradeoffs import Tally
from models.accounts.ways import Standing, before_and_after
from models.errors import EegAuthError, NotPermittedError, StaleProofError
from views import file_dialogs, i18n
from views.forms import NewPassword
from views.i18n import tr, tr_message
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
    #: What its view was prepared under, if it may have been.
    view_key: object = None

    def __init__(self, nav: "Navigator") -> None:
        self.nav = nav
        #: What was on its form when it was left, for when it is come back to.
        self.typed: Typed = {}

    def view(self, parent: tk.Misc) -> Screen:
        """Called again when the theme or the language changes."""
        return dialogs.Waiting(parent)

    def opened(self) -> None:
        """The screen is showing."""

    def closed(self) -> None:
        """Another screen takes its place."""

    def guard_changed(self) -> None:
        """The guard has a new status."""


class Navigator:
    def __init__(self, shell: Shell, workstation: Workstation) -> None:
        self.shell, self.workstation = shell, workstation
        self.worker = Worker(shell.root)
        self.policy = SitePolicy()
        self.tally: Tally = {}
        self.controller = Controller(self)
        #: Set by whoever wires the screens together.
        self.home: Action = lambda: None
        self.open_demo: Action = lambda: None
        self.draw_header: Action = lambda: None
        self.prepare_header: Callable[[str, bool], object] = lambda name, is_admin: None
        self.visit_changed: Action = lambda: None
        #: The account to have selected when the list of people comes back.
        self.last_account = ""
        self.is_admin = False
        #: The proof with which this person signed in; later ones only renew it.
        self.arrival: Proof | None = None
        self.busy = False
        #: Shown on the next screen, whichever that is.
        self.pending_notice = self.pending_problem = ""
        self.last_input = time.monotonic()
        self._site: Site | None = None
        self._proof: Proof | None = None
        self._reader: BoardReader | None = None
        #: Whether the guard has the board, and passes its signal on.
        self.keeps_board = False
        self._board_lock = Lock()
        self._timers: set[str] = set()
        shell.root.report_callback_exception = lambda kind, error, trace: self.report(error)

    @property
    def site(self) -> Site:
        self._site = self._site or self.workstation.site()
        return self._site

    def use_site(self, site: Site | None) -> None:
        if self._site:
            self._site.store.close()
        self._site = site

    @property
    def signed_in_as(self) -> str:
        return self._proof.name if self._proof else ""

    @property
    def proof(self) -> Proof:
        if self._proof is None:
            raise NotPermittedError("You are signed out. Sign in again.")
        return self._proof

    def hold(self, proof: Proof | None) -> None:
        if changed := proof is None or self._proof is None:
            self.arrival = proof
        self._proof, self.last_input = proof, time.monotonic()
        self.is_admin = self.is_admin and proof is not None
        if changed:
            self.visit_changed()

    def sign_out(self) -> None:
        self.last_account = ""
        self.hold(None)
        # At once, so that nothing private stays on show if the store is slow.
        self.go(Controller(self))
        self.home()

    def go(self, controller: Controller, notice: str = "") -> None:
        self.controller.typed = self.shell.typed()
        self._leave(keep_board=controller.uses_board)
        self.controller = controller
        self.redraw(keep_text=False)
        controller.opened()
        notice, self.pending_notice = notice or self.pending_notice, ""
        if notice:
            self.shell.notify(notice)
        if self.pending_problem:
            self.shell.notify(self.pending_problem, problem=True)
            self.pending_problem = ""

    def redraw(self, keep_text: bool = True) -> None:
        self.draw_header()
        self.shell.show(self.controller.view, keep_text, self.controller.typed, self.controller.view_key)
        if not self.controller.recording:
            self.shell.discard_prepared()

    def later(self, milliseconds: int, action: Action) -> None:
        """Call this later, unless the screen has changed by then."""

        def fire() -> None:
            self._timers.discard(timer)
            action()

        timer = self.shell.root.after(milliseconds, fire)
        self._timers.add(timer)

    def work(
        self,
        job: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[EegAuthError], object] | None = None,
        quietly: bool = False,
    ) -> None:
        """Run a job off the window's thread. Its result is dropped if the screen has changed meanwhile.

        One job runs at a time, so that a double click does nothing twice; `quietly` is for look-ups.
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
                self.report(error)

        self.worker.submit(job, lambda result: finish(done, result), lambda error: finish(fail, error))

    def afterwards(self, job: Action) -> None:
        """From any thread: a job that nothing waits for, begun once the next screen is drawn."""
        self.worker.defer(job, self.report)

    def change(self, job: Action, done: Action) -> None:
        """Work that a switch or a list set off. If it fails, the screen goes back to what is stored."""

        def failed(error: EegAuthError) -> None:
            self.redraw()
            self.report(error)

        if self.busy:
            self.redraw()
        self.work(job, lambda _: done(), failed)

    def report(self, error: BaseException) -> None:
        if isinstance(error, EegAuthError):
            self.shell.show_problem(tr_message(error.message), error.field)
            return
        log = self.workstation.log_unexpected(error)
        text = tr("What you had saved is safe. Please report this, with the file {log}.", log=log)
        title = tr("Something went wrong")
        self.hold(None)
        self.go(Controller(self))
        self.shell.open_dialog(
            lambda parent: dialogs.Problem(parent, title, text, (tr("Start again"), self.home))
        )

    def confirm(self, title: str, text: str, verb: str, action: Action) -> None:
        def yes() -> None:
            self.shell.close_dialog()
            action()

        # Redrawing puts a switch or a list back to what is stored.
        self.shell.open_dialog(lambda parent: dialogs.Confirm(parent, title, text, verb, yes, self.redraw))

    def confirm_change(
        self, title: str, text: str, verb: str, action: Action, before: Standing, after: Standing
    ) -> None:
        """As `confirm`, with what opens the account now and what would then."""
        change = before_and_after(before, after, own=before.account.name == self.signed_in_as)
        self.confirm(title, f"{text}\n\n{tr_message(change)}".strip() if change else text, verb, action)

    def as_administrator(
        self, text: str, job: Callable[[Proof], object], done: Action, site: Site | None = None
    ) -> None:
        """Do one job on an administrator's word, without signing them in."""
        if self.is_admin and site is None:
            self.work(lambda: job(self.proof), lambda _: done())
            return

        def given(name: str, password: str) -> None:
            self.work(
                lambda: job(access.sign_in_with_password(site or self.site, name, password)), lambda _: done()
            )

        self.shell.open_dialog(
            lambda parent: dialogs.AskAdministrator(parent, text, given, self.shell.close_dialog)
        )

    def ask_password(self, text: str, given: Callable[[str], object], cancel: Action | None = None) -> None:
        self.shell.open_dialog(
            lambda parent: dialogs.AskPassword(parent, text, given, cancel or self.shell.close_dialog)
        )

    def ask_new_password(
        self,
        name: str,
        given: Callable[[str], object],
        added_days: int = 0,
        remove_added: Callable[[bool], object] = lambda on: None,
    ) -> None:
        def typed(form: NewPassword) -> None:
            self.rate_password(form, name)

        self.shell.open_dialog(
            lambda parent: dialogs.AskNewPassword(
                parent, name, typed, given, self.shell.close_dialog, added_days, remove_added
            )
        )

    def rate_password(self, form: NewPassword, name: str) -> None:
        password = form.entry.get()

        def show(strength: float) -> None:
            if form.entry.winfo_exists() and form.entry.get() == password:
                form.show_strength(strength)

        self.work(lambda: passwords.strength(password, name), show, quietly=True)

    def set_looks(self, theme: str, language: str) -> None:
        self.workstation.save(replace(self.workstation.preferences, theme=theme, language=language))
        i18n.set_language(language)
        self.shell.use_theme(theme)
        self.redraw()

    def open_board(self) -> BoardReader:
        """From any thread."""
        with self._board_lock:
            previous = self._reader
            if previous:
                previous.close(wait=False)
            self._reader = self.workstation.reader().start(after=previous)
            return self._reader

    def running_board(self) -> BoardReader:
        """The one that the last screen kept open, or else a new one."""
        reader = self._reader
        return reader if reader and not (reader.error or reader.is_closed) else self.open_board()

    def release_board(self) -> None:
        if self._reader:
            self._reader.close(wait=False)

    def wait_for_board(self) -> None:
        """On a worker: until the last reader has let go of its port."""
        if self._reader:
            self._reader.close()

    def close(self) -> None:
        self._leave(keep_board=False)
        self.worker.stop()
        if self._reader:
            self._reader.close()
        self.use_site(None)
        self.workstation.close()

    def _leave(self, keep_board: bool) -> None:
        file_dialogs.close_all(self.shell.root)
        self.controller.closed()
        self._set_busy(False)
        while self._timers:
            self.shell.root.after_cancel(self._timers.pop())
        if not keep_board:
            self.release_board()

    def _set_busy(self, busy: bool) -> None:
        self.busy = busy
        self.shell.set_busy(busy and not self.controller.recording)

    def _renew_proof(self, then: Action) -> None:
        def renewed(proof: Proof) -> None:
            self.hold(proof)
            self.shell.close_dialog()
            then()

        def given(password: str) -> None:
            self.work(lambda: access.renew(self.site, self.proof, password), renewed)

        # Redrawing puts a switch that was flipped back to what is stored.
        self.ask_password(tr("This change needs a fresh proof that it is you."), given, self.redraw)
