"""What is kept of a trial: statistics of each band, never the signal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import pairwise

import numpy as np

from models.eeg.filters import (
    Band,
    cleaned,
    covariance_in_bands,
    filter_bank,
    power_spectrum,
    remove_drift,
)
from models.eeg.signal import IQR_TO_SIGMA, MAD_TO_SIGMA, Array, Hand, Trial

RECIPE_VERSION = 1
BANDS: tuple[Band, ...] = tuple(pairwise((4, 8, 10, 12, 15, 18, 22, 26, 30, 36, 43)))
CLASSIC_BANDS: tuple[Band, ...] = ((4, 8), (18, 22), (20, 23), (23, 35), (36, 43))
TASK_BANDS: tuple[Band, ...] = tuple((low, low + 6) for low in range(4, 36, 2))
SPECTRUM_HZ = np.arange(1, 50)
# Keeps the matrix logarithm finite when two channels are nearly the same.
_CORRELATION_KEPT = 0.99


@dataclass(frozen=True, eq=False)
class Features:
    hand: Hand | None
    seconds: float
    dispersion: Array  # (σ, IQR, MAD) × BANDS × channels, µV
    covariance: Array  # BANDS × channels × channels, µV²
    classic: Array  # (σ, IQR, MAD, Katz) × CLASSIC_BANDS × channels
    task_covariance: Array  # TASK_BANDS × channels × channels, µV²
    spectrum: Array  # channels × SPECTRUM_HZ, µV² a hertz
    #: The window before this one, where the trial had one and it was usable.
    lead_in: "Features | None" = None
    #: Channels that were unusable, and the `Fault` of each. Their figures are stand-ins.
    bad: Mapping[int, str] = field(default_factory=dict)

    @property
    def windows(self) -> tuple["Features", ...]:
        return (self,) if self.lead_in is None else (self.lead_in, self)

    @cached_property
    def vector(self) -> Array:
        """See `band_vectors`."""
        return band_vectors(robust_covariance(self.dispersion, self.covariance))


def robust_covariance(dispersion: Array, covariance: Array) -> Array:
    """… × BANDS × channels × channels in µV²: the correlations of `covariance`, which has that shape, with
    amplitudes from `dispersion`, which is … × (σ, IQR, MAD) × BANDS × channels in µV.
    """
    amplitude = np.exp(
        np.log(dispersion * np.array([1, IQR_TO_SIGMA, MAD_TO_SIGMA])[:, None, None]).mean(axis=-3)
    )
    ratio = amplitude / np.sqrt(np.einsum("...cc->...c", covariance.astype(float)))
    kept = _CORRELATION_KEPT + (1 - _CORRELATION_KEPT) * np.eye(ratio.shape[-1])
    rebuilt: Array = covariance * kept * ratio[..., :, None] * ratio[..., None, :]
    return rebuilt


def matrix_logarithm(matrices: Array) -> Array:
    """Of … × n × n symmetric positive definite matrices, in the same shape."""
    values, axes = np.linalg.eigh(matrices)
    logarithm: Array = (axes * np.log(values)[..., None, :]) @ axes.mT
    return logarithm


def band_vectors(covariance: Array) -> Array:
    """… × rows × BANDS: the matrix logarithm of `covariance`, … × BANDS × channels × channels in µV².

    The rows are the channels' mean level, its contrasts between channels, the mean coupling of the
    channel pairs, and its contrasts between pairs. `row_groups` says which is which.
    """
    channels, logarithm = covariance.shape[-1], matrix_logarithm(covariance)
    first, second = np.triu_indices(channels, 1)
    levels = _mean_and_contrasts(channels) @ np.einsum("...bcc->...cb", logarithm) / 2
    couplings = _mean_and_contrasts(len(first)) @ logarithm[..., first, second].mT
    # One rhythm shared by all channels adds 1 / channels of its strength to each pair.
    couplings[..., 0, :] *= channels
    return np.concatenate([levels, couplings], axis=-2)


@cache
def row_groups(rows: int) -> Array:
    """For each row of `Features.vector`: 0 mean level, 1 its contrast, 2 mean coupling, 3 its contrast."""
    channels = round((np.sqrt(8 * rows + 1) - 1) / 2)
    return np.repeat(np.arange(4), [1, channels - 1, 1, rows - channels - 1])


@cache
def _mean_and_contrasts(size: int) -> Array:
    """The mean, then Helmert's orthonormal contrasts."""
    rows = np.tril(np.ones((size, size)), -1) - np.diag(np.arange(size))
    rows[1:] /= np.linalg.norm(rows[1:], axis=1, keepdims=True)
    rows[0] = 1 / size
    return rows


