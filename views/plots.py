"""Small line plots on a canvas."""

import tkinter as tk
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from models.eeg.signal import Array
from views.drawing import Drawing
from views.theme import palette, px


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
        quiet: dict[str, Any] = {"fill": colours.muted, "font": "Small"}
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
            self.create_text(across(tick), bottom + px(11), text=f"{tick:g}", **quiet)
        self.create_text(width / 2, height - px(13), text=self._x_label, **quiet)
        for tick in _round_ticks(ys.min(), ys.max()) if self._y_label else ():
            self.create_text(left - px(6), down(tick), text=f"{tick:g}", anchor="e", **quiet)
        self.create_text(px(12), (top + bottom) / 2, text=self._y_label, angle=90, **quiet)
        for line in self.lines:
            points = np.column_stack([across(line.x), down(line.y)]).tolist()
            self._stroke(line, points * (2 if len(points) == 1 else 1))
            for x, y in points if line.dots else ():
                self.create_oval(x - px(4), y - px(4), x + px(4), y + px(4), fill=line.colour, width=0)
        for place, (label, line) in enumerate(labels.items()):
            y = px(14 + 18 * place)
            self._stroke(line, [(left, y), (left + px(22), y)])
            self.create_text(left + px(28), y, text=label, anchor="w", **quiet)

    def _stroke(self, line: Series, points: list[tuple[float, float]]) -> None:
        self.create_line(points, fill=line.colour, width=px(line.width), dash=(6, 4) if line.dashed else ())
