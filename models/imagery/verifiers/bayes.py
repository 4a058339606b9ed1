"""Gaussian naive Bayes, the owner against everyone else pooled (Farias Castro, UDLAP 2021)."""

from collections.abc import Sequence

import numpy as np

from models.eeg.features import CLASSIC_BANDS, Features
from models.eeg.signal import Array, Hand
from models.errors import InputError
from models.imagery.verifiers.bands import NaiveGaussian
from models.imagery.verifiers.pairs import PairVerifier
from models.scoring.template import Template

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
