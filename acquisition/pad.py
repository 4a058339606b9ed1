"""Selections from a board and a display together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import SystemRandom
from threading import Event

import numpy as np

from acquisition.flashing import Display, FlashRun
from acquisition.reader import BoardReader
from models.eeg.montage import locate
from models.eeg.quality import Fault
from models.errors import NoKeyError, SignalError
from models.pad.decoder import Decoder
from models.pad.flashes import (
    AFTER_SECONDS,
    BEFORE_SECONDS,
    CALIBRATION_ROUNDS,
    NO_KEY,
    PAD,
    Grid,
    Selection,
    Step,
)
from models.pad.pin import most_rounds_for
from models.pad.stopping import Posterior
from models.scoring.verdict import EXPLANATIONS, Reason

_MOST_LOST = 0.1
_TRIES_A_DIGIT = 3
_WAIT_SECONDS = 0.01


class LivePad:
    def __init__(self, reader: BoardReader, display: Display, cancel: Event) -> None:
        self._reader, self._display, self._cancel = reader, display, cancel
        self._random = SystemRandom()
        self.channels = reader.headset.channels
        #: Shown with the next step of a calibration: see `Step`.
        self.outlook: float | None = None

    def calibration(self, grid: Grid, selections: int | None = None, after: int = 0) -> Iterator[Selection]:
        """Many short selections of keys that the screen asks for. `after` counts those made already."""
        total = after + (selections or grid.calibration_selections)
        for number in range(after + 1, total + 1):
            step = Step(
                grid, number, total, self._random.choice(grid.keys), extra=after > 0, outlook=self.outlook
            )
            run = self._start(step, CALIBRATION_ROUNDS)
            yield replace(self._after(run, CALIBRATION_ROUNDS, self.channels), target=run.step.cue)

    def choose(self, step: Step, decoder: Decoder, rule: Posterior, channels: Sequence[str]) -> str:
        """One key, or NO_KEY. The flashes go on while a round is judged, and end with a whole round."""
        run, selection = self._select(step, decoder, rule, channels)
        self._wait_until_over(run)
        return selection.target

    def enter(self, length: int, decoder: Decoder, channels: Sequence[str]) -> str:
        """So many keys of a freshly shuffled pad. It is never told which ones are right."""
        return "".join([one.target for one in self.selections(length, decoder, Posterior(decoder), channels)])

    def selections(
        self, length: int, decoder: Decoder, rule: Posterior, channels: Sequence[str]
    ) -> Iterator[Selection]:
        """The signal of each key of an entry, with the key as its target, as soon as that is decided."""
        grid = replace(
            PAD.shuffled(self._random), most_rounds=most_rounds_for(decoder), whole_keys=decoder.whole_keys
        )
        for number in range(1, length + 1):
            for tries in range(_TRIES_A_DIGIT):
                run, selection = self._select(
                    Step(grid, number, length, repeat=tries > 0), decoder, rule, channels
                )
                if selection.target != NO_KEY:
                    break
                self._wait_until_over(run)
            else:
                raise NoKeyError(EXPLANATIONS[Reason.NO_KEY])
            yield selection
            self._wait_until_over(run)

    def _select(
        self, step: Step, decoder: Decoder, rule: Posterior, channels: Sequence[str]
    ) -> tuple[FlashRun, Selection]:
        most = step.grid.most_rounds
        run = self._start(step, most)
        try:
            for done in range(1, most + 1):
                so_far = self._after(run, done, channels)
                if key := rule.choose(decoder.scores(so_far), so_far.lit, step.grid.keys, done == most):
                    break
        finally:
            run.enough.set()
        return run, replace(so_far, target=key or NO_KEY)

    def _wait_until_over(self, run: FlashRun) -> None:
        while not run.over.wait(_WAIT_SECONDS):
            self._reader.wait_for(0, self._cancel)

    def _start(self, step: Step, rounds: int) -> FlashRun:
        self._reader.wait_for(1, self._cancel)
        run = FlashRun(step, step.grid.rounds(rounds, self._random), self._reader.speed, self._reader.flashed)
        self._display(run)
        return run

    def _after(self, run: FlashRun, rounds: int, channels: Sequence[str]) -> Selection:
        """Wait until this many rounds have been shown, and their responses have arrived."""
        reader, lit = self._reader, tuple(keys for order in run.rounds[:rounds] for keys in order)
        while len(run.onsets) < len(lit) or not reader.clock.is_set:
            reader.wait_for(reader.count + 1, self._cancel)
        shown, after = np.array(run.onsets[: len(lit)]), AFTER_SECONDS * reader.rate
        reader.wait_for(round(reader.clock.samples_at(shown)[-1] + after), self._cancel)
        # Asked again, now that arrivals on both sides of the flashes are known.
        onsets = reader.clock.samples_at(shown) if reader.clock.is_set else np.array([-1.0])
        start = max(0, round(onsets[0] - BEFORE_SECONDS * reader.rate))
        samples, lost = reader.take(start, max(start + 1, round(onsets[-1] + after)), self._cancel)
        if lost.mean() > _MOST_LOST or onsets[0] < 0:
            run.enough.set()
            raise SignalError(EXPLANATIONS[Fault.MISSING])
        return Selection(
            samples[locate(channels, self.channels)], reader.rate, (onsets - start) / reader.rate, lit
        )
