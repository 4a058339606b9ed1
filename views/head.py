"""A head seen from above, nose up, with its electrodes."""

import tkinter as tk
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, starmap
from math import dist
from typing import Any

from PIL import Image, ImageDraw, ImageTk

from models.eeg.montage import POSITIONS
from views.drawing import Drawing, Shown, look_of
from views.i18n import tr
from views.theme import palette, px

#: OpenBCI's ribbon cable, inputs 1 to 8: grey, purple, blue, green, yellow, orange, red, brown.
_WIRES = ("#9aa0a6", "#8a4fbf", "#2f66de", "#1a8a4a", "#f2d230", "#f08a24", "#cf3040", "#7a4a26")
#: Ink that reads on each.
_INKS = ("black", "white", "white", "white", "black", "black", "white", "white")
# Tk draws no smooth edges under X11, so shapes are drawn this many times too large, and shrunk.
_FINE = 2
_CHOICE_SIZE = 0.088
#: A place in radii from the centre, a size in radii, and a colour.
Disc = tuple[tuple[float, float], float, str]


def _disc_size(places: Sequence[tuple[float, float]]) -> float:
    """In radii of the head: as large as the nearest two leave room for."""
    return min(0.17, max(0.11, min(starmap(dist, combinations(places, 2)), default=1) / 2.1))


def _disc(radius: int, colour: str) -> ImageTk.PhotoImage:
    side = _FINE * max(2, 2 * radius)
    image = Image.new("RGBA", (side, side))
    ImageDraw.Draw(image).ellipse((0, 0, side - 1, side - 1), colour)
    return ImageTk.PhotoImage(image.reduce(_FINE))


