"""Fingerprints that recognise a stretch of signal when it comes again.

A fingerprint is one bit a sample of the signal with its spectrum flattened. It keeps timing alone, so
it survives rescaling and light noise, and holds neither the amplitudes nor the rhythms of the person.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.filters import remove_drift_and_mains
from models.signal import WINDOW_SECONDS, Array

CHANNELS = 3
_LOW_HZ, _HIGH_HZ = 5, 32
_RATE = 64
_LENGTH = round(WINDOW_SECONDS * _RATE)
_OVERSAMPLING = 4
#: Deviations above chance at which two stretches are the same.
SAME_SIGNAL = 7.0
# The search over shifts is the costly one, so it covers only this many of the oldest and newest.
_SHIFTED_OLDEST, _SHIFTED_NEWEST = 384, 640
FINGERPRINT_BYTES = 1 + CHANNELS * _LENGTH // 8


def _flattened(samples: Array, rate: float) -> Array:
    """CHANNELS × samples at _RATE × _OVERSAMPLING, equally strong at each frequency and in each direction."""
    clean, _ = remove_drift_and_mains(np.clip(np.nan_to_num(samples[:CHANNELS]), -1e9, 1e9), rate)
    # Channels are divided by their own size first, so that a gain on one of them changes nothing.
    spectrum = np.fft.rfft(clean / (clean.std(axis=1, keepdims=True) + 1e-9))
    frequencies = np.fft.rfftfreq(clean.shape[1], 1 / rate)
    spectrum *= (frequencies >= _LOW_HZ) & (frequencies < _HIGH_HZ)
    spectrum /= np.linalg.norm(spectrum, axis=0) + 1e-9
    values, axes = np.linalg.eigh((spectrum @ spectrum.conj().T).real)
    spectrum = (axes / np.sqrt(values + 0.01 * values.max() + 1e-9)) @ axes.T @ spectrum
    spectrum /= np.abs(spectrum) + 1e-9
    length = round(clean.shape[1] / rate * _RATE)
    return np.fft.irfft(spectrum, length * _OVERSAMPLING)[:, : _LENGTH * _OVERSAMPLING]


def fingerprint(samples: Array, rate: float) -> bytes:
    signs = _flattened(samples, rate)[:, ::_OVERSAMPLING] > 0
    padded = np.pad(signs, ((0, 0), (0, _LENGTH - signs.shape[1])))
    return bytes([signs.shape[1]]) + np.packbits(padded).tobytes()


class ReplayMemory:
    def __init__(self, fingerprints: Iterable[bytes] = ()) -> None:
        self._signs = np.zeros((0, CHANNELS * _LENGTH), dtype=np.float32)
        self.remember(list(fingerprints))

    def remember(self, fingerprints: Sequence[bytes]) -> None:
        """Each item holds one or more fingerprints, end to end."""
        rows = np.frombuffer(b"".join(fingerprints), np.uint8).reshape(-1, FINGERPRINT_BYTES)
        signs = np.unpackbits(rows[:, 1:], axis=1).reshape(-1, CHANNELS, _LENGTH).astype(np.float32) * 2 - 1
        signs *= np.arange(_LENGTH) < rows[:, :1, None]
        self._signs = np.concatenate([self._signs, signs.reshape(-1, CHANNELS * _LENGTH)])

    def likeness(self, samples: Array, rate: float) -> float:
        """The best correlation with anything remembered, in deviations above chance."""
        if not len(self._signs):
            return 0.0
        shifts = _shifts(_flattened(samples, rate), reach=_RATE * _OVERSAMPLING)
        middle = len(shifts) // 2
        backwards = _shifts(_flattened(samples[:, ::-1], rate), reach=0)
        aligned = np.concatenate([shifts[middle : middle + 1], backwards])
        searched = self._signs
        if len(searched) > _SHIFTED_OLDEST + _SHIFTED_NEWEST:
            searched = np.concatenate([searched[:_SHIFTED_OLDEST], searched[-_SHIFTED_NEWEST:]])
        return float(max(np.abs(self._signs @ aligned.T).max(), np.abs(searched @ shifts.T).max()))

    def recognises(self, samples: Array, rate: float) -> bool:
        return self.likeness(samples, rate) >= SAME_SIGNAL


def _shifts(flattened: Array, reach: int) -> Array:
    """The signal at a fingerprint's sample times, for each shift within `reach`, at unit length."""
    span = _LENGTH * _OVERSAMPLING
    padded = np.pad(flattened.astype(np.float32), ((0, 0), (reach, reach + span - flattened.shape[1])))
    windows = sliding_window_view(padded, span, axis=1)[:, :, ::_OVERSAMPLING]
    rows = windows.transpose(1, 0, 2).reshape(2 * reach + 1, -1)
    unit: Array = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-9)
    return unit
