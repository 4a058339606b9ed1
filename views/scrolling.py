"""A frame that fills its place, and scrolls only when what it holds is taller."""

import tkinter as tk
from typing import Any

import ttkbootstrap as ttk
from ttkbootstrap.widgets.scrolled import ScrolledFrame

from views.theme import px

_BAR_GAP = 6


class Scroller(ScrolledFrame):
    def __init__(self, parent: tk.Misc, padding: int = 0) -> None:
        # Small, so that it takes what room is left. At a single pixel, Tk's grid would not lay it out.
        super().__init__(parent, padding=padding, width=10, height=10)
        # The bar's lane stays free. If text wrapped anew beside the bar, the bar could come and go for ever.
        self.container.columnconfigure(1, minsize=self.vbar.winfo_reqwidth() + px(_BAR_GAP))
        self.vbar.grid_configure(padx=(px(_BAR_GAP), 0))
        self.columnconfigure(0, weight=1)
        #: Where the content goes.
        self.inside, self._padding = ttk.Frame(self), padding
        self.inside.grid(sticky="nsew")
        for part in (self, self.master):
            part.bind("<Configure>", lambda event: self._fit(), add=True)
        # A canvas that was resized behind another tab does not resize its content until it draws again.
        self.master.bind("<Map>", lambda event: self.tk.call(self.master, "move", "all", 0, 0), add=True)

    def _fit(self) -> None:
        room = self.master.winfo_height() - 2 * self._padding
        self.rowconfigure(0, minsize=max(room, 0))
        if self.inside.winfo_reqheight() > room > 1:
            self.show_scrollbars()
        else:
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