class _Skull(Drawing):
    def _at(self, place: tuple[float, float]) -> tuple[float, float]:
        return self._centre[0] + place[0] * self._radius, self._centre[1] - place[1] * self._radius * 0.96

    def _paint(self, width: int, height: int, discs: list[Disc]) -> None:
        self._radius = min(width / 2.45, height / 2.25)
        self._centre = width / 2, height / 2 + self._radius * 0.06
        colours, image = palette(), Image.new("RGB", (_FINE * width, _FINE * height), palette().background)
        pen, line = ImageDraw.Draw(image), _FINE * px(2)

        def fine(place: tuple[float, float]) -> tuple[float, ...]:
            return tuple(_FINE * value for value in self._at(place))

        def oval(place: tuple[float, float], across: float, along: float, fill: str, edge: int) -> None:
            (x, y), reach = fine(place), _FINE * self._radius
            box = x - across * reach, y - along * reach, x + across * reach, y + along * reach
            pen.ellipse(box, fill, colours.line, edge)

        pen.polygon(
            [fine((-0.13, 1.0)), fine((0, 1.18)), fine((0.13, 1.0))], colours.panel, colours.line, line
        )
        for side in (-1, 1):
            oval((side, 0), 0.09, 0.17, colours.panel, line)
        oval((0, 0), 1, 1, colours.panel, line)
        for place, size, fill in discs:
            oval(place, size, size, fill, line // 2)
        self._picture = ImageTk.PhotoImage(image.reduce(_FINE))
        self.create_image(0, 0, image=self._picture, anchor="nw")
        for side, word in ((-1, tr("left")), (1, tr("right"))):
            self.note(*self._at((side * 0.9, 1.0)), word)

    def _label(self, place: tuple[float, float], text: str, size: float, ink: str) -> None:
        font = ("TkDefaultFont", -max(7, round(size * self._radius)))
        self.create_text(
            *self._at(place), text=text, fill=ink, font=font, justify="center", tags=text.split()[-1]
        )


class Head(_Skull):
    """With `clicked` it offers every electrode; without, it shows the states of those in use."""

    def __init__(self, parent: tk.Misc, clicked: Callable[[str], None] | None = None) -> None:
        super().__init__(parent)
        self._clicked, self._painted = clicked, False
        self._shown: Mapping[str, Shown | None] = {}
        self.bind("<Button-1>", self._click)

    def show(self, electrodes: Mapping[str, Shown | None]) -> None:
        if electrodes != self._shown:
            self._shown = electrodes
            # States change often, and the head itself need not be painted again.
            if self._painted and not self._clicked:
                self._draw_states()
            else:
                self.redraw()

    def draw(self, width: int, height: int) -> None:
        colours, self._painted = palette(), True
        choices = POSITIONS if self._clicked else {}
        fills = {name: colours.primary if name in self._shown else colours.background for name in choices}
        self._paint(width, height, [(POSITIONS[name], _CHOICE_SIZE, fill) for name, fill in fills.items()])
        for name, place in choices.items():
            self._label(
                place, name, 0.68 * _CHOICE_SIZE, colours.background if name in self._shown else colours.muted
            )
        if not self._clicked:
            self._draw_states()

    def _click(self, event: "tk.Event[Any]") -> None:
        for name, place in POSITIONS.items():
            if self._clicked and dist(self._at(place), (event.x, event.y)) <= _CHOICE_SIZE * self._radius:
                self._clicked(name)
                return

    def _draw_states(self) -> None:
        """Each name is inside its disc, so that no two can run into each other."""
        self.delete("state")
        colours, names = palette(), [name for name in self._shown if name in POSITIONS]
        size = _disc_size([POSITIONS[name] for name in names])
        looks = {name: look_of(self._shown[name]) for name in names}
        self._discs = {colour: _disc(round(size * self._radius), colour) for *_, colour in looks.values()}
        for name, (sign, _word, colour) in looks.items():
            self.create_image(*self._at(POSITIONS[name]), image=self._discs[colour], tags="state")
            self._label(POSITIONS[name], f"{sign}\n{name}".strip(), 0.66 * size, colours.background)
            self.addtag_withtag("state", name)


class Wiring(_Skull):
    """Where each input's electrode goes. With `coloured`, in its wire's colour, with the ear clips."""

    def __init__(self, parent: tk.Misc, montage: Mapping[int, str], coloured: bool) -> None:
        super().__init__(parent)
        self.show(montage, coloured)

    def show(self, montage: Mapping[int, str], coloured: bool) -> None:
        looks = (
            list(zip(_WIRES, _INKS, strict=True)) if coloured else [(palette().primary, palette().background)]
        )
        self._electrodes = [
            (POSITIONS[name], f"{index + 1}\n{name}", *looks[index % len(looks)])
            for index, name in montage.items()
            if name in POSITIONS
        ]
        self._size = _disc_size([place for place, *_ in self._electrodes])
        if coloured:
            self._electrodes += [
                ((-1.07, -0.2), "SRB", "#ffffff", "black"),
                ((1.07, -0.2), "BIAS", "#111111", "white"),
            ]
        self.redraw()

    def draw(self, width: int, height: int) -> None:
        self._paint(width, height, [(place, self._size, fill) for place, _, fill, _ in self._electrodes])
        for place, name, _fill, ink in self._electrodes:
            self._label(place, name, 0.72 * self._size, ink)


class Differences(_Skull):
    """How far each electrode was from its template. Those that differed most are large and marked."""

    _PLAIN_RATIO, _MOST_MARKED = 1.3, 3

    def __init__(self, parent: tk.Misc, ratios: Mapping[str, float]) -> None:
        super().__init__(parent)
        self._names = [name for name in ratios if name in POSITIONS]
        worst = sorted(ratios, key=lambda name: -ratios[name])[: self._MOST_MARKED]
        self.marked = [name for name in worst if ratios[name] > self._PLAIN_RATIO] or worst[:1]

    def draw(self, width: int, height: int) -> None:
        colours = palette()
        looks = {
            True: (0.16, colours.warning, colours.background),
            False: (0.115, colours.background, colours.muted),
        }
        self._paint(
            width, height, [(POSITIONS[name], *looks[name in self.marked][:2]) for name in self._names]
        )
        for name in self._names:
            self._label(POSITIONS[name], name, 0.105, looks[name in self.marked][2])
