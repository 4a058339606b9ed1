"""Who is this? Ranks a site's users for some trials. It never logs anyone in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.features import Features, stack_vectors
from models.scoring.boundaries import boundary_for
from models.scoring.comparer import Comparer
from models.signal import Array
from models.site import COHORT_SIZE, Others
from models.template import Template
from models.verifiers.covariance_prior import Scorer
from models.verifiers.prior import Prior

CANDIDATES = 5
#: The aim for how often a stranger is given a name, shared between all the users.
STRANGER_RATE = 0.1
# Centroids are ranked alike, as if each came from 20 trials of 2 s on one day.
_UNCERTAINTY = (1.0, 1 / 40)


@dataclass(frozen=True)
class Candidate:
    user: str
    score: float


@dataclass(frozen=True)
class Identification:
    user: str | None
    candidates: list[Candidate]


def identify(
    prior: Prior, users: Sequence[str], centroids: Array, probe: Array, seconds: float
) -> Identification:
    """`centroids` is users × rows × bands; `probe` is the mean vector of `seconds` of trials."""
    if not len(users):
        return Identification(None, [])
    metric = prior.covariances.metric(len(probe), _UNCERTAINTY, seconds)
    total, count = centroids.sum(axis=0, dtype=float), len(users) - 1
    candidates = []
    for index in shortlist(prior, centroids, probe, seconds):
        cohort = centroids[[i for i in range(min(len(users), COHORT_SIZE + 1)) if i != index]]
        others = Others(count, (total - centroids[index]) / count, cohort) if count else Others()
        score = Scorer(metric, centroids[index], others).standard(probe[None], prior)[0]
        candidates.append(Candidate(users[index], float(score)))
    return _named(candidates, len(users))


def shortlist(prior: Prior, centroids: Array, probe: Array, seconds: float) -> list[int]:
    """The nearest few of any number of centroids, by a distance that is quick to work out."""
    metric = prior.covariances.metric(len(probe), _UNCERTAINTY, seconds)
    distances = np.zeros(len(centroids), centroids.dtype)
    # A row at a time keeps 10,000 users' worth of it in the processor's cache.
    for row, maps in enumerate(metric.astype(centroids.dtype)):
        offsets = (centroids[:, row] - probe[row].astype(centroids.dtype)) @ maps
        distances += np.einsum("ub,ub->u", offsets, offsets)
    return list(np.argsort(distances)[: 2 * CANDIDATES])


def probe_of(trials: Sequence[Features]) -> tuple[Array, float]:
    return stack_vectors(trials).mean(axis=0), sum(trial.seconds for trial in trials)


def identify_among(
    comparer: Comparer, shortlisted: Mapping[str, Template], trials: Sequence[Features], users: int
) -> Identification:
    """By the login's own score. `users` is how many the shortlist was drawn from."""
    scores = comparer.ranking(list(shortlisted.values()), tuple(trials)).tolist()
    pairs = zip(shortlisted, scores, strict=True)
    return _named([Candidate(user, score) for user, score in pairs if np.isfinite(score)], users)


def _named(candidates: list[Candidate], users: int) -> Identification:
    ranked = sorted(candidates, key=lambda candidate: -candidate.score)[:CANDIDATES]
    boundary = boundary_for(STRANGER_RATE / max(users, 10))
    return Identification(ranked[0].user if ranked and ranked[0].score >= boundary else None, ranked)
