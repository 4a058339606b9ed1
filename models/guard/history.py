"""What the guard has done on one computer."""

from dataclasses import dataclass
from datetime import datetime

from models.guard.states import LockReason, LockResult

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

    def as_json(self) -> dict[str, object]:
        return {**vars(self), "failed": self.result is LockResult.FAILED}


@dataclass(frozen=True)
class History:
    hours_watched: float
    #: Oldest first.
    locks: tuple[LockRecord, ...]

    def as_json(self) -> dict[str, object]:
        return {"hours_watched": self.hours_watched, "locks": [lock.as_json() for lock in self.locks]}

    @property
    def mistaken_locks(self) -> int:
        return sum(lock.mistaken for lock in self.locks)

    @property
    def mistaken_an_hour(self) -> float | None:
        return self.mistaken_locks / self.hours_watched if self.hours_watched else None
