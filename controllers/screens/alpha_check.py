"""Eyes open, and then closed: does the alpha rhythm rise?"""

import tkinter as tk
from math import ceil

from acquisition.reader import BoardReader
from controllers.screens.navigator import Controller, Navigator
from models.eeg.alpha import CLOSED_SECONDS, OPEN_SECONDS, alpha_rise, typical_spectrum
from models.eeg.fit import newest_windows
from models.eeg.prompts import Ask
from models.eeg.signal import WINDOW_SECONDS, Array
from views.screens.signal_check import AlphaView
from views.widgets import Action, Screen

_FRAME_MS = 250


class AlphaCheck(Controller):
    manual = "hardware#getting-a-good-fit"
    passing = True
    uses_board = True

    def __init__(self, nav: Navigator, reader: BoardReader, leave: Action, about: str) -> None:
        super().__init__(nav)
        self._reader, self._leave, self.about = reader, leave, about
        self._rise: float | None = None

    def view(self, parent: tk.Misc) -> Screen:
        self._view = AlphaView(parent, lambda: self.nav.go(self), self._leave)
        if self._rise is not None:
            self._view.show_spectra(self._open, self._closed)
            self._view.show_result(self._rise)
        return self._view

    def opened(self) -> None:
        self._start, self._rise, self._closed_at = self._reader.count, None, 0
        self._open: Array | None = None
        self._closed: Array | None = None
        self._reader.prompted(Ask.STILL)
        self._frame()

    def _frame(self) -> None:
        reader = self._reader
        if reader.error:
            self._leave()
            return
        seconds = (reader.count - (self._closed_at or self._start)) / reader.rate
        length = CLOSED_SECONDS if self._closed_at else OPEN_SECONDS
        # The first second is for reading the prompt.
        heard = reader.latest(min(seconds, length) - 1) if seconds >= 1 + WINDOW_SECONDS else None
        spectrum = None if heard is None else typical_spectrum(newest_windows(heard, reader.rate))
        self._open, self._closed = (self._open, spectrum) if self._closed_at else (spectrum, None)
        self._view.show_spectra(self._open, self._closed)
        self._view.show_step(bool(self._closed_at), ceil(length - seconds))
        if seconds >= length:
            self._view.bell()
            reader.prompted(Ask.STILL if self._closed_at else Ask.EYES_CLOSED)
            if self._open is not None and self._closed is not None:
                self._rise = alpha_rise(self._open, self._closed)
                self._view.show_result(self._rise)
                return
            self._closed_at = reader.count
        self.nav.timers.later(_FRAME_MS, self._frame)
