"""What a classifier of gestures sees: spectral and wavelet features, after Carmona Peña (INAOE, 2024)."""

from itertools import pairwise

import numpy as np

from models.eeg.hum import without_hum
from models.eeg.signal import Array, Trial

_BAND_EDGES_HZ = (0.5, 2, 4, 8, 13, 20, 30, 40)
_WAVELET, _SLOWEST_HZ = "db4", 2


def gesture_features(trial: Trial) -> Array:
    """For each channel, in log µV: the amplitude in each band, then the energy and the peak of each scale."""
    import pywt
    from scipy.signal import detrend, welch

    samples = detrend(without_hum(trial.finite, trial.rate))
    hertz, power = welch(samples, trial.rate, nperseg=min(samples.shape[1], round(2 * trial.rate)))
    bands = [
        np.sqrt(power[:, (low <= hertz) & (hertz < high)].sum(axis=1))
        for low, high in pairwise(_BAND_EDGES_HZ)
    ]
    # The same six octaves, from the slowest up, at any rate.
    scales = pywt.wavedec(samples, _WAVELET, level=round(np.log2(trial.rate / _SLOWEST_HZ)) - 1)[:6]
    shapes = [measure for scale in scales for measure in (scale.std(axis=1), np.abs(scale).max(axis=1))]
    return np.asarray(np.log(np.concatenate([*bands, *shapes]) + 1e-3))
