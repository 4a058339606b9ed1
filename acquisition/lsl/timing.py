"""From a stream's stamps to sample numbers, and from a fast stream to one that is quick to work on."""

from collections import deque

import numpy as np

from models.eeg.signal import Array

_MEMORY_SECONDS = 4.0
_LONGEST_STALL_SECONDS = 0.5
#: A faster stream is brought down to between 250 and 375 Hz. Nothing above 100 Hz is scored.
_FASTEST_KEPT, _AIM = 600, 250


class Numbering:
    """Sample numbers that skip where samples were lost.

    A sample's lateness is its stamp less number / rate. A loss adds to it for good, and jitter only for a
    moment. So a step counts as a gap where it takes the lateness well beyond all of the last few seconds'.
    """

    def __init__(self, rate: float, first_stamps: Array) -> None:
        self._rate, self._next = rate, len(first_stamps)
        self._lateness = deque(
            (first_stamps - np.arange(len(first_stamps)) / rate).tolist(),
            maxlen=round(_MEMORY_SECONDS * rate),
        )
        self._since_survey = 0
        self._survey()

    def is_undecided(self, stamps: Array) -> bool:
        """Whether these end late, and it is too soon to tell a stall from a loss. Then wait for more."""
        over = stamps - (self._next + np.arange(len(stamps))) / self._rate - self._limit
        return bool(
            0 < over[-1] < _LONGEST_STALL_SECONDS and (over > 0).sum() < _LONGEST_STALL_SECONDS * self._rate
        )

    def numbers(self, stamps: Array) -> Array:
        numbers = self._next + np.arange(len(stamps))
        actual, at = stamps - numbers / self._rate, 0
        # What is made up for later was a stall of the sender's, and nothing was lost.
        lasting = np.minimum.accumulate(actual[::-1])[::-1]
        lateness = np.where(actual > self._limit, lasting, actual)
        while len(late := np.flatnonzero(lateness[at:] > self._limit)):
            at += int(late[0])
            lost = max(1, round((lateness[at] - self._usual) * self._rate))
            numbers[at:] += lost
            lateness[at:] -= lost / self._rate
        self._next = int(numbers[-1]) + 1
        self._lateness.extend(lateness.tolist())
        self._since_survey += len(stamps)
        if self._since_survey > self._rate / 20:
            self._survey()
        return numbers

    def _survey(self) -> None:
        recent = np.array(self._lateness)
        # The newest quarter second, since a rate that is a little off makes the lateness drift.
        self._usual, self._since_survey = float(np.median(recent[-round(self._rate / 4) :])), 0
        self._limit = self._usual + 0.7 / self._rate + 2 * float(np.ptp(recent))


class Decimator:
    """Low-passes a running signal and keeps every `factor`th sample."""

    def __init__(self, rate: float) -> None:
        self.factor = int(rate // _AIM) if rate > _FASTEST_KEPT else 1
        self.rate = rate / self.factor
        reach = 16 * self.factor if self.factor > 1 else 0
        # A Blackman-windowed sinc: flat to a third of the new rate, and 70 dB down from half of it.
        taps = np.sinc(0.83 * np.arange(-reach, reach + 1) / self.factor) * np.blackman(2 * reach + 1)
        self._taps = taps / taps.sum()
        #: How late the filter's output is, in seconds.
        self.delay = reach / rate
        self._history: Array | None = None

    def keep(self, samples: Array, numbers: Array) -> tuple[Array, Array]:
        """Channels × samples and their numbers in. The kept samples, and which of the given they are, out."""
        kept = np.flatnonzero(numbers % self.factor == 0)
        if self.factor == 1:
            return samples, kept
        earlier = len(self._taps) - 1
        history = samples[:, :1].repeat(earlier, axis=1) if self._history is None else self._history
        joined = np.hstack([history, samples])
        self._history = joined[:, -earlier:]
        return joined[:, kept[:, None] + np.arange(len(self._taps))] @ self._taps, kept
