"""Did the imagery follow the cues? Filter-bank CSP and an SVM (Molina Porras, Guanajuato 2023)."""

from collections.abc import Sequence

import numpy as np

from models.eeg.features import Features
from models.eeg.signal import Array, Hand
from models.imagery.decoding.patterns import SpatialPatterns
from models.imagery.decoding.pipeline import published_svm

FEWEST_TRIALS = 40
ELIGIBLE_ACCURACY = 0.7
#: The least correlation between the decoder's output and the cues.
LEAST_AGREEMENT = 0.3
_FOLDS = 5


def _cued(trials: Sequence[Features]) -> tuple[Array, Array]:
    cued = [trial for trial in trials if trial.hand is not None]
    covariances = np.array([trial.task_covariance for trial in cued], dtype=float)
    return covariances, np.array([trial.hand is Hand.RIGHT for trial in cued], dtype=bool)


def can_train(trials: Sequence[Features]) -> bool:
    hands = [trial.hand for trial in trials]
    return min(hands.count(hand) for hand in Hand) >= _FOLDS


class HandDecoder:
    def __init__(self, trials: Sequence[Features]) -> None:
        covariances, right = _cued(trials)
        self._patterns = SpatialPatterns(covariances, right)
        powers = self._patterns.powers(covariances)
        separation = np.abs(powers[right].mean(axis=0) - powers[~right].mean(axis=0))
        # With an enrolment's few trials, powers count by how well they separate, rather than being in or out.
        self._weights = separation / np.sqrt((separation**2).mean())
        self._svm = published_svm().fit(powers * self._weights, right)

    def evidence(self, trials: Sequence[Features]) -> Array:
        """For each trial, positive for the right hand."""
        powers = self._patterns.powers(np.array([trial.task_covariance for trial in trials], dtype=float))
        evidence: Array = self._svm.decision_function(powers * self._weights)
        return evidence

    def hits(self, trials: Sequence[Features]) -> list[bool]:
        cued = [trial for trial in trials if trial.hand is not None]
        return list((self.evidence(cued) > 0) == _cued(cued)[1]) if cued else []

    def followed_cues(self, trials: Sequence[Features]) -> bool:
        return agrees(self.evidence(trials), [trial.hand for trial in trials])


def agrees(evidence: Array, cues: Sequence[Hand | None]) -> bool:
    """`evidence` has one value a trial, higher for the right hand. Correlating it with the cues weighs each
    trial softly, and ignores a day's lean towards one hand.
    """
    if set(cues) != set(Hand) or not evidence.std():
        return False
    return bool(np.corrcoef(evidence, [cue is Hand.RIGHT for cue in cues])[0, 1] >= LEAST_AGREEMENT)


def decodability(trials: Sequence[Features]) -> float | None:
    """Accuracy on each fifth of the trials when trained on the rest; None with too few to tell."""
    cued = [trial for trial in trials if trial.hand is not None]
    if len(cued) < FEWEST_TRIALS:
        return None
    hits: list[bool] = []
    for fold in np.array_split(np.arange(len(cued)), _FOLDS):
        training = cued[: fold[0]] + cued[fold[-1] + 1 :]
        if not can_train(training):
            return None
        hits += HandDecoder(training).hits(cued[fold[0] : fold[-1] + 1])
    return float(np.mean(hits))


def is_eligible(accuracy: float | None) -> bool:
    return accuracy is not None and accuracy >= ELIGIBLE_ACCURACY
