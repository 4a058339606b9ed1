"""The guard's rates, its patience with gestures, and its cost. The argument names one part."""

import signal
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from pytest import MonkeyPatch

from acquisition.emulator import CytonEmulator
from acquisition.files.options import ReadOptions
from acquisition.files.reading import read_recording
from acquisition.wearers import Playback, SimulatedPerson
from controllers.flows.common.shipped import shipped_family
from controllers.flows.research import sittings
from controllers.workstation.workstation import Workstation
from harness.data import DATA
from harness.desktop import RealScreenSaver
from harness.experiments.guard import gesture_locks, settling_locks
from harness.guards import Started, end_guards, processes_of
from harness.hum import hum
from harness.lab import Lab
from harness.servers import VirtualScreen, wait_until
from models.eeg.montage import PAD_MONTAGE
from models.eeg.signal import Trial
from models.eeg.wearing import wearing
from models.errors import InputError
from models.guard.guard import Guard
from models.research.guard_rates import Watched, guard_rates

_COST_SECONDS = 120


def _was_tuned_on(name: str, run: Watched, people: list[str]) -> bool:
    """The constants were chosen on every other person, and at work on `e00`, who is in two sets."""
    return run.person == "e00" or (name != "work-muse" and not people.index(run.person) % 2)


def rates() -> None:
    clips = sittings.load_clips(DATA / "removals", ReadOptions())
    for title, sets in (
        ("Cyton", ("sittings-cyton8", "sittings-cyton4")),
        ("Muse at work", ("work-muse",)),
        ("Muse", ("sittings-muse",)),
    ):
        loaded = {name: sittings.load_runs(DATA / name, ReadOptions(), lambda *_: None) for name in sets}
        for strict in (False, True):
            watched: dict[str, list[Watched]] = {"all": [], "others": []}
            for name, (runs, channels, *_) in loaded.items():
                model, _ = sittings.model_without_headset(shipped_family(), channels)
                found = sittings.watch_runs(runs, model, channels, strict, lambda *_: None, clips)
                people = sorted({run.person for run in found})
                watched["all"] += found
                watched["others"] += [run for run in found if not _was_tuned_on(name, run, people)]
            for who, some in watched.items():
                print(title, "strict" * strict, who, guard_rates(some))
            print("  ", [(r.person, r.name, *lock) for r in watched["all"] for lock in r.locks], flush=True)


def settling() -> None:
    print("Default:", settling_locks(), "Strict:", settling_locks(strict=True))


def heads() -> None:
    """How often the test of wearing takes a head for none, on up to 30 windows of each recording."""
    windows, unworn = Counter[str](), Counter[str]()
    for path in sorted(DATA.rglob("*.*")):
        if (name := path.relative_to(DATA).parts[0]) not in ("awkward", "formats", "removals"):
            with suppress(InputError):
                some = read_recording(path).windows()
                some = some[:: max(1, len(some) // 30)]
                windows[name] += len(some)
                unworn[name] += sum(bool(wearing(window).unworn) for window in some)
    print(f"{unworn.total()} of {windows.total()} windows in {len(windows)} sets:", +unworn)


def gestures() -> None:
    for strict in (False, True):
        found = list(gesture_locks(strict))
        print("strict" * strict, len(found), "minutes of gestures; locks:", [one for one in found if one[-1]])


def memory() -> None:
    """The detector alone, over eight simulated hours."""
    guard, wearer = Guard(shipped_family().model(), PAD_MONTAGE), SimulatedPerson(1, 8, 1)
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
        with Lab(workstation := Workstation()):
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
    for part in (rates, settling, heads, gestures, memory, cost):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
