"""What the guard is doing, why it locked and what it has done on one computer, with the words for them."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any, NamedTuple

from models.errors import translatable


class GuardState(StrEnum):
    OFF = "off"
    #: For a headset to be worn. Nothing is protected yet.
    WAITING = "waiting"
    LEARNING = "learning"
    WATCHING = "watching"
    UNSURE = "unsure"
    #: There is a reason to lock, and the lock has not held yet.
    LOCKING = "locking"
    #: By the locker's own word.
    LOCKED = "locked"
    #: A lock was asked for, on a desktop that cannot say whether it is locked. It waits for a wearer again.
    UNCONFIRMED = "lock_unconfirmed"
    #: For a limited time it neither watches nor holds the board.
    HANDED_OVER = "handed_over"

    @property
    def protects(self) -> bool:
        return self in (GuardState.LEARNING, GuardState.WATCHING, GuardState.UNSURE)


class LockResult(StrEnum):
    CONFIRMED = "confirmed"
    UNCONFIRMED = "unconfirmed"
    FAILED = "failed"


class SittingOwner(NamedTuple):
    """Whose a sitting is. All is empty where it is nobody's."""

    #: An account's uid, and how its owner signed in.
    account: str = ""
    means: str = ""
    name: str = ""


NOBODY = SittingOwner()


class LockReason(StrEnum):
    CONTACT = "contact_lost"
    SILENCE = "board_silent"
    OFFSETS = "offsets_jumped"
    WEARER = "another_wearer"
    UNJUDGED = "cannot_judge"
    SLEEP = "woke_from_sleep"
    ENDED = "guard_ended"
    NOT_WORN = "not_worn"
    BREAK = "break"
    LEFT = "left"
    SIGNED_OUT = "signed_out"
    STOP_REFUSED = "stop_refused"
    HAND_OVER = "hand_over_ended"
    DIED = "guard_died"

    @property
    def can_be_mistaken(self) -> bool:
        """Whether the guard judged it from the signal."""
        by_signal = LockReason.CONTACT, LockReason.SILENCE, LockReason.OFFSETS, LockReason.WEARER
        return self in (*by_signal, LockReason.UNJUDGED, LockReason.NOT_WORN)


STATE_WORDS = {
    GuardState.OFF: translatable("The guard is off. Nothing is protected."),
    GuardState.WAITING: translatable("Waiting for the headset. Nothing is protected yet."),
    GuardState.LEARNING: translatable("Learning your signal. It already locks if the headset comes off."),
    GuardState.WATCHING: translatable("Watching. This computer is yours while the headset stays on."),
    GuardState.UNSURE: translatable(
        "Unsure that it is still you. Relax your face, and sit still for a moment."
    ),
    GuardState.LOCKING: translatable("Locking the desktop. Until that holds, nothing is protected."),
    GuardState.LOCKED: translatable("Locked."),
    GuardState.UNCONFIRMED: translatable(
        "A lock was asked for, but this desktop does not say whether it is locked."
    ),
    GuardState.HANDED_OVER: translatable("The headset is handed over. Nothing is protected meanwhile."),
}
LOCK_WORDS = {
    LockReason.CONTACT: translatable("The headset came off."),
    LockReason.SILENCE: translatable("The board stopped sending."),
    LockReason.OFFSETS: translatable("The electrodes moved, as when the headset changes heads."),
    LockReason.WEARER: translatable("The signal became someone else's."),
    LockReason.UNJUDGED: translatable("The signal was too poor to judge for two minutes."),
    LockReason.SLEEP: translatable("The computer went to sleep."),
    LockReason.ENDED: translatable("The guard was ended."),
    LockReason.NOT_WORN: translatable("This site requires the headset, and it was not worn."),
    LockReason.BREAK: translatable("You took a break."),
    LockReason.LEFT: translatable("The program that kept the guard on was closed or interrupted."),
    LockReason.SIGNED_OUT: translatable("You signed out of eegauth."),
    LockReason.STOP_REFUSED: translatable("Someone asked to stop the guard, which had to stay on."),
    LockReason.HAND_OVER: translatable("The time for the hand-over ran out."),
    LockReason.DIED: translatable("The guard stopped working."),
}


KEPT_DAYS = 90


@dataclass(frozen=True)
class LockRecord:
    number: int
    #: UTC.
    at: datetime
    reason: LockReason
    #: From the start of that guard's signal.
    seconds: float
    result: LockResult
    #: Its wearer says that the headset was on their head all along.
    mistaken: bool


def lock_as_json(lock: Any) -> dict[str, object]:
    """For a lock of the history, or of a guard that runs."""
    return {**vars(lock), "failed": lock.result is LockResult.FAILED}


@dataclass(frozen=True)
class History:
    hours_watched: float
    #: Oldest first.
    locks: tuple[LockRecord, ...]

    def as_json(self) -> dict[str, object]:
        return {"hours_watched": self.hours_watched, "locks": list(map(lock_as_json, self.locks))}

    @property
    def mistaken_locks(self) -> int:
        return sum(lock.mistaken for lock in self.locks)

    @property
    def mistaken_an_hour(self) -> float | None:
        return self.mistaken_locks / self.hours_watched if self.hours_watched else None
