"""A head seen from above, nose up, with its electrodes."""

import tkinter as tk
from collections.abc import Callable, Mapping
from typing import Any

from models.montage import POSITIONS
from models.quality import ChannelState
from views.drawing import STATES, Drawing, state_colour
from views.i18n import tr
from views.theme import palette, px


class Head(Drawing):
    """With `clicked` it offers every electrode; without, it shows the states of those in use."""

    def __init__(self, parent: tk.Misc, clicked: Callable[[str], None] | None = None) -> None:
        super().__init__(parent)
        self._clicked = clicked
        self._shown: Mapping[str, ChannelState | None] = {}

    def show(self, electrodes: Mapping[str, ChannelState | None]) -> None:
        if electrodes != self._shown:
            self._shown = electrodes
            self.redraw()

    def draw(self, width: int, height: int) -> None:
        colours = palette()
        radius = min(width / 2.3, height / 2.25)
        x, y = width / 2, height / 2 + radius * 0.06
        outline: dict[str, Any] = {"outline": colours.line, "fill": colours.panel, "width": px(2)}
        self.create_polygon(
            x - radius * 0.13,
            y - radius * 0.97,
            x,
            y - radius * 1.13,
            x + radius * 0.13,
            y - radius * 0.97,
            **outline,
        )
        for side in (-1, 1):
            self.create_oval(
                x + side * radius * 0.92,
                y - radius * 0.17,
                x + side * radius * 1.09,
                y + radius * 0.17,
                **outline,
            )
        self.create_oval(x - radius, y - radius, x + radius, y + radius, **outline)
        for side, word in ((-1, tr("left")), (1, tr("right"))):
            self.create_text(
                x + side * radius * 0.93, y + radius * 0.85, text=word, font="Small", fill=colours.muted
            )
        for name, (across, along) in POSITIONS.items():
            at = x + across * radius, y - along * radius * 0.96
            if self._clicked:
                self._draw_choice(name, *at, radius * 0.088)
            elif name in self._shown:
                self._draw_state(name, *at)

    def _draw_choice(self, name: str, x: float, y: float, size: float) -> None:
        colours, used = palette(), name in self._shown
        fill, ink = (colours.primary, colours.background) if used else (colours.background, colours.muted)
        self.create_oval(x - size, y - size, x + size, y + size, fill=fill, outline=colours.line, tags=name)
        self.create_text(
            x, y, text=name, fill=ink, font=("TkDefaultFont", -max(7, round(size * 0.68))), tags=name
        )
        self.tag_bind(name, "<Button-1>", lambda event: self._clicked and self._clicked(name))

    def _draw_state(self, name: str, x: float, y: float) -> None:
        state = self._shown[name]
        sign, colour = (STATES[state][0], state_colour(state)) if state else ("○", palette().muted)
        self.create_text(x, y, text=sign, fill=colour, font="Title")
        self.create_text(x, y - px(21), text=name, fill=palette().text, font="Small")
        if state and len(self._shown) <= 4:
            self.create_text(
                x,
                y + px(13),
                anchor="n",
                text=tr(STATES[state][1]),
                fill=colour,
                font="Small",
                width=px(60),
                justify="center",
            )
