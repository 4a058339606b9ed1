"""The published rule (Farias Castro, UDLAP 2021): boundaries at the worst enrolment trial."""

from collections.abc import Mapping, Sequence

import numpy as np

from models.eeg.features import Features, robust_scores
from models.eeg.filters import Band
from models.eeg.signal import Array, Hand
from models.imagery.verifiers.bands import band_deviations
from models.imagery.verifiers.pairs import PairVerifier, by_hand
from models.scoring.template import OUTLIER_MADS, Template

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
