"""Accounts and their records, as values."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from math import ceil
from typing import Any, NamedTuple

from models.accounts.policy import FAILURES_BEFORE_WAIT, SitePolicy
from models.eeg.diagnosis import FILE_FAULTS
from models.eeg.quality import Fault
from models.eeg.signal import WINDOW_SECONDS
from models.errors import InputError, Message, translatable
from models.pad.pin import PinUse
from models.scoring.learning import Origin
from models.scoring.levels import Level
from models.scoring.oddity import WARNINGS, Oddity
from models.scoring.verdict import EXPLANATIONS

LONGEST_NAME = 64
WHAT_DELETION_LEAVES = translatable(
    "The audit log keeps its entries, without the name. Backups keep everything, and so do audit entries "
    "from before eegauth 1.6."
)
#: What the audit log records, and the words for it.
AUDIT_ACTIONS = {
    "login-start": translatable("Sign-in begun"),
    "login-accept": translatable("Sign-in accepted"),
    "login-reject": translatable("Sign-in rejected"),
    "login-retry": translatable("Sign-in not completed"),
    "create": translatable("Account created"),
    "enrol": translatable("Enrolment"),
    "add-day": translatable("Day added after a refusal"),
    "confirm-day": translatable("Added day borne out"),
    "worn-time": translatable("Learning from worn time"),
    "worn-day": translatable("Worn time added"),
    "remove-session": translatable("Session removed"),
    "look-alike": translatable("Close match"),
    "same-person": translatable("Declared one person with two accounts"),
    "unlike-day": translatable("Unlike day added"),
    "model": translatable("Model changed"),
    "study": translatable("Study"),
    "level": translatable("Level changed"),
    "safeguard": translatable("Requirement changed"),
    "password": translatable("Password changed"),
    "picture": translatable("Picture changed"),
    "export": translatable("Data export"),
    "delete": translatable("Account deleted"),
    "unlock": translatable("Unlocked"),
    "disable": translatable("Disabled"),
    "enable": translatable("Enabled"),
    "reset-password": translatable("Password reset"),
    "require-enrolment": translatable("Template erased"),
    "role": translatable("Role changed"),
    "policy": translatable("Policy changed"),
    "identify": translatable("Identification"),
    "backup": translatable("Backup"),
    "move": translatable("Move of the store"),
    "key-export": translatable("Key export"),
    "key-rotate": translatable("Key rotation"),
    "restore": translatable("Restore"),
    "audit-export": translatable("Audit log export"),
    "begin": translatable("Task begun"),
    "settings": translatable("Workstation settings"),
    "recovery-codes": translatable("Recovery codes made"),
    "retire-codes": translatable("Restored recovery codes ended"),
    "recover": translatable("Recovery"),
    "pin": translatable("PIN changed"),
    "guard-start": translatable("Guard started"),
    "guard-stop": translatable("Guard stopped"),
    "guard-hand-over": translatable("Headset handed over"),
    "guard-take-back": translatable("Headset taken back"),
    "guard-lock": translatable("Locked by the guard"),
}
# Joiners are part of spelling in Persian, in Indic scripts and in emoji.
_JOINERS = "\u200c\u200d"


class Role(StrEnum):
    USER = "user"
    ADMIN = "admin"


class Safeguard(StrEnum):
    """What an account can demand besides a matching signal."""

    PASSWORD = "password"
    TASK = "task-check"
    LIVENESS = "liveness"

    @property
    def field(self) -> str:
        """The attribute of `Account` that says whether it is on."""
        return f"require_{self.name.lower()}"


def clean_name(name: str) -> str:
    cleaned = " ".join(part for part in unicodedata.normalize("NFC", name).split(" ") if part)
    hidden = any(
        unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") for c in cleaned if c not in _JOINERS
    )
    if hidden or not fold_name(cleaned) or len(cleaned) > LONGEST_NAME:
        raise InputError(
            "A name has 1 to {longest} characters, with no control or invisible ones.", longest=LONGEST_NAME
        ).at("name")
    return cleaned


def fold_name(name: str) -> str:
    """The form in which names that differ only by case, spacing or Unicode form are equal."""
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return " ".join("".join(c for c in folded if c not in _JOINERS).split())


def search_form(text: str) -> str:
    """Folded and without accents, so that typing `jose` finds `José`."""
    if text.isascii():
        return " ".join(text.lower().split())
    return "".join(c for c in unicodedata.normalize("NFD", fold_name(text)) if not unicodedata.combining(c))


@dataclass(frozen=True)
class Account:
    """Times are UTC. `intact` is False where the row's seal does not match it."""

    uid: str
    name: str
    password_hash: str
    level: Level
    role: Role
    created_at: datetime
    disabled: bool = False
    require_password: bool = False
    require_task: bool = False
    require_liveness: bool = False
    failures: int = 0
    locked_until: datetime | None = None
    last_login_at: datetime | None = None
    enrolled_at: datetime | None = None
    sessions: int = 0
    template_revision: str | None = None
    intact: bool = True
    #: A `PinUse`, or None without a PIN.
    pin_use: str | None = None
    pin_revision: str | None = None
    #: Whether guarded sittings add to the template. None until its owner has answered.
    worn_time: bool | None = None
    #: Whether the guard starts when they sign in at the window. None where they never turned it on.
    guard_on: bool | None = None

    @property
    def is_admin(self) -> bool:
        return self.role == Role.ADMIN and self.intact and not self.disabled

    @property
    def is_enrolled(self) -> bool:
        return self.template_revision is not None

    def pin_at(self, policy: SitePolicy) -> PinUse:
        """What a headset login asks. A PIN that may no longer stand alone is asked beside imagery."""
        if self.pin_revision is None or (self.pin_use == PinUse.OFF and not policy.pin):
            return PinUse.OFF
        if self.pin_use == PinUse.RECOGNISED:
            return PinUse.RECOGNISED
        return PinUse.ALONE if self.pin_use == PinUse.ALONE and policy.pin_alone else PinUse.BESIDE

    def requiring(self, safeguard: Safeguard) -> "Account":
        changes: dict[str, Any] = {safeguard.field: True}
        return replace(self, **changes)

    @property
    def tries_left(self) -> int:
        """Failures until the next wait."""
        return max(1, FAILURES_BEFORE_WAIT - self.failures)

    def wait_seconds(self, now: datetime) -> int:
        return max(0, ceil((self.locked_until - now).total_seconds())) if self.locked_until else 0


