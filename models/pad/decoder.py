"""From the signal after each flash to a score, and from scores to how likely each key is."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from models.eeg.filters import band_pass
from models.eeg.hum import without_hum
from models.eeg.signal import MAD_TO_SIGMA, Array
from models.errors import SignalError
from models.pad.flashes import Selection, membership

# The constants of this module were chosen by comparing variants on `p300-keys` and `p300-grid`.
_BAND = (1, 16)
#: When a response is sampled, in seconds after its flash.
TIMES = np.arange(3, 22) / 40
#: How far the delay between screen and signal may have moved since calibration, in seconds.
DELAYS = np.arange(-10, 11) / 100
#: A response may be weaker or stronger than in calibration.
_STRENGTHS = np.array([0.7, 1.0, 1.2])[:, None, None]
_CLIP_DEVIATIONS = 3
_SHRINKAGE = 0.01
#: Responses overlap, so a target shows in the scores of this many flashes on either side.
_NEIGHBOURS = 4
#: The calibration's noise counts as this many flashes when a selection's own is estimated.
_NOISE_FLASHES = 10
_FEWEST_ATTENDED = 3
_already_filtered: WeakKeyDictionary[Selection, Array] = WeakKeyDictionary()


def _filtered(selection: Selection) -> Array:
    """Kept for as long as the selection is, since its scores and its epochs both need it."""
    if selection not in _already_filtered:
        _already_filtered[selection] = _filter(selection)
    return _already_filtered[selection]


def _filter(selection: Selection) -> Array:
    samples = without_hum(np.nan_to_num(selection.samples), selection.rate)
    # Single precision and a round length keep the transform quick. The offset would use up the precision.
    samples = (samples - samples.mean(axis=1, keepdims=True)).astype(np.float32)
    spare = -samples.shape[1] % 256
    passed = band_pass(np.pad(samples, ((0, 0), (spare, 0)), "symmetric"), selection.rate, _BAND, 2)[
        :, spare:
    ]
    limit = _CLIP_DEVIATIONS * MAD_TO_SIGMA * np.median(np.abs(passed[:, ::4]), axis=1, keepdims=True)
    clipped: Array = np.clip(passed, -limit, limit)
    return clipped


def _between(seconds: Array, selection: Selection) -> tuple[Array, Array]:
    """The sample before each time, and how far on the time lies."""
    place = seconds * selection.rate
    before = np.clip(place, 0, selection.samples.shape[1] - 1.001, out=place).astype(int)
    place -= before
    return before, place


def epochs_of(selection: Selection, delay: float = 0.0) -> Array:
    """Flashes × times × channels: 1-16 Hz from 75 to 525 ms after each flash and `delay`, in µV."""
    before, part = _between(selection.onsets[:, None] + delay + TIMES, selection)
    signal = _filtered(selection).T
    epochs: Array = signal[before] * (1 - part[..., None]) + signal[before + 1] * part[..., None]
    return epochs


def _lagged(lit: Array) -> Array:
    """Flashes × … in, flashes × … × lags out: whether the flash that many places earlier lit it."""
    padded = np.pad(lit, [(_NEIGHBOURS, _NEIGHBOURS)] + [(0, 0)] * (lit.ndim - 1))
    return np.stack([padded[at : at + len(lit)] for at in range(2 * _NEIGHBOURS, -1, -1)], axis=-1)


def log_sum(values: Array, axis: int) -> Array:
    """ln Σ eˣ along an axis, without overflow."""
    top = values.max(axis=axis, keepdims=True)
    total: Array = np.log(np.exp(values - top).sum(axis=axis)) + top.squeeze(axis)
    return total


@dataclass(frozen=True, eq=False)
class Decoder:
    """A linear discriminant. Scores of unattended flashes have a deviation of 1."""

    #: TIMES × channels.
    weights: Array
    #: What a target adds to the scores of the flashes around it, and in the middle to its own.
    response: Array
    #: Targets' mean score above the others', measured on selections that the weights had not seen.
    separation: float
    #: See `Grid`. It works only with the look that it was calibrated on.
    whole_keys: bool = False

    def scores(self, selection: Selection) -> Array:
        """DELAYS × flashes: Σ weights × epoch, over times and channels, for each delay."""
        weighted = self.weights.astype(np.float32) @ _filtered(selection)
        before, part = _between((DELAYS[:, None] + selection.onsets)[..., None] + TIMES, selection)
        # Places in the flattened array are several times quicker to look up than rows and columns.
        before += np.arange(len(TIMES)) * weighted.shape[1]
        earlier, later = weighted.take(before), weighted.take(before + 1)
        scores: Array = earlier.sum(axis=-1) + np.einsum("dft,dft->df", later - earlier, part)
        return scores

    def log_ratios(self, scores: Array, lit: Sequence[str], keys: str) -> Array:
        """DELAYS × keys: the log likelihood that this key is attended, over that of none being.

        With z the `scores` (DELAYS × flashes), m those that the key would cause and a their strength, it is
        (a z·m − a² m·m / 2) / the noise's variance, averaged over strengths.
        """
        expected = _lagged(membership(lit, keys)) @ self.response
        expected -= expected.mean(axis=0)
        centred = scores - scores.mean(axis=1, keepdims=True)
        own_noise = centred.var() / (1 + expected.var(axis=0).mean() / 2)
        noise = (_NOISE_FLASHES + len(lit) * own_noise) / (_NOISE_FLASHES + len(lit))
        ratios = _STRENGTHS * (centred @ expected) - _STRENGTHS**2 / 2 * np.square(expected).sum(axis=0)
        averaged: Array = log_sum(ratios / noise, axis=0) - np.log(len(_STRENGTHS))
        return averaged


@dataclass(frozen=True, eq=False)
class Calibration:
    decoder: Decoder
    #: The attended selections, each with its flashes' scores by weights that had not seen it.
    held_out: list[tuple[Selection, Array]]


def noise_by_lag(epochs: Array) -> Array:
    """Flashes × T × C in, (2T − 1) × C × C out: the channels' covariance at each lag, in µV²."""
    count, times, channels = epochs.shape
    flat = (epochs - epochs.mean(axis=0)).reshape(count, -1)
    blocks = (flat.T @ flat / count).reshape(times, channels, times, channels)
    return np.array([np.trace(blocks, lag, 0, 2) / times for lag in range(1 - times, times)])


