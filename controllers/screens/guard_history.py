"""The hours that the guard has watched on this computer, and its locks."""

import tkinter as tk

from controllers.screens.navigator import Controller, Navigator
from models.guard.history import History, LockRecord
from views.screens.guard import HistoryView
from views.widgets import Screen


def open_history(nav: Navigator) -> None:
    account = nav.proof.uid
    nav.work(lambda: nav.site.sealed_history().read(account), lambda found: nav.go(GuardLocks(nav, found)))


class GuardLocks(Controller):
    manual = "guard#when-it-locks"

    def __init__(self, nav: Navigator, history: History) -> None:
        super().__init__(nav)
        self._history = history

    def view(self, parent: tk.Misc) -> Screen:
        return HistoryView(parent, self._history, self._mark, self.nav.home)

    def _mark(self, lock: LockRecord) -> None:
        nav, account = self.nav, self.nav.proof.uid
        nav.work(
            lambda: nav.site.sealed_history().mark(lock.number, not lock.mistaken, account),
            lambda _: open_history(nav),
        )
