"""Enrolments that are unlike EEG from one scalp. They get a warning, and no say in anyone's boundary."""

from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from models.eeg.features import Features
from models.errors import translatable

#: The loudest channel's amplitude over the quietest's.
_LOPSIDED_RATIO = 6.0
#: Two channels' difference, as a share of their power.
_BRIDGED_SHARE = 0.002
#: The median channel's µV within 4-43 Hz.
_FAINT_UV, _LOUD_UV = 1.0, 60.0


class Oddity(StrEnum):
    LOPSIDED = "lopsided"
    BRIDGED = "bridged"
    SIZE = "size"


WARNINGS = {
    Oddity.LOPSIDED: translatable(
        "This is unlike EEG from these electrodes: some channels are many times stronger than others. "
        "Check the electrodes and gains, and enrol afresh."
    ),
    Oddity.BRIDGED: translatable(
        "This is unlike EEG from these electrodes: two channels carry the same signal. "
        "Check for a gel bridge or a shared lead, and enrol afresh."
    ),
    Oddity.SIZE: translatable(
        "This is unlike EEG from these electrodes: it is far too faint or too strong. "
        "Check the reference, the gain and the unit, and enrol afresh."
    ),
}


def find_oddity(trials: Sequence[Features]) -> Oddity | None:
    whole = [trial.covariance for trial in trials if not trial.bad]
    if not whole:
        return None
    covariances = np.sum(whole, axis=1, dtype=float)
    sigma = np.sqrt(np.einsum("tcc->tc", covariances))
    power = np.median(sigma, axis=0) ** 2
    if power.max() > _LOPSIDED_RATIO**2 * power.min():
        return Oddity.LOPSIDED
    correlation = np.median(covariances / sigma[:, None] / sigma[:, :, None], axis=0)
    if np.abs(np.triu(correlation, 1)).max() > 1 - _BRIDGED_SHARE:
        return Oddity.BRIDGED
    return None if _FAINT_UV**2 < np.median(power) < _LOUD_UV**2 else Oddity.SIZE
