"""The first release's scorer, kept for programs that were written against it.

It has a Gaussian-likelihood and a Pearson boundary under a covariance prior. It decides only for a `Prior`
that has no trained model, which eegauth itself never uses, and it fills in what `fit-prior` writes for one.
"""

from collections.abc import Sequence

import numpy as np

from models.eeg.features import Features, stack_vectors
from models.eeg.signal import Array
from models.imagery.identification import (
    CENTROID_UNCERTAINTY,
    Candidate,
    Identification,
    named_among,
    shortlist,
)
from models.scoring.boundaries import boundary_for
from models.scoring.levels import Level
from models.scoring.model import MOST_TRIALS
from models.scoring.population import COHORT_SIZE, Others
from models.scoring.prior import BackgroundModel
from models.scoring.template import Template

#: Looks before the last, and the extra evidence that each demands.
EARLY_LOOKS = {4: 0.12, 6: 0.06}
#: How far the owner-only score may lag behind the boundary, in impostor deviations.
OWNER_SLACK = 2.0
#: Other users at which the site's evidence gets half its weight.
HALF_TRUST_USERS = 2.0
_TINY = 1e-9


def project(vectors: Array, metric: Array) -> Array:
    """n × rows × bands in, n × features out."""
    flat: Array = (vectors.transpose(1, 0, 2) @ metric).transpose(1, 0, 2).reshape(len(vectors), -1)
    return flat


def _log_distances(points: Array, targets: Array) -> Array:
    squared = (points**2).sum(axis=1)[:, None] + (targets**2).sum(axis=1) - 2 * points @ targets.T
    distances: Array = np.log(np.maximum(squared, _TINY))
    return distances


class Scorer:
    """Scores attempts of one length against one centroid."""

    def __init__(self, metric: Array, centroid: Array, others: Others) -> None:
        self._metric = metric
        self._others = others.count
        self._owner = project(centroid[None], metric)
        if others.count:
            self._site_mean = project(others.mean[None], metric)
            self._cohort = project(others.cohort, metric)
            self._owner_to_cohort = _log_distances(self._owner, self._cohort).mean()

    def raw(self, attempts: Array) -> tuple[Array, Array]:
        """For each attempt's mean vector: the owner-only score, and that score joined with the site's."""
        points = project(attempts, self._metric)
        alone = -_log_distances(points, self._owner)[:, 0]
        if not self._others:
            return alone, alone
        ratio = alone + (_log_distances(points, self._cohort).mean(axis=1) + self._owner_to_cohort) / 2
        centred, owner = points - self._site_mean, (self._owner - self._site_mean)[0]
        pearson = centred @ owner / (np.linalg.norm(centred, axis=1) * np.linalg.norm(owner) + _TINY)
        site = (ratio + np.arctanh(np.clip(pearson, -0.99, 0.99))) / 2
        trust = self._others**2 / (self._others**2 + HALF_TRUST_USERS**2)
        return alone, (1 - trust) * alone + trust * site

    def standard(self, attempts: Array, prior: BackgroundModel, penalty: float = 0.0) -> Array:
        """Deviations above impostors' scores. Both boundaries must pass, so the lower one counts."""
        alone, joined = self.raw(attempts)
        lower: Array = np.minimum(
            prior.standardise(joined - penalty, self._others),
            prior.standardise(alone - penalty, 0) + OWNER_SLACK,
        )
        return lower


class CovariancePriorVerifier:
    full_trials = most_trials = MOST_TRIALS
    spares_bad_channels = False

    def __init__(self, prior: BackgroundModel, template: Template, others: Others) -> None:
        self._prior, self._others = prior, others
        # Worked out now, before the first cue, rather than after the last sample.
        self._whole, self._enrolled = ((t.centroid, t.uncertainty) for t in (template, template.trusted))
        self._scorers: dict[tuple[float, bool], Scorer] = {}

    def score(self, trials: Sequence[Features], final: bool) -> float | None:
        if not final and len(trials) not in EARLY_LOOKS:
            return None
        return self._standard(trials, 0.0 if final else EARLY_LOOKS[len(trials)])

    def boundary(self, level: Level) -> float:
        return boundary_for(level.target_far)

    def is_confident(self, trials: Sequence[Features]) -> bool:
        # The enrolment itself must agree, or a chain of small steps could walk the template away.
        return self._standard(trials) >= self.boundary(Level.MAXIMUM) and (
            self._standard(trials, enrolment_only=True) >= self.boundary(Level.INTERMEDIATE)
        )

    def _standard(
        self, trials: Sequence[Features], penalty: float = 0.0, enrolment_only: bool = False
    ) -> float:
        key = sum(trial.seconds for trial in trials), enrolment_only
        if key not in self._scorers:
            centroid, uncertainty = self._enrolled if enrolment_only else self._whole
            metric = self._prior.covariances.metric(len(centroid), uncertainty, key[0])
            self._scorers[key] = Scorer(metric, centroid, self._others)
        mean = stack_vectors(trials).mean(axis=0)
        return float(self._scorers[key].standard(mean[None], self._prior, penalty)[0])


def identify(
    prior: BackgroundModel, users: Sequence[str], centroids: Array, probe: Array, seconds: float
) -> Identification:
    """`centroids` is users × rows × bands; `probe` is the mean vector of `seconds` of trials."""
    if not len(users):
        return Identification(None, [])
    metric = prior.covariances.metric(len(probe), CENTROID_UNCERTAINTY, seconds)
    total, count = centroids.sum(axis=0, dtype=float), len(users) - 1
    candidates = []
    for index in shortlist(prior, centroids, probe, seconds):
        cohort = centroids[[i for i in range(min(len(users), COHORT_SIZE + 1)) if i != index]]
        others = Others(count, (total - centroids[index]) / count, cohort) if count else Others()
        score = Scorer(metric, centroids[index], others).standard(probe[None], prior)[0]
        candidates.append(Candidate(users[index], float(score)))
    return named_among(candidates, len(users))
