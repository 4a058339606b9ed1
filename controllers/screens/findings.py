"""The findings of `doctor`, in the window."""

import tkinter as tk

from controllers.screens.navigator import Controller, Navigator
from controllers.workstation.doctor import examine
from models.accounts.findings import Finding
from views.screens.findings import FindingsView
from views.widgets import Action, Screen


class Findings(Controller):
    manual = "hardware#when-the-board-fails"

    def __init__(self, nav: Navigator, back: Action, board_only: bool = False) -> None:
        """`board_only` is for someone who is not signed in."""
        super().__init__(nav)
        self._back, self._board_only = back, board_only
        self._found: list[Finding] | None = None

    def view(self, parent: tk.Misc) -> Screen:
        return FindingsView(parent, self._found, self.opened, self._back)

    def opened(self) -> None:
        def look() -> list[Finding]:
            self.nav.board.close()
            return examine(self.nav.workstation, in_window=True, board_only=self._board_only)

        self._show(None)
        self.nav.work(look, self._show)

    def _show(self, found: list[Finding] | None) -> None:
        self._found = found
        self.nav.redraw()
