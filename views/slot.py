"""A part of the window that shows one frame, and can lay the next one out beforehand."""

import tkinter as tk
from collections.abc import Callable
from typing import Generic, TypeVar

import ttkbootstrap as ttk

Shown = TypeVar("Shown", bound=ttk.Frame)
_DRAWN_MS = 400


class Slot(ttk.Frame, Generic[Shown]):
    def __init__(self, parent: tk.Misc, first: Callable[[tk.Misc], Shown]) -> None:
        super().__init__(parent)
        self.shown = first(self)
        self.prepared: Shown | None = None
        self._key: object = None

    def prepare(self, key: object, build: Callable[[tk.Misc], Shown], refocus: Callable[[], object]) -> None:
        """Beyond the edge, where Tk lays it out while it is idle. `refocus` keeps the keyboard out of it."""
        self.discard()
        self._key, self.prepared = key, (frame := build(self))
        frame.place(y=-1, anchor="sw", relwidth=1, relheight=1)
        frame.bind("<FocusIn>", lambda event: frame is self.shown or refocus())

    def discard(self) -> None:
        if self.prepared:
            self.prepared.destroy()
        self.prepared = None

    def show(self, key: object, build: Callable[[tk.Misc], Shown]) -> None:
        if self.prepared and key is not None and key == self._key:
            # It is only moved, and the old one is destroyed later: either job would hold the paint up.
            self.prepared.place(y=0, anchor="nw")
            self.hide()
            self.after(_DRAWN_MS, self.shown.destroy)
            self.shown, self.prepared = self.prepared, None
        else:
            self.shown.destroy()
            self.shown = build(self)
            self.reveal()

    def hide(self) -> None:
        self.shown.pack_forget()
        self.shown.place_forget()

    def reveal(self) -> None:
        # Not `place`, under which a page with a table lays itself out without end.
        self.shown.pack(fill="both", expand=True)
