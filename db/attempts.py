"""Login attempts, and the fingerprints of the signals that they used."""

from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import Connection, case, func, select

from db.sealing import Sealer
from db.tables import attempts, fingerprints
from models.accounts.account import AttemptRecord
from models.accounts.refusals import Caution, Cost, UnclaimedAttempt, caution_for
from models.scoring.boundaries import boundary_for
from models.scoring.levels import Level
from models.scoring.verdict import Decision, Reason, Verdict

UNFINISHED = "unfinished"
#: The kind of a password that is given for a change or a command. It is limited like a sign-in, but is none.
CONFIRMATION = "confirmation"
_HEADSETS = ("live", "lsl")


class Attempts:
    def __init__(self, connection: Connection, now: datetime, workstation: str) -> None:
        self._connection, self._now, self._workstation = connection, now, workstation

    def start(self, uid: str, kind: str, level: Level | None = None, cost: Cost | None = None) -> int:
        """An attempt stands as rejected until it is finished. `level` is for one judged by imagery alone."""
        row = {
            "account_uid": uid,
            "started_at": self._now,
            "workstation": self._workstation,
            "kind": kind,
            "trials": 0,
            "level": level and level.value,
        }
        outcome = {"decision": Decision.REJECT.value, "reason": UNFINISHED, "unclaimed": cost and cost.value}
        return self._connection.execute(attempts.insert(), row | outcome).lastrowid

    def finish(self, attempt_id: int, verdict: Verdict, cost: Cost | None) -> None:
        outcome = {
            "decision": verdict.decision.value,
            "reason": verdict.reason.value,
            "trials": verdict.trials_used,
            "score": verdict.score,
            "boundary": verdict.boundary,
            "unclaimed": cost and cost.value,
        }
        self._connection.execute(attempts.update().filter_by(id=attempt_id), outcome)

    def unclaimed(self) -> list[UnclaimedAttempt]:
        columns = attempts.c["account_uid", "workstation", "started_at", "unclaimed", "score"]
        rows = self._connection.execute(
            select(*columns).where(attempts.c.unclaimed.in_(list(map(str, Cost))))
        )
        return [
            UnclaimedAttempt(uid, where, at, Cost(cost), z is not None) for uid, where, at, cost, z in rows
        ]

    def caution(self, uid: str) -> Caution:
        """For a new attempt on this account, here and now."""
        return caution_for(self.unclaimed(), uid, self._workstation, self._now)

    def claim(self, uid: str, costs: Iterable[Cost] = Cost) -> None:
        owned = attempts.c.account_uid == uid, attempts.c.unclaimed.in_(list(map(str, costs)))
        self._connection.execute(attempts.update().where(*owned), {"unclaimed": None})

    def matches_by_level(self, latest: int) -> list[tuple[Level, bool]]:
        """The newest headset logins that their score decided at a level, and whether each passed."""
        by_score = attempts.c.reason.in_([Reason.MATCH.value, Reason.NO_MATCH.value])
        query = select(*attempts.c["boundary", "level", "reason"]).order_by(attempts.c.id.desc())
        rows = self._connection.execute(query.where(by_score, attempts.c.kind.in_(_HEADSETS)).limit(latest))
        # Before format 0003 only the boundary told the level.
        plain = {round(boundary_for(level.target_far), 6): level.value for level in Level}
        found = ((row.level or plain.get(round(row.boundary or 0, 6)), row.reason) for row in rows)
        return [(Level(level), reason == Reason.MATCH) for level, reason in found if level in tuple(Level)]

    def by_day(self, since: datetime) -> dict[tuple[str, str], int]:
        """Counts of sign-ins by UTC day, as YYYY-MM-DD, and decision."""
        day = func.date(attempts.c.started_at)
        query = select(day, attempts.c.decision, func.count())
        query = query.where(attempts.c.started_at >= since, attempts.c.kind != CONFIRMATION)
        rows = self._connection.execute(query.group_by(day, attempts.c.decision))
        return {(str(day), decision): count for day, decision, count in rows}

    def turned_away(self, since: datetime) -> list[tuple[str, int, int]]:
        """For each account: attempts that its signal failed, and all that it decided."""
        missed = attempts.c.decision == Decision.REJECT.value
        judged = attempts.c.reason.in_([Reason.MATCH.value, Reason.NO_MATCH.value, Reason.FACTORS.value])
        query = select(attempts.c.account_uid, func.count(case((missed, 1))), func.count())
        query = query.where(attempts.c.started_at >= since, judged, attempts.c.score.is_not(None))
        return list(self._connection.execute(query.group_by(attempts.c.account_uid)))

    def recent(self, uid: str, limit: int | None) -> list[AttemptRecord]:
        """Newest first."""
        columns = attempts.c["started_at", "kind", "decision", "reason", "trials", "score", "boundary"]
        query = select(*columns).where(attempts.c.account_uid == uid).order_by(attempts.c.id.desc())
        return [AttemptRecord(*row) for row in self._connection.execute(query.limit(limit))]


class Fingerprints:
    def __init__(self, connection: Connection, sealer: Sealer) -> None:
        self._connection, self._sealer = connection, sealer

    def add(self, uid: str, bits: bytes) -> int | None:
        """Returns the row, where there was anything to add."""
        if not bits:
            return None
        row = self._sealer.sealed_row("fingerprints", {"account_uid": uid}, bits=bits)
        return self._connection.execute(fingerprints.insert(), row).lastrowid

    def after(self, uid: str, row_id: int = 0) -> dict[int, bytes]:
        """By row, oldest first."""
        query = select(fingerprints).where(fingerprints.c.account_uid == uid, fingerprints.c.id > row_id)
        rows = self._connection.execute(query.order_by(fingerprints.c.id)).mappings()
        return {row["id"]: self._sealer.opened("fingerprints", "bits", row) for row in rows}
