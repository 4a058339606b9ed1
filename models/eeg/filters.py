"""A zero-phase Butterworth bank, applied in the frequency domain.

Multiplying the mirrored signal's spectrum by |H|² is what filtering forwards and backwards does. It
takes one transform for the whole bank, and the analogue response is the same at every sampling rate.
"""

from functools import lru_cache

import numpy as np

from models.eeg.hum import MAINS_HZ, quiet_samples, without_hum
from models.eeg.signal import Array, Trial

Band = tuple[float, float]
_LONGEST_TRIAL = 4096


def butterworth_power_gain(frequencies: Array, band: Band, order: int) -> Array:
    """|H(f)|² = 1 / (1 + ((f² − low × high) / (f × (high − low)))^(2 × order)), for each f in Hz."""
    low, high = band
    safe = np.maximum(frequencies, 1e-6)
    gain: Array = 1 / (1 + ((safe**2 - low * high) / (safe * (high - low))) ** (2 * order))
    return gain


def _gains(length: int, rate: float, bands: tuple[Band, ...], order: int) -> Array:
    frequencies = np.fft.rfftfreq(2 * length, 1 / rate)
    return np.array([butterworth_power_gain(frequencies, band, order) for band in bands])[:, None]


_trial_gains = lru_cache(maxsize=64)(_gains)


def filter_bank(samples: Array, rate: float, bands: tuple[Band, ...], order: int = 4) -> Array:
    """Channels × samples in, bands × channels × samples out, both in µV. `rate` and `bands` are in Hz."""
    length = samples.shape[-1]
    if length > _LONGEST_TRIAL and (spare := -length % (1 << length.bit_length() - 4)):
        # A length with a large prime factor takes ten times the time and memory.
        padded = np.pad(samples, ((0, 0), (0, spare)), "symmetric")
        return filter_bank(padded, rate, bands, order)[..., :length]
    gains = (_trial_gains if length <= _LONGEST_TRIAL else _gains)(length, rate, bands, order)
    # With its default scaling, NumPy's forward transform is several times slower in single precision.
    spectrum = np.fft.rfft(np.concatenate([samples, samples[:, ::-1]], axis=1), norm="ortho")
    passed = spectrum * gains.astype(spectrum.real.dtype, copy=False)
    return np.fft.irfft(passed, 2 * length, norm="ortho")[..., :length]


def covariance_in_bands(samples: Array, rate: float, bands: tuple[Band, ...], order: int) -> Array:
    """Channels × samples in µV to bands × channels × channels in µV²: that of `filter_bank`, by Parseval."""
    length = samples.shape[-1]
    spectrum = np.fft.rfft(np.concatenate([samples, samples[:, ::-1]], axis=1))
    # The mirrored signal is symmetric about a point between samples, so a turn makes its spectrum real.
    cosines = (spectrum * _half_sample_turn(length)).real
    covariance: Array = (
        (cosines * _trial_gains(length, rate, bands, order) ** 2) @ cosines.T / (2 * length**2)
    )
    return covariance


@lru_cache(maxsize=8)
def _half_sample_turn(length: int) -> Array:
    return np.exp(-0.5j * np.pi * np.arange(length + 1) / length)


def band_pass(samples: Array, rate: float, band: Band, order: int = 4) -> Array:
    """Channels × samples in µV, in and out. `rate` and `band` are in Hz."""
    passed: Array = filter_bank(samples - samples.mean(axis=1, keepdims=True), rate, (band,), order)[0]
    return passed


@lru_cache(maxsize=32)
def _nuisance(length: int, rate: float) -> tuple[Array, Array]:
    seconds = np.arange(length) / rate
    columns = [np.ones(length), seconds - seconds.mean()]
    for hertz in MAINS_HZ:
        if hertz < rate / 2:
            columns += [np.sin(2 * np.pi * hertz * seconds), np.cos(2 * np.pi * hertz * seconds)]
    basis = np.array(columns)
    return basis, np.linalg.pinv(basis)


def remove_drift_and_mains(samples: Array, rate: float) -> tuple[Array, Array]:
    """Channels × samples in µV, less offset, slope and mains hum; and each channel's hum in µV RMS."""
    return _levelled(samples, without_hum(samples, rate), rate)


def cleaned(window: Trial) -> tuple[Array, Array]:
    """The same for a window, whose hum is fitted only once however often this is asked."""
    return _levelled(window.finite, quiet_samples(window), window.rate)


def _levelled(samples: Array, quiet: Array, rate: float) -> tuple[Array, Array]:
    # Hum too faint to be followed is still taken out at its nominal frequency.
    basis, inverse = _nuisance(samples.shape[1], rate)
    weights = quiet @ inverse
    hum = samples - quiet + weights[:, 2:] @ basis[2:]
    return quiet - weights @ basis, np.sqrt(np.vecdot(hum, hum) / hum.shape[1])


def remove_drift(samples: Array, rate: float) -> Array:
    """… × samples in µV, less offset, slope and the nominal mains. For a signal with no hum to follow."""
    basis, inverse = _nuisance(samples.shape[-1], rate)
    level: Array = samples - samples @ inverse @ basis
    return level


_hann = lru_cache(maxsize=8)(np.hanning)


def power_spectrum(samples: Array, rate: float) -> tuple[Array, Array]:
    """Hann periodogram: frequencies, and channels × bins in µV² a bin."""
    length = samples.shape[-1]
    taper = _hann(length) if length > 2 else np.ones(length)  # A Hann window of two is all zeros.
    power = 2 * np.abs(np.fft.rfft(samples * taper)) ** 2 / (length * (taper**2).sum())
    return np.fft.rfftfreq(length, 1 / rate), power
