"""Which windows of a guarded sitting a template may learn from. They stay in memory until they are taken."""

from collections import deque
from collections.abc import Callable, Iterable

from models.eeg.signal import Trial
from models.guard.guard import Guard
from models.guard.life_cycle import LifeCycle, take_recorded
from models.guard.observation import Observation
from models.guard.states import GuardState, LockReason
from models.scoring.template import FEWEST_WORN_WINDOWS, MOST_WORN_WINDOWS, spread_evenly

#: A window waits this long, and is dropped if a lock comes first. The guard takes a while to notice a swap.
WAIT_SECONDS = 60
#: A score speaks of this much signal, so a poor one reaches as far back.
_PROBE_SECONDS = 16


class WornTime:
    """One sitting's calm windows, in instalments.

    Each instalment covers as much calm time as all before it. So a day that is thinned to half at each one
    stays spread over the whole sitting.
    """

    def __init__(self) -> None:
        self._seconds = 0.0
        self._waiting: deque[tuple[float, Trial]] = deque()
        self._ready: list[Trial] = []
        #: Of windows that have waited: how many there were, and how many at the last instalment.
        self._count = self._count_taken = 0

    def take(self, seen: Observation, guard: Guard) -> None:
        """After the guard has had this window."""
        self._seconds += seen.seconds
        if not guard.is_sure:
            while self._waiting and self._seconds - self._waiting[-1][0] < _PROBE_SECONDS:
                self._waiting.pop()
        elif seen.features and not seen.gap:
            self._waiting.append((self._seconds, seen.window))
        if guard.state is not GuardState.WATCHING:
            self._waiting.clear()
        while self._waiting and self._seconds - self._waiting[0][0] >= WAIT_SECONDS:
            window, self._count = self._waiting.popleft()[1], self._count + 1
            if not self._count % max(1, self._count_taken // MOST_WORN_WINDOWS):
                self._ready.append(window)

    @property
    def has_enough(self) -> bool:
        return self._count >= FEWEST_WORN_WINDOWS

    @property
    def is_due(self) -> bool:
        return self.has_enough and self._count >= 2 * self._count_taken

    def instalment(self) -> list[Trial]:
        """The windows since the last one, in order."""
        ready, self._ready, self._count_taken = self._ready, [], self._count
        return list(spread_evenly(ready))


def worn_instalments(
    new_guard: Callable[[], Guard], windows: Iterable[Observation]
) -> tuple[list[list[Trial]], LockReason | None]:
    """Of a recording's first sitting, and the lock that ended it. After one, the wearer may be anyone."""
    cycle, worn, instalments = LifeCycle(new_guard), WornTime(), []
    for seen in windows:
        if take_recorded(cycle, seen):
            break
        if cycle.guard:
            worn.take(seen, cycle.guard)
        if worn.is_due:
            instalments.append(worn.instalment())
    return [some for some in (*instalments, worn.instalment()) if some], cycle.reason
