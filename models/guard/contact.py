"""Whether the electrodes are still where they were."""

from collections import deque
from collections.abc import Collection

import numpy as np

from models.eeg.quality import MAINS_SPOILING_UV
from models.eeg.signal import Array
from models.guard.observation import Observation
from models.guard.states import LockReason

#: One window can be a knock against the headset. This many in a row are not.
_WINDOWS_TO_LOCK = 2
#: Lifting a headset drives most inputs into their rails: for 1.3 s or more of the first 2 s in the clips of
#: `removals`. The worst jolt of `work-muse` does so for 1.0 s.
_LIFTED_SECONDS = 1.2
#: Each of a Cyton's electrodes sits at its own tens of mV, and another head moves each by its own amount.
#: A jump is a step of so many µV, and so many times the steps of the drift before it.
_JUMP_UV, _JUMP_OVER_DRIFT = 3000.0, 4.0
_STEPS_KEPT, _FEWEST_STEPS = 5, 2
#: A channel is only hum when its hum has grown so many times, and is so many times all the rest.
_HUM_GROWTH, _HUM_OVER_SIGNAL = 4.0, 20.0
#: Or it has lost its signal when no more than this share of its usual amplitude is left.
_FAINT_SHARE = 0.15
_USUAL_WINDOWS = 30


def is_worn(seen: Observation) -> bool:
    """And good enough for a sitting to begin with."""
    return seen.features is not None and not seen.unworn


class Contact:
    def __init__(self) -> None:
        #: The offsets before any jump, and the size of the last few steps up to them.
        self._offsets: Array | None = None
        self._steps: deque[float] = deque(maxlen=_STEPS_KEPT)
        #: The RMS and the hum of recent good windows.
        self._usual: deque[tuple[Array, Array]] = deque(maxlen=_USUAL_WINDOWS)
        #: The inputs that have been alive in this sitting. Others are unused.
        self._used: Array | None = None
        self._before: Observation | None = None
        self._lost = self._jumped = 0
        self._lifted = 0.0
        #: Whether the last window showed what a change of heads would, short of a reason to lock.
        self.disturbed = False

    def gain_stepped(self, channels: Collection[int]) -> None:
        """We changed their gain, which may move their offsets."""
        if self._offsets is not None and channels:
            stepped = np.isin(np.arange(len(self._offsets)), list(channels))
            self._offsets = np.where(stepped, np.nan, self._offsets)

    def take(self, seen: Observation) -> LockReason | None:
        used = self._used = ~seen.dead if self._used is None else self._used | ~seen.dead
        lost = seen.unworn or 2 * (seen.dead | self._without_signal(seen))[used].sum() > used.sum()
        # A removal that began early in the window before counts from there.
        earlier = seen.unworn and not self._lost and self._before is not None and self._before.ended_unworn
        was_lost, self._lost = bool(self._lost), self._lost + 1 + earlier if lost else 0
        lifted, self._lifted = self._lifted, seen.lifted_seconds(used) if used.any() else 0.0
        self._before, self.disturbed = seen, bool(lost or self._lifted or seen.gap)
        if not lost and not seen.broken:
            self._follow_offsets(seen)
            if seen.features:
                self._usual.append((seen.rms, seen.mains))
        if self._lost >= _WINDOWS_TO_LOCK or lifted + self._lifted >= _LIFTED_SECONDS:
            return LockReason.CONTACT
        # Offsets that are elsewhere just before or after a lost window make up the pair as well.
        if self._jumped + (lost or was_lost) >= _WINDOWS_TO_LOCK:
            return LockReason.CONTACT if lost else LockReason.OFFSETS
        return None

    def _without_signal(self, seen: Observation) -> Array:
        if seen.broken or not self._usual:
            return np.zeros(len(seen.dead), dtype=bool)
        rms, mains = np.median(self._usual, axis=0)
        swamped = (seen.mains > MAINS_SPOILING_UV) | (seen.mains > _HUM_OVER_SIGNAL * seen.rms)
        return np.asarray(swamped & (seen.mains > _HUM_GROWTH * mains) | (seen.rms < _FAINT_SHARE * rms))

    def _follow_offsets(self, seen: Observation) -> None:
        """By the median channel, so that reseating one electrode does not count.

        What all channels do alike is the reference electrode's doing. It is a disturbance, and no jump.
        """
        offsets = np.where(seen.dead, np.nan, seen.offsets)
        changes = np.zeros(0) if self._offsets is None else offsets - self._offsets
        known = changes[np.isfinite(changes)]
        if len(known) < 2:
            self._offsets, self._jumped = offsets, 0
            return
        step = float(np.median(np.abs(known - np.mean(np.quantile(known, (0.25, 0.75))))))
        limit = max(_JUMP_UV, _JUMP_OVER_DRIFT * max(self._steps, default=0.0))
        jumped = step > limit and len(self._steps) >= _FEWEST_STEPS
        self.disturbed |= jumped or bool(abs(np.median(known)) > _JUMP_UV)
        self._jumped = self._jumped + 1 if jumped else 0
        if not jumped:
            self._offsets = offsets
            self._steps.append(step)
