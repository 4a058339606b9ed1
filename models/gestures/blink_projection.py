"""Taking blinks out of a trial, in place of throwing it away."""

import numpy as np

from models.eeg.filters import band_pass
from models.eeg.hum import without_hum
from models.eeg.signal import Array
from models.gestures.detection import BLINK_BAND, BLINK_REACH, BLINK_UV


def project_out_blinks(samples: Array, rate: float) -> Array:
    """Apply I − uuᵀ around each blink, with u the first left singular vector of the blinks (González Gil).

    Away from blinks the signal is left alone, so the trial keeps all its spatial dimensions.
    Signals are channels × samples, in µV.
    """
    quiet = without_hum(samples, rate)
    slow = band_pass(quiet, rate, BLINK_BAND)
    taper = np.hanning(round(2 * BLINK_REACH * rate))
    near = np.minimum(1, np.convolve(np.abs(slow).max(axis=0) > BLINK_UV, taper, "same") / (0.01 * rate))
    if not near.any():
        return samples
    axis = np.linalg.svd(slow[:, near > 0], full_matrices=False)[0][:, :1]
    centred = quiet - np.median(quiet, axis=1, keepdims=True)
    cleaned: Array = samples - axis @ (axis.T @ centred) * near
    return cleaned
