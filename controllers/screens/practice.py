"""Cues or flashes to learn on. Nothing is recorded."""

import tkinter as tk
from collections.abc import Callable
from functools import partial
from random import Random
from string import digits

from acquisition.flashing import FlashRun
from controllers.screens.flasher import Flasher
from controllers.screens.navigator import Controller, Navigator, Plain
from models.eeg.prompts import Ask, Prompt
from models.eeg.signal import CUE_SECONDS, FIXATION_SECONDS
from models.pad.flashes import PAD, Step
from views.screens.cues import CueView
from views.screens.pad import CountedView, CountView, PadView
from views.widgets import Action, Screen


class Practice(Controller):
    passing = True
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
    """Finding a key on a shuffled pad, and counting its flashes. Nothing is recorded."""

    manual = "pin"
    passing = True

    recording = True
    _ROUNDS, _CHOICES = (2, 3, 4, 5), 5

    def __init__(self, nav: Navigator, then: Action, about: str = "") -> None:
        super().__init__(nav)
        self._then, self.about, random = then, about, Random()
        grid = PAD.shuffled(random)
        step = Step(grid, 1, 1, random.choice(digits))
        self._run = FlashRun(step, grid.rounds(random.choice(self._ROUNDS), random))
        self._count = sum(step.cue in keys for order in self._run.rounds for keys in order)
        self._least_choice = max(1, self._count - random.randrange(self._CHOICES))

    def view(self, parent: tk.Misc) -> Screen:
        self._view = PadView(parent, self._run.step, self._then)
        return self._view

    def opened(self) -> None:
        Flasher(self.nav, self._view, self._run)
        self._ask_when_over()

    def _ask_when_over(self) -> None:
        if not self._run.over.is_set():
            self.nav.timers.later(100, self._ask_when_over)
            return
        key, choices = self._run.step.cue, range(self._least_choice, self._least_choice + self._CHOICES)
        self._show(lambda parent: CountView(parent, key, choices, self._tell, self._then))

    def _tell(self, answer: int) -> None:
        def again() -> None:
            self.nav.go(PadPractice(self.nav, self._then, self.about))

        self._show(lambda parent: CountedView(parent, answer, self._count, again, self._then))

    def _show(self, view: Callable[[tk.Misc], Screen]) -> None:
        self.nav.go(Plain(self.nav, view, about=self.about, passing=True))
