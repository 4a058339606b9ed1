"""Live traces, one lane a channel."""

import tkinter as tk
from collections.abc import Sequence

import numpy as np

from models.quality import ChannelState
from models.signal import Array
from views.drawing import STATES, Drawing, state_colour
from views.i18n import tr
from views.theme import palette, px

LANE_MICROVOLTS = 50
_MOST_POINTS = 4000
_TWO_LINES = 40


class Traces(Drawing):
    def __init__(self, parent: tk.Misc, channels: Sequence[str]) -> None:
        super().__init__(parent, panel=True)
        self._channels = channels
        self._lines: list[int] = []
        self.states: Sequence[ChannelState | None] = [None] * len(channels)
        self.ohms: Sequence[float] = ()
        self.frames = 0

    def draw(self, width: int, height: int) -> None:
        colours, lane = palette(), height / len(self._channels)
        for index, (name, state) in enumerate(zip(self._channels, self.states, strict=True)):
            words = [f"{STATES[state][0]} {tr(STATES[state][1])}"] if state else []
            words += [f"{self.ohms[index] / 1000:.0f} kΩ"] if self.ohms else []
            y, colour = lane * (index + 0.5), state_colour(state) if state else colours.muted
            self.create_text(px(12), y, text=name[:9], anchor="w", fill=colours.text, font="Heading")
            self.create_text(
                px(62),
                y,
                text=("\n" if lane > px(_TWO_LINES) else " ").join(words),
                anchor="w",
                fill=colour,
                font="Small",
            )
            if index:
                self.create_line(0, lane * index, width, lane * index, fill=colours.line)
        self._lines = [
            self.create_line(0, 0, 0, 0, fill=colours.primary, width=px(1)) for _ in self._channels
        ]

    def show(self, samples: Array, capacity: int) -> None:
        """Channels × samples in µV, newest at the right of a window that holds `capacity` samples."""
        step = max(2, capacity * len(samples) // _MOST_POINTS)
        lane = self.winfo_height() / len(samples)
        left = px(175 if lane > px(_TWO_LINES) else 225)
        xs = np.linspace(left, self.winfo_width() - px(8), capacity)[-samples.shape[1] :: step]
        for index, (line, signal) in enumerate(zip(self._lines, samples, strict=False)):
            ys = lane * (index + 0.5 - np.clip(signal[::step] / LANE_MICROVOLTS, -1, 1) * 0.48)
            self.tk.call(str(self), "coords", line, np.column_stack([xs, ys]).astype(int).ravel().tolist())
        self.frames += 1
