"""A frame that fills its place, and scrolls only when what it holds is taller."""

import tkinter as tk
from contextlib import suppress
from typing import Any

import ttkbootstrap as ttk

from views.theme import px

_STEP = 40
TOUCHPAD_COMMAND = "eegauth_touchpad"


class Scroller(ttk.Frame):
    def __init__(self, parent: tk.Misc, **options: Any) -> None:
        super().__init__(parent, **options)
        self._bar = ttk.Scrollbar(self, command=self._dragged, takefocus=False)
        self._window = ttk.Frame(self, width=1, height=1)
        self._window.pack(side="left", fill="both", expand=True)
        self.sheet = ttk.Frame(self._window)
        self.sheet.columnconfigure(0, weight=1)
        self.sheet.place(x=0, y=0, relwidth=1)
        #: Where the content goes.
        self.inside = ttk.Frame(self.sheet)
        self.inside.grid(sticky="nsew")
        self._top = 0
        for part in (self._window, self.sheet):
            part.bind("<Configure>", lambda event: self._fit())

    def _fit(self) -> None:
        room = self._window.winfo_height()
        self.sheet.rowconfigure(0, minsize=room)
        if self.inside.winfo_reqheight() > room > 1:
            self._bar.pack(side="right", fill="y", padx=(px(6), 0), before=self._window)
        else:
            self._bar.pack_forget()
        self.scroll_to(self._top)

    def scroll_to(self, top: float) -> None:
        room, whole = self._window.winfo_height(), self.sheet.winfo_height()
        self._top = max(0, min(round(top), whole - room))
        self.sheet.place_configure(y=-self._top)
        self._bar.set(self._top / whole, (self._top + room) / whole)

    def scroll_by(self, steps: float) -> None:
        self.scroll_to(self._top + steps * px(_STEP))

    def reveal(self, widget: tk.Misc) -> None:
        top = widget.winfo_rooty() - self.sheet.winfo_rooty()
        self.scroll_to(min(top, max(self._top, top + widget.winfo_height() - self._window.winfo_height())))

    def _dragged(self, how: str, amount: str, unit: str = "") -> None:
        if how == "moveto":
            self.scroll_to(float(amount) * self.sheet.winfo_height())
        else:
            self.scroll_by(float(amount) * (5 if unit == "pages" else 1))


def _scroller_around(widget: object) -> Scroller | None:
    while isinstance(widget, tk.Misc) and not isinstance(widget, Scroller):
        widget = widget.master
    return widget if isinstance(widget, Scroller) else None


def follow_wheel_and_focus(root: tk.Misc) -> None:
    def wheel(event: "tk.Event[Any]") -> None:
        if not isinstance(event.widget, ttk.Treeview) and (scroller := _scroller_around(event.widget)):
            scroller.scroll_by(-1 if event.num == 4 or event.delta > 0 else 1)

    def touchpad(widget: str, deltas: str) -> None:
        """Tk 9 packs the pixels across and down into the two halves of one number."""
        with suppress(KeyError):  # A list that drops down is no widget of ours.
            under, down = root.nametowidget(widget), (int(deltas) + 0x8000 & 0xFFFF) - 0x8000
            if not isinstance(under, ttk.Treeview) and (scroller := _scroller_around(under)):
                scroller.scroll_by(-down / px(_STEP))

    def focused(event: "tk.Event[Any]") -> None:
        if (
            isinstance(event.widget, tk.Misc)
            and event.widget is root.focus_lastfor()
            and (scroller := _scroller_around(event.widget))
        ):
            scroller.reveal(event.widget)

    for sequence in ("<MouseWheel>", "<Button-4>", "<Button-5>"):
        root.bind(sequence, wheel, add=True)
    root.tk.createcommand(TOUCHPAD_COMMAND, touchpad)
    with suppress(tk.TclError):  # Earlier versions do not know this event.
        root.tk.call("bind", str(root), "<TouchpadScroll>", f"+{TOUCHPAD_COMMAND} %W %D")
    root.bind("<FocusIn>", focused, add=True)
