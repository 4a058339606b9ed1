"""Where a template's sessions come from, and what a login may teach it, for imagery and the pad alike."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Protocol, TypeVar

from models.scoring.boundaries import boundary_for
from models.scoring.levels import Level

MOST_LEARNED_DAYS = 5


class Origin(StrEnum):
    """Where a session came from."""

    ENROLLED = "enrolled"
    #: A refused login that its owner added with the password.
    ADDED = "added"
    #: Taught by confident logins.
    LEARNED = "learned"
    #: Taught by guarded time. Its trials are single windows.
    WORN = "worn"

    @property
    def is_learned(self) -> bool:
        return self in (Origin.LEARNED, Origin.WORN)

    @property
    def flags(self) -> dict[str, bool]:
        """As the keys of an export spell it."""
        return {"learned": self.is_learned, "added": self is Origin.ADDED, "worn": self is Origin.WORN}


class _Dated(Protocol):
    @property
    def day(self) -> str: ...

    @property
    def learned(self) -> bool: ...


Dated = TypeVar("Dated", bound=_Dated)


def may_teach(score: float, tightening: float, enrolment_agrees: Callable[[], bool]) -> bool:
    """The enrolment alone must accept it too, or a chain of small steps could walk the template away."""
    return score >= boundary_for(Level.MAXIMUM.target_far) + tightening and enrolment_agrees()


def with_learned_day(
    sessions: Sequence[Dated], day: str, merged: Callable[[list[Dated]], Dated]
) -> tuple[Dated, ...]:
    """The enrolment, then the newest few learned days. `merged` makes this day's from what it had so far."""
    learned = [session for session in sessions if session.learned]
    today = merged([session for session in learned if session.day == day])
    kept = [*(session for session in learned if session.day != day), today][-MOST_LEARNED_DAYS:]
    return (*(session for session in sessions if not session.learned), *kept)
