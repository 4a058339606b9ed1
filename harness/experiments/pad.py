"""The pad's typing when its timing is disturbed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from acquisition.clock import SampleClock
from models.pad.flashes import Selection
from models.pad.stopping import Stopping
from models.research.pad_typing import PinExperiment, PinRates

BURST_SECONDS = 0.5
_random = np.random.default_rng(0)


def shifted(seconds: float) -> Callable[[Selection], Selection]:
    return lambda one: replace(one, onsets=one.onsets + seconds)


def in_bursts(one: Selection) -> Selection:
    """Flash times as the reader's clock maps them, with a board 0.3% slow and bursts up to 20 ms late."""
    clock, pace = SampleClock(one.rate), one.rate * 0.997
    for at in np.arange(_random.uniform(-10, -9.5), one.samples.shape[1] / pace, BURST_SECONDS):
        clock.arrived(int(at * pace) + 1, at + _random.uniform(0.001, 0.02))
    return replace(one, onsets=clock.samples_at(one.onsets * one.rate / pace) / one.rate)


def rates_with(
    people: dict[str, list[list[Selection]]], change: Callable[[Selection], Selection]
) -> PinRates:
    changed = {
        name: [files[0], *(list(map(change, file)) for file in files[1:])] for name, files in people.items()
    }
    return PinExperiment(changed).measure(Stopping.POSTERIOR)
