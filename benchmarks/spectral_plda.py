"""A strong rival: probabilistic linear discriminant analysis (PLDA) of spectra, with score normalisation.

A window gives three views: its mean log spectrum, each channel's departure from that, and the log
correlations of eight bands. A row of a view is one vector, and all rows of a view share a model, so any
montage can train it:

    row = mean + person + day + noise        with the covariances B, D and N

The score is the log-likelihood ratio of "the owner" to "anyone", with heavy tails. It is then normalised by
how the background's sessions score at the template, and how the probe scores at the background's templates.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.fft import dct
from scipy.signal.windows import dpss

from models.eeg.signal import Array

#: Hz: steps of 0.5 up to 14, and of 2 from there.
_EDGES = np.r_[np.arange(2, 14, 0.5), np.arange(14, 45, 2)]
_BANDS = (2, 4, 8, 13, 18, 24, 30, 37, 44)
_TERMS, _TAIL = (16, 10), 8
_tapers = cache(dpss)
#: The same sessions come again for each template.
_known_means: dict[tuple[int, int], list[Array]] = {}
#: Views, each windows × rows × terms.
Session = list[Array]


def views_of(signals: Sequence[Array], rate: float) -> Session:
    """`signals` are windows of channels × samples, in µV without hum."""
    windows = np.array(signals)
    length, channels = round(2 * rate), windows.shape[1]
    tapered = np.fft.rfft(windows[:, :, None] * _tapers(windows.shape[2], 2, 3), length)
    hertz = np.fft.rfftfreq(length, 1 / rate)

    def within(edges: Sequence[float]) -> Iterable[Array]:
        return (tapered[..., (hertz >= low) & (hertz < high)] for low, high in pairwise(edges))

    spectra = np.log(np.stack([np.mean(np.abs(bins) ** 2, axis=(2, 3)) for bins in within(_EDGES)], 2) + 1e-9)
    mean = spectra.mean(axis=1, keepdims=True)
    links = []
    for bins in within(_BANDS):
        covariance = np.einsum("wctf,wdtf->wcd", bins, bins.conj()).real + 1e-9 * np.eye(channels)
        sizes = np.sqrt(np.einsum("wcc->wc", covariance))
        values, axes = np.linalg.eigh(covariance / sizes[:, :, None] / sizes[:, None])
        logarithm = (axes * np.log(values + 1e-3)[:, None]) @ axes.swapaxes(1, 2)
        links.append(logarithm[:, *np.triu_indices(channels, 1)])
    cut = (
        dct(view, norm="ortho")[..., :terms]
        for view, terms in zip((mean, spectra - mean), _TERMS, strict=True)
    )
    return [*cut, np.stack(links, 2)]


class Covariances(NamedTuple):
    person: Array
    day: Array
    noise: Array


def fit(labs: Iterable[Sequence[Sequence[Session]]]) -> list[Covariances]:
    """For each view. A lab is its people's sessions, and every lab counts alike."""

    def scatter(rows: list[Array]) -> Array:
        flat = np.concatenate([one.reshape(-1, one.shape[-1]) for one in rows])
        return flat.T @ flat / len(flat)

    def of_lab(people: Sequence[Sequence[Session]], view: int) -> list[Array]:
        days = [np.array([session[view].mean(axis=0) for session in own]) for own in people]
        means = np.array([own.mean(axis=0) for own in days])
        changes = [
            (own - own.mean(axis=0)) * (len(own) / (len(own) - 1)) ** 0.5 for own in days if len(own) > 1
        ]
        noise = [session[view] - session[view].mean(axis=0) for own in people for session in own]
        return [scatter([means - means.mean(axis=0)]), scatter(changes), scatter(noise)]

    labs = list(labs)
    return [Covariances(*np.mean([of_lab(people, view) for people in labs], axis=0)) for view in range(3)]


def _log_density(rows: Array, covariance: Array) -> float:
    """Of Student's t, as a mean over the rows."""
    distances = np.einsum("rt,tr->r", rows, np.linalg.solve(covariance, rows.T))
    return (
        float(
            np.mean(-(_TAIL + len(covariance)) * np.log1p(distances / _TAIL))
            - np.linalg.slogdet(covariance)[1]
        )
        / 2
    )


class SpectralPlda:
    def __init__(self, covariances: Sequence[Covariances]) -> None:
        self._covariances = covariances

    @staticmethod
    def _means(windows: Sequence) -> tuple[list[Array], int]:
        """Of the windows with no bad channel, unless there are none."""
        good = [one for one in windows if not one.bad] or windows
        signals = np.nan_to_num([one.cleaned for one in good])
        key = len(good), hash(signals.tobytes())
        if key not in _known_means:
            _known_means[key] = [view.mean(axis=0) for view in views_of(list(signals), good[0].rate)]
        return _known_means[key], len(good)

    def enrol(self, sessions: list, background: list) -> None:
        self._own = list(map(self._means, sessions))
        self._others = [list(map(self._means, person.sessions)) for person in background]
        everyone = [self._own, *self._others]
        self._centres = [
            np.mean([np.mean([s[0][v] for s in own], axis=0) for own in everyone], axis=0) for v in range(3)
        ]
        self._at_own = [self._ratio(self._own, session) for person in self._others for session in person]

    def _ratio(self, enrolled: list, probe: tuple[list[Array], int]) -> float:
        total, windows = 0.0, sum(count for _, count in enrolled)
        for view, (person, day, noise) in enumerate(self._covariances):
            template = np.mean([means[view] for means, _ in enrolled], axis=0) - self._centres[view]
            rows, varies = probe[0][view] - self._centres[view], day + noise / probe[1]
            trust = person @ np.linalg.inv(person + day / len(enrolled) + noise / windows)
            total += _log_density(rows - template @ trust.T, person - trust @ person + varies)
            total -= _log_density(rows, person + varies)
        return total

    def score(self, trials: list) -> float:
        probe = self._means(trials)
        sides = self._at_own, [self._ratio(person, probe) for person in self._others]
        # So few people give a usable mean, but no spread.
        return self._ratio(self._own, probe) - float(np.mean([np.mean(side) for side in sides if side] or 0))
