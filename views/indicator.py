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
_TEXT_WIDTH, _LONGEST_NAME, _NOTICE_MS = 280, 16, 12_000
#: Of the way along the monitor's top edge. A window has its title there, and a panel has its clock further
#: on.
_ALONG = 0.2


class Indicator(tk.Tk):
    """A click opens it, and it can be dragged. It has no menu, since an open menu can stop a lock."""

    def __init__(
        self,
        open_eegauth: Callable[[], object],
        take_a_break: Callable[[], object],
        stop: Callable[[], object],
        monitor: tuple[int, int, int, int] | None,
    ) -> None:
        """`monitor` is the main one's left, top, width and height, where that is not Tk's whole screen."""
        super().__init__(className="eegauth-guard")
        self.title("eegauth guard")
        self.overrideredirect(True)
        self.attributes("-topmost", True)
        left, top, width, _ = monitor or (0, 0, self.winfo_screenwidth(), 0)
        self._move([left + round(_ALONG * width), top])
        self._mark = tk.Label(self, foreground="white", font="TkHeadingFont", padx=10, pady=4)
        self._mark.pack(fill="x")
        self._more = tk.Frame(self, background="white", padx=10, pady=8)
        self._text = tk.Label(self._more, wraplength=_TEXT_WIDTH, justify="left", anchor="w")
        self._text.configure(background="white", foreground="#1c2430")
        self._text.pack(fill="x", pady=(0, 8))
        acts = (
            (tr("Open eegauth"), open_eegauth),
            (tr("Take a break"), take_a_break),
            (tr("Lock and stop"), stop),
        )
        self._buttons = [tk.Button(self._more, text=text, command=act, relief="groove") for text, act in acts]
        for button in self._buttons:
            button.pack(side="left", padx=(0, 6))
        self._mark.bind("<ButtonPress-1>", self._pressed)
        self._mark.bind("<B1-Motion>", self._dragged)
        self._mark.bind("<ButtonRelease-1>", self._released)
        self.bind("<Escape>", lambda event: self._open(False))
        self._grip, self._moved, self._is_open = (0, 0), False, False
        self._notice, self._closing = "", ""
        self._shown: tuple[object, ...] = ()

    def show(
        self,
        state: GuardState,
        seconds_left: float | None,
        wearer: str,
        can_stop: bool,
        notice: Sequence[Message] = (),
    ) -> None:
        if notice:
            self._open(True)
            self._notice = "\n".join(map(tr_message, notice))
            self._closing = self.after(_NOTICE_MS, lambda: self._open(False))
        sign, word, colour = STATE_LOOKS[state]
        left = "" if seconds_left is None else "  {}:{:02}".format(*divmod(ceil(seconds_left), 60))
        whose = wearer if len(wearer) <= _LONGEST_NAME else f"{wearer[: _LONGEST_NAME - 1]}…"
        mark = f"{sign} {tr(word)}{left} · {whose or tr('nobody signed in')}"
        text = self._notice or tr(STATE_WORDS[state])
        if (shown := (mark, text, can_stop)) != self._shown:
            self._shown = shown
            self._mark.configure(text=mark, background=_COLOURS[colour])
            self._text.configure(text=text)
            if can_stop:
                self._buttons[-1].pack(side="left")
            else:
                self._buttons[-1].pack_forget()

    def _open(self, opened: bool) -> None:
        if self._closing:
            self.after_cancel(self._closing)
        self._is_open, self._notice, self._closing = opened, "", ""
        if opened:
            self._more.pack(fill="x")
        else:
            self._more.pack_forget()

    def _move(self, corner: list[int]) -> None:
        self._corner = corner
        self.geometry("+{}+{}".format(*corner))

    def _pressed(self, event: "tk.Event[Any]") -> None:
        self._grip, self._moved = (event.x_root - self._corner[0], event.y_root - self._corner[1]), False

    def _released(self, event: "tk.Event[Any]") -> None:
        if not self._moved:
            self._open(not self._is_open)
            if self._is_open:
                self._buttons[0].focus_force()

    def _dragged(self, event: "tk.Event[Any]") -> None:
        corner = [event.x_root - self._grip[0], event.y_root - self._grip[1]]
        if self._moved or max(abs(new - old) for new, old in zip(corner, self._corner, strict=True)) > 3:
            self._moved = True
            self._move(corner)
