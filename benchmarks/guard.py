"""The guard's rates, its patience with gestures, and its cost. The argument names one part."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil
from pytest import MonkeyPatch

from acquisition.emulator import CytonEmulator
from acquisition.files.options import ReadOptions
from acquisition.files.reading import read_recording
from acquisition.wearers import Playback, SimulatedPerson
from app.shipped import shipped_library
from app.workstation import LocalWorkstation
from benchmarks import gesture_days
from controllers.flows.research import sittings
from models.eeg.montage import PAD_MONTAGE
from models.eeg.signal import Gesture, Trial
from models.presence.guard import Guard
from models.presence.observation import observe
from models.research.guard_rates import Lock, Run, guard_rates, watch_run
from tests.support.data import DATA
from tests.support.desktop import RealScreenSaver
from tests.support.guards import Started, end_guards, processes_of
from tests.support.hum import hum
from tests.support.lab import Lab
from tests.support.servers import VirtualScreen, wait_until

_COST_SECONDS = 120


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


def memory() -> None:
    """The detector alone, over eight simulated hours."""
    guard, wearer = Guard(shipped_library().model(), PAD_MONTAGE), SimulatedPerson(1, 8, 1)
    for hour in range(1, 9):
        for seed in range(1800):
            guard.feed(Trial(wearer.read(500) + hum(8, 500, 250, 49.9, 100, seed), 250, None))
        print(f"Hour {hour}: {guard.state}, {psutil.Process().memory_info().rss / 1e6:.0f} MB", flush=True)


def cost() -> None:
    """All its processes together, with a site, a real locker and eight channels of a real Cyton in real time.

    Then how soon it locks when the headset comes off, and when it is killed or frozen.
    """
    recording = read_recording(DATA / "sittings-cyton8" / "p01" / "day001_min000.bdf")
    VirtualScreen()
    with (
        TemporaryDirectory() as folder,
        MonkeyPatch.context() as patch,
        RealScreenSaver(patch) as saver,
        CytonEmulator(Playback(recording)) as cyton,
    ):
        patch.setenv("EEGAUTH_HOME", str(home := Path(folder, "home")))
        saver.notifications()
        with Lab(workstation := LocalWorkstation()):
            settings = replace(workstation.preferences, port=cyton.port)
            workstation.save(settings.setting("montage", ",".join(recording.channels)))

        def seconds_to_lock(cause: Callable[[], object]) -> str:
            started, _ = time.monotonic(), cause()
            wait_until(lambda: saver.locked)
            seconds = time.monotonic() - started
            time.sleep(1)
            saver.unlock()
            return f"{seconds:.1f} s"

        with Started(Path(folder), "guard") as guard:
            guard.says("[learning]")
            print("Taken off:", seconds_to_lock(cyton.take_off))
            cyton.put_on(Playback(recording))
            wait_until(lambda: "[watching]" in guard.err, 180)
            processes = processes_of(home)
            before = [sum(process.cpu_times()[:2]) for process in processes]
            time.sleep(_COST_SECONDS)
            shares = [
                (sum(p.cpu_times()[:2]) - was) / _COST_SECONDS
                for p, was in zip(processes, before, strict=True)
            ]
            sizes = [process.memory_info().rss / 1e6 for process in processes]
            for process, share, size in zip(processes, shares, sizes, strict=True):
                print(f"  {' '.join(process.cmdline()[-2:])}: {share:.2%} of a core, {size:.0f} MB")
            print(f"Together: {sum(shares):.2%} of a core, {sum(sizes):.0f} MB resident")
            print("Killed:", seconds_to_lock(lambda: guard.press(signal.SIGKILL)))
        with Started(Path(folder), "guard") as guard:
            guard.says("[learning]")
            print("Frozen:", seconds_to_lock(lambda: guard.press(signal.SIGSTOP)))
        end_guards(home)


if __name__ == "__main__":
    for part in (rates, gestures, memory, cost):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
