"""Real recordings in the form that training uses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import dct, idct

from models.eeg.filters import cleaned
from models.eeg.quality import find_fault
from models.eeg.signal import LOWEST_RATE, Array, Trial

RATE = LOWEST_RATE
FEWEST_WINDOWS = 8


@dataclass(frozen=True, eq=False)
class Volunteer:
    name: str
    #: For each session, windows × channels × samples at RATE, in µV and in recorded order.
    sessions: tuple[Array, ...]
    #: Their files' hashes, by which `evaluate` knows them again.
    hashes: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    #: The data set that they are from.
    source: str = ""


#: People who were recorded with one headset in one lab.
TrainingSet = Sequence[Volunteer]


def usable_windows(trials: Sequence[Trial]) -> Array:
    """Every window that passes the quality gate, lead-ins too, resampled to RATE."""
    windows = [window for trial in trials for window in trial.windows() if find_fault(window) is None]
    if not windows:
        return np.zeros((0, 0, 0))
    clean = np.array([cleaned(window)[0] for window in windows])
    length = round(windows[0].seconds * RATE)
    resampled: Array = idct(dct(clean, norm="forward")[..., :length], norm="forward").astype(np.float32)
    return resampled
