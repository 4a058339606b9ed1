"""False locks on gestures, and while a headset settles."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from acquisition.files.reading import read_recording
from controllers.flows.common.shipped import shipped_family
from harness.data import DATA
from harness.experiments import gesture_days
from models.eeg.signal import Gesture, Trial
from models.guard.guard import Guard
from models.guard.observation import observe
from models.research.guard_rates import FalseLock, Run, watch_run


def settling_locks(strict: bool = False) -> list[FalseLock]:
    locks = []
    for path in sorted((DATA / "settling-muse").glob("*.bdf")):
        recording = read_recording(path)
        new_guard = partial(Guard, shipped_family().model("muse"), recording.channels, strict)
        locks += watch_run(new_guard, Run("", path.name, [*map(observe, recording.windows())])).locks
    return locks


def gesture_locks(strict: bool = False) -> Iterator[tuple[int, Gesture, list[FalseLock]]]:
    """96 s of a day's rest, a minute of one gesture, and then rest again, all at one level of offset."""
    model, channels = shipped_family().model("cyton"), gesture_days.CHANNELS
    for number, day in enumerate(gesture_days.days()):
        for gesture in filter(None, gesture_days.KINDS):
            trials = [*day[None], *day[gesture][-15:], *day[None][-8:]]
            halves = (
                half for trial in trials for half in np.split(trial - trial.mean(axis=1)[:, None], 2, axis=1)
            )
            run = Run("", "", [observe(Trial(half, gesture_days.RATE, None)) for half in halves])
            yield number, gesture, watch_run(lambda: Guard(model, channels, strict), run).locks
