"""The life cycle at work: one thread feeds it from the board and the desktop, and does what it says.

That thread waits for nothing but its own queue.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event as Flag
from threading import Thread

from acquisition.reader import BoardReader
from controllers.flows.guard.feed import Feed
from controllers.flows.guard.locker import Locker
from controllers.flows.guard.locking import Locking
from controllers.flows.guard.status import Status
from models.eeg.signal import SETTLE_SECONDS, Trial
from models.errors import Message
from models.guard.guard import Guard
from models.guard.life_cycle import (
    GRACE_SECONDS,
    Act,
    Event,
    LifeCycle,
    SignedIn,
    Silence,
    TimePassed,
    take_recorded,
)
from models.guard.observation import Observation, observe
from models.guard.states import GuardState, LockReason
from models.scoring.model import Model

_TURN_SECONDS = 0.5
#: A longer pause between two turns is taken for sleep, on a system that has no better sign.
_LONGEST_PAUSE_SECONDS, _LEAST_SLEEP_SECONDS = 15.0, 1.0
#: An ending guard tries so long to lock. After that it is its watcher's job.
ENDING_SECONDS = 6.0
_RECENT_WINDOWS = 3
_STATE_AFTER = {
    Event.LOCK_HELD: GuardState.LOCKED,
    Event.LOCK_UNCONFIRMED: GuardState.UNCONFIRMED,
    Event.LOCK_FAILED: GuardState.LOCKING,
}


class Watch:
    def __init__(
        self,
        board: Callable[[], BoardReader],
        model: Model,
        locker: Locker | None,
        tell: Callable[[Status], object],
        strict: bool = False,
        compulsory: bool = False,
        once: bool = False,
    ) -> None:
        """`board` gives a started reader, and is asked again when that fails. `tell` hears of each change.

        With `once` it ends at its first try to lock. Otherwise it starts afresh when the desktop is unlocked.
        """
        self._tell, self._once = tell, once
        self._queue: SimpleQueue[Event | BaseException | Callable[[], object]] = SimpleQueue()
        self.feed, self.locking = Feed(board), Locking(locker, self._queue.put)
        self.cycle = LifeCycle(self._new_guard, compulsory, GRACE_SECONDS)
        #: A new model counts from the next sitting.
        self.model, self.strict = model, strict
        #: Called on its thread, so none may wait: for each act, each turn's seconds, and the system's sleep.
        self.acted: Callable[[Act], object] = lambda act: None
        self.turned: Callable[[float], object] = lambda seconds: None
        #: For each window that the sitting's guard has had, and has not locked on.
        self.observed: Callable[[Observation, Guard], object] = lambda seen, guard: None
        self.seconds_asleep: Callable[[], float] = lambda: 0.0
        self.recent: deque[Trial] = deque(maxlen=_RECENT_WINDOWS)
        self.status = Status(GuardState.WAITING)
        #: What it did not expect, where that ended it.
        self.fault: BaseException | None = None
        self._failure: Message | None = None
        self._give_up_at: float | None = None
        self._thread = Thread(target=self._run, name="guard", daemon=True)

    def start(self) -> None:
        self._tell(self.status)
        self.locking.start()
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def post(self, what: Event | BaseException | Callable[[], object]) -> None:
        """From any thread, or a signal handler: an event, a fault, or a job for its own thread."""
        self._queue.put(what)

    def lock_and_wait(self, event: Event, seconds: float) -> None:
        """Returns once the lock that `event` may ask for has held."""
        self.post(event)
        self.post((taken := Flag()).set)
        deadline = time.monotonic() + seconds
        while self.is_running and time.monotonic() < deadline:
            if taken.is_set() and self.cycle.state is not GuardState.LOCKING:
                return
            time.sleep(0.02)

    def stop(self, lock: bool) -> None:
        """Waits for the thread. The reader is left to whoever gave it."""
        self.post(Event.END if lock else Event.STOP)
        self.join()

    def join(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def handle(self, event: Event | SignedIn | Observation | Silence | TimePassed) -> None:
        """Only on its own thread."""
        if event in (Event.END, Event.STOP):
            self._give_up_at = self._give_up_at or time.monotonic() + ENDING_SECONDS
        for act in self.cycle.handle(event):
            self._do(act)
        if self.cycle.state is not GuardState.LOCKING:
            self._failure = self._give_up_at = None
        if not (self._once and self.status.reason):
            self._report(self._current())

    def _new_guard(self) -> Guard:
        assert self.feed.reader
        return Guard(self.model, self.feed.reader.headset.channels, self.strict)

    def _run(self) -> None:
        try:
            awake, asleep = time.monotonic(), self.seconds_asleep()
            while not self._is_over():
                self._take_posted()
                passed, slept = time.monotonic() - awake, self.seconds_asleep() - asleep
                awake, asleep = awake + passed, asleep + slept
                if passed > _LONGEST_PAUSE_SECONDS or slept > _LEAST_SLEEP_SECONDS:
                    self.handle(Event.WOKE)
                self._take_signal()
                self.handle(TimePassed(passed))
                self.locking.asks = not (self.cycle.guard and self.cycle.may_learn)
                self.turned(passed)
        except BaseException as error:  # A guard that has failed must not leave the desktop open.
            self.fault = error
            state = _STATE_AFTER[self.locking.lock_now()]
            problem = self.locking.problem if state is GuardState.LOCKING else None
            self._report(Status(state, LockReason.DIED, problem, self.feed.seconds))
        finally:
            self.locking.close()

    def _is_over(self) -> bool:
        gave_up = self._failure and self._give_up_at and time.monotonic() > self._give_up_at
        return bool(gave_up or self.cycle.state is GuardState.OFF or (self._once and self.status.reason))

    def _take_posted(self) -> None:
        with suppress(Empty):
            what = self._queue.get(timeout=_TURN_SECONDS)
            if isinstance(what, BaseException):
                raise what
            self.handle(what) if isinstance(what, Event) else what()

    def _take_signal(self) -> None:
        if self.cycle.state is GuardState.HANDED_OVER:
            self.feed.let_go()
            return
        # Or someone behind a locked screen could be learned before the desktop has said so.
        while self.locking.has_asked and self._queue.empty() and (window := self.feed.next_window()):
            self.recent.append(window)
            if guard := self.cycle.guard:
                guard.strict = self.strict
                guard.gain_stepped(self.feed.stepped)
            if self.cycle.takes_windows:
                self.handle(seen := observe(window))
                if self.cycle.guard:
                    self.observed(seen, self.cycle.guard)
            self.turned(0.0)
        self.feed.keep_open()
        self.handle(Silence(self.feed.silent_seconds))

    def _do(self, act: Act) -> None:
        if act is Act.TRY_TO_LOCK:
            self.locking.try_to_lock()
        self._failure = self.locking.problem if act is Act.SAY_FAILED else self._failure
        self.acted(act)
        if act in (Act.SAY_LOCKED, Act.SAY_UNCONFIRMED):
            state = GuardState.LOCKED if act is Act.SAY_LOCKED else GuardState.UNCONFIRMED
            self._report(Status(state, self.cycle.reason, seconds=self.feed.seconds))

    def _current(self) -> Status:
        state = self.cycle.state
        if state is GuardState.LOCKING and self._failure:
            return Status(state, self.cycle.reason, self._failure, self.feed.seconds)
        if state is GuardState.OFF and not self.status.reason:
            return Status(state)
        if state in (GuardState.LOCKED, GuardState.UNCONFIRMED, GuardState.OFF):
            return self.status
        blind = _cannot_tell() if state.protects and not self.cycle.may_learn else None
        return Status(state, problem=self.feed.problem if state is GuardState.WAITING else blind)

    def _report(self, status: Status) -> None:
        before, now = ((one.state, one.reason, str(one.problem)) for one in (self.status, status))
        if now != before:
            self.status = status
            self._tell(status)


def _cannot_tell() -> Message:
    return Message(
        "The desktop has not confirmed an unlock, so no wearer is learned until it does or you sign in. "
        "It still locks when the headset comes off."
    )


def play_to(cycle: LifeCycle, windows: Sequence[Trial]) -> Iterator[Status]:
    """Each change of state on a recording. It locks nothing, and starts afresh when the headset is worn."""
    state = cycle.state
    for number, window in enumerate(windows, 1):
        reason, before = take_recorded(cycle, observe(window)), state
        state = GuardState.LOCKED if reason else cycle.state
        if reason or state is not before:
            yield Status(state, reason, seconds=SETTLE_SECONDS + number * window.seconds)
