"""Fit a prior to people who were each recorded on several days."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from models._first_scorer import EARLY_LOOKS, Scorer
from models.accounts.policy import FULL_ENROLMENT_TRIALS
from models.eeg.features import row_groups, stack_vectors
from models.eeg.signal import Array
from models.errors import InputError
from models.scoring.boundaries import boundary_for
from models.scoring.model import MOST_TRIALS
from models.scoring.population import Others
from models.scoring.prior import BackgroundModel, Covariances
from models.scoring.template import Session, Template

FEWEST_PEOPLE = 3
_MOST_CALIBRATION_OTHERS = 5
_MOST_CALIBRATION_PAIRS = 400
_SHRINKAGE = 0.1
_TAIL = np.linspace(0.5, 0.02, 25)


class Subject:
    """One person's sessions in the forms that fitting needs, worked out once for many fits."""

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
        whole = [day[: len(day) // MOST_TRIALS * MOST_TRIALS] for day in vectors]
        attempts = np.concatenate(whole).reshape(-1, MOST_TRIALS, *self.mean.shape)
        self.attempts = {n: attempts[:, :n].mean(axis=1) for n in (*EARLY_LOOKS, MOST_TRIALS)}
        days = tuple(Session(session.day, session.trials[:FULL_ENROLMENT_TRIALS]) for session in sessions)
        self.templates = [Template((), days[:1]), Template((), days[-1:]), Template((), days[-2:])]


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


def fit_prior(subjects: Sequence[Subject]) -> BackgroundModel:
    if len(subjects) < FEWEST_PEOPLE:
        raise InputError(
            "Fitting a prior takes {fewest} people with two sessions each, besides any under test; "
            "there are {count}. Add people, or use the shipped prior.",
            fewest=FEWEST_PEOPLE,
            count=len(subjects),
        )
    means = np.array([subject.mean for subject in subjects])
    person = _scatter(means - means.mean(axis=0)) * len(means) / (len(means) - 1)
    covariances = Covariances(
        trial=np.mean([subject.trial_scatter for subject in subjects], axis=0),
        day=_smooth(np.mean([subject.day_scatter for subject in subjects], axis=0)),
        person=_smooth(person),
    )
    sizes = range(min(len(subjects) - 2, _MOST_CALIBRATION_OTHERS) + 1)
    return BackgroundModel(
        covariances, np.array([_upper_tail(_impostor_scores(covariances, subjects, n)) for n in sizes])
    )


def _impostor_scores(covariances: Covariances, subjects: Sequence[Subject], site_others: int) -> Array:
    """Each impostor attempt's best look, since every look is another chance."""
    pairs = list(permutations(range(len(subjects)), 2))
    scores = []
    for turn, (owner, impostor) in enumerate(pairs[:: -(-len(pairs) // _MOST_CALIBRATION_PAIRS)]):
        rest = np.roll([i for i in range(len(subjects)) if i not in (owner, impostor)], turn)[:site_others]
        for kind, template in enumerate(subjects[owner].templates):
            others = Others.of([subjects[i].templates[kind].centroid for i in rest])
            looks = []
            for count, means in subjects[impostor].attempts.items():
                metric = covariances.metric(
                    means.shape[1], template.uncertainty, count * subjects[impostor].seconds
                )
                looks.append(
                    Scorer(metric, template.centroid, others).raw(means)[1] - EARLY_LOOKS.get(count, 0.0)
                )
            scores.append(np.max(looks, axis=0))
    return np.concatenate(scores)


def _upper_tail(scores: Array) -> tuple[float, float]:
    """Centre and scale of the Gaussian that fits the upper half, where the boundaries lie."""
    scale, centre = np.polyfit([boundary_for(far) for far in _TAIL], np.quantile(scores, 1 - _TAIL), 1)
    return float(centre), float(scale)
