"""A canvas that redraws itself to its size, and the shapes that stand for a channel's state."""

import tkinter as tk
from typing import Any

from models.eeg.fit import Fit
from models.eeg.quality import ChannelState
from models.errors import translatable as _
from views.theme import palette, px

#: What is shown of an electrode: its contact, unless its signal has a fault.
Shown = ChannelState | Fit
#: A sign and a word for each, so that colour is never the only difference, and a name in `Palette`.
_LOOKS: dict[Shown, tuple[str, str, str]] = {
    Fit.GOOD: ("●", _("good"), "success"),
    Fit.FAIR: ("◐", _("fair"), "warning"),
    Fit.POOR: ("▲", _("poor"), "danger"),
    ChannelState.NOISY: ("▲", _("noisy"), "warning"),
    ChannelState.MAINS: ("◆", _("mains hum"), "warning"),
    ChannelState.FLAT: ("▬", _("flat"), "danger"),
    ChannelState.RAILED: ("■", _("railed"), "danger"),
    ChannelState.UNWORN: ("✕", _("not worn"), "danger"),
}


def look_of(shown: Shown | None) -> tuple[str, str, str]:
    """A sign, an untranslated word and a colour. None is an electrode that has not been judged yet."""
    sign, word, colour = _LOOKS[shown] if shown else ("", "", "muted")
    return sign, word, getattr(palette(), colour)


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

    def note(self, x: float, y: float, text: object, **options: Any) -> int:
        """Small, quiet text, such as an axis's numbers."""
        return self.create_text(x, y, text=str(text), fill=palette().muted, font="Small", **options)
