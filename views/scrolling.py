"""A frame that fills its place, and scrolls only when what it holds is taller."""

import tkinter as tk
from typing import Any

import ttkbootstrap as ttk
from ttkbootstrap.widgets.scrolled import ScrolledFrame

from views.theme import px


class Scroller(ScrolledFrame):
    def __init__(self, parent: tk.Misc, padding: int = 0) -> None:
        # Small, so that it takes what room is left. At a single pixel, Tk's grid would not lay it out.
        super().__init__(parent, padding=padding, width=10, height=10)
        self.container.columnconfigure(1, minsize=0)
        self.vbar.grid_configure(padx=(px(6), 0))
        self.columnconfigure(0, weight=1)
        #: Text may wrap shorter beside the bar than without it. The bar would then come and go for ever.
        self._hidden_at: set[tuple[int, int, int]] = set()
        #: Where the content goes.
        self.inside, self._padding = ttk.Frame(self), padding
        self.inside.grid(sticky="nsew")
        for part in (self, self.master):
            part.bind("<Configure>", lambda event: self._fit(), add=True)
        # A canvas that was resized behind another tab does not resize its content until it draws again.
        self._canvas.bind("<Map>", lambda event: self._canvas.move("all", 0, 0), add=True)

    def _fit(self) -> None:
        room = self.master.winfo_height() - 2 * self._padding
        self.rowconfigure(0, minsize=max(room, 0))
        size = self.master.winfo_width(), room, self.inside.winfo_reqheight()
        if size[2] > room > 1:
            self.show_scrollbars()
        elif size not in self._hidden_at and self.vbar.winfo_manager():
            self._hidden_at.add(size)
            self.hide_scrollbars()

    def reveal(self, widget: tk.Misc) -> None:
        top, room = widget.winfo_rooty() - self.winfo_rooty(), self.master.winfo_height()
        shown_from = min(top, max(-self.winfo_y(), top + widget.winfo_height() - room))
        self.yview_moveto(shown_from / self.winfo_height())


def follow_focus(event: "tk.Event[Any]") -> None:
    widget: Any = event.widget
    around = widget
    while isinstance(around, tk.Misc) and not isinstance(around, Scroller):
        around = around.master
    if isinstance(around, Scroller) and widget is widget.focus_lastfor():
        around.reveal(widget)
