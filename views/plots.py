"""Small plots on a canvas: lines, and an account's scores against the boundary that each had to reach."""

import tkinter as tk
from collections.abc import Sequence
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np

from models.accounts.account import AttemptRecord
from models.eeg.signal import Array
from views.drawing import Drawing
from views.i18n import tr
from views.theme import palette, px
from views.words import moment


class Series(NamedTuple):
    x: Sequence[float] | Array
    y: Sequence[float] | Array
    colour: str
    #: For the legend; lines that share a label are named once.
    label: str = ""
    width: int = 2
    dashed: bool = False
    dots: bool = False


def _round_ticks(low: float, high: float) -> Array:
    """Two to five multiples of 1, 2 or 5 times a power of ten."""
    rough = max(high - low, 1e-9) / 5
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough))
    step = steps[steps > rough][0]
    return np.asarray(step * np.arange(int(np.ceil(low / step)), int(high // step) + 1))


class LinePlot(Drawing):
    def __init__(
        self,
        parent: tk.Misc,
        x_label: str,
        ticks: Sequence[float],
        band: tuple[float, float] | None = None,
        y_label: str = "",
    ) -> None:
        """`band` is a range of x to shade. Without `y_label` that axis has no numbers."""
        super().__init__(parent, panel=True)
        self._x_label, self._ticks, self._band, self._y_label = x_label, ticks, band, y_label
        self.lines: Sequence[Series] = ()

    def show(self, lines: Sequence[Series]) -> None:
        self.lines = [line for line in lines if len(line.x)]
        self.redraw()

    def draw(self, width: int, height: int) -> None:
        if not self.lines:
            return
        colours = palette()
        labels = {line.label: line for line in self.lines if line.label}
        left, right = px(52 if self._y_label else 18), width - px(18)
        top, bottom = px(16 + 18 * len(labels)), height - px(42)
        xs, ys = (np.concatenate([np.asarray(line[axis], float) for line in self.lines]) for axis in (0, 1))

        def across(x: Any) -> Any:
            return np.interp(x, (xs.min(), xs.max() + 1e-9), (left, right))

        def down(y: Any) -> Any:
            return np.interp(y, (ys.min(), ys.max() + 1e-9), (bottom - px(8), top))

        if self._band:
            self.create_rectangle(
                across(self._band[0]), top, across(self._band[1]), bottom, fill=colours.selection, width=0
            )
        self.create_line(left, bottom, right, bottom, fill=colours.line)
        for tick in self._ticks:
            self.note(across(tick), bottom + px(11), f"{tick:g}")
        self.note(width / 2, height - px(13), self._x_label)
        for tick in _round_ticks(ys.min(), ys.max()) if self._y_label else ():
            self.note(left - px(6), down(tick), f"{tick:g}", anchor="e")
        self.note(px(12), (top + bottom) / 2, self._y_label, angle=90)
        for line in self.lines:
            points = np.column_stack([across(line.x), down(line.y)]).tolist()
            self._stroke(line, points * (2 if len(points) == 1 else 1))
            for x, y in points if line.dots else ():
                self.create_oval(x - px(4), y - px(4), x + px(4), y + px(4), fill=line.colour, width=0)
        for place, (label, line) in enumerate(labels.items()):
            y = px(14 + 18 * place)
            self._stroke(line, [(left, y), (left + px(22), y)])
            self.note(left + px(28), y, label, anchor="w")

    def _stroke(self, line: Series, points: list[tuple[float, float]]) -> None:
        self.create_line(points, fill=line.colour, width=px(line.width), dash=(6, 4) if line.dashed else ())


class ScorePlot(Drawing):
    def __init__(self, parent: tk.Misc, attempts: Sequence[AttemptRecord]) -> None:
        super().__init__(parent, panel=True)
        self._points = [
            (attempt.at, attempt.score, attempt.boundary, attempt.decision == "accept")
            for attempt in reversed(attempts)
            if attempt.score is not None and attempt.boundary is not None
        ]

    def draw(self, width: int, height: int) -> None:
        colours = palette()
        if not self._points:
            self.note(width / 2, height / 2, tr("No EEG attempts yet."))
            return
        left, right, top, bottom = px(44), width - px(20), px(36), height - px(30)
        values = [value for _, score, boundary, _ in self._points for value in (score, boundary)]
        low, high = floor(min(values) - 0.3), ceil(max(values) + 0.3)
        first, last = self._points[0][0], self._points[-1][0]

        def y_of(value: float) -> float:
            return bottom - (value - low) / (high - low) * (bottom - top)

        for tick in range(low, high + 1, ceil((high - low) / 5)):
            self.create_line(left, y_of(tick), right, y_of(tick), fill=colours.line)
            self.note(left - px(8), y_of(tick), tick, anchor="e")
        self.note(left, bottom + px(16), moment(first), anchor="w")
        self.note(right, bottom + px(16), moment(last), anchor="e")
        legend = tr("● Accepted      ✕ Not accepted      - - - Needed")
        self.note(right, px(16), legend, anchor="e")
        self.note(px(12), px(16), tr("Score"), anchor="w")
        steps: list[float] = [left, y_of(self._points[0][2])]
        for at, score, boundary, accepted in self._points:
            share = (at - first) / (last - first) if last > first else 0.5
            x = left + px(12) + (right - left - px(24)) * share
            steps += [x, steps[-1], x, y_of(boundary)]
            sign, colour = ("●", colours.success) if accepted else ("✕", colours.danger)
            self.create_text(x, y_of(score), text=sign, fill=colour, font="Heading", tags="attempt")
        self.create_line([*steps, right, steps[-1]], fill=colours.text, dash=(6, 4), width=px(1))