def block_toeplitz(by_lag: Array, shrinkage: float) -> Array:
    """TC × TC: (1 − γ) Σ + γ tr(Σ) / TC × I, where Σ's block s, t is the covariance at lag t − s.

    `by_lag` is (2T − 1) × C × C in µV², for T times and C channels.
    Background EEG is the same at every time of an epoch (Sosulski and Tangermann 2022).
    """
    times, channels = (len(by_lag) + 1) // 2, by_lag.shape[-1]
    lags = np.arange(times) - np.arange(times)[:, None] + times - 1
    covariance = by_lag[lags].transpose(0, 2, 1, 3).reshape(times * channels, -1)
    ridge = shrinkage * np.trace(covariance) / len(covariance) + 1e-9
    shrunk: Array = (1 - shrinkage) * covariance + ridge * np.eye(len(covariance))
    return shrunk


def _denoised(response: Array, spatial: Array) -> Array:
    """A response has few sources, so its weakest directions between channels are taken for noise."""
    left, sizes, right = np.linalg.svd(response @ np.linalg.inv(spatial).T, full_matrices=False)
    kept = np.maximum(0, 1 - (sizes[min(len(sizes) * 2 // 3, len(sizes) - 1)] / (sizes + 1e-12)) ** 2)
    cleaned: Array = (left * sizes * kept) @ right @ spatial.T
    return cleaned


def calibrate(selections: Sequence[Selection]) -> Calibration:
    """Shrinkage LDA: w = Σ⁻¹ (attended mean − other mean), with Σ the noise's covariance.

    Idle selections add only to what is known of the noise.
    """
    epochs = [epochs_of(selection) for selection in selections]
    attended = [
        (one, each) for one, each in zip(selections, epochs, strict=True) if one.target in set(one.keys)
    ]
    if len(attended) < _FEWEST_ATTENDED:
        raise SignalError("A calibration takes three attended keys or more. Record a longer one.")
    everything = np.concatenate(epochs)
    inverse = np.linalg.inv(block_toeplitz(noise_by_lag(everything), _SHRINKAGE))
    channels = everything.shape[-1]
    spatial = np.linalg.cholesky(np.cov(everything.reshape(-1, channels).T) + 1e-6 * np.eye(channels))
    hits = [membership(one.lit, one.target)[:, 0] > 0 for one, _ in attended]
    responses = np.array(
        [
            each[hit].mean(axis=0) - each[~hit].mean(axis=0)
            for (_, each), hit in zip(attended, hits, strict=True)
        ]
    )

    def weights(some: Array) -> Array:
        found = (inverse @ _denoised(some.mean(axis=0), spatial).ravel()).reshape(-1, channels)
        return np.asarray(found / (np.tensordot(everything, found).std() + 1e-12))

    scores = [
        np.tensordot(each, weights(np.delete(responses, i, axis=0))) for i, (_, each) in enumerate(attended)
    ]
    joined, hit = np.concatenate([each - each.mean() for each in scores]), np.concatenate(hits)
    sigma = joined[~hit].std() + 1e-12
    design = np.concatenate([_lagged(each.astype(float)) for each in hits])
    response = np.linalg.lstsq(design - design.mean(axis=0), joined / sigma)[0]
    separation = float((joined[hit].mean() - joined[~hit].mean()) / sigma)
    held_out = [(one, (each - each.mean()) / sigma) for (one, _), each in zip(attended, scores, strict=True)]
    return Calibration(Decoder(weights(responses) / sigma, response, separation), held_out)
