"""Live traces, one lane a channel."""

import tkinter as tk
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageColor, ImageTk

from models.eeg.signal import Array
from views.drawing import Drawing, Shown, look_of
from views.i18n import tr
from views.theme import palette, px

LANE_MICROVOLTS = 50
_TWO_LINES = 40


class Traces(Drawing):
    def __init__(self, parent: tk.Misc, channels: Sequence[str]) -> None:
        super().__init__(parent, panel=True)
        self._channels = channels
        self._picture: ImageTk.PhotoImage | None = None
        self.states: Sequence[Shown | None] = [None] * len(channels)
        self.ohms: Sequence[float] = ()
        self.frames = 0

    def draw(self, width: int, height: int) -> None:
        colours, lane = palette(), height / len(self._channels)
        left = px(175 if lane > px(_TWO_LINES) else 225)
        self._picture = ImageTk.PhotoImage("RGB", (max(2, width - left - px(8)), max(2, height)))
        self._picture.paste(Image.new("RGB", (self._picture.width(), self._picture.height()), colours.panel))
        self.create_image(left, 0, image=self._picture, anchor="nw")
        shades = np.linspace(ImageColor.getrgb(colours.panel), ImageColor.getrgb(colours.primary), 256)
        self._shades = shades.astype(np.uint8).tobytes()
        for index, (name, state) in enumerate(zip(self._channels, self.states, strict=True)):
            sign, word, colour = look_of(state)
            words = [f"{sign} {tr(word)}"] if state else []
            if self.ohms:
                words.append(f"{self.ohms[index] / 1000:.0f} kΩ")
            y = lane * (index + 0.5)
            self.create_text(px(12), y, text=name[:9], anchor="w", fill=colours.text, font="Heading")
            text = ("\n" if lane > px(_TWO_LINES) else " ").join(words)
            self.create_text(px(62), y, text=text, anchor="w", fill=colour, font="Small")
            if index:
                self.create_line(0, lane * index, width, lane * index, fill=colours.line)

    def show(self, samples: Array, capacity: int) -> None:
        """Channels × samples in µV, newest at the right of a window that holds `capacity` samples."""
        if self._picture is None:
            return
        width, height = self._picture.width(), self._picture.height()
        tops = np.linspace(0, height, len(samples) + 1).astype(int)
        places = np.linspace(samples.shape[1] - capacity, samples.shape[1] - 1, width + 1)
        lanes = [_inked(signal, places, rows) for signal, rows in zip(samples, np.diff(tops), strict=True)]
        image = Image.fromarray(np.vstack(lanes))
        image.putpalette(self._shades)
        self._picture.paste(image.convert("RGB"))
        self.frames += 1


def _inked(signal: Array, places: Array, rows: int) -> Array:
    """Rows × columns: how much of each pixel the trace covers, 0 to 255. Tk's own lines are jagged."""
    level = np.clip(np.interp(places, np.arange(len(signal)), signal) / LANE_MICROVOLTS, -1, 1)
    y, half = (rows * (0.5 - 0.47 * level)).astype(np.float32), 0.6 * px(1)
    top, bottom = np.minimum(y[:-1], y[1:]) - half, np.maximum(y[:-1], y[1:]) + half
    row = np.arange(rows, dtype=np.float32)[:, None]
    covered = np.clip(np.minimum(bottom, row + 1) - np.maximum(top, row), 0, 1) * (places[:-1] >= 0)
    ink: Array = (255 * covered).astype(np.uint8)
    return ink
