"""A stretch of EEG, pooled into the views that the scorer compares."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.eeg.features import (
    SPECTRUM_HZ,
    Features,
    band_vectors,
    matrix_logarithm,
    robust_covariance,
    row_groups,
    stack_vectors,
)
from models.eeg.signal import Array

#: Each view is signatures × rows × columns. Rows are alike, so that one metric serves any montage.
Views = dict[str, Array]
_SCORED_HZ = (SPECTRUM_HZ >= 3) & (SPECTRUM_HZ <= 43)
# Keeps the logarithm finite where all channels carry the same signal.
_LEAST_OWN_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Signatures:
    views: Views
    #: How much signal each holds.
    seconds: Array
    #: One over the sum of the days' squared weights: 1 for a single session.
    days: Array
    #: The length of its windows in seconds. Shorter ones blur the spectrum, so people look more alike.
    window: Array

    def __len__(self) -> int:
        return len(self.seconds)

    def __getitem__(self, index: Array | slice | list[int]) -> "Signatures":
        views = {name: view[index] for name, view in self.views.items()}
        return Signatures(views, self.seconds[index], self.days[index], self.window[index])

    @property
    def channels(self) -> int:
        return int(self.views["channels"].shape[1])

    @classmethod
    def joined(cls, parts: Sequence["Signatures"]) -> Self:
        views = {name: np.concatenate([part.views[name] for part in parts]) for name in parts[0].views}
        seconds, days, window = np.hstack([(part.seconds, part.days, part.window) for part in parts])
        return cls(views, seconds, days, window)

    def blended(self, weights: Array) -> "Signatures":
        """Days into templates: Σ w x for each view, worth 1 / Σ (w² / seconds) seconds and 1 / Σ w² days.

        `weights` is templates × days, and each row adds up to 1.
        """
        views = {
            name: np.tensordot(weights.astype(view.dtype), view, axes=1) for name, view in self.views.items()
        }
        return Signatures(
            views, 1 / (weights**2 @ (1 / self.seconds)), 1 / (weights**2).sum(axis=1), weights @ self.window
        )


def pool(
    dispersion: Array,
    covariance: Array,
    spectrum: Array,
    seconds: Array,
    members: Array,
    vectors: Array | None = None,
) -> Signatures:
    """The first four are those of `Features`, with windows as a first axis.

    `members` is signatures × windows, true where it belongs.
    `vectors` saves time where the windows' `Features.vector` are known already.
    """
    shares = members / members.sum(axis=1, keepdims=True)

    def mean(values: Array) -> Array:
        return np.tensordot(shares, values, axes=1)

    robust = robust_covariance(dispersion, covariance)
    # Amplitudes are averaged, not powers, so that one loud window counts little.
    loudness = np.sqrt(np.einsum("wbcc->wb", robust))[..., None, None]
    pooled = mean(robust / loudness) * mean(loudness)
    powers = np.einsum("nbcc->ncb", pooled)
    centring = np.eye(powers.shape[1]) - 1 / powers.shape[1]
    own = np.log(np.einsum("nbcc->ncb", centring @ pooled @ centring) + _LEAST_OWN_SHARE * powers)
    typical_own = np.median(own, axis=1)
    fine = 2 * np.log(mean(np.sqrt(spectrum[..., _SCORED_HZ])))
    unshared = -np.log(np.einsum("nbcc->ncb", np.linalg.inv(pooled)))
    views = vector_views(mean(band_vectors(robust) if vectors is None else vectors))
    # One metric over all of these can cancel a change that shows in several of them.
    whole = [fine.mean(axis=1), unshared.mean(axis=1), views["level"][:, 0], typical_own]
    views |= {
        "whole": np.concatenate(whole, axis=1)[:, None],
        "spectrum": np.concatenate([np.median(fine, axis=1), typical_own], axis=1)[:, None],
        "bursts": _bursts(dispersion, shares),
        "correlation": _correlations(pooled),
        "channels": np.log(powers) - np.median(np.log(powers), axis=1, keepdims=True),
        "sources": _sources(pooled),
    }
    views = {name: view.astype(np.float32) for name, view in views.items()}
    return Signatures(views, members @ seconds, np.ones(len(members)), mean(seconds))


def vector_views(vectors: Array) -> Views:
    """The views that follow from `Features.vector` alone. `vectors` is signatures × rows × BANDS."""
    groups = row_groups(vectors.shape[1])
    channels = (groups < 2).sum()
    return {
        "level": vectors[:, groups % 2 == 0].reshape(len(vectors), 1, -1),
        "contrast": vectors[:, groups == 1],
        "coupling": vectors[:, groups == 3] * np.sqrt(channels / 3),
    }


def _bursts(dispersion: Array, shares: Array) -> Array:
    """Signatures × 1 × 2 bands: the mean of ln(σ / MAD) within windows, and the deviation of ln σ between."""
    sigma, _, mad = np.log(dispersion, dtype=float).mean(axis=-1).swapaxes(0, 1)
    variance = np.maximum(shares @ sigma**2 - (shares @ sigma) ** 2, 0)
    windows = np.count_nonzero(shares, axis=1, keepdims=True)
    scatter = np.sqrt(variance * windows / np.maximum(windows - 1, 1))
    return np.hstack([shares @ (sigma - mad), scatter])[:, None]


def _correlations(pooled: Array) -> Array:
    """Signatures × pairs × bands: artanh(Cᵢⱼ / √(Cᵢᵢ Cⱼⱼ)), which an electrode's gain barely changes."""
    first, second = np.triu_indices(pooled.shape[-1], 1)
    sigma = np.sqrt(np.einsum("nbcc->nbc", pooled))
    rows: Array = np.arctanh(pooled[..., first, second] / (sigma[..., first] * sigma[..., second])).mT
    return rows


def _sources(pooled: Array) -> Array:
    """Signatures × pairs × bands: the traceless part of log(M^-½ C M^-½), with C a band's covariance and M
    the broadband one. No gain or mixing of channels changes that much.
    """
    channels = pooled.shape[-1]
    values, axes = np.linalg.eigh((pooled / np.einsum("nbcc->nb", pooled)[..., None, None]).sum(axis=1))
    whiten = ((axes / np.sqrt(values)[:, None]) @ axes.mT)[:, None]
    logarithm = matrix_logarithm(whiten @ pooled @ whiten)
    logarithm -= np.einsum("nbcc->nb", logarithm)[..., None, None] * np.eye(channels) / channels
    first, second = np.triu_indices(channels)
    rows: Array = (logarithm[..., first, second] * np.where(first == second, 1, np.sqrt(2))).mT
    return rows * float(np.sqrt(channels / 3))


def signatures_of(groups: Sequence[Sequence[Features]], kept: Sequence[int]) -> Signatures:
    """One signature for each group of windows, on these channels."""
    windows = list(dict.fromkeys(window for group in groups for window in group))
    places = {window: place for place, window in enumerate(windows)}
    members = np.zeros((len(groups), len(windows)))
    for row, group in zip(members, groups, strict=True):
        row[[places[window] for window in group]] = 1
    rows = np.array(kept)
    return pool(
        np.array([window.dispersion for window in windows])[..., rows],
        np.array([window.covariance for window in windows])[..., rows[:, None], rows],
        np.array([window.spectrum for window in windows])[:, rows],
        np.array([window.seconds for window in windows]),
        members,
        stack_vectors(windows) if len(kept) == len(windows[0].spectrum) else None,
    )
