"""The guard's one life cycle: events go in, and a state and things to do come out.

    waiting -> learning -> watching <-> unsure -> locking -> locked -> waiting

The live guard, a dry run and `evaluate-guard` all drive it. It holds four rules.

1. Once it protects, every way to an open desktop that it does not watch passes through a lock, or through a
   stop that was permitted.
2. Nobody is learned between a reason to lock and a confirmed unlock.
3. It is "locked" only by the locker's own word.
4. A lock ends the sitting, so the next one is nobody's until someone signs in.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from enum import Enum, auto
from math import inf

from models.guard.contact import is_worn
from models.guard.guard import Guard
from models.guard.observation import Observation
from models.guard.states import NOBODY, GuardState, LockReason, SittingOwner

#: Where the site requires the guard, this is how long someone has to put the headset on.
GRACE_SECONDS = 120
HAND_OVER_SECONDS = 15 * 60
#: A radio gap of 3 s, and the 0.6 s by which samples may come late in a burst.
LONGEST_SILENCE_SECONDS = 3.6
RETRY_SECONDS = 1.0
#: A lead that is nudged on the desk can pass for a head in one window.
WINDOWS_TO_BEGIN = 2
#: A wearer is warned so long before time runs out, and of an unsure guard at most this often.
WARNING_SECONDS = 30


@dataclass(frozen=True)
class Silence:
    #: Since the board's last sample.
    seconds: float


@dataclass(frozen=True)
class TimePassed:
    seconds: float


@dataclass(frozen=True)
class SignedIn:
    """Whoever sends it has checked that."""

    wearer: SittingOwner
    #: On a desktop with no locker, nothing else could end a lock that fails.
    ends_any_lock: bool = False


class Event(Enum):
    GOING_TO_SLEEP = auto()
    WOKE = auto()
    LOCK_HELD = auto()
    #: The locker reported success, on a desktop that cannot say whether it is locked.
    LOCK_UNCONFIRMED = auto()
    LOCK_FAILED = auto()
    #: What the desktop says of itself. A screen that is merely blank may say the first.
    DESKTOP_LOCKED = auto()
    DESKTOP_UNLOCKED = auto()
    DESKTOP_UNKNOWN = auto()
    BREAK = auto()
    #: A program that kept it on went away, or was interrupted.
    LEFT = auto()
    INTERRUPTED = auto()
    #: Its wearer was told that signing out locks, and did.
    SIGNED_OUT = auto()
    #: It was to lock and stop, but a program or the site's policy keeps it on.
    STOP_REFUSED = auto()
    #: Neither locks. A sitting outlasts its wearer's window, but is nobody's once their visit has ended.
    WINDOW_CLOSED = auto()
    VISIT_ENDED = auto()
    #: These two are permitted: whoever sends one has checked a password, or seen its program end.
    HAND_OVER = auto()
    STOP = auto()
    #: The desktop is gone, and with it all that there was to protect.
    SESSION_ENDED = auto()
    #: It is to end without permission, so it locks first.
    END = auto()


class Act(Enum):
    #: There is a new reason to lock.
    RECORD = auto()
    #: Answer with one of the three LOCK events.
    TRY_TO_LOCK = auto()
    SAY_LOCKED = auto()
    SAY_UNCONFIRMED = auto()
    SAY_FAILED = auto()
    SAY_WHY = auto()
    WARN_UNSURE = auto()
    WARN_OF_TIME = auto()


class LifeCycle:
    def __init__(
        self, new_guard: Callable[[], Guard], compulsory: bool = False, grace: float = GRACE_SECONDS
    ) -> None:
        """`new_guard` is called for each sitting."""
        self._new_guard, self.compulsory, self._grace = new_guard, compulsory, grace
        #: The sitting's, from the first worn window until a reason to lock.
        self.guard: Guard | None = None
        #: Of the last lock.
        self.reason: LockReason | None = None
        #: Whose the sitting is, and whose it was at the last lock.
        self.wearer = self.locked_out = NOBODY
        self._phase, self._unconfirmed = GuardState.WAITING, False
        #: Otherwise it watches the electrodes alone.
        self.may_learn = True
        self._seen_locked = self._ending = self._failed = False
        #: Seconds until the grace or the hand-over ends, or until a failed lock is tried again.
        self._timer: float = grace
        self._since_warning, self._worn_in_a_row = inf, 0
        #: For which it took the headset to be on a head, while the desktop was open.
        self.worn_seconds = 0.0

    @property
    def state(self) -> GuardState:
        if self.guard:
            return self.guard.state
        return GuardState.UNCONFIRMED if self._unconfirmed else self._phase

    @property
    def seconds_left(self) -> float | None:
        """Until it locks for want of a wearer."""
        waits = self.takes_windows and self.guard is None
        counts = self._phase is GuardState.HANDED_OVER or (waits and self.compulsory)
        return max(0.0, self._timer) if counts else None

    @property
    def takes_windows(self) -> bool:
        return self._phase is GuardState.WAITING

    def fork(self) -> "LifeCycle":
        """One that goes on from here by itself."""
        twin = copy(self)
        twin.guard = self.guard.fork() if self.guard else None
        return twin

    def handle(self, event: Event | SignedIn | Observation | Silence | TimePassed) -> list[Act]:
        if self._phase is GuardState.OFF:
            return []
        if isinstance(event, Observation):
            return self._window(event) if self.takes_windows else []
        if isinstance(event, Silence):
            silent = self.guard and event.seconds > LONGEST_SILENCE_SECONDS
            return self._lock(LockReason.SILENCE) if silent else []
        if isinstance(event, TimePassed):
            return self._time_passed(event.seconds)
        if isinstance(event, SignedIn):
            return self._signed_in(event)
        if event is Event.SESSION_ENDED:
            self._enter(GuardState.OFF)
            return []
        if event in (Event.WINDOW_CLOSED, Event.VISIT_ENDED, Event.SIGNED_OUT) and not self._answers_for_it:
            self.wearer = NOBODY
        if self._phase is GuardState.LOCKING:
            return self._while_locking(event)
        return self._while_locked(event) if self._phase is GuardState.LOCKED else self._while_open(event)

    def _window(self, seen: Observation) -> list[Act]:
        self._worn_in_a_row = self._worn_in_a_row + 1 if is_worn(seen) else 0
        self.worn_seconds += seen.seconds if (self._worn_in_a_row or (self.guard and not seen.unworn)) else 0
        if self.guard is None:
            if self._worn_in_a_row < WINDOWS_TO_BEGIN:
                return []
            self.guard = self._new_guard()
        self.guard.learns, before = self.may_learn, self.guard.state
        self.guard.take(seen)
        if self.guard.reason:
            return self._lock(self.guard.reason)
        became_unsure = before is not GuardState.UNSURE and self.state is GuardState.UNSURE
        if became_unsure and self._since_warning >= WARNING_SECONDS:
            self._since_warning = 0.0
            return [Act.WARN_UNSURE]
        return []

    def _time_passed(self, seconds: float) -> list[Act]:
        self._since_warning += seconds
        if self._phase is GuardState.LOCKING:
            self._timer -= seconds
            return self._try_to_lock() if self._timer <= 0 else []
        if self.seconds_left is None:
            return []
        before, self._timer = self._timer, self._timer - seconds
        if self._timer <= 0:
            handed_over = self._phase is GuardState.HANDED_OVER
            return self._lock(LockReason.HAND_OVER if handed_over else LockReason.NOT_WORN)
        return [Act.WARN_OF_TIME] if self._timer <= WARNING_SECONDS < before else []

    @property
    def _answers_for_it(self) -> bool:
        return self.guard is not None or self._phase is GuardState.HANDED_OVER

    def _signed_in(self, event: SignedIn) -> list[Act]:
        """Anyone may be able to enrol, so only the same account ends a hand-over or a lock that fails."""
        account = event.wearer.account
        if self._phase is GuardState.LOCKING:
            if not (self._failed and (event.ends_any_lock or account == self.locked_out.account)):
                return []
            self._ending = False
            self._arm(may_learn=True)
        elif self._phase is GuardState.HANDED_OVER:
            if account != self.wearer.account:
                return []
            self._arm(may_learn=True)
        elif self._phase is GuardState.WAITING:
            self.may_learn, self._unconfirmed = True, False
        self.wearer = event.wearer
        return []

    def _while_open(self, event: Event) -> list[Act]:
        answers_for_it = self._answers_for_it
        match event:
            case Event.GOING_TO_SLEEP | Event.WOKE if answers_for_it:
                return self._lock(LockReason.SLEEP)
            case Event.LEFT if answers_for_it:
                return self._lock(LockReason.LEFT)
            case Event.BREAK:
                return self._lock(LockReason.BREAK)
            case Event.SIGNED_OUT if self.guard:
                return self._lock(LockReason.SIGNED_OUT)
            case Event.VISIT_ENDED if self.guard:
                self.wearer = NOBODY
            case Event.STOP_REFUSED:
                return self._lock(LockReason.STOP_REFUSED)
            case Event.INTERRUPTED:
                return self._lock(LockReason.LEFT)
            case Event.END:
                self._ending = True
                return self._lock(LockReason.ENDED)
            case Event.STOP:
                self._enter(GuardState.OFF)
            case Event.HAND_OVER if self._phase is GuardState.WAITING:
                self._enter(GuardState.HANDED_OVER, HAND_OVER_SECONDS)
            # A sitting that has begun goes on: the screen may be merely blank.
            case Event.DESKTOP_LOCKED if self.guard is None or not self.may_learn:
                self.may_learn, self._seen_locked = False, True
            case Event.DESKTOP_UNLOCKED if self._seen_locked:
                self.may_learn, self._seen_locked, self._unconfirmed = True, False, False
        return []

    def _while_locking(self, event: Event) -> list[Act]:
        match event:
            case Event.LOCK_HELD:
                self._enter(GuardState.OFF if self._ending else GuardState.LOCKED)
                return [Act.SAY_LOCKED]
            case Event.LOCK_UNCONFIRMED if self._ending:
                self._enter(GuardState.OFF)
                return [Act.SAY_UNCONFIRMED]
            case Event.LOCK_UNCONFIRMED:
                self._arm(may_learn=False)
                self._unconfirmed = True
                return [Act.SAY_UNCONFIRMED]
            case Event.LOCK_FAILED:
                said, self._failed, self._timer = self._failed, True, RETRY_SECONDS
                return [] if said else [Act.SAY_FAILED]
            case Event.END | Event.STOP:
                self._ending = True
        return []

    def _while_locked(self, event: Event) -> list[Act]:
        match event:
            case Event.DESKTOP_UNLOCKED:
                self._arm(may_learn=True)
                return [Act.SAY_WHY]
            case Event.DESKTOP_UNKNOWN:  # Its locker may have died, and left the screen open.
                return self._try_to_lock()
            case Event.END | Event.STOP:
                self._enter(GuardState.OFF)
        return []

    def _lock(self, reason: LockReason) -> list[Act]:
        self.reason, self._failed = reason, False
        self.wearer, self.locked_out = NOBODY, self.wearer
        return [Act.RECORD, *self._try_to_lock()]

    def _try_to_lock(self) -> list[Act]:
        self._enter(GuardState.LOCKING)
        return [Act.TRY_TO_LOCK]

    def _arm(self, may_learn: bool) -> None:
        self._enter(GuardState.WAITING, self._grace)
        self.may_learn, self._seen_locked, self._failed = may_learn, False, False

    def _enter(self, phase: GuardState, timer: float = inf) -> None:
        self._phase, self._timer, self.guard, self._worn_in_a_row = phase, timer, None, 0
        self._unconfirmed = False


def take_recorded(cycle: LifeCycle, seen: Observation) -> LockReason | None:
    """One window of a recording, on a desktop that locks and is unlocked at once. Returns why it locked."""
    if Act.RECORD not in cycle.handle(seen) + cycle.handle(TimePassed(seen.seconds)):
        return None
    cycle.handle(Event.LOCK_HELD)
    cycle.handle(Event.DESKTOP_UNLOCKED)
    return cycle.reason
