"""What the guard says of itself. It loads no NumPy, so the indicator stays small."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from models.errors import Message
from models.guard.states import GuardState, LockReason, LockResult

SentMessage = Annotated[Message, PlainValidator(Message.from_json), PlainSerializer(Message.as_json)]


@dataclass(frozen=True)
class Status:
    state: GuardState
    #: Set once a try to lock has held or failed.
    reason: LockReason | None = None
    #: Why the desktop was not locked after all, or what keeps the guard from its work.
    problem: SentMessage | None = None
    #: From the start of the signal, at a lock.
    seconds: float = 0.0


@dataclass(frozen=True)
class Lock:
    seconds: float
    reason: LockReason
    #: Failed until the locker has answered.
    result: LockResult = LockResult.FAILED


@dataclass(frozen=True)
class StatusReport:
    """The status, for another process."""

    status: Status
    #: When this state began: UTC, as ISO 8601.
    since: str = ""
    #: Since this guard started.
    locks: tuple[Lock, ...] = ()
    worn_seconds: float = 0.0
    #: Until it locks for want of a wearer.
    seconds_left: float | None = None
    compulsory: bool = False
    #: The name of what it locks through. Empty where there is nothing.
    locker: str = ""
    #: Whether the receiver keeps the guard on, another program does, and one did that has since gone.
    holding: bool = False
    held_by_others: bool = False
    left_on: bool = False
    #: Each electrode's `Fit`, for a receiver that asked.
    electrodes: dict[str, str] = field(default_factory=dict)
    #: Worth a notification now: a title and a text.
    notice: tuple[SentMessage, ...] = ()
    #: Whether this sitting adds to its wearer's template.
    learns: bool = False
    #: Whose the sitting or the hand-over is: a name and a uid. Both are empty where it is nobody's.
    wearer: str = ""
    account: str = ""
    #: Whether nothing keeps it from being locked and stopped.
    can_stop: bool = True
    #: Whether eegauth's window is open, and how often it has been asked to come to the front.
    window_is_open: bool = False
    calls_for_window: int = 0


#: Turns a report into JSON's values, and back.
REPORTS = TypeAdapter(StatusReport)
