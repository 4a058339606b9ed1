"""Run the cue protocol and keep the raw signal, for a lab that measures its own error rates."""

from collections.abc import Callable
from pathlib import Path
from random import SystemRandom
from threading import Event
from typing import Self

import numpy as np

from acquisition.files.objects import as_raw
from acquisition.reader import BoardReader
from acquisition.sources import FileSource, LiveSource, explain
from models.eeg.prompts import Ask, Prompt
from models.eeg.quality import Fault
from models.eeg.signal import CUE_SECONDS, Array, Cue, Recording
from models.errors import Message
from models.imagery.attempt import cue_order
from models.scoring.screening import screen


class Recorder:
    """Holds what has been recorded so far, so that an interrupted session is not lost."""

    def __init__(self, reader: BoardReader, show: Callable[[Prompt], None]) -> None:
        self._reader, self._source = reader, LiveSource(reader, show)
        self._blocks: list[Array] = []
        self.cues: list[Cue] = []

    @classmethod
    def on(cls, source: LiveSource) -> Self:
        """With a window's own cues and its way to stop."""
        recorder = cls(source.reader, lambda prompt: None)
        recorder._source = source
        return recorder

    @property
    def has_signal(self) -> bool:
        return bool(self._blocks)

    def record(self, trials: int, cued: bool = True) -> None:
        """Uncued, it is a free sitting of the same length, with the cross alone."""
        self._source.prepare(self._source.channels)
        first = saved = self._reader.count
        for number, hand in enumerate(cue_order(trials, SystemRandom()), 1):
            self._source.next_trial(Prompt(Ask(hand.value) if cued else Ask.FIXATE, number, trials))
            self._blocks.append(self._reader.take(saved, self._source.position, Event())[0])
            saved = self._source.position
            if cued:
                self.cues.append(Cue((saved - first) / self._reader.rate - CUE_SECONDS, CUE_SECONDS, hand))

    @property
    def recording(self) -> Recording:
        return Recording(
            "fif", np.hstack(self._blocks), self._reader.rate, self._source.channels, tuple(self.cues)
        )


def save_fif(recording: Recording, path: Path) -> None:
    """FIF keeps a Cyton's 24 bits whole, which EDF's 16 would not."""
    as_raw(recording).save(path, fmt="double", verbose="error")


def why_no_trial_is_usable(recording: Recording) -> Message | None:
    trials = recording.trials()
    faults = [screened for trial in trials if isinstance(screened := screen(trial), Fault)]
    if not trials or len(faults) < len(trials):
        return None
    return explain(FileSource(recording), max(faults, key=faults.count))
