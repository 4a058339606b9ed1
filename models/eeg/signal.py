"""Signals in microvolts, and how a continuous recording becomes trials."""

from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from models.errors import Message

Array = NDArray[Any]

FIXATION_SECONDS = 1.0
REACTION_SECONDS = 1.0
WINDOW_SECONDS = 2.0
CUE_SECONDS = REACTION_SECONDS + WINDOW_SECONDS
TRIAL_SECONDS = FIXATION_SECONDS + CUE_SECONDS
SHORTEST_WINDOW_SECONDS = 1.0
SETTLE_SECONDS = 1.0
LOWEST_RATE = 100.0
BEYOND_ANY_AMPLIFIER_UV = 1e7
#: For Gaussian noise.
MAD_TO_SIGMA, IQR_TO_SIGMA = 1.4826, 1 / 1.349


class Hand(StrEnum):
    LEFT = "left"
    RIGHT = "right"


class Gesture(StrEnum):
    BLINK = "blink"
    JAW = "jaw"
    EYES_CLOSED = "eyes_closed"
    EYEBROWS = "eyebrows"


@dataclass(frozen=True, eq=False)
class Trial:
    """The scored part of one imagery: `samples` is channels × samples."""

    samples: Array
    rate: float
    hand: Hand | None
    lost_fraction: float = 0.0
    #: The window just before, around the cue. It is scored too, unless it is spoiled.
    lead_in: Array | None = None
    lead_in_lost_fraction: float = 0.0
    #: Its class, which for `decode` need not be a hand.
    label: str = ""

    def windows(self) -> list["Trial"]:
        """The lead-in, where there is a whole one, and then the trial itself."""
        return [*self._earlier, self]

    @cached_property
    def _earlier(self) -> list["Trial"]:
        if self.lead_in is None or self.lead_in.shape != self.samples.shape:
            return []
        return [Trial(self.lead_in, self.rate, None, self.lead_in_lost_fraction)]

    @property
    def finite(self) -> Array:
        """Zero on a channel that has a gap, and nowhere beyond what an amplifier could give."""
        whole = np.where(np.isfinite(self.samples).all(axis=1, keepdims=True), self.samples, 0.0)
        return np.asarray(np.clip(whole, -BEYOND_ANY_AMPLIFIER_UV, BEYOND_ANY_AMPLIFIER_UV))

    @property
    def seconds(self) -> float:
        return float(self.samples.shape[1] / self.rate)


@dataclass(frozen=True)
class Cue:
    onset: float
    duration: float
    hand: Hand | None
    #: For a class that is no hand.
    other: str = ""

    @property
    def label(self) -> str:
        return self.hand or self.other


@dataclass(frozen=True, eq=False)
class Recording:
    """One recording session: `samples` is channels × samples.

    A file of ready-cut trials is held end to end, with `trial_length` samples and one cue to a trial.
    """

    format: str
    samples: Array
    rate: float
    channels: tuple[str, ...]
    cues: tuple[Cue, ...] = ()
    trial_length: int | None = None
    notes: tuple[Message, ...] = field(default=())
    #: The file's annotations, cues among them: seconds, and text.
    annotations: tuple[tuple[float, str], ...] = ()
    #: How many samples were lost just before each one that is there; None where nothing shows a loss.
    lost: Array | None = None
    #: The filter that the file's header names, in Hz.
    passband: tuple[float, float] | None = None
    #: When it was recorded, where its header says.
    day: date | None = None

    @property
    def seconds(self) -> float:
        return float(self.samples.shape[1] / self.rate)

    def noting(self, *notes: Message) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def picking(self, indices: list[int]) -> Self:
        if indices == list(range(len(self.channels))):
            return self
        return replace(self, samples=self.samples[indices], channels=tuple(self.channels[i] for i in indices))

    def joined(self) -> Array:
        """One finite signal. Ready-cut trials lose their offsets, which would join as steps."""
        samples = np.nan_to_num(self.samples)
        if self.trial_length is None:
            return samples
        trials = samples.reshape(len(samples), -1, self.trial_length)
        levelled: Array = trials - trials.mean(axis=2, keepdims=True)
        return levelled.reshape(samples.shape)

    def trials(self) -> list[Trial]:
        """Trials in recorded order; plain windows where there are no cues."""
        if self.trial_length is not None:
            length = min(self.trial_length, round(WINDOW_SECONDS * self.rate))
            margin = (self.trial_length - length) // 2
            uncued = (
                Cue(at / self.rate, 0, None) for at in range(0, self.samples.shape[1], self.trial_length)
            )
            starts = [(round(cue.onset * self.rate) + margin, cue) for cue in self.cues or uncued]
            return [
                Trial(self.samples[:, at : at + length], self.rate, cue.hand, label=cue.label)
                for at, cue in starts
            ]
        if not self.cues:
            return self.windows()
        trials, used_until = [], 0.0
        for start, cue in [(start, each) for each in self.cues for start in _window_starts(each)]:
            if trial := self._window(start, cue.hand):
                # No sample is scored twice.
                free = round((start - WINDOW_SECONDS - used_until) * self.rate) >= 0
                if free and (before := self._window(start - WINDOW_SECONDS, None)):
                    trial = replace(trial, lead_in=before.samples, lead_in_lost_fraction=before.lost_fraction)
                trials.append(replace(trial, label=cue.label))
                used_until = start + WINDOW_SECONDS
        return trials

    def whole_trials(self) -> list[Trial]:
        """Each cue from its start to its end, for a gesture rather than imagery."""
        spans = ((round(cue.onset * self.rate), round(cue.duration * self.rate), cue) for cue in self.cues)
        return [
            Trial(self.samples[:, at : at + length], self.rate, cue.hand, label=cue.label)
            for at, length, cue in spans
        ]

    def windows(self) -> list[Trial]:
        """The whole recording in back-to-back windows, less the stale samples at its start."""
        if self.trial_length is not None:
            return self.trials()
        starts = np.arange(SETTLE_SECONDS, self.seconds, WINDOW_SECONDS)
        return [trial for start in starts if (trial := self._window(float(start), None)) is not None]

    def _window(self, start: float, hand: Hand | None) -> Trial | None:
        first, length = round(start * self.rate), round(WINDOW_SECONDS * self.rate)
        if first < 0 or first + length > self.samples.shape[1]:
            return None
        lost = 0.0 if self.lost is None else float(self.lost[first + 1 : first + length].sum())
        return Trial(self.samples[:, first : first + length], self.rate, hand, lost / (length + lost))


def _window_starts(cue: Cue) -> list[float]:
    """A long cue holds several trials, spaced as live ones are. A short one keeps its last 2 s."""
    if cue.duration < CUE_SECONDS:
        return [cue.onset + max(0.0, cue.duration - WINDOW_SECONDS)]
    count = int((cue.duration - CUE_SECONDS) // TRIAL_SECONDS) + 1
    return [cue.onset + REACTION_SECONDS + i * TRIAL_SECONDS for i in range(count)]
