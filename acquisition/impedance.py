"""Electrode impedance, from the Cyton's 6 nA test current at 31.2 Hz."""

from threading import Event

import numpy as np

from acquisition.reader import BoardReader
from models.errors import InputError
from models.filters import band_pass

TEST_HZ = 31.2
TEST_AMPERES = 6e-9
SERIES_OHMS = 2200
INPUT_LETTERS = "12345678QWERTYUI"


def measure_impedances(reader: BoardReader, cancel: Event) -> list[float]:
    """Ohms for each channel. One at a time, since all the currents would share the reference."""
    if not reader.headset.board.is_cyton:
        raise InputError("This board cannot measure impedance. Judge the electrodes by their signal.")
    second, ohms = round(reader.rate), []
    try:
        for channel, index in enumerate(reader.headset.inputs):
            reader.command(f"z{INPUT_LETTERS[index]}01Z", cancel)
            start = reader.count + second
            samples, _ = reader.take(start, start + second, cancel)
            volts = band_pass(samples, reader.rate, (TEST_HZ - 4, TEST_HZ + 4))[channel].std() / 1e6
            ohms.append(max(0.0, float(np.sqrt(2) * volts / TEST_AMPERES - SERIES_OHMS)))
            reader.command(f"z{INPUT_LETTERS[index]}00Z", cancel)
    finally:
        # Also after a cancel: a test current or a changed gain would spoil every later trial.
        reader.command(None, Event())
    return ohms
