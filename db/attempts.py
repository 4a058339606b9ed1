"""Login attempts, and the fingerprints of the signals that they used."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, case, func, select

from db.sealing import Sealer
from db.tables import attempts, fingerprints
from models.accounts.account import AttemptRecord
from models.scoring.boundaries import boundary_for
from models.scoring.levels import Level
from models.scoring.verdict import Decision, Reason, Verdict

UNFINISHED = "unfinished"
_HEADSETS = ("live", "lsl")
_FINISH = attempts.update().where(attempts.c.id == bindparam("wanted"))
_ADD_FINGERPRINTS = fingerprints.insert()
_FINGERPRINTS_AFTER = (
    select(fingerprints)
    .where(fingerprints.c.account_uid == bindparam("uid"), fingerprints.c.id > bindparam("known"))
    .order_by(fingerprints.c.id)
)


class Attempts:
    def __init__(self, connection: Connection, now: datetime) -> None:
        self._connection, self._now = connection, now

    def start(self, uid: str, kind: str, level: Level | None = None) -> int:
        """An attempt stands as rejected until it is finished. `level` is for one judged by imagery alone."""
        row = {
            "account_uid": uid,
            "started_at": self._now,
            "kind": kind,
            "trials": 0,
            "level": level and level.value,
        }
        outcome = {"decision": Decision.REJECT.value, "reason": UNFINISHED}
        key = self._connection.execute(attempts.insert(), row | outcome).inserted_primary_key
        assert key is not None
        return int(key[0])

    def finish(self, attempt_id: int, verdict: Verdict) -> None:
        outcome = {
            "decision": verdict.decision.value,
            "reason": verdict.reason.value,
            "trials": verdict.trials_used,
        }
        scores = {"score": verdict.score, "boundary": verdict.boundary}
        self._connection.execute(_FINISH, outcome | scores | {"wanted": attempt_id})

    def matches_by_boundary(self, latest: int) -> list[tuple[float, bool]]:
        """The newest headset logins that their score decided: each one's boundary, and whether it passed."""
        return [(row.boundary, row.reason == Reason.MATCH) for row in self._decided(latest)]

    def matches_by_level(self, latest: int) -> list[tuple[Level, bool]]:
        """The same, with each one's level. Before format 0003 only the boundary told it."""
        plain = {round(boundary_for(level.target_far), 6): level.value for level in Level}
        found = (
            (row.level or plain.get(round(row.boundary or 0, 6)), row.reason) for row in self._decided(latest)
        )
        return [(Level(level), reason == Reason.MATCH) for level, reason in found if level in tuple(Level)]

    def _decided(self, latest: int) -> Sequence[Any]:
        by_score = attempts.c.reason.in_([Reason.MATCH.value, Reason.NO_MATCH.value])
        query = select(*attempts.c["boundary", "level", "reason"]).order_by(attempts.c.id.desc())
        return self._connection.execute(
            query.where(by_score, attempts.c.kind.in_(_HEADSETS)).limit(latest)
        ).all()

    def by_day(self, since: datetime) -> dict[tuple[str, str], int]:
        """Counts by UTC day, as YYYY-MM-DD, and decision."""
        day = func.date(attempts.c.started_at)
        query = select(day, attempts.c.decision, func.count()).where(attempts.c.started_at >= since)
        rows = self._connection.execute(query.group_by(day, attempts.c.decision))
        return {(str(day), decision): count for day, decision, count in rows}

    def turned_away(self, since: datetime) -> list[tuple[str, int, int]]:
        """For each account: attempts that its signal failed, and all that it decided."""
        missed = attempts.c.decision == Decision.REJECT.value
        judged = attempts.c.reason.in_([Reason.MATCH.value, Reason.NO_MATCH.value, Reason.FACTORS.value])
        query = select(attempts.c.account_uid, func.count(case((missed, 1))), func.count())
        query = query.where(attempts.c.started_at >= since, judged, attempts.c.score.is_not(None))
        return [
            (uid, away, count)
            for uid, away, count in self._connection.execute(query.group_by(attempts.c.account_uid))
        ]

    def recent(self, uid: str, limit: int | None) -> list[AttemptRecord]:
        """Newest first."""
        columns = attempts.c["started_at", "kind", "decision", "reason", "trials", "score", "boundary"]
        query = select(*columns).where(attempts.c.account_uid == uid).order_by(attempts.c.id.desc())
        return [AttemptRecord(*row) for row in self._connection.execute(query.limit(limit))]


class Fingerprints:
    def __init__(self, connection: Connection, sealer: Sealer) -> None:
        self._connection, self._sealer = connection, sealer

    def add(self, uid: str, bits: bytes) -> None:
        if bits:
            row = self._sealer.sealed_row("fingerprints", {"account_uid": uid}, bits=bits)
            self._connection.execute(_ADD_FINGERPRINTS, row)

    def after(self, uid: str, row_id: int = 0) -> dict[int, bytes]:
        """By row, oldest first."""
        rows = self._connection.execute(_FINGERPRINTS_AFTER, {"uid": uid, "known": row_id}).mappings()
        return {row["id"]: self._sealer.opened("fingerprints", "bits", row) for row in rows}
