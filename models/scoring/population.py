"""What a site knows about its users of one montage, kept up to date so that a login need not read them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from models.eeg.signal import Array
from models.scoring.template import Template

COHORT_SIZE = 32
#: How many of a montage's earliest users a login reads.
EARLIEST_USERS = 16


@dataclass(frozen=True, eq=False)
class Others:
    """The site's users apart from one owner: how many, their mean, and a sample of their centroids."""

    count: int = 0
    mean: Array = field(default_factory=lambda: np.zeros(0))
    cohort: Array = field(default_factory=lambda: np.zeros(0))
    #: Those of the earliest users, in order.
    templates: Sequence[Template] = ()

    @classmethod
    def of(cls, centroids: list[Array]) -> Self:
        """Each centroid is rows × BANDS: see `band_vectors`."""
        if not centroids:
            return cls()
        return cls(len(centroids), np.mean(centroids, axis=0), np.array(centroids[:COHORT_SIZE]))


@dataclass(frozen=True, eq=False)
class SiteStatistics:
    count: int = 0
    total: Array = field(default_factory=lambda: np.zeros(()))
    cohort: Mapping[str, Array] = field(default_factory=dict)

    def adding(self, user: str, centroid: Array) -> "SiteStatistics":
        """`centroid` is the user's, rows × BANDS: see `band_vectors`."""
        cohort = {**self.cohort, user: centroid} if len(self.cohort) <= COHORT_SIZE else self.cohort
        return SiteStatistics(self.count + 1, self.total + centroid, cohort)

    def removing(self, user: str, centroid: Array) -> "SiteStatistics":
        """`centroid` is the one that was added, rows × BANDS."""
        cohort = {name: vector for name, vector in self.cohort.items() if name != user}
        return SiteStatistics(self.count - 1, self.total - centroid, cohort)

    def apart_from(self, user: str, centroid: Array) -> Others:
        """Everyone but this user, whose `centroid` (rows × BANDS) was added."""
        rest = self.removing(user, centroid)
        if rest.count < 1 or not rest.cohort:
            return Others()
        return Others(rest.count, rest.total / rest.count, np.array(list(rest.cohort.values())[:COHORT_SIZE]))
