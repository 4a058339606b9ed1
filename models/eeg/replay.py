"""Fingerprints that recognise a stretch of signal when it comes again.

A fingerprint is one bit a sample of the signal with its spectrum flattened. It keeps timing alone, so
it survives rescaling and light noise, and holds neither the amplitudes nor the rhythms of the person.
"""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.eeg.features import Features
from models.eeg.filters import remove_drift
from models.eeg.hum import quiet_samples
from models.eeg.quality import spare_channels
from models.eeg.signal import WINDOW_SECONDS, Array, Trial

CHANNELS = 3
_LOW_HZ, _HIGH_HZ = 5, 32
_RATE = 64
_LENGTH = round(WINDOW_SECONDS * _RATE)
_OVERSAMPLING = 4
#: Deviations above chance at which two stretches are the same.
SAME_SIGNAL = 7.0
_WORTH_A_CLOSER_LOOK = 5.5
# The search over shifts is the costly one, so it covers only this many of the oldest and newest.
_SHIFTED_OLDEST, _SHIFTED_NEWEST = 256, 512
FINGERPRINT_BYTES = 1 + CHANNELS * _LENGTH // 8


def _flattened(quiet: Array, rate: float) -> Array:
    """CHANNELS × samples at _RATE × _OVERSAMPLING, equally strong at each frequency and in each direction."""
    clean = remove_drift(quiet[:CHANNELS], rate)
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


def window_fingerprints(window: Trial) -> bytes:
    """Of the first channels and, where some may be bad, of the last: pulling two off leaves one to match."""
    quiet = quiet_samples(window)
    ends = [quiet, quiet[-CHANNELS:]] if spare_channels(len(quiet)) else [quiet]
    return b"".join(_packed(_flattened(end, window.rate)) for end in ends)


def _packed(flattened: Array) -> bytes:
    signs = flattened[:, ::_OVERSAMPLING] > 0
    padded = np.zeros((len(signs), _LENGTH), dtype=bool)
    padded[:, : signs.shape[1]] = signs
    return bytes([signs.shape[1]]) + np.packbits(padded).tobytes()


def _rows(fingerprints: Iterable[bytes]) -> Array:
    return np.frombuffer(b"".join(fingerprints), np.uint8).reshape(-1, FINGERPRINT_BYTES)


def _signs(rows: Array) -> Array:
    """Each bit as plus or minus one, and zero past the end of a short trial."""
    signs = np.unpackbits(rows[:, 1:], axis=1).reshape(-1, CHANNELS, _LENGTH).astype(np.float32) * 2 - 1
    flat: Array = (signs * (np.arange(_LENGTH) < rows[:, :1, None])).reshape(-1, CHANNELS * _LENGTH)
    return flat


class ReplayMemory:
    """Each item that it is given holds one or more fingerprints, end to end."""

    def __init__(self, fingerprints: Iterable[bytes] = ()) -> None:
        rows = _rows(fingerprints)
        between = np.s_[_SHIFTED_OLDEST:-_SHIFTED_NEWEST]
        self._packed = rows[between]
        self._signs = _signs(np.delete(rows, between, axis=0))

    def remember(self, fingerprints: Iterable[bytes]) -> None:
        self._signs = np.concatenate([self._signs, _signs(_rows(fingerprints))])

    def recognises(self, samples: Array, rate: float) -> bool:
        """Whether this window of channels × samples, in µV at `rate` Hz, was heard before."""
        return self._recognises(quiet_samples(Trial(samples, rate, None)), rate)

    def _recognises(self, quiet: Array, rate: float) -> bool:
        if not len(self._signs):
            return False
        forwards, backwards = _flattened(quiet, rate), _flattened(quiet[:, ::-1], rate)

        def shifts(step: int) -> Array:
            return np.concatenate([_shifts(forwards, _RATE * _OVERSAMPLING, step), _shifts(backwards, 1)])

        agreement = self._signs @ shifts(2).T
        best = max(agreement.max(), -agreement.min())
        # Every other shift is enough to rule a match out, and takes half the time.
        if _WORTH_A_CLOSER_LOOK < best < SAME_SIGNAL:
            best = np.abs(
                self._signs[np.abs(agreement).max(axis=1) > _WORTH_A_CLOSER_LOOK] @ shifts(1).T
            ).max()
        return max(best, self._packed_agreement(forwards), self._packed_agreement(backwards)) >= SAME_SIGNAL

    def recognises_trial(self, trial: Trial, scored: Features) -> bool:
        """Whether any window that would be scored has been heard before."""
        return any(map(self.recognises_window, trial.windows()[::-1], scored.windows[::-1]))

    def recognises_window(self, window: Trial, features: Features) -> bool:
        good = np.array([[channel not in features.bad] for channel in range(len(window.samples))])
        quiet = np.where(good, quiet_samples(window), 0)
        ends = [quiet] if good[:CHANNELS].all() else [quiet, quiet[-CHANNELS:]]
        return any(self._recognises(end, window.rate) for end in ends)

    def _packed_agreement(self, flattened: Array) -> float:
        """Agreement with the older fingerprints, bit by bit and with no shift."""
        if not len(self._packed):
            return 0.0
        (row,) = _rows([_packed(flattened)])
        bits = CHANNELS * int(row[0])
        differing = np.bitwise_count(self._packed[self._packed[:, 0] == row[0]] ^ row).sum(axis=1, dtype=int)
        return float(np.abs(bits - 2 * differing).max(initial=0) / np.sqrt(bits))


def _shifts(flattened: Array, reach: int, step: int = 1) -> Array:
    """The signal at a fingerprint's sample times, for each shift within `reach`, at unit length."""
    span = _LENGTH * _OVERSAMPLING
    padded = np.pad(flattened.astype(np.float32), ((0, 0), (reach, reach + span - flattened.shape[1])))
    windows = sliding_window_view(padded, span, axis=1)[:, ::step, ::_OVERSAMPLING]
    rows = windows.transpose(1, 0, 2).reshape(windows.shape[1], -1)
    unit: Array = rows / (np.sqrt(np.vecdot(rows, rows))[:, None] + 1e-9)
    return unit
