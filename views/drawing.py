"""A canvas that redraws itself to its size, and the shapes that stand for a channel's state."""

import tkinter as tk

from models.eeg.fit import Fit
from models.eeg.quality import ChannelState
from models.errors import translatable as _
from views.theme import palette, px

#: A sign and a word for each state, so that colour is never the only difference.
STATES = {
    ChannelState.GOOD: ("●", _("good")),
    ChannelState.NOISY: ("▲", _("noisy")),
    ChannelState.MAINS: ("◆", _("mains hum")),
    ChannelState.FLAT: ("▬", _("flat")),
    ChannelState.RAILED: ("■", _("railed")),
    ChannelState.UNWORN: ("✕", _("not worn")),
}


def state_colour(state: ChannelState) -> str:
    colours = palette()
    dead = state in (ChannelState.FLAT, ChannelState.RAILED, ChannelState.UNWORN)
    return colours.success if state is ChannelState.GOOD else colours.danger if dead else colours.warning


class Drawing(tk.Canvas):
    def __init__(self, parent: tk.Misc, panel: bool = False) -> None:
        background = palette().panel if panel else palette().background
        super().__init__(
            parent, width=px(50), height=px(50), highlightthickness=0, background=background, takefocus=False
        )
        self.pack(fill="both", expand=True)
        self.bind("<Configure>", lambda event: self.redraw())

    def redraw(self) -> None:
        self.delete("all")
        self.draw(self.winfo_width(), self.winfo_height())

    def draw(self, width: int, height: int) -> None:
        raise NotImplementedError


#: The same for an electrode's contact.
FITS = {Fit.GOOD: ("●", _("good")), Fit.FAIR: ("◐", _("fair")), Fit.POOR: ("▲", _("poor"))}
#: What is shown of an electrode: its contact, unless its signal has a fault.
Shown = ChannelState | Fit


def look_of(shown: Shown) -> tuple[str, str, str]:
    """A sign, an untranslated word and a colour."""
    if isinstance(shown, ChannelState):
        return *STATES[shown], state_colour(shown)
    colours = palette()
    return *FITS[shown], {Fit.GOOD: colours.success, Fit.FAIR: colours.warning, Fit.POOR: colours.danger}[
        shown
    ]
