"""The guard at work: a thread that feeds it from the board, and locks the desktop when it says so."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from threading import Event, Thread

from acquisition.reader import BoardReader
from controllers.flows.presence.locker import Locker, no_locker
from models.eeg.signal import SETTLE_SECONDS, WINDOW_SECONDS, Trial
from models.errors import EegAuthError, LockError, Message
from models.presence.contact import is_worn
from models.presence.guard import Guard
from models.presence.observation import observe
from models.presence.states import LockReason, Presence
from models.scoring.model import Model

#: Where the site requires the guard, this is how long someone has to put the headset on.
GRACE_SECONDS = 120
_RETRY_SECONDS = 1.0
#: The wall clock runs on in sleep. Where the other clock does too, only the gap between windows shows it.
_CLOCKS_APART_SECONDS, _LONGEST_GAP_SECONDS = 2.0, 15.0


@dataclass(frozen=True)
class Status:
    state: Presence
    reason: LockReason | None = None
    #: Why the desktop was not locked after all, or what keeps the guard from its work.
    problem: Message | None = None
    #: From the start of the signal, at a lock.
    seconds: float = 0.0


class _Pulse:
    def __init__(self) -> None:
        self._clocks = time.monotonic(), time.time()

    def slept(self) -> bool:
        """Since it was last asked."""
        (running, wall), self._clocks = self._clocks, (time.monotonic(), time.time())
        passed = self._clocks[1] - wall
        return passed > _LONGEST_GAP_SECONDS or passed - (self._clocks[0] - running) > _CLOCKS_APART_SECONDS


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

        With `once` it ends at its first lock. Otherwise it starts afresh when the desktop is unlocked.
        """
        self._board, self._model, self._locker, self._tell = board, model, locker, tell
        self._strict, self._compulsory, self._once = strict, compulsory, once
        self._reader: BoardReader | None = None
        self._learns, self._seconds = True, 0.0
        self._stop = Event()
        self._thread = Thread(target=self._run, name="guard", daemon=True)
        self.status = Status(Presence.WAITING)

    def start(self) -> None:
        self._tell(self.status)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self, lock: bool) -> None:
        """Waits for the thread. The reader is left to whoever gave it."""
        self._stop.set()
        self._thread.join()
        if lock and self.status.state is not Presence.LOCKED:
            self._lock(LockReason.ENDED)

    def _run(self) -> None:
        try:
            while not self._stop.is_set():
                if reason := self._sitting():
                    self._lock(reason)
                    if self._once:
                        return
                self._wait_for_the_desktop()
        except BaseException:  # A guard that has failed must not leave the desktop open.
            self._lock(LockReason.ENDED)
            raise

    def _sitting(self) -> LockReason | None:
        """None where it was stopped, or where the desktop was locked before anyone had been learned."""
        deadline = time.monotonic() + GRACE_SECONDS
        while (reader := self._worn()) is None:
            if self._stop.is_set() or self._desktop_is_locked():
                return None
            if self._compulsory and time.monotonic() > deadline:
                return LockReason.NOT_WORN
        return self._guarded(reader)

    def _worn(self) -> BoardReader | None:
        """The reader, if its next window is of someone's head."""
        try:
            if self._reader is None or self._reader.error or self._reader.is_closed:
                self._reader = self._board()
            self._reader.wait_for(1, self._stop)
            if is_worn(observe(self._window(self._reader, self._reader.count))):
                return self._reader
            self._report(Status(Presence.WAITING))
        except EegAuthError as error:
            if not self._stop.wait(_RETRY_SECONDS):
                self._report(Status(Presence.WAITING, problem=error.message))
        return None

    def _guarded(self, reader: BoardReader) -> LockReason | None:
        guard = Guard(self._model, reader.headset.channels, self._strict, self._learns)
        note = None if self._learns else _cannot_tell()
        position, pulse, gains = reader.count, _Pulse(), list(reader.gains.values)
        stepped_at: dict[int, int] = {}
        while not guard.reason:
            if guard.state is Presence.LEARNING and self._desktop_is_locked():
                return None
            self._report(Status(guard.state, problem=note))
            try:
                window = self._window(reader, position)
            except EegAuthError:
                return (
                    None if self._stop.is_set() else LockReason.SLEEP if pulse.slept() else LockReason.SILENCE
                )
            if pulse.slept():
                return LockReason.SLEEP
            gains, before = list(reader.gains.values), gains
            stepped_at |= {row: reader.count for row, gain in enumerate(gains) if gain != before[row]}
            # The reader may be ahead, so a step is excused until the guard has passed it.
            guard.gain_stepped([row for row, at in stepped_at.items() if at >= position])
            guard.feed(window)
            position += window.samples.shape[1]
        return guard.reason

    def _window(self, reader: BoardReader, start: int) -> Trial:
        samples, lost = reader.take(start, end := start + round(WINDOW_SECONDS * reader.rate), self._stop)
        self._seconds = end / reader.rate
        return Trial(samples, reader.rate, None, float(lost.mean()))

    def _lock(self, reason: LockReason) -> None:
        problem = None
        try:
            if self._locker is None:
                raise no_locker()
            self._locker.lock()
            self._learns = self._locker.is_locked() is not None
        except LockError as error:
            problem = error.message
        self._report(Status(Presence.LOCKED, reason, problem, self._seconds))

    def _desktop_is_locked(self) -> bool:
        return bool(self._locker and self._locker.is_locked())

    def _wait_for_the_desktop(self) -> None:
        while self._desktop_is_locked() and not self._stop.wait(_RETRY_SECONDS / 2):
            pass
        if not self._stop.is_set():
            self._report(Status(Presence.WAITING))

    def _report(self, status: Status) -> None:
        before, self.status = self.status, status
        if status.reason or (status.state, str(status.problem)) != (before.state, str(before.problem)):
            self._tell(status)


def _cannot_tell() -> Message:
    return Message(
        "There is no way to tell whether the desktop is still locked, so no new wearer is learned. "
        "It still locks when the headset comes off."
    )


def dry_run(
    windows: Sequence[Trial], channels: Sequence[str], model: Model, strict: bool
) -> Iterator[Status]:
    """Each change of state on a recording. It locks nothing, and starts afresh when the headset is worn."""
    guard, state = Guard(model, channels, strict), Presence.WAITING
    for number, window in enumerate(windows, 1):
        seen = observe(window)
        if guard.reason and is_worn(seen):
            guard = Guard(model, channels, strict)
        if guard.take(seen) is not state:
            state = guard.state
            yield Status(state, guard.reason, seconds=SETTLE_SECONDS + number * window.seconds)