def extract(trial: Trial) -> Features:
    clean, _ = cleaned(trial)
    # Single precision is what is stored, and takes half the time.
    bank = np.ascontiguousarray(filter_bank(clean.astype(np.float32), trial.rate, BANDS + CLASSIC_BANDS))
    fine, classic = bank[: len(BANDS)], bank[len(BANDS) :]
    dispersion = _dispersion(bank)
    return Features(
        hand=trial.hand,
        seconds=trial.seconds,
        dispersion=dispersion[:, : len(BANDS)].astype(np.float32),
        covariance=_covariance(fine),
        classic=np.concatenate([dispersion[:, len(BANDS) :], katz_dimension(classic)[None]]).astype(
            np.float32
        ),
        task_covariance=task_covariance(clean, trial.rate),
        spectrum=_whole_hertz_spectrum(clean, trial.rate),
    )


def task_covariance(clean: Array, rate: float) -> Array:
    """TASK_BANDS × channels × channels, through overlapping second-order filters."""
    return covariance_in_bands(clean, rate, TASK_BANDS, order=2).astype(np.float32)


def scored_statistics(windows: Array, rate: float) -> tuple[Array, Array, Array]:
    """`dispersion`, `covariance` and `spectrum` as in `Features`, for windows × channels × samples in µV that
    are free of hum. Each has windows as its first axis.
    """
    clean = remove_drift(windows.reshape(-1, windows.shape[-1]), rate)
    bank = (
        filter_bank(clean, rate, BANDS).astype(np.float32).reshape(len(BANDS), *windows.shape).swapaxes(0, 1)
    )
    spectrum = _whole_hertz_spectrum(clean, rate).reshape(*windows.shape[:2], -1)
    return _dispersion(bank).swapaxes(0, 1), _covariance(bank), spectrum


def _quantile(ordered: Array, fraction: float) -> Array:
    below, part = divmod(fraction * (ordered.shape[-1] - 1), 1)
    between: Array = ordered[..., int(below)] * (1 - part) + ordered[..., int(below) + 1] * part
    return between


def _dispersion(bank: Array) -> Array:
    # One sort serves three quantiles, at a quarter of the time of numpy.percentile.
    ordered = np.sort(bank)
    deviations = np.sort(np.abs(bank - _quantile(ordered, 0.5)[..., None]))
    iqr = _quantile(ordered, 0.75) - _quantile(ordered, 0.25)
    sigma = np.sqrt(np.maximum(np.vecdot(bank, bank) / bank.shape[-1] - bank.mean(axis=-1) ** 2, 0))
    return np.array([sigma, iqr, _quantile(deviations, 0.5)])


def _covariance(bank: Array) -> Array:
    covariance: Array = bank @ bank.mT / bank.shape[-1]
    return covariance.astype(np.float32)


def katz_dimension(signals: Array) -> Array:
    """… × samples in, … out: log n / (log n + log(d / L)), for n steps of total length L, reaching d."""
    length = np.abs(np.diff(signals)).sum(axis=-1)
    reach = np.abs(signals - signals[..., :1]).max(axis=-1)
    steps = np.log(signals.shape[-1] - 1)
    dimension: Array = steps / (steps + np.log(reach / length))
    return dimension


def _whole_hertz_spectrum(samples: Array, rate: float) -> Array:
    spectrum: Array = power_spectrum(samples, rate)[1] @ _whole_hertz_shares(samples.shape[-1], rate)
    return spectrum.astype(np.float32)


@lru_cache(maxsize=8)
def _whole_hertz_shares(length: int, rate: float) -> Array:
    shares: Array = np.clip(1 - np.abs(np.fft.rfftfreq(length, 1 / rate)[:, None] - SPECTRUM_HZ), 0, None)
    return shares


def stack_vectors(trials: Sequence[Features]) -> Array:
    return np.array([trial.vector for trial in trials])


def robust_scores(values: Array) -> Array:
    """Distance from the median along the first axis, in MADs scaled to σ. The shape stays as it is."""
    deviation = np.abs(values - np.median(values, axis=0))
    scores: Array = deviation / np.maximum(MAD_TO_SIGMA * np.median(deviation, axis=0), 1e-9)
    return scores
