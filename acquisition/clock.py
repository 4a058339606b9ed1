"""Which sample the board was taking at a moment on this computer's clock.

Samples come in bursts, so when one arrives says little. But none arrives before it is taken, and the last
of each burst is fresh. The line that runs just under all the arrivals, with sample numbers from the packet
counter, is therefore the board's own time, whatever its oscillator's error.
"""

import time
from collections import deque
from itertools import pairwise

import numpy as np

from models.eeg.signal import Array

#: The one clock of flashes and samples. Before Python 3.13, `time.monotonic` ticks every 15.6 ms on Windows.
now = time.perf_counter

_STRETCH_SECONDS = 0.25
_STRETCHES = 160


class SampleClock:
    def __init__(self, rate: float) -> None:
        self._rate = rate
        #: The promptest arrival of each stretch: its newest sample's number, and its time.
        self._arrivals: deque[tuple[int, float]] = deque(maxlen=_STRETCHES)

    def arrived(self, count: int, at: float) -> None:
        """By this time, this many samples had come."""
        newest, stretch = count - 1, _STRETCH_SECONDS * self._rate
        if self._arrivals and self._arrivals[-1][0] // stretch == newest // stretch:
            number, earlier = self._arrivals[-1]
            if at - earlier < (newest - number) / self._rate:
                self._arrivals[-1] = newest, at
        else:
            self._arrivals.append((newest, at))

    def restart(self) -> None:
        """The stream stopped for an unknown time."""
        self._arrivals.clear()

    @property
    def is_set(self) -> bool:
        return bool(self._arrivals)

    def samples_at(self, times: Array) -> Array:
        """Sample numbers, with their fractions."""
        hull: list[tuple[int, float]] = []
        for point in list(self._arrivals):
            while len(hull) > 1 and _slope(hull[-2], point) <= _slope(hull[-2], hull[-1]):
                hull.pop()
            hull.append(point)
        # The lower hull's edge under the middle of the arrivals is the line that lies nearest to them all.
        middle = (hull[0][0] + hull[-1][0]) / 2
        edge = next((pair for pair in pairwise(hull) if pair[1][0] >= middle), None)
        (number, at), period = (edge[0], _slope(*edge)) if edge else (hull[0], 1 / self._rate)
        return np.asarray(number + (times - at) / (period or 1 / self._rate))


def _slope(first: tuple[int, float], second: tuple[int, float]) -> float:
    return (second[1] - first[1]) / (second[0] - first[0])
