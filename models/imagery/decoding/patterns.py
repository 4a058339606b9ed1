"""Common spatial patterns in each band."""

import numpy as np

from models.eeg.signal import Array

_RIDGE = 1e-4


class SpatialPatterns:
    """The directions in which a class is strongest and weakest against the rest."""

    def __init__(self, covariances: Array, classes: Array) -> None:
        """`covariances` is trials × bands × channels × channels in µV², and `classes` names each trial's."""
        names = np.unique(classes)
        # With two classes, the second's patterns are the first's.
        inside = (classes == name for name in (names[1:] if len(names) == 2 else names))
        self._filters = np.concatenate([_against_rest(covariances, members) for members in inside], axis=-1)
        power = self._log_power(covariances)
        self._mean, self._sigma = power.mean(axis=0), power.std(axis=0) + 1e-9

    def powers(self, covariances: Array) -> Array:
        """Covariances as above to trials × (bands × patterns): log power, standardised as in training."""
        standard: Array = (self._log_power(covariances) - self._mean) / self._sigma
        return standard

    def _log_power(self, covariances: Array) -> Array:
        power = (self._filters * (covariances @ self._filters)).sum(axis=-2)
        logarithm: Array = np.log(np.maximum(power, 1e-12)).reshape(len(covariances), -1)
        return logarithm


def _against_rest(covariances: Array, inside: Array) -> Array:
    own = covariances[inside].mean(axis=0)
    total = own + covariances[~inside].mean(axis=0)
    ridge = _RIDGE * np.einsum("bcc->b", total)[:, None, None] * np.eye(total.shape[-1])
    whiten = np.linalg.inv(np.linalg.cholesky(total + ridge)).mT
    filters: Array = (whiten @ np.linalg.eigh(whiten.mT @ own @ whiten)[1])[:, :, [0, -1]]
    return filters
