"""A live spectrum, with the eyes open and then closed."""

import tkinter as tk

from models.eeg.alpha import ALPHA_HZ, LEAST_RISE, SHOWN_HZ
from models.eeg.signal import Array
from views.i18n import tr
from views.plots import LinePlot, Series
from views.theme import palette
from views.widgets import Action, Page, button, enable, paragraph


class AlphaView(Page):
    def __init__(self, parent: tk.Misc, again: Action, leave: Action) -> None:
        why = tr(
            "With the eyes closed, most brains hum at about 10 Hz. Seeing that shows that the headset hears "
            "yours."
        )
        super().__init__(parent, tr("Check your alpha rhythm"), why)
        self.escape = leave
        self._step = paragraph(self.body, "", "Large", below=10)
        self._plot = LinePlot(self.body, "Hz", (5, 10, 15, 20, 25, 30), ALPHA_HZ)
        self._again = button(self.footer, tr("Try again"), again)
        self.first = button(self.footer, tr("Continue"), leave, "primary", "right")

    def show_step(self, closed: bool, seconds: int) -> None:
        text = (
            tr("Close your eyes now, and count slowly to ten.")
            if closed
            else tr("Keep your eyes open and relax. Close them in {seconds} s.", seconds=max(seconds, 0))
        )
        self._step.configure(text=text, foreground=palette().text)
        enable(self._again, False)

    def show_spectra(self, eyes_open: Array | None, eyes_closed: Array | None) -> None:
        both = (
            (eyes_open, palette().muted, tr("Eyes open"), 2),
            (eyes_closed, palette().primary, tr("Eyes closed"), 3),
        )
        self._plot.show(
            [Series(SHOWN_HZ, y, colour, label, width) for y, colour, label, width in both if y is not None]
        )

    def show_result(self, rise: float) -> None:
        rose = tr("Your alpha rose {times:.1f} times. The headset hears your brain.", times=rise)
        flat = tr(
            "No clear rise. Reseat the electrodes at the back and try again. In some people it is always "
            "faint."
        )
        good = rise >= LEAST_RISE
        self._step.configure(
            text=rose if good else flat, foreground=palette().success if good else palette().warning
        )
        enable(self._again, True)
