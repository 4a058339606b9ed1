"""What the published verifiers share: σ in any band, and naive Bayes."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from models.eeg.features import SPECTRUM_HZ, Features
from models.eeg.filters import Band, butterworth_power_gain
from models.eeg.signal import Array

EVERY_BAND: tuple[Band, ...] = tuple(combinations(SPECTRUM_HZ.tolist(), 2))


class NaiveGaussian:
    """Independent Gaussians over the last axis of trials × ... × features."""

    def __init__(self, trials: Array) -> None:
        self._mean, self._sigma = trials.mean(axis=0), trials.std(axis=0) + 1e-9

    def log_likelihood(self, trials: Array) -> Array:
        """Trials × … × features to trials × …, in nats and without the constant term."""
        logs: Array = (-(((trials - self._mean) / self._sigma) ** 2) / 2 - np.log(self._sigma)).sum(axis=-1)
        return logs


@cache
def _gains(bands: tuple[Band, ...]) -> Array:
    return np.array([butterworth_power_gain(SPECTRUM_HZ, band, 4) ** 2 for band in bands], dtype=np.float32)


def band_deviations(trials: Sequence[Features], bands: tuple[Band, ...] = EVERY_BAND) -> Array:
    """Trials × bands × channels: σ after each Butterworth band, from the spectrum by Parseval."""
    deviations: Array = np.sqrt(_gains(bands) @ np.array([trial.spectrum.T for trial in trials]))
    return deviations
