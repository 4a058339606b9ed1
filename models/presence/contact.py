"""Whether the electrodes are still where they were."""

from collections import deque
from collections.abc import Collection

import numpy as np

from models.eeg.quality import MAINS_SPOILING_UV
from models.eeg.signal import Array
from models.presence.observation import Observation
from models.presence.states import LockReason

#: One window can be a knock against the headset. This many in a row are not.
_WINDOWS_TO_LOCK = 2
#: Each of a Cyton's electrodes sits at its own tens of mV, and drifts far less than this in ten seconds.
_JUMP_UV, _JUMP_WINDOWS = 3000.0, 5
#: A channel is only hum when its hum has grown so many times, and is so many times all the rest.
_HUM_GROWTH, _HUM_OVER_SIGNAL = 4.0, 20.0
#: Or it has lost its signal when no more than this share of its usual amplitude is left.
_FAINT_SHARE = 0.15
_USUAL_WINDOWS = 30


def is_worn(seen: Observation) -> bool:
    return seen.features is not None and 2 * seen.dead.sum() <= len(seen.dead)


class Contact:
    def __init__(self) -> None:
        self._offsets: deque[Array] = deque(maxlen=_JUMP_WINDOWS)
        #: The RMS and the hum of recent good windows.
        self._usual: deque[tuple[Array, Array]] = deque(maxlen=_USUAL_WINDOWS)
        self._lost = self._jumped = 0

    def excuse(self, channels: Collection[int]) -> None:
        """We changed their gain, which may move their offsets."""
        for place, offsets in enumerate(list(self._offsets)):
            self._offsets[place] = np.where(np.isin(np.arange(len(offsets)), list(channels)), np.nan, offsets)

    def take(self, seen: Observation) -> LockReason | None:
        lost = 2 * (seen.dead | self._without_signal(seen)).sum() > len(seen.dead)
        self._lost = (self._lost + 1) * bool(lost)
        if not lost and not seen.broken:
            self._jumped = (self._jumped + 1) * self._has_jumped(seen)
            self._offsets.append(seen.offsets)
            if seen.features:
                self._usual.append((seen.rms, seen.mains))
        if self._lost >= _WINDOWS_TO_LOCK:
            return LockReason.CONTACT
        return LockReason.OFFSETS if self._jumped >= _WINDOWS_TO_LOCK else None

    def _without_signal(self, seen: Observation) -> Array:
        if seen.broken:
            return np.zeros(len(seen.dead), dtype=bool)
        if not self._usual:
            return seen.mains > MAINS_SPOILING_UV
        rms, mains = np.median(self._usual, axis=0)
        swamped = (seen.mains > MAINS_SPOILING_UV) | (seen.mains > _HUM_OVER_SIGNAL * seen.rms)
        return np.asarray(swamped & (seen.mains > _HUM_GROWTH * mains) | (seen.rms < _FAINT_SHARE * rms))

    def _has_jumped(self, seen: Observation) -> bool:
        """By the median channel, so that reseating one electrode does not count."""
        changes = np.abs(seen.offsets - self._offsets[0]) if self._offsets else np.zeros(0)
        known = changes[np.isfinite(changes)]
        return 2 * len(known) >= len(seen.offsets) and bool(np.median(known) > _JUMP_UV)
