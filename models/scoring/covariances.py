"""How EEG features vary between trials, days and people. That shortlists users for identification."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from models.eeg.features import row_groups
from models.eeg.signal import Array

# How much each group of rows counts, whatever the number of channels.
GROUP_WEIGHTS = np.array([1.0, 1.0, 0.5, 1.0])
_PARTS = ("trial", "day", "person")


@dataclass(frozen=True, eq=False)
class Covariances:
    """Each is row groups × bands × bands, so they fit any number of channels."""

    trial: Array  # of a 1 s trial about its session's mean
    day: Array
    person: Array
    _metrics: dict[tuple[int, float, float], Array] = field(default_factory=dict, repr=False)

    def metric(self, rows: int, uncertainty: tuple[float, float], seconds: float) -> Array:
        """Rows × bands × bands maps, into a space where two strangers lie at a mean squared distance of 1.

        An attempt of `seconds` scatters about a centroid by one day's covariance, its own trials' and the
        centroid's `uncertainty`. That is whitened, and each direction is weighted as the likelihood ratio
        of owner to stranger weights it: 2λ / (1 + 2λ), with λ the variance between people.
        """
        key = (rows, round(1 + uncertainty[0], 2), round(1 / seconds + uncertainty[1], 3))
        if key not in self._metrics:
            whiten = np.linalg.inv(np.linalg.cholesky(key[1] * self.day + key[2] * self.trial)).mT
            between, axes = np.linalg.eigh(whiten.mT @ self.person @ whiten)
            weights = GROUP_WEIGHTS[:, None] * 2 * between / (1 + 2 * between)
            weights /= (weights * (1 + 2 * between)).sum()
            groups = row_groups(rows)
            maps = (whiten @ axes) * np.sqrt(weights / np.bincount(groups)[:, None])[:, None]
            self._metrics[key] = maps[groups]
        return self._metrics[key]

    def as_json(self) -> dict[str, Any]:
        return {name: np.round(getattr(self, name), 7).tolist() for name in _PARTS}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        trial, day, person = (np.array(data[name]) for name in _PARTS)
        return cls(trial, day, person)
