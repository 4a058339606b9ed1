"""Did the imagery follow the cues? Filter-bank CSP and an SVM (Molina Porras, Guanajuato 2023)."""

from collections.abc import Sequence

import numpy as np

from models.features import Features
from models.signal import Array, Hand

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
        from sklearn.svm import SVC

        covariances, right = _cued(trials)
        total = covariances[right].mean(axis=0) + covariances[~right].mean(axis=0)
        ridge = 1e-4 * np.einsum("bcc->b", total)[:, None, None] * np.eye(total.shape[-1])
        whiten = np.linalg.inv(np.linalg.cholesky(total + ridge)).mT
        _, axes = np.linalg.eigh(whiten.mT @ covariances[right].mean(axis=0) @ whiten)
        self._filters = (whiten @ axes)[:, :, [0, -1]]
        power = self._log_power(covariances)
        self._mean, self._sigma = power.mean(axis=0), power.std(axis=0) + 1e-9
        standard = (power - self._mean) / self._sigma
        separation = np.abs(standard[right].mean(axis=0) - standard[~right].mean(axis=0))
        # Features count by how well they separate the hands, rather than being in or out.
        self._weights = separation / np.sqrt((separation**2).mean())
        self._svm = SVC(C=1, gamma=0.01, class_weight="balanced").fit(standard * self._weights, right)

    def _log_power(self, covariances: Array) -> Array:
        power = np.einsum("bck,tbcd,bdk->tbk", self._filters, covariances, self._filters)
        logarithm: Array = np.log(power).reshape(len(covariances), -1)
        return logarithm

    def evidence(self, trials: Sequence[Features]) -> Array:
        """For each trial, positive for the right hand."""
        power = self._log_power(np.array([trial.task_covariance for trial in trials], dtype=float))
        evidence: Array = self._svm.decision_function((power - self._mean) / self._sigma * self._weights)
        return evidence

    def hits(self, trials: Sequence[Features]) -> list[bool]:
        cued = [trial for trial in trials if trial.hand is not None]
        return list((self.evidence(cued) > 0) == _cued(cued)[1]) if cued else []

    def followed_cues(self, trials: Sequence[Features]) -> bool:
        return agrees(self.evidence(trials), [trial.hand for trial in trials])


def agrees(evidence: Array, cues: Sequence[Hand | None]) -> bool:
    """Correlation weighs each trial softly, and ignores a day's lean towards one hand."""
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
