"""The guard's own code on recorded sittings: how often it locks on an owner, and how soon on a swap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from random import Random
from statistics import median
from typing import NamedTuple

import numpy as np

from models.accounts.site_rates import wilson_interval
from models.eeg.signal import WINDOW_SECONDS, Trial
from models.guard.guard import Guard
from models.guard.life_cycle import LifeCycle, take_recorded
from models.guard.observation import Observation, observe
from models.guard.states import LockReason
from models.research.guard_clips import Clip

KINDS = "raw", "levelled", "lifted"
#: In windows of 2 s: a run's first swap comes once the guard has learned, and others follow this far apart.
_FIRST_SWAP, _BETWEEN_SWAPS = 30, 45
#: The other person wears the headset for a minute.
SWAP_WINDOWS = 30


class Run(NamedTuple):
    """One continuous recording."""

    person: str
    name: str
    windows: Sequence[Observation]


class FalseLock(NamedTuple):
    #: From the start of the run.
    seconds: float
    reason: LockReason


class Swap(NamedTuple):
    kind: str
    owner: str
    wearer: str
    #: Infinite where the guard did not lock within the minute.
    seconds: float
    #: The guard's CUSUM after each window.
    cusums: list[float]


@dataclass
class Watched:
    person: str
    name: str
    cusums: list[float] = field(default_factory=list)
    locks: list[FalseLock] = field(default_factory=list)
    swaps: list[Swap] = field(default_factory=list)


@dataclass(frozen=True)
class SwapRates:
    count: int
    caught_10s: float | None
    caught_60s: float | None
    #: Of those caught.
    median_seconds: float | None
    #: 95%, counting each two people as one observation.
    caught_10s_interval: tuple[float, float] | None
    caught_60s_interval: tuple[float, float] | None


@dataclass(frozen=True)
class GuardRates:
    people: int
    runs: int
    hours: float
    false_locks: int
    false_locks_an_hour: float
    #: 95%, for a Poisson count.
    false_locks_an_hour_interval: tuple[float, float]
    swaps: dict[str, SwapRates]


def watch_run(
    new_guard: Callable[[], Guard], run: Run, others: Sequence[Run] = (), removals: Sequence[Clip] = ()
) -> Watched:
    """After a lock a new guard starts, as it would once the desktop was unlocked.

    Each swap goes on from the guard as it is at that moment, with a minute of one of the `others`. Lifted
    swaps take their first 2 s from one of the `removals`, and without those there are none.
    """
    random, watched = Random(f"{run.person}/{run.name}"), Watched(run.person, run.name)
    strangers = [one for one in others if one.person != run.person and len(one.windows) >= SWAP_WINDOWS]
    cycle, age = LifeCycle(new_guard), 0
    for number, seen in enumerate(run.windows, 1):
        reason, cusum = _take(cycle, seen)
        watched.cusums.append(cusum)
        age = age + 1 if cycle.guard else 0
        if reason:
            watched.locks.append(FalseLock(number * seen.seconds, reason))
        elif strangers and age >= _FIRST_SWAP and not (age - _FIRST_SWAP) % _BETWEEN_SWAPS:
            person = random.choice(sorted({one.person for one in strangers}))
            theirs = random.choice([one.windows for one in strangers if one.person == person])
            at = random.randrange(len(theirs) - SWAP_WINDOWS + 1)
            raw = theirs[at : at + SWAP_WINDOWS]
            levelled = [replace(one, offsets=one.offsets - raw[0].offsets + seen.offsets) for one in raw]
            for kind, windows in zip(KINDS, (raw, levelled), strict=False):
                watched.swaps.append(Swap(kind, run.person, person, *_until_locked(cycle.fork(), windows)))
            if removals and number < len(run.windows):
                # Its own draws, so that the other swaps are the same with and without it.
                draw = Random(f"{run.name}/{number}")
                lifted, after = _lifted(run.windows[number], draw.choice(removals), raw, draw.random())
                seconds, cusums = _until_locked(cycle.fork(), lifted)
                watched.swaps.append(Swap("lifted", run.person, person, seconds - after, cusums))
    return watched


def _lifted(
    owners: Observation, clip: Clip, theirs: Sequence[Observation], phase: float
) -> tuple[list[Observation], float]:
    """The windows of a swap that begins at `phase` (0 to 1) of the owner's next, and those seconds."""
    own, rate = owners.window.samples, owners.rate
    length, kept = own.shape[1], int(phase * own.shape[1])
    first = theirs[0].window.samples
    ending = first[:, np.linspace(0, first.shape[1] - 1, length).round().astype(int)][:, kept:]
    joined = np.hstack([own[:, :kept], clip.removal(len(own), rate), ending])
    return [
        *(observe(Trial(part, rate, None)) for part in np.split(joined, 2, axis=1)),
        *theirs[1:],
    ], kept / rate


def _take(cycle: LifeCycle, seen: Observation) -> tuple[LockReason | None, float]:
    """Why it locked, if it did, and the CUSUM that the window left."""
    guard, reason = cycle.guard, take_recorded(cycle, seen)
    return reason, guard.cusum if guard else 0.0


def _until_locked(cycle: LifeCycle, windows: Sequence[Observation]) -> tuple[float, list[float]]:
    cusums = []
    for seen in windows:
        reason, cusum = _take(cycle, seen)
        cusums.append(cusum)
        if reason:
            return len(cusums) * seen.seconds, cusums
    return inf, cusums


def swap_rates(swaps: Sequence[Swap]) -> SwapRates:
    if not swaps:
        return SwapRates(0, None, None, None, None, None)
    soon, at_all = (sum(swap.seconds <= limit for swap in swaps) / len(swaps) for limit in (10, 60))
    pairs = len({frozenset((swap.owner, swap.wearer)) for swap in swaps})
    times = [swap.seconds for swap in swaps if swap.seconds < inf]
    usual = median(times) if times else None
    return SwapRates(
        len(swaps), soon, at_all, usual, wilson_interval(soon, pairs), wilson_interval(at_all, pairs)
    )


def false_lock_rates(hours: float, locks: int) -> tuple[float, tuple[float, float]]:
    """An hour, with the 95% interval of a Poisson count."""
    from scipy.stats import gamma

    low, high = gamma.ppf(0.025, locks) if locks else 0.0, gamma.ppf(0.975, locks + 1)
    return locks / hours, (float(low / hours), float(high / hours))


def guard_rates(runs: Sequence[Watched]) -> GuardRates:
    hours = sum(len(run.cusums) for run in runs) * WINDOW_SECONDS / 3600
    locks = sum(len(run.locks) for run in runs)
    swaps = {kind: swap_rates([s for run in runs for s in run.swaps if s.kind == kind]) for kind in KINDS}
    people = len({run.person for run in runs})
    return GuardRates(people, len(runs), hours, locks, *false_lock_rates(hours, locks), swaps)
