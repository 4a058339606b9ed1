"""Patterns, a ranking of their powers, and a classifier."""

from enum import StrEnum
from typing import Any

import numpy as np

from models.eeg.signal import Array
from models.imagery.decoding.patterns import SpatialPatterns

#: The share of the ranked powers that the classifier gets.
_KEPT_SHARE = 0.5
_NEIGHBOURS = 15


class Selector(StrEnum):
    INFORMATION = "information"
    LAPLACIAN = "laplacian"


class Classifier(StrEnum):
    SVM = "svm"
    KNN = "knn"
    LDA = "lda"
    FOREST = "forest"


def published_svm() -> Any:
    from sklearn.svm import SVC

    return SVC(C=1, gamma=0.01, class_weight="balanced")


def information(powers: Array, classes: Array) -> Array:
    """Trials × powers to each power's mutual information with the class, in nats (Ang et al. 2008)."""
    width = (4 / (3 * len(powers))) ** 0.2
    members = (classes[:, None] == np.unique(classes)).astype(float)
    shares, gains = members.mean(axis=0), []
    for values in powers.T:
        density = np.exp(-(((values[:, None] - values) / width) ** 2) / 2) @ members + 1e-12
        given = density / density.sum(axis=1, keepdims=True)
        gains.append((given * np.log(given)).sum(axis=1).mean() - shares @ np.log(shares))
    return np.array(gains)


def laplacian_scores(powers: Array, classes: Array) -> Array:
    """Trials × powers to one score a power, the lower the better: f'Lf / f'Df on the graph that joins
    trials of one class (He, Cai and Niyogi 2005).
    """
    same = classes[:, None] == classes
    weights, centred = same / same.sum(axis=1), powers - powers.mean(axis=0)
    scores: Array = 1 - (centred * (weights @ centred)).sum(axis=0) / (np.square(centred).sum(axis=0) + 1e-12)
    return scores


def _classifier(kind: Classifier, trials: int) -> Any:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.neighbors import KNeighborsClassifier

    if kind is Classifier.FOREST:
        return RandomForestClassifier(300, random_state=0)
    if kind is Classifier.KNN:
        return KNeighborsClassifier(min(_NEIGHBOURS, trials // 4 + 1))
    return published_svm() if kind is Classifier.SVM else LinearDiscriminantAnalysis("lsqr", shrinkage="auto")


def plain_classifier(kind: Classifier, trials: int) -> Any:
    """For features that need no spatial patterns. They outnumber the trials, so the SVM is linear."""
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import SVC

    return make_pipeline(
        StandardScaler(), SVC(kernel="linear") if kind is Classifier.SVM else _classifier(kind, trials)
    )


class Pipeline:
    def __init__(
        self, covariances: Array, classes: Array, selector: Selector, classifier: Classifier
    ) -> None:
        """`covariances` is trials × bands × channels × channels in µV², and `classes` names each trial's."""
        self._patterns = SpatialPatterns(covariances, classes)
        powers = self._patterns.powers(covariances)
        ranks = (
            -information(powers, classes)
            if selector is Selector.INFORMATION
            else laplacian_scores(powers, classes)
        )
        self._kept = np.argsort(ranks)[: round(_KEPT_SHARE * len(ranks))]
        self._model = _classifier(classifier, len(classes)).fit(powers[:, self._kept], classes)

    def predict(self, covariances: Array) -> Array:
        """Trials × bands × channels × channels in µV², to one class a trial."""
        return np.asarray(self._model.predict(self._patterns.powers(covariances)[:, self._kept]))
