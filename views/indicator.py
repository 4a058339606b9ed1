"""The guard's small mark on the desktop. It is plain Tk, so that its process stays small."""

import tkinter as tk
from collections.abc import Callable, Sequence
from math import ceil
from typing import Any

from models.errors import Message
from models.guard.states import STATE_WORDS, GuardState
from views.i18n import tr, tr_message
from views.looks import STATE_LOOKS

#: Behind white text, by the names of `views.theme.Palette`.
_COLOURS = {
    "muted": "#566173",
    "primary": "#2557c7",
    "success": "#15743c",
    "warning": "#9a5b00",
    "danger": "#bb2233",
}
_MARGIN, _ABOVE_THE_BAR, _TEXT_WIDTH = 16, 64, 280
_NOTICE_MS = 12_000


class Indicator(tk.Tk):
    """A click opens it, and it can be dragged. It has no menu, since an open menu can stop a lock."""

    def __init__(self, take_a_break: Callable[[], object], stop: Callable[[], object]) -> None:
        super().__init__(className="eegauth-guard")
        self.title("eegauth guard")
        self.overrideredirect(True)
        self.attributes("-topmost", True)
        self._corner = [_MARGIN, _ABOVE_THE_BAR]
        self.geometry("-{}-{}".format(*self._corner))
        self._mark = tk.Label(self, foreground="white", font="TkHeadingFont", padx=10, pady=4)
        self._mark.pack(side="bottom", fill="x")
        self._more = tk.Frame(self, background="white", padx=10, pady=8)
        self._text = tk.Label(self._more, wraplength=_TEXT_WIDTH, justify="left", anchor="w")
        self._text.configure(background="white", foreground="#1c2430")
        self._text.pack(fill="x", pady=(0, 8))
        for text, action in ((tr("Take a break"), take_a_break), (tr("Lock and stop"), stop)):
            tk.Button(self._more, text=text, command=action, relief="groove").pack(side="left", padx=(0, 6))
        self._mark.bind("<ButtonPress-1>", self._pressed)
        self._mark.bind("<B1-Motion>", self._dragged)
        self._mark.bind("<ButtonRelease-1>", self._released)
        self._grip, self._moved, self._is_open = (0, 0), False, False
        self._notice, self._closing = "", ""
        self._shown: tuple[str, ...] = ()

    def show(self, state: GuardState, seconds_left: float | None, notice: Sequence[Message] = ()) -> None:
        if notice:
            self._open(True)
            self._notice = "\n".join(map(tr_message, notice))
            self._closing = self.after(_NOTICE_MS, lambda: self._open(False))
        sign, word, colour = STATE_LOOKS[state]
        left = "" if seconds_left is None else "  {}:{:02}".format(*divmod(ceil(seconds_left), 60))
        shown = f"{sign} {tr(word)}{left}", _COLOURS[colour], self._notice or tr(STATE_WORDS[state])
        if shown != self._shown:
            self._shown = shown
            self._mark.configure(text=shown[0], background=shown[1])
            self._text.configure(text=shown[2])

    def _open(self, opened: bool) -> None:
        if self._closing:
            self.after_cancel(self._closing)
        self._is_open, self._notice, self._closing = opened, "", ""
        self._more.pack(side="top", fill="x") if opened else self._more.pack_forget()

    def _pressed(self, event: "tk.Event[Any]") -> None:
        self._grip, self._moved = (event.x_root + self._corner[0], event.y_root + self._corner[1]), False

    def _released(self, event: "tk.Event[Any]") -> None:
        if not self._moved:
            self._open(not self._is_open)

    def _dragged(self, event: "tk.Event[Any]") -> None:
        corner = [max(0, self._grip[0] - event.x_root), max(0, self._grip[1] - event.y_root)]
        if self._moved or max(abs(new - old) for new, old in zip(corner, self._corner, strict=True)) > 3:
            self._corner, self._moved = corner, True
            self.geometry("-{}-{}".format(*corner))
