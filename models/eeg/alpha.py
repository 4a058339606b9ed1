"""The check that every EEG lab makes: closing the eyes raises the alpha rhythm, if the signal is EEG."""

from collections.abc import Sequence

import numpy as np

from models.eeg.filters import cleaned, power_spectrum
from models.eeg.signal import Array, Trial

OPEN_SECONDS, CLOSED_SECONDS = 8.0, 10.0
ALPHA_HZ = (8, 12)
#: The rise in amplitude that counts. With the eyes open throughout, alpha seldom changes by as much.
LEAST_RISE = 1.25
SHOWN_HZ = np.arange(2, 30.5, 0.5)


def typical_spectrum(windows: Sequence[Trial]) -> Array:
    """µV at each of SHOWN_HZ: that of the median channel, which one bad electrode cannot move."""
    spectra = [power_spectrum(cleaned(window)[0], window.rate) for window in windows]
    shown = [[np.interp(SHOWN_HZ, hertz, row) for row in power] for hertz, power in spectra]
    return np.asarray(np.sqrt(np.median(np.mean(shown, axis=0), axis=0)))


def alpha_rise(eyes_open: Array, eyes_closed: Array) -> float:
    """The ratio of their amplitudes within 8-12 Hz. Each is a `typical_spectrum`: µV at each of SHOWN_HZ."""
    alpha = (ALPHA_HZ[0] <= SHOWN_HZ) & (ALPHA_HZ[1] >= SHOWN_HZ)
    return float(np.linalg.norm(eyes_closed[alpha]) / (np.linalg.norm(eyes_open[alpha]) + 1e-9))
