"""What a login may teach a template, for imagery and the pad alike."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from models.scoring.boundaries import boundary_for
from models.scoring.levels import Level

MOST_LEARNED_DAYS = 5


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
