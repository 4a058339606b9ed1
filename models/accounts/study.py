"""The people of a study, as values."""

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
    #: What was recorded on each day, in order.
    days: dict[date, list[Task]] = field(default_factory=dict)

    def is_due(self, today: date, days_wanted: int) -> bool:
        return len(self.days) < days_wanted and today not in self.days
