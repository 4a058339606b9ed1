"""The published verifiers (Farias Castro, UDLAP 2021): the 1, 3 or 5 of 5 rule over left and right pairs.

`classic` sets its boundaries at the worst enrolment trial. `bayes` is Gaussian naive Bayes, the owner against
everyone else pooled.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from models.eeg.features import CLASSIC_BANDS, SPECTRUM_HZ, Features, robust_scores
from models.eeg.filters import Band, butterworth_power_gain
from models.eeg.signal import Array, Hand
from models.errors import InputError
from models.scoring.levels import Level
from models.scoring.template import OUTLIER_MADS, Template

EVERY_BAND: tuple[Band, ...] = tuple(combinations(SPECTRUM_HZ.tolist(), 2))


class NaiveGaussian:
    """Independent Gaussians over the last axis of trials × ... × features."""

    def __init__(self, trials: Array) -> None:
        self._mean, self._sigma = trials.mean(axis=0), trials.std(axis=0) + 1e-9

    def log_likelihood(self, trials: Array) -> Array:
        """Trials × … × features to trials × …, in nats and without the constant term."""
        logs: Array = (-(((trials - self._mean) / self._sigma) ** 2) / 2 - np.log(self._sigma)).sum(axis=-1)
        return logs


@cache
def _gains(bands: tuple[Band, ...]) -> Array:
    return np.array([butterworth_power_gain(SPECTRUM_HZ, band, 4) ** 2 for band in bands], dtype=np.float32)


def band_deviations(trials: Sequence[Features], bands: tuple[Band, ...] = EVERY_BAND) -> Array:
    """Trials × bands × channels: σ after each Butterworth band, from the spectrum by Parseval."""
    deviations: Array = np.sqrt(_gains(bands) @ np.array([trial.spectrum.T for trial in trials]))
    return deviations


PAIRS = 5
PAIRS_NEEDED = {Level.REDUCED: 1, Level.INTERMEDIATE: 3, Level.MAXIMUM: 5}


def by_hand(trials: Sequence[Features]) -> dict[Hand, list[Features]]:
    """Windows that had no cue are dealt to the hands in turn."""
    hands: dict[Hand, list[Features]] = {hand: [] for hand in Hand}
    for index, trial in enumerate(trials):
        hands[trial.hand or list(Hand)[index % 2]].append(trial)
    return hands


class PairVerifier(ABC):
    """Its score is the number of pairs in which both trials pass."""

    full_trials = 2 * PAIRS
    most_trials = 2 * PAIRS + 2
    most_stretches = 1
    spares_bad_channels = False

    @abstractmethod
    def passes(self, trial: Features, hand: Hand) -> bool: ...

    def score(self, trials: Sequence[Features], final: bool) -> float | None:
        if len(trials) % 2 and not final:
            return None
        # Ordered by hand, an uneven attempt pairs its spare trials with each other.
        ordered = [(trial, hand) for hand, group in by_hand(trials).items() for trial in group]
        passed = [self.passes(trial, hand) for trial, hand in ordered]
        half = len(passed) // 2
        return float(sum(a and b for a, b in zip(passed[:half], passed[half:], strict=False)))

    def boundary(self, level: Level, strict: bool = False) -> float:
        """These rules aim at no rate, so a strict attempt needs the next level's pairs."""
        return min(PAIRS, PAIRS_NEEDED[level] + 2) if strict else PAIRS_NEEDED[level]

    def is_confident(self, trials: Sequence[Features]) -> bool:
        return self.score(trials, final=True) == PAIRS


NORMALITY_ALPHA = 0.01
_FEWEST_FOR_NORMALITY = 20


class _Boundaries:
    """The two boundaries of one hand and statistic. `enrolled` is trials × features."""

    def __init__(self, enrolled: Array) -> None:
        self._mean, self._sigma = enrolled.mean(axis=0), enrolled.std(axis=0) + 1e-9
        self._lowest = np.min([self._measures(row) for row in enrolled], axis=0)

    def _measures(self, row: Array) -> tuple[float, float]:
        centred, mean = row - row.mean(), self._mean - self._mean.mean()
        pearson = centred @ mean / np.sqrt((centred @ centred) * (mean @ mean))
        return float(pearson), float(-(((row - self._mean) / self._sigma) ** 2).sum() / 2)

    def admit(self, row: Array) -> bool:
        return bool((self._measures(row) >= self._lowest).all())


class ClassicVerifier(PairVerifier):
    def __init__(
        self, template: Template, katz: bool = False, personal: Mapping[Hand, tuple[Band, ...]] | None = None
    ) -> None:
        self._statistics = 4 if katz else 3
        self._personal = personal or {}
        self._enrolled: dict[Hand, list[Array]] = {}
        for hand, trials in by_hand(template.whole_trials).items():
            rows = [self._rows(trial, hand) for trial in trials or template.whole_trials]
            tables = [np.array(table) for table in zip(*rows, strict=True)]
            inliers = (robust_scores(np.hstack(tables)) <= OUTLIER_MADS).all(axis=1)
            self._enrolled[hand] = [table[inliers] for table in tables] if inliers.sum() > 1 else tables
        self._boundaries = {hand: [_Boundaries(t) for t in tables] for hand, tables in self._enrolled.items()}
        self._judged: dict[tuple[Features, Hand], bool] = {}

    def _rows(self, trial: Features, hand: Hand) -> list[Array]:
        rows = [statistic.ravel().astype(float) for statistic in trial.classic[: self._statistics]]
        if bands := self._personal.get(hand):
            # Only the spectrum is kept for arbitrary bands, and it gives σ alone.
            rows[0] = np.concatenate([rows[0], band_deviations([trial], bands).ravel()])
        return rows

    def _judge(self, trial: Features, hand: Hand) -> bool:
        return all(
            b.admit(row) for b, row in zip(self._boundaries[hand], self._rows(trial, hand), strict=True)
        )

    def passes(self, trial: Features, hand: Hand) -> bool:
        if (trial, hand) not in self._judged:
            self._judged[trial, hand] = self._judge(trial, hand)
        return self._judged[trial, hand]

    def normality(self) -> Sequence[bool]:
        """For each feature with enough trials, whether D'Agostino-Pearson finds it Gaussian."""
        from scipy.stats import normaltest

        tables = [t for hand in self._enrolled.values() for t in hand if len(t) >= _FEWEST_FOR_NORMALITY]
        return [bool(p > NORMALITY_ALPHA) for table in tables for p in normaltest(table).pvalue]


_BANDS = [CLASSIC_BANDS.index(band) for band in ((4, 8), (23, 35), (36, 43))]


def _deviations(trials: Sequence[Features]) -> Array:
    return np.array([trial.classic[0, _BANDS].ravel() for trial in trials])


class BayesVerifier(PairVerifier):
    def __init__(self, template: Template, others: Sequence[Template]) -> None:
        if not others:
            raise InputError(
                "The bayes method needs other users: three people, and a --site-size of 2 or more."
            )
        pooled = [trial for other in others for trial in other.whole_trials]
        self._owner = NaiveGaussian(_deviations(template.whole_trials))
        self._rest = NaiveGaussian(_deviations(pooled))
        self._prior_odds = np.log(len(template.whole_trials) / len(pooled))

    def passes(self, trial: Features, hand: Hand) -> bool:
        row = _deviations([trial])
        return bool(
            (self._owner.log_likelihood(row) - self._rest.log_likelihood(row))[0] + self._prior_odds > 0
        )
