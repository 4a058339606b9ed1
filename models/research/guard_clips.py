"""The guard on clips of a headset that comes off, goes on, or lies unworn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from models.eeg.signal import SETTLE_SECONDS, WINDOW_SECONDS, Array, Recording
from models.guard.guard import Guard
from models.guard.life_cycle import LifeCycle, take_recorded
from models.guard.observation import observe

IN_TIME_SECONDS = 5.0
#: Worn signal is joined to an unworn clip so long after its start, and at these points within a window.
_JOINED_AFTER, _PHASES = 40.0, (0.0, 0.5, 1.0, 1.5)


class ClipKind(StrEnum):
    OFF = "off"
    ON = "on"
    UNWORN = "unworn"


class Clip(NamedTuple):
    name: str
    kind: ClipKind
    #: When it came off or went on.
    seconds: float
    recording: Recording

    def removal(self, channels: int, rate: float) -> Array:
        """Channels × samples: its first 2 s of coming off. Nearest samples are taken, so a rail stays one."""
        at = (self.seconds + np.arange(round(WINDOW_SECONDS * rate)) / rate) * self.recording.rate
        rows = np.arange(channels) % len(self.recording.channels)
        return self.recording.samples.take(at.round().astype(int), axis=1, mode="clip")[rows]


@dataclass(frozen=True)
class ClipResult:
    file: str
    #: A `ClipKind`, or `joined` for worn signal that runs straight into an unworn clip.
    kind: str
    #: From the removal to the lock. None where there was no removal, or no lock.
    seconds_to_lock: float | None
    #: While it was on a head.
    false_locks: int
    #: By its label.
    worn_seconds: float
    #: Of an unworn clip: the share that was taken for worn, and whether a sitting began in it.
    unworn_taken_for_worn: float | None
    learned_unworn: bool

    @property
    def is_a_removal(self) -> bool:
        return self.kind in (ClipKind.OFF, "joined")


def watch_clip(new_guard: Callable[[Sequence[str]], Guard], clip: Clip, kind: str = "") -> ClipResult:
    off_at = {ClipKind.OFF: clip.seconds, ClipKind.UNWORN: 0.0}.get(clip.kind, np.inf)
    cycle, locks = LifeCycle(lambda: new_guard(clip.recording.channels)), list[float]()
    began = False
    for number, window in enumerate(clip.recording.windows(), 1):
        at = SETTLE_SECONDS + number * WINDOW_SECONDS
        if take_recorded(cycle, observe(window)):
            locks.append(at)
        began |= clip.kind is ClipKind.UNWORN and cycle.guard is not None
    unworn = clip.kind is ClipKind.UNWORN
    return ClipResult(
        clip.name,
        kind or clip.kind,
        next((at - off_at for at in locks if at > off_at and not unworn), None),
        sum(at <= off_at for at in locks),
        min(off_at, clip.recording.seconds) - (clip.seconds if clip.kind is ClipKind.ON else 0),
        cycle.worn_seconds / clip.recording.seconds if unworn else None,
        began,
    )


def joined_clips(clips: Sequence[Clip]) -> list[Clip]:
    """The start of each removal, run straight into each unworn clip of the same rate and channels."""
    pairs = (
        (worn, unworn)
        for worn in clips
        for unworn in clips
        if (worn.kind, unworn.kind) == (ClipKind.OFF, ClipKind.UNWORN)
        and (worn.recording.rate, worn.recording.channels)
        == (unworn.recording.rate, unworn.recording.channels)
    )
    return [_joined(worn, unworn, phase) for worn, unworn in pairs for phase in _PHASES]


def _joined(worn: Clip, unworn: Clip, phase: float) -> Clip:
    at, rate = max(0.0, min(_JOINED_AFTER, worn.seconds - 2 * WINDOW_SECONDS)) + phase, worn.recording.rate
    before = worn.recording.samples[:, : round(at * rate)]
    after = unworn.recording.samples[:, round(SETTLE_SECONDS * rate) : round(4 * IN_TIME_SECONDS * rate)]
    joined = Recording("joined", np.hstack([before, after]), rate, worn.recording.channels)
    return Clip(f"{worn.name} + {unworn.name} at {at:g} s", ClipKind.OFF, at, joined)
