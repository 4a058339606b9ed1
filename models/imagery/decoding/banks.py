"""Two ways to split trials into bands. Each gives trials × bands × channels × channels covariances."""

from collections.abc import Sequence
from enum import StrEnum
from itertools import groupby

import numpy as np

from models.eeg.features import task_covariance
from models.eeg.filters import remove_drift_and_mains
from models.eeg.signal import Array, Trial

_WAVELET, _LEVELS, _WAVELET_RATE = "dmey", 5, 250
#: Packets are 3.9 Hz wide at that rate, so these nine span 4 to 39 Hz.
_PACKETS = slice(1, 10)
_EDGES, _SHIFTS = "periodization", range(0, 2**_LEVELS, 4)


class Bank(StrEnum):
    FILTERS = "filters"
    WAVELETS = "wavelets"
    #: No bank of this module: see `models.gestures.features`.
    GESTURES = "gestures"


def band_covariances(trials: Sequence[Trial], bank: Bank) -> Array:
    covariances: list[Array] = []
    for (rate, _), alike in groupby(trials, lambda trial: (trial.rate, trial.samples.shape)):
        clean = [remove_drift_and_mains(trial.samples, rate)[0] for trial in alike]
        wavelets = bank is Bank.WAVELETS
        covariances += (
            list(_spun(np.array(clean), rate)) if wavelets else [task_covariance(one, rate) for one in clean]
        )
    return np.array(covariances, dtype=float)


def heuristic_sure(coefficients: Array) -> Array:
    """… × coefficients to … × 1: a threshold for noise of deviation 1 (Donoho and Johnstone 1995).

    It is the universal one where there is little but noise, and otherwise that of least Stein's risk.
    """
    count, squares = coefficients.shape[-1], np.sort(coefficients**2)
    universal, rank = np.sqrt(2 * np.log(count)), np.arange(1, count + 1)
    risks = count - 2 * rank + squares.cumsum(axis=-1) + (count - rank) * squares
    stein = np.sqrt(np.take_along_axis(squares, risks.argmin(axis=-1, keepdims=True), axis=-1))
    sparse = squares.mean(axis=-1, keepdims=True) - 1 < np.log2(count) ** 1.5 / np.sqrt(count)
    return np.asarray(np.where(sparse, universal, np.minimum(stein, universal)))


def _spun(trials: Array, rate: float) -> Array:
    """Packets depend on where a trial starts, so several starts are averaged (Coifman and Donoho 1995)."""
    from scipy.signal import resample

    if rate != _WAVELET_RATE:
        trials = resample(trials, round(trials.shape[-1] * _WAVELET_RATE / rate), axis=-1)
    spun = np.mean([_packet_covariances(trials, shift) for shift in _SHIFTS], axis=0)
    # A packet that was all noise is now all zeros.
    return np.asarray(spun + 1e-4 * np.eye(trials.shape[1]))


def _packet_covariances(trials: Array, shift: int) -> Array:
    import pywt

    tree = pywt.WaveletPacket(
        np.pad(trials, ((0, 0), (0, 0), (shift, 0)), "symmetric"), _WAVELET, _EDGES, _LEVELS
    )
    covariances = []
    for packet in tree.get_level(_LEVELS, "freq")[_PACKETS]:
        # The noise is taken as 1 µV.
        band = np.sign(packet.data) * np.maximum(np.abs(packet.data) - heuristic_sure(packet.data), 0)
        node = packet
        while node.parent is not None:
            halves = (band, None) if node.node_name == "a" else (None, band)
            node = node.parent
            band = pywt.idwt(*halves, _WAVELET, _EDGES)[..., : node.data.shape[-1]]
        covariances.append(band[..., shift:] @ band[..., shift:].mT / trials.shape[-1])
    return np.stack(covariances, axis=1)
