"""What the home page, the sign-in screen, an administrator's overview and `doctor` show, as values."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import Enum, auto

from models.accounts.tradeoffs import SiteEstimate
from models.errors import Message

DAYS_SHOWN = 30
#: Each day up to this many turns the owner away markedly less often.
DAYS_ADVISED = 3


@dataclass(frozen=True)
class Ways:
    """The ways in that can work for one account, here and now."""

    headset: bool = False
    password: bool = False
    file: bool = False
    recovery: bool = False
    wait_seconds: int = 0
    #: Why there is no sign-in by the headset alone.
    why_not: Message | None = None


class Chore(Enum):
    RECORD = auto()
    ADD_A_DAY = auto()
    KEEP_THE_KEY = auto()
    MAKE_CODES = auto()
    BACK_UP = auto()
    ADD_A_PAD_DAY = auto()
    RENEW_THE_PAD = auto()
    REPLACE_CODES = auto()


@dataclass(frozen=True)
class Welcome:
    name: str
    is_admin: bool
    previous: datetime | None
    failures_since: int
    chores: list[Chore]
    #: That the owner enrolled, added or wore the headset on; None where they sign in without imagery.
    days: int | None = None
    #: Whether the account could learn from worn time, and what its owner has answered.
    offers_worn_time: bool = False
    worn_time: bool | None = None


@dataclass(frozen=True)
class Overview:
    #: For each of the last days (UTC): sign-ins accepted, and not accepted.
    logins: dict[date, tuple[int, int]]
    #: Name, attempts turned away, attempts, and days enrolled.
    struggling: list[tuple[str, int, int, int]]
    #: Name, and seconds of the wait.
    locked: list[tuple[str, int]]
    #: Name, and the refusals that nobody has claimed.
    refused: list[tuple[str, int]]
    resembling: list[tuple[str, str]]
    last_backup: datetime | None
    #: For the montages with the most users.
    estimates: Sequence[SiteEstimate] = ()


@dataclass(frozen=True)
class Finding:
    """What a check of a workstation found."""

    check: str
    #: The exit status that this finding calls for; 0 where all is well.
    status: int
    detail: str
    #: The detail again, for translating.
    message: Message | None = None
