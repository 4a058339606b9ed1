"""Which bands tell people apart: every band with whole-hertz edges, tried with naive Bayes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from models.eeg.features import SPECTRUM_HZ, Features
from models.eeg.filters import Band
from models.eeg.signal import Array
from models.imagery.verifiers.published import EVERY_BAND, NaiveGaussian, band_deviations

PERSONAL_BANDS = 3
_GENERAL_BANDS = 5


class BandModel:
    """One person in every band, fitted on the first half of their trials and tested on the rest."""

    def __init__(self, trials: Sequence[Features]) -> None:
        train, self._test = np.array_split(band_deviations(trials), 2)
        self._gaussian = NaiveGaussian(train)
        self._own = self._gaussian.log_likelihood(self._test)

    def accuracy_against(self, other: "BandModel") -> Array:
        """Balanced accuracy in each of EVERY_BAND."""
        accuracy: Array = (self._kept_from(other) + other._kept_from(self)) / 2
        return accuracy

    def _kept_from(self, other: "BandModel") -> Array:
        kept: Array = (self._own > other._gaussian.log_likelihood(self._test)).mean(axis=0)
        return kept


def best_bands(accuracy: Array) -> tuple[Band, ...]:
    """The most accurate bands that do not overlap. `accuracy` has one value for each of EVERY_BAND."""
    chosen: list[Band] = []
    for index in np.argsort(-accuracy, kind="stable"):
        low, high = EVERY_BAND[index]
        if all(high <= other[0] or low >= other[1] for other in chosen):
            chosen.append((low, high))
        if len(chosen) == PERSONAL_BANDS:
            break
    return tuple(sorted(chosen))


@dataclass(frozen=True)
class BandSearch:
    #: For each whole hertz, how many pairs of people have it in a best band. Ties share a vote.
    votes: dict[int, float]
    general: list[Band]
    personal: dict[str, tuple[Band, ...]]


def search_bands(people: Mapping[str, Sequence[Features]]) -> BandSearch:
    models = {name: BandModel(trials) for name, trials in people.items()}
    edges = np.array(EVERY_BAND)
    covers = (edges[:, :1] <= SPECTRUM_HZ) & (edges[:, 1:] >= SPECTRUM_HZ)
    votes = np.zeros(len(SPECTRUM_HZ))
    totals = {name: np.zeros(len(EVERY_BAND)) for name in people}
    for first, second in combinations(people, 2):
        accuracy = models[first].accuracy_against(models[second])
        votes += covers[accuracy == accuracy.max()].mean(axis=0)
        totals[first] += accuracy
        totals[second] += accuracy
    return BandSearch(
        dict(zip(SPECTRUM_HZ.tolist(), votes.tolist(), strict=True)),
        _peaks(votes),
        {name: best_bands(total) for name, total in totals.items()},
    )


def _peaks(votes: Array) -> list[Band]:
    from scipy.signal import find_peaks

    _, found = find_peaks(np.pad(votes, 1), prominence=0.05 * votes.max(), width=0)
    strongest = np.argsort(-found["prominences"])[:_GENERAL_BANDS]
    return sorted(
        (max(1, int(found["left_ips"][i])), min(49, int(found["right_ips"][i]) + 1)) for i in strongest
    )
