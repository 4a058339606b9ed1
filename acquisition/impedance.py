"""Electrode impedance, from the Cyton's 6 nA test current at 31.2 Hz."""

from threading import Event

import numpy as np

from acquisition.boards import INPUT_LETTERS
from acquisition.reader import BoardReader
from models.eeg.quality import Fault
from models.errors import InputError, SignalError
from models.scoring.verdict import EXPLANATIONS

TEST_HZ = 31.2
TEST_AMPERES = 6e-9
SERIES_OHMS = 2200
_MOST_SECONDS, _MOST_LOST = 4, 0.3


def measure_impedances(reader: BoardReader, cancel: Event) -> list[float]:
    """Ohms for each channel. One at a time, since all the currents would share the reference."""
    if not reader.headset.board.is_cyton:
        raise InputError("This board cannot measure impedance. Judge the electrodes by their signal.")
    ohms, previous = [], ""
    try:
        for channel, index in enumerate(reader.headset.inputs):
            # One write: the dongle would drop the second of two.
            reader.command(f"{previous}z{INPUT_LETTERS[index]}01Z", cancel)
            previous = f"z{INPUT_LETTERS[index]}00Z"
            ohms.append(
                max(0.0, _test_microvolts(reader, channel, cancel) / 1e6 / TEST_AMPERES - SERIES_OHMS)
            )
    finally:
        # Also after a cancel: a test current or a changed gain would spoil every later trial.
        reader.command(None, Event())
    return ohms


def _test_microvolts(reader: BoardReader, channel: int, cancel: Event) -> float:
    """The test tone's amplitude, fitted to samples that the board really sent."""
    second = round(reader.rate)
    for _ in range(_MOST_SECONDS):
        start = reader.count + second
        samples, lost = reader.take(start, start + second, cancel)
        if lost.mean() < _MOST_LOST:
            seconds = np.flatnonzero(lost == 0) / reader.rate
            phase = 2 * np.pi * TEST_HZ * seconds
            basis = np.array([np.sin(phase), np.cos(phase), np.ones_like(phase), seconds]).T
            return float(np.hypot(*np.linalg.lstsq(basis, samples[channel, lost == 0])[0][:2]))
    raise SignalError(EXPLANATIONS[Fault.MISSING])
