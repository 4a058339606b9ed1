"""A scikit-learn or pyRiemann estimator as a compared method."""

from collections import Counter
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from models.eeg.quality import spare_channels
from models.eeg.signal import Array
from models.errors import InputError
from models.research.evaluation.comparison import ComparedMethod, Window
from models.scoring.electrodes import BAD_SHARE

#: An estimator's parameters of these names are filled in, where they are None.
_RATE_NAMES, _CHANNEL_NAMES = ("rate", "sfreq"), ("channels", "ch_names")


def _often_bad(windows: Sequence[Window]) -> frozenset[str]:
    counts = Counter(name for window in windows for name in window.bad)
    worst = counts.most_common(spare_channels(len(windows[0].channels)))
    return frozenset(name for name, count in worst if count > BAD_SHARE * len(windows))


class EstimatorMethod:
    """It is fitted on X, windows × channels × samples in µV without hum, and y, 1 for the owner and else 0.

    Bad electrodes are treated as our own method treats them: a channel that is often bad is left out of
    both sides, which takes a new fit, and a window that is bad on another channel is dropped.
    """

    def __init__(self, estimator: Any) -> None:
        self._estimator = estimator
        self._fits: dict[frozenset[str], Any] = {}

    def enrol(self, sessions: list[list[Window]], background: Sequence[list[Window]] = ()) -> None:
        self._own = [window for session in sessions for window in session]
        self._others = [window for person in background for window in person]
        everyone = self._own + self._others
        self._rate, self._seconds = min(w.rate for w in everyone), min(w.seconds for w in everyone)
        self._missing = _often_bad(self._own)

    def score(self, trials: list[Window]) -> float:
        dropped = self._missing | _often_bad(trials)
        if dropped not in self._fits:
            self._fits[dropped] = self._fitted(dropped)
        fitted, probe = self._fits[dropped], self._stacked(trials, dropped)
        if hasattr(fitted, "decision_function"):
            return float(np.mean(fitted.decision_function(probe)))
        if hasattr(fitted, "predict_proba"):
            # As log odds, or probabilities near 1 would all round to the same score.
            others, owner = np.log(np.mean(fitted.predict_proba(probe), axis=0) + np.finfo(float).tiny)
            return float(owner - others)
        judge = fitted.score_samples if hasattr(fitted, "score_samples") else fitted.predict
        return float(np.mean(judge(probe)))

    def _fitted(self, dropped: frozenset[str]) -> Any:
        from sklearn.base import clone

        estimator = clone(self._estimator, safe=False)
        kept = [name for name in self._own[0].channels if name not in dropped]
        known = dict.fromkeys(_RATE_NAMES, self._rate) | dict.fromkeys(_CHANNEL_NAMES, kept)
        for name, value in getattr(estimator, "get_params", dict)().items():
            if value is None and (fact := known.get(name.rpartition("__")[2])):
                estimator.set_params(**{name: fact})
        own = self._stacked(self._own, dropped)
        if _takes_one_class(estimator):
            estimator.fit(own)
            return estimator
        if not self._others:
            raise ValueError("it needs a third person to train against, besides the owner and the impostor")
        others = self._stacked(self._others, dropped)
        estimator.fit(np.concatenate([own, others]), np.repeat([1, 0], [len(own), len(others)]))
        return estimator

    def _stacked(self, windows: Sequence[Window], dropped: frozenset[str]) -> Array:
        """Windows × channels × samples, at the lowest rate and the shortest length of all."""
        from scipy.signal import resample

        rows = [row for row, name in enumerate(windows[0].channels) if name not in dropped]
        good = [window for window in windows if dropped.issuperset(window.bad)]
        signals = [
            w.cleaned[rows]
            if w.rate == self._rate
            else resample(w.cleaned[rows], round(w.seconds * self._rate), axis=1)
            for w in good
        ]
        return np.stack([signal[:, : round(self._seconds * self._rate)] for signal in signals])


def _takes_one_class(estimator: Any) -> bool:
    """Such as a one-class SVM or a density, which learn the owner alone."""
    last = estimator.steps[-1][1] if hasattr(estimator, "steps") else estimator
    tags = last.__sklearn_tags__() if hasattr(last, "__sklearn_tags__") else None
    unsupervised = tags is not None and tags.estimator_type != "classifier" and not tags.target_tags.required
    return unsupervised and hasattr(last, "score_samples")


def _is_method(thing: object) -> bool:
    return all(callable(getattr(thing, part, None)) for part in ("enrol", "score"))


def method_maker(name: str, given: Any) -> Callable[[], ComparedMethod]:
    """From an estimator or an object with `enrol` and `score`, or from a class or function that makes one."""
    is_instance = not isinstance(given, type) and (_is_method(given) or hasattr(given, "fit"))
    make = partial(deepcopy, given) if is_instance or not callable(given) else given
    if _is_method(made := make()):
        return make
    if callable(getattr(made, "fit", None)):
        adapter: Callable[[], Any] = partial(EstimatorMethod, made)
        return adapter
    raise InputError(
        "{name} must be a class with the methods enrol(sessions) and score(trials), or a scikit-learn "
        "estimator.",
        name=name,
    )
