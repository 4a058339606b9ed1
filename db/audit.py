"""The audit log: a hash chain whose head is sealed in the site's row."""

import hashlib
from dataclasses import astuple, dataclass
from datetime import datetime

from sqlalchemy import Connection, select

from db.sealing import canonical_json
from db.site_state import SiteState
from db.tables import audit_log
from models.accounts import AuditEntry, fold_name

_ENTRY = audit_log.c["number", "logged_at", "actor", "action", "subject", "detail"]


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


def _chained(previous: str, entry: AuditEntry) -> str:
    return hashlib.sha256(canonical_json([previous, *astuple(entry)]).encode()).hexdigest()


class AuditLog:
    def __init__(self, connection: Connection, site: SiteState, now: datetime) -> None:
        self._connection, self._site, self._now = connection, site, now

    def append(self, actor: str, action: str, subject: str = "", detail: str = "") -> None:
        number, previous = self._site.audit_head
        entry = AuditEntry(number + 1, self._now, actor, action, subject, detail)
        digest = _chained(previous, entry)
        self._connection.execute(
            audit_log.insert(), dict(zip(audit_log.c.keys(), (*astuple(entry), digest), strict=True))
        )
        self._site.update(audit_head=[entry.number, digest])

    def entries(self, wanted: AuditFilter) -> list[AuditEntry]:
        """Newest first."""
        query = select(*_ENTRY).order_by(audit_log.c.number.desc())
        if wanted.action:
            query = query.where(audit_log.c.action == wanted.action)
        if wanted.since:
            query = query.where(audit_log.c.logged_at >= wanted.since)
        entries = [AuditEntry(*row) for row in self._connection.execute(query)]
        user = fold_name(wanted.user)
        return [e for e in entries if not user or user in fold_name(e.actor) or user in fold_name(e.subject)]

    def check(self) -> AuditCheck:
        count, digest = 0, ""
        for *values, stored in self._connection.execute(select(audit_log).order_by(audit_log.c.number)).all():
            entry = AuditEntry(*values)
            if entry.number != count + 1 or stored != _chained(digest, entry):
                return AuditCheck(count, digest, count + 1)
            count, digest = entry.number, stored
        if (count, digest) == self._site.audit_head:
            return AuditCheck(count, digest, None)
        return AuditCheck(count, digest, min(count + 1, self._site.audit_head[0]))