@dataclass(frozen=True)
class AttemptRecord:
    at: datetime
    kind: str
    decision: str
    reason: str
    trials: int
    score: float | None
    boundary: float | None


@dataclass(frozen=True)
class SessionRecord:
    at: datetime
    day: str
    trials: int
    origin: Origin
    #: For an added one: whether later logins have yet to bear it out.
    provisional: bool = False
    #: What to remove it by.
    key: str = ""
    #: Whether it is of the pad rather than of imagery.
    pad: bool = False

    @property
    def worn_minutes(self) -> float | None:
        """Worn time has no cues, so its length is a time. None for any other session."""
        return self.trials * WINDOW_SECONDS / 60 if self.origin is Origin.WORN else None


class AccountName(str):
    """An audit entry's detail that names an account. Like every name, the log keeps it as an id."""


class Actor(NamedTuple):
    """Who does something, as the audit log is told."""

    name: str = ""
    #: How they proved who they are.
    means: str = "none"


@dataclass(frozen=True)
class AuditEntry:
    number: int
    at: datetime
    actor: str
    action: str
    subject: str
    detail: str
    #: How the actor proved who they are. This and the next two are empty in entries of format 0001.
    means: str = ""
    workstation: str = ""
    outcome: str = ""


class Outcome(StrEnum):
    """How an audited act ended. A sign-in's outcome is its `Decision`."""

    STARTED = "started"
    DONE = "done"
    FAILED = "failed"
    #: A lock that was asked for, on a desktop that does not say whether it is locked.
    UNCONFIRMED = "unconfirmed"
    #: A sign-in that was charged, and has had no verdict.
    UNFINISHED = "unfinished"


@dataclass(frozen=True)
class EnrolmentSummary:
    name: str
    admin: bool
    channels: tuple[str, ...]
    trials: int
    outliers: int
    spoiled: int
    commonest_fault: Fault | None
    days: int
    look_alike: bool
    #: Told only to an administrator.
    look_alike_name: str | None
    oddity: Oddity | None = None
    #: Channels that logins will do without.
    bad_channels: tuple[str, ...] = ()
    from_files: bool = False
    opens_with: Message | None = None

    @property
    def fault_advice(self) -> Message | None:
        advice = FILE_FAULTS if self.from_files else EXPLANATIONS
        return Message(advice[self.commonest_fault]) if self.commonest_fault else None

    @property
    def warnings(self) -> list[Message]:
        bad = Message(
            "{channels} gave no usable signal, so you are judged on the other electrodes. "
            "Mend that and enrol afresh to be recognised more often.",
            channels=", ".join(self.bad_channels),
        )
        return ([Message(WARNINGS[self.oddity])] if self.oddity else []) + (
            [bad] if self.bad_channels else []
        )


class SiteSize(StrEnum):
    """How many other users the site has, to notice a headset on which people look too alike."""

    ALONE = "alone"
    FEW = "few"
    GOOD = "good"

    @classmethod
    def with_others(cls, count: int) -> "SiteSize":
        return cls.ALONE if count == 0 else cls.FEW if count < 5 else cls.GOOD


@dataclass(frozen=True)
class Profile:
    """Everything that is shown about one account."""

    account: Account
    now: datetime
    level: Level
    picture: bytes | None
    channels: tuple[str, ...]
    sessions: list[SessionRecord]
    attempts: list[AttemptRecord]
    others: int
    decodability: float | None
    task_eligible: bool

    @property
    def site_size(self) -> SiteSize:
        return SiteSize.with_others(self.others)

    @property
    def days(self) -> int:
        return self._days_from(Origin.ENROLLED, Origin.ADDED)

    @property
    def days_with_worn(self) -> int:
        return self._days_from(Origin.ENROLLED, Origin.ADDED, Origin.WORN)

    @property
    def added_days(self) -> int:
        """Those that the password alone can add without a cue."""
        return sum(session.origin in (Origin.ADDED, Origin.WORN) for session in self.sessions)

    def _days_from(self, *origins: Origin) -> int:
        return len(
            {session.day for session in self.sessions if session.origin in origins and not session.pad}
        )


def one_row_an_act(entries: Sequence[AuditEntry]) -> list[AuditEntry]:
    """Newest first, less each beginning whose end is there too. One that never ended stays."""
    ends, kept = Counter[tuple[str, str, str]](), []
    for entry in entries:
        act = entry.detail if entry.action == "begin" else entry.action
        act = "login" if act.startswith("login") else act
        key, begins = (act, entry.actor, entry.workstation), entry.action in ("login-start", "begin")
        if begins and ends[key]:
            ends[key] -= 1
        else:
            ends[key] += not begins
            kept.append(entry)
    return kept
