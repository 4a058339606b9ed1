"""The audit log: a hash chain whose head is sealed in the site's row.

An entry holds an account's uid in place of its name, so deleting the account erases the name and breaks no
link of the chain. Entries from before format 0006 hold the names themselves.
"""

import hashlib
import platform
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from typing import Any

from sqlalchemy import Connection, Select, func, select

from db.accounts import Accounts
from db.attempts import UNFINISHED
from db.sealing import canonical_json
from db.site_state import SiteState
from db.tables import attempts, audit_log
from models.accounts.account import Account, AccountName, Actor, AuditEntry, Outcome, fold_name

_FIRST = ("number", "logged_at", "actor", "action", "subject", "detail")
_LATER = ("means", "workstation", "outcome")
_ENTRY = audit_log.c[(*_FIRST, *_LATER)]
LOGIN_START = "login-start"
_ID = re.compile(r"id:([0-9a-f]{32})")
_UNKNOWN_UID, _SHOWN_DIGITS = "0" * 32, 8


@dataclass(frozen=True)
class AuditFilter:
    user: str = ""
    action: str = ""
    since: datetime | None = None


@dataclass(frozen=True)
class AuditCheck:
    entries: int
    head: str
    #: The first entry that is altered or missing, or the last one where the whole chain was rewritten.
    broken_at: int | None


@cache
def _this_workstation() -> str:
    return platform.node().encode(errors="replace").decode()[:64] or "unknown"


def _entry(row: Sequence[Any]) -> AuditEntry:
    return AuditEntry(*row[: len(_FIRST)], *(value or "" for value in row[len(_FIRST) :]))


def _chained(previous: str, entry: AuditEntry) -> str:
    """An entry of format 0001 has no later fields, and its digest never covered them."""
    values = list(vars(entry).values())
    covered = values if any(values[len(_FIRST) :]) else values[: len(_FIRST)]
    return hashlib.sha256(canonical_json([previous, *covered]).encode()).hexdigest()


class AuditLog:
    def __init__(self, connection: Connection, site: SiteState, accounts: Accounts, now: datetime) -> None:
        self._connection, self._site, self._accounts, self._now = connection, site, accounts, now

    def _id_of(self, name: str) -> str:
        return name and f"id:{self._accounts.uid_of(name) or _UNKNOWN_UID}"

    def append(
        self, actor: Actor, action: str, subject: str = "", detail: str = "", outcome: str = Outcome.DONE
    ) -> None:
        number, previous = self._site.audit_head
        context = str(actor.means), _this_workstation(), str(outcome)
        by, about = self._id_of(actor.name), self._id_of(subject)
        detail = self._id_of(detail) if isinstance(detail, AccountName) else str(detail)
        entry = AuditEntry(number + 1, self._now, by, action, about, detail, *context)
        digest = _chained(previous, entry)
        row = dict(zip((*_FIRST, *_LATER), vars(entry).values(), strict=True))
        self._connection.execute(audit_log.insert(), row | {"digest": digest})
        self._site.update(audit_head=[entry.number, digest])

    def last(self, action: str) -> datetime | None:
        """When this last succeeded. Format 0001 did not say whether it had."""
        succeeded = (audit_log.c.action == action) & (audit_log.c.outcome == Outcome.DONE.value)
        latest: datetime | None = self._connection.scalar(
            select(func.max(audit_log.c.logged_at)).where(succeeded)
        )
        return latest

    def _marking_unfinished(self, entries: list[AuditEntry]) -> list[AuditEntry]:
        """A killed login cannot write its own ending. Its first entry names an attempt that is still open."""
        query = select(attempts.c.id, attempts.c.started_at).where(attempts.c.reason == UNFINISHED)
        still_open = {(str(number), at) for number, at in self._connection.execute(query)}
        return [
            replace(e, outcome=Outcome.UNFINISHED)
            if e.action == LOGIN_START and (e.detail, e.at) in still_open
            else e
            for e in entries
        ]

    def entries(self, wanted: AuditFilter) -> list[AuditEntry]:
        """Newest first."""
        query = select(*_ENTRY).order_by(audit_log.c.number.desc())
        if wanted.action:
            query = query.where(audit_log.c.action == wanted.action)
        if wanted.since:
            query = query.where(audit_log.c.logged_at >= wanted.since)
        user, entries = fold_name(wanted.user), self._named(query)
        return [e for e in entries if not user or user in fold_name(e.actor) or user in fold_name(e.subject)]

    def entries_of(self, account: Account) -> list[AuditEntry]:
        """What this person did, and what was done to their account. Oldest first."""
        theirs = self._id_of(account.name), account.name
        query = select(*_ENTRY).where(audit_log.c.actor.in_(theirs) | audit_log.c.subject.in_(theirs))
        # An earlier account may have had the same name.
        return self._named(
            query.where(audit_log.c.logged_at >= account.created_at).order_by(audit_log.c.number)
        )

    def _named(self, query: Select[*tuple[Any, ...]]) -> list[AuditEntry]:
        @cache
        def name(text: str) -> str:
            if (found := _ID.fullmatch(text)) is None:
                return text
            if (account := self._accounts.get(found[1])) is None:
                return AccountName(f"(deleted {found[1][:_SHOWN_DIGITS]})")
            # Whoever changes a name in SQL must not put their acts on someone else.
            return AccountName(account.name if account.intact else f"(altered {account.uid[:_SHOWN_DIGITS]})")

        entries = self._marking_unfinished([_entry(row) for row in self._connection.execute(query)])
        return [
            replace(e, actor=name(e.actor), subject=name(e.subject), detail=name(e.detail)) for e in entries
        ]

    def check(self) -> AuditCheck:
        count, digest = 0, ""
        query = select(*_ENTRY, audit_log.c.digest).order_by(audit_log.c.number)
        for *values, stored in self._connection.execute(query).all():
            entry = _entry(values)
            if entry.number != count + 1 or stored != _chained(digest, entry):
                return AuditCheck(count, digest, count + 1)
            count, digest = entry.number, stored
        if (count, digest) == self._site.audit_head:
            return AuditCheck(count, digest, None)
        return AuditCheck(count, digest, min(count + 1, self._site.audit_head[0]))
