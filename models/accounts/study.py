"""The people of a study, as values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from models.errors import translatable

NOT_SEALED = translatable(
    "A study's files are raw EEG. They are not sealed and not in any backup: whoever can open the folder can "
    "read them, and could try to sign in with them."
)


class Task(StrEnum):
    IMAGERY = translatable("imagery")
    PAD = translatable("pad")
    #: With no cues.
    SITTING = translatable("sitting")


@dataclass(frozen=True)
class Participant:
    pseudonym: str
    consented_on: date
    consent: str
    #: What was recorded on each day, in order, less the sessions with no usable trial.
    days: dict[date, list[Task]] = field(default_factory=dict)
    #: Whether they agreed to their recordings being shared. None where no answer was noted.
    sharing: bool | None = None

    def is_due(self, today: date, days_wanted: int) -> bool:
        """A free sitting can test no login, so it makes no day."""
        cued = [day for day, tasks in self.days.items() if set(tasks) - {Task.SITTING}]
        return len(cued) < days_wanted and today not in cued


def to_be_shared(people: Sequence[Participant]) -> list[Participant]:
    """Only a yes counts."""
    return [person for person in people if person.sharing]


@dataclass(frozen=True)
class Description:
    """What an export says of its study."""

    name: str = ""
    authors: list[str] = field(default_factory=list)
    #: Where the reference electrode was.
    reference: str = ""
