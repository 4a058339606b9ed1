"""Who is this? Ranks a site's users for some trials. It never logs anyone in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.signal import Array
from models.site import COHORT_SIZE, Others
from models.verifiers.calibrated import Scorer, boundary_for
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
    distances = np.zeros(len(users), centroids.dtype)
    # A row at a time keeps 10,000 users' worth of it in the processor's cache.
    for row, maps in enumerate(metric.astype(centroids.dtype)):
        offsets = (centroids[:, row] - probe[row].astype(centroids.dtype)) @ maps
        distances += np.einsum("ub,ub->u", offsets, offsets)
    total, count = centroids.sum(axis=0, dtype=float), len(users) - 1
    candidates = []
    for index in np.argsort(distances)[: 2 * CANDIDATES]:
        cohort = centroids[[i for i in range(min(len(users), COHORT_SIZE + 1)) if i != index]]
        others = Others(count, (total - centroids[index]) / count, cohort) if count else Others()
        score = Scorer(metric, centroids[index], others).standard(probe[None], prior)[0]
        candidates.append(Candidate(users[index], float(score)))
    ranked = sorted(candidates, key=lambda candidate: -candidate.score)[:CANDIDATES]
    boundary = boundary_for(STRANGER_RATE / max(len(users), 10))
    return Identification(ranked[0].user if ranked[0].score >= boundary else None, ranked)
