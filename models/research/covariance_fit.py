"""Fit `Covariances` to people who were each recorded on several days."""

from collections.abc import Sequence

import numpy as np

from models.accounts.policy import FULL_ENROLMENT_TRIALS
from models.eeg.features import row_groups, stack_vectors
from models.eeg.signal import Array
from models.errors import InputError
from models.scoring.covariances import Covariances
from models.scoring.template import Session

FEWEST_PEOPLE = 3
_SHRINKAGE = 0.1


class Subject:
    """One person's sessions in the forms that fitting needs."""

    def __init__(self, sessions: Sequence[Session]) -> None:
        vectors = [stack_vectors(session.trials) for session in sessions]
        self.seconds = sessions[0].trials[0].seconds
        means = np.array([day.mean(axis=0) for day in vectors])
        self.mean = means.mean(axis=0)
        self.trial_scatter = (
            _scatter(np.concatenate([day - day.mean(axis=0) for day in vectors])) * self.seconds
        )
        # A stretch of an enrolment's length against the other days: drift within a day counts too.
        drifts = [
            block.mean(axis=0) - np.delete(means, i, axis=0).mean(axis=0)
            for i, day in enumerate(vectors)
            for block in np.array_split(day, max(1, len(day) // FULL_ENROLMENT_TRIALS))
        ]
        self.day_scatter = _scatter(np.array(drifts)) / (1 + 1 / (len(vectors) - 1))


def _scatter(deviations: Array) -> Array:
    groups = row_groups(deviations.shape[1])
    flat = [deviations[:, groups == group].reshape(-1, deviations.shape[2]) for group in range(4)]
    return np.array([rows.T @ rows / len(rows) for rows in flat])


def _smooth(covariances: Array) -> Array:
    """Keep only how covariance falls with the distance between bands. Few people support no more."""
    bands = covariances.shape[-1]
    lags = np.abs(np.subtract.outer(np.arange(bands), np.arange(bands)))
    smoothed = []
    for covariance in covariances:
        sigma = np.sqrt(np.diag(covariance))
        correlation = covariance / np.outer(sigma, sigma)
        values, axes = np.linalg.eigh(
            np.array([np.diag(correlation, lag).mean() for lag in range(bands)])[lags]
        )
        correlation = (axes * np.maximum(values, 0)) @ axes.T
        smoothed.append(((1 - _SHRINKAGE) * correlation + _SHRINKAGE * np.eye(bands)) * (sigma**2).mean())
    return np.array(smoothed)


def fit_covariances(subjects: Sequence[Subject]) -> Covariances:
    if len(subjects) < FEWEST_PEOPLE:
        raise InputError(
            "Fitting takes {fewest} people with two sessions each, and there are {count}. Add people.",
            fewest=FEWEST_PEOPLE,
            count=len(subjects),
        )
    means = np.array([subject.mean for subject in subjects])
    person = _scatter(means - means.mean(axis=0)) * len(means) / (len(means) - 1)
    return Covariances(
        trial=np.mean([subject.trial_scatter for subject in subjects], axis=0),
        day=_smooth(np.mean([subject.day_scatter for subject in subjects], axis=0)),
        person=_smooth(person),
    )
