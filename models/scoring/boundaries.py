"""Where each level's boundary lies: by the model, by a site's own users, and on an unmeasured headset.

A score is in deviations above impostors' scores, so a false accept rate p asks for z = Φ⁻¹(1 − p).
Nothing here ever asks for less than that.
"""

from collections.abc import Sequence
from enum import IntEnum
from functools import cache
from statistics import NormalDist

import numpy as np

from models.eeg.signal import Array

#: A site measures itself from this many users on.
FEWEST_USERS = 3
#: With fewer than this, its estimate is too loose to stand in for the margin of an unmeasured headset.
USERS_FOR_TRUST = 5
#: Deviations. `benchmarks.headsets` finds the least margins, to a tenth, at which the mean false accept rate
#: keeps every level's aim: over the dry sets with their people held out, and over whole headsets held out.
DRY_MARGIN, UNMEASURED_MARGIN = 0.4, 1.4
#: The same for a Muse, among the strangers whom a site meets: those who were recorded in the owner's own lab.
MUSE_MARGIN = 0.9
# One deviation above the median: high enough to speak for the tail, and to let a few odd users, who score
# far below everyone, move it little. Higher quantiles of so few scores are mostly chance.
_QUANTILE = 0.84
#: That quantile's standard error for a single normal draw: √(p (1 − p)) / φ(Φ⁻¹(p)), in deviations.
_QUANTILE_ERROR = (_QUANTILE * (1 - _QUANTILE)) ** 0.5 / NormalDist().pdf(NormalDist().inv_cdf(_QUANTILE))


class HeadsetKind(IntEnum):
    """What the model knows of a kind of headset. The first three go from the most trusted to the least."""

    GEL = 0
    #: Met in training, but strangers score higher on it than on the training's mean.
    DRY = 1
    UNMEASURED = 2
    #: Dry, with a margin of its own.
    MUSE = 3


@cache
def boundary_for(far: float) -> float:
    return NormalDist().inv_cdf(1 - far)


def site_excess(cross_scores: Sequence[Array], measured: bool = True) -> float:
    """The deviations by which a site's users score above what the model expects of strangers; 0 at least.

    `cross_scores` holds for each other user, earliest first, their scores at this account and its scores at
    theirs. Their scores at each other have no say, or one person with several accounts could lock everyone
    out. For the first n users it is Q₈₄ − Φ⁻¹(0.84), with Q₈₄ the 84th percentile of those scores. On a
    measured headset one standard error, 1.5 / √(n − 1), is forgiven. The largest over all n counts, so a
    later enrolment never loosens it.
    """
    excess = 0.0
    for users in range(FEWEST_USERS, len(cross_scores) + 2):
        if len(found := np.sort(np.concatenate(cross_scores[: users - 1]))) >= FEWEST_USERS:
            above = float(np.interp(_QUANTILE * (len(found) - 1), np.arange(len(found)), found))
            forgiven = measured * _QUANTILE_ERROR / (users - 1) ** 0.5
            excess = max(excess, above - boundary_for(1 - _QUANTILE) - forgiven)
    return excess


def margin_for(headset_kind: HeadsetKind, users: int) -> float:
    if headset_kind is HeadsetKind.UNMEASURED and users < USERS_FOR_TRUST:
        return UNMEASURED_MARGIN
    return {HeadsetKind.GEL: 0.0, HeadsetKind.MUSE: MUSE_MARGIN}.get(headset_kind, DRY_MARGIN)


def tightening_from(cross_scores: Sequence[Array], headset_kind: HeadsetKind = HeadsetKind.GEL) -> float:
    """The deviations that every level's boundary is raised by, for an account with these fellow users."""
    margin = margin_for(headset_kind, len(cross_scores) + 1)
    return max(site_excess(cross_scores, headset_kind is not HeadsetKind.UNMEASURED), margin)
