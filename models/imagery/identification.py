"""Who is this? Ranks a site's users for some trials. It never logs anyone in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.eeg.features import Features, stack_vectors
from models.eeg.signal import Array
from models.scoring.boundaries import boundary_for
from models.scoring.comparer import Comparer
from models.scoring.covariances import Covariances
from models.scoring.template import Template

CANDIDATES = 5
#: The aim for how often a stranger is given a name, shared between all the users.
STRANGER_RATE = 0.1
# Centroids are ranked alike, as if each came from 20 trials of 2 s on one day.
CENTROID_UNCERTAINTY = (1.0, 1 / 40)


@dataclass(frozen=True)
class Candidate:
    user: str
    score: float


@dataclass(frozen=True)
class Identification:
    user: str | None
    candidates: list[Candidate]


def shortlist(covariances: Covariances, centroids: Array, probe: Array, seconds: float) -> list[int]:
    """The nearest few of `centroids`, users × rows × BANDS, to a `probe` of rows × BANDS that pools so many
    seconds. See `band_vectors`. This distance is quick to work out for any number of users.
    """
    metric = covariances.metric(len(probe), CENTROID_UNCERTAINTY, seconds)
    distances = np.zeros(len(centroids), centroids.dtype)
    # A row at a time keeps 10,000 users' worth of it in the processor's cache.
    for row, maps in enumerate(metric.astype(centroids.dtype)):
        offsets = (centroids[:, row] - probe[row].astype(centroids.dtype)) @ maps
        distances += np.einsum("ub,ub->u", offsets, offsets)
    return list(np.argsort(distances)[: 2 * CANDIDATES])


def probe_of(trials: Sequence[Features]) -> tuple[Array, float]:
    return stack_vectors(trials).mean(axis=0), sum(trial.seconds for trial in trials)


def identify_among(
    comparer: Comparer,
    shortlisted: Mapping[str, Template],
    trials: Sequence[Features],
    users: int,
    tightening: Callable[[str], float],
) -> Identification:
    """By the login's own score. `users` is how many the shortlist was drawn from.

    `tightening` gives the deviations by which the headset and the site raise a user's boundaries at a login.
    """
    scores = comparer.ranking(list(shortlisted.values()), tuple(trials)).tolist()
    pairs = zip(shortlisted, scores, strict=True)
    candidates = [Candidate(user, score) for user, score in pairs if np.isfinite(score)]
    ranked = sorted(candidates, key=lambda candidate: -candidate.score)[:CANDIDATES]
    lead = ranked[0].score - naming_boundary(users) if ranked else -np.inf
    return Identification(
        ranked[0].user if lead >= 0 and lead >= tightening(ranked[0].user) else None, ranked
    )


def naming_boundary(users: int) -> float:
    return boundary_for(STRANGER_RATE / max(users, 10))
