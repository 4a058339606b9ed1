"""Released names of `covariance_prior`. The method `calibrated` is run by `default.DefaultVerifier`."""

from models.scoring.boundaries import boundary_for
from models.verifiers.covariance_prior import (
    EARLY_LOOKS,
    HALF_TRUST_USERS,
    MOST_TRIALS,
    OWNER_SLACK,
    Scorer,
    project,
)
from models.verifiers.covariance_prior import CovariancePriorVerifier as CalibratedVerifier

__all__ = [
    "EARLY_LOOKS",
    "HALF_TRUST_USERS",
    "MOST_TRIALS",
    "OWNER_SLACK",
    "CalibratedVerifier",
    "Scorer",
    "boundary_for",
    "project",
]
