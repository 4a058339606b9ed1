"""Each person's accuracy, on trials that their pipeline never saw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.eeg.signal import Array, Trial
from models.gestures.features import gesture_features
from models.imagery.decoding.banks import Bank, band_covariances
from models.imagery.decoding.pipeline import Classifier, Pipeline, Selector, plain_classifier

FOLDS = 5


@dataclass(frozen=True)
class Settings:
    bank: Bank = Bank.FILTERS
    classifier: Classifier = Classifier.SVM
    selector: Selector = Selector.LAPLACIAN
    #: None trains on all but the last.
    train_sessions: int | None = None


@dataclass(frozen=True)
class Decoded:
    classes: list[str]
    #: Cued classes × decoded classes.
    confusion: list[list[int]]
    #: 0 where a single session was cross-validated.
    trained_sessions: int
    trials: int
    accuracy: float
    kappa: float
    #: The share of the commonest class, which always naming it would score.
    chance: float
    #: Of scoring this well by that chance.
    p_value: float


def _measured(cued: Array, decoded: Array, trained: int) -> Decoded:
    from scipy.stats import binom
    from sklearn.metrics import confusion_matrix

    classes = list(dict.fromkeys([*cued.tolist(), *decoded.tolist()]))
    confusion = confusion_matrix(cued, decoded, labels=classes)
    count, right = len(cued), int(np.trace(confusion))
    expected = confusion.sum(axis=0) @ confusion.sum(axis=1) / count**2
    chance = confusion.sum(axis=1).max() / count
    kappa = (right / count - expected) / (1 - expected) if expected < 1 else 0.0
    rates = right / count, kappa, chance, binom.sf(right - 1, count, chance)
    return Decoded(classes, confusion.tolist(), trained, count, *map(float, rates))


def _folds_in_time_order(classes: Array) -> Array:
    """Each class in consecutive fifths, since neighbours in time resemble each other."""
    folds = np.zeros(len(classes), dtype=int)
    for members in (classes == name for name in np.unique(classes)):
        folds[members] = np.arange(members.sum()) * FOLDS // members.sum()
    return folds


def decode_person(sessions: Sequence[Sequence[Trial]], settings: Settings) -> Decoded | None:
    """None without two classes of five trials each to train on."""
    trials = [trial for session in sessions for trial in session]
    classes = np.array([str(trial.label) for trial in trials])
    trained = min(settings.train_sessions or len(sessions), len(sessions) - 1)
    if trained > 0:
        tests = [np.arange(len(trials)) >= sum(map(len, sessions[:trained]))]
    else:
        tests = [_folds_in_time_order(classes) == fold for fold in range(FOLDS)]
    counts = np.unique(classes[~tests[0]] if trained > 0 else classes, return_counts=True)[1]
    if len(counts) < 2 or counts.min() < FOLDS:
        return None
    gestures, decoded = settings.bank is Bank.GESTURES, classes.copy()
    seen = (
        np.array(list(map(gesture_features, trials))) if gestures else band_covariances(trials, settings.bank)
    )
    for test in tests:
        model = (
            plain_classifier(settings.classifier, int((~test).sum())).fit(seen[~test], classes[~test])
            if gestures
            else Pipeline(seen[~test], classes[~test], settings.selector, settings.classifier)
        )
        decoded[test] = model.predict(seen[test])
    tested = np.any(tests, axis=0)
    return _measured(classes[tested], decoded[tested], trained)
