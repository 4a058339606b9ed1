"""The guard's rates, its patience with gestures, and its cost. The argument names one part."""

import sys
import time
from collections.abc import Iterator
from threading import Lock

import numpy as np
import psutil

from acquisition.files.options import ReadOptions
from acquisition.wearers import SimulatedPerson
from app.shipped import shipped_library
from benchmarks import gesture_days
from controllers.flows.research import sittings
from models.eeg.montage import PAD_MONTAGE
from models.eeg.signal import Gesture, Trial
from models.presence.guard import Guard
from models.presence.observation import observe
from models.research.guard_rates import Run, guard_rates, watch_run
from tests.support.data import DATA
from tests.support.hum import hum


def rates() -> None:
    for title, sets in (("Cyton", ("sittings-cyton8", "sittings-cyton4")), ("Muse", ("sittings-muse",))):
        loaded = [sittings.load_runs(DATA / name, ReadOptions(), lambda *_: None) for name in sets]
        for strict in (False, True):
            watched = []
            for runs, channels, _ in loaded:
                model, _ = sittings.model_without_headset(shipped_library(), channels)
                watched += sittings.watch_runs(runs, model, channels, strict, lambda *_: None)
            print(title, "strict" * strict, guard_rates(watched))
            print("  ", [(run.person, run.name, *lock) for run in watched for lock in run.locks], flush=True)


def gesture_locks(strict: bool = False) -> Iterator[tuple[int, Gesture, list[Lock]]]:
    """96 s of a day's rest, a minute of one gesture, and then rest again, all at one level of offset."""
    model, channels = shipped_library().model("cyton"), gesture_days.CHANNELS
    for number, day in enumerate(gesture_days.days()):
        for gesture in filter(None, gesture_days.KINDS):
            trials = [*day[None], *day[gesture][-15:], *day[None][-8:]]
            halves = (
                half for trial in trials for half in np.split(trial - trial.mean(axis=1)[:, None], 2, axis=1)
            )
            run = Run("", "", [observe(Trial(half, gesture_days.RATE, None)) for half in halves])
            yield number, gesture, watch_run(lambda: Guard(model, channels, strict), run).locks


def gestures() -> None:
    for strict in (False, True):
        found = list(gesture_locks(strict))
        print("strict" * strict, len(found), "minutes of gestures; locks:", [one for one in found if one[-1]])


def cost() -> None:
    guard, wearer = Guard(shipped_library().model(), PAD_MONTAGE), SimulatedPerson(1, 8, 1)
    for hour in range(1, 9):
        busy = 0.0
        for seed in range(1800):
            window = Trial(wearer.read(500) + hum(8, 500, 250, 49.9, 100, seed), 250, None)
            started = time.process_time()
            guard.feed(window)
            busy += time.process_time() - started
        megabytes = psutil.Process().memory_info().rss / 1e6
        print(f"Hour {hour}: {guard.state}, {busy / 3600:.2%} of a core, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    for part in (rates, gestures, cost):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
