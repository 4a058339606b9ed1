"""An account's scores over time, against the boundary that each attempt had to reach."""

import tkinter as tk
from collections.abc import Sequence
from math import ceil, floor
from typing import Any

from models.accounts.account import AttemptRecord
from views.drawing import Drawing
from views.i18n import tr
from views.theme import palette, px
from views.words import moment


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
        quiet: dict[str, Any] = {"fill": colours.muted, "font": "Small"}
        if not self._points:
            self.create_text(width / 2, height / 2, text=tr("No EEG attempts yet."), **quiet)
            return
        left, right, top, bottom = px(44), width - px(20), px(36), height - px(30)
        values = [value for _, score, boundary, _ in self._points for value in (score, boundary)]
        low, high = floor(min(values) - 0.3), ceil(max(values) + 0.3)
        first, last = self._points[0][0], self._points[-1][0]

        def y_of(value: float) -> float:
            return bottom - (value - low) / (high - low) * (bottom - top)

        for tick in range(low, high + 1, ceil((high - low) / 5)):
            self.create_line(left, y_of(tick), right, y_of(tick), fill=colours.line)
            self.create_text(left - px(8), y_of(tick), text=tick, anchor="e", **quiet)
        self.create_text(left, bottom + px(16), text=moment(first), anchor="w", **quiet)
        self.create_text(right, bottom + px(16), text=moment(last), anchor="e", **quiet)
        legend = tr("● Accepted      ✕ Not accepted      - - - Needed")
        self.create_text(right, px(16), text=legend, anchor="e", **quiet)
        self.create_text(px(12), px(16), text=tr("Score"), anchor="w", **quiet)
        steps: list[float] = [left, y_of(self._points[0][2])]
        for at, score, boundary, accepted in self._points:
            x = (
                left
                + px(12)
                + (right - left - px(24)) * ((at - first) / (last - first) if last > first else 0.5)
            )
            steps += [x, steps[-1], x, y_of(boundary)]
            sign, colour = ("●", colours.success) if accepted else ("✕", colours.danger)
            self.create_text(x, y_of(score), text=sign, fill=colour, font="Heading", tags="attempt")
        self.create_line([*steps, right, steps[-1]], fill=colours.text, dash=(6, 4), width=px(1))
