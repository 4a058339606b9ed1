"""Cues or flashes to learn on. Nothing is recorded."""

import tkinter as tk
from functools import partial
from random import Random

from acquisition.flashing import FlashRun
from controllers.screens.flasher import Flasher
from controllers.screens.navigator import Controller, Navigator
from models.eeg.prompts import Ask, Prompt
from models.eeg.signal import CUE_SECONDS, FIXATION_SECONDS
from models.pad.flashes import PAD, Step
from views.screens.cues import CueView
from views.screens.pad import PadView
from views.widgets import Action, Screen


class Practice(Controller):
    recording = True
    _STEPS = ((Ask.FIXATE, 1), (Ask.LEFT, 1), (Ask.FIXATE, 2), (Ask.RIGHT, 2))

    def __init__(self, nav: Navigator, then: Action, keep_board: bool = False, about: str = "") -> None:
        super().__init__(nav)
        self._then, self.uses_board, self.about = then, keep_board, about

    def view(self, parent: tk.Misc) -> Screen:
        self._view = CueView(parent, self._then, self.nav.workstation.preferences.sound, practice=True)
        return self._view

    def opened(self) -> None:
        self.nav.timers.later(2500, partial(self._step, 0))

    def _step(self, index: int) -> None:
        if index == len(self._STEPS):
            self._then()
            return
        ask, number = self._STEPS[index]
        self._view.show(Prompt(ask, number, self._STEPS[-1][1]))
        self.nav.timers.later(
            round(1000 * (FIXATION_SECONDS if ask is Ask.FIXATE else CUE_SECONDS)),
            partial(self._step, index + 1),
        )


class PadPractice(Controller):
    """Two keys to learn on. Nothing is recorded."""

    recording = True
    _KEYS, _ROUNDS = "57", 3

    def __init__(self, nav: Navigator, then: Action, about: str = "") -> None:
        super().__init__(nav)
        self._then, self.about, self._steps = (
            then,
            about,
            [Step(PAD, n, len(self._KEYS), key) for n, key in enumerate(self._KEYS, 1)],
        )

    def view(self, parent: tk.Misc) -> Screen:
        self._view = PadView(parent, self._steps[0], self._then)
        return self._view

    def opened(self) -> None:
        self._play(0)

    def _play(self, index: int) -> None:
        if index == len(self._steps):
            self._then()
            return
        run = FlashRun(self._steps[index], PAD.rounds(self._ROUNDS, Random()))
        Flasher(self.nav, self._view, run)
        self._when_over(run, partial(self._play, index + 1))

    def _when_over(self, run: FlashRun, then: Action) -> None:
        self.nav.timers.later(100, then if run.over.is_set() else partial(self._when_over, run, then))
