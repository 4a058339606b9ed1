"""What the wearer is asked to do at each moment of a live recording."""

from dataclasses import dataclass
from enum import StrEnum

from models.eeg.quality import Fault
from models.errors import translatable


class Ask(StrEnum):
    FIXATE = "fixate"
    LEFT = "left"
    RIGHT = "right"
    STILL = "still"
    BLINK = "blink"
    JAW = "jaw"
    EYEBROWS = "eyebrows"
    EYES_CLOSED = "eyes_closed"


INSTRUCTIONS = {
    Ask.FIXATE: translatable("Look at the cross and relax"),
    Ask.LEFT: translatable("Imagine squeezing your LEFT hand"),
    Ask.RIGHT: translatable("Imagine squeezing your RIGHT hand"),
    Ask.STILL: translatable("Keep still"),
    Ask.BLINK: translatable("Blink hard, four times"),
    Ask.JAW: translatable("Clench your jaw for one second"),
    Ask.EYEBROWS: translatable("Raise your eyebrows for one second"),
    Ask.EYES_CLOSED: translatable("Close your eyes, and count to three"),
}


@dataclass(frozen=True)
class Prompt:
    ask: Ask
    number: int
    total: int
    #: Why the trial before this one is being repeated.
    repeat: Fault | None = None
