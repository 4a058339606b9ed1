"""What a check of a workstation found."""

from dataclasses import dataclass

from models.errors import Message


@dataclass(frozen=True)
class Finding:
    check: str
    #: The exit status that this finding calls for; 0 where all is well.
    status: int
    detail: str
    #: The detail again, for translating.
    message: Message | None = None
