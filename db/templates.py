"""Templates and their recording sessions."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from uuid import uuid4

import numpy as np
from sqlalchemy import Connection, func, select

from db import packing
from db.sealing import Row, Sealer
from db.tables import accounts, recording_sessions, templates
from models.accounts.account import Account, SessionRecord
from models.eeg.features import BANDS, RECIPE_VERSION
from models.eeg.signal import Array
from models.errors import TamperedError
from models.scoring.cohort import EARLIEST_USERS
from models.scoring.learning import Origin
from models.scoring.template import CONFIRMATIONS, Session, Template


@dataclass(frozen=True)
class StoredTemplate:
    template: Template
    decodability: float | None
    #: The sessions that are in the store already, and their rows.
    session_uids: dict[Session, str] = field(default_factory=dict)


@dataclass(frozen=True)
class TemplateSummary:
    channels: list[str]
    sessions: list[str]
    decodability: float | None
    #: By session: the days of the logins that bore an added one out.
    confirmed: dict[str, list[str]] = field(default_factory=dict)


def _montage_key(channels: Sequence[str]) -> str:
    return hashlib.sha256(json.dumps([RECIPE_VERSION, *channels]).encode()).hexdigest()[:32]


def _origin(row: Row) -> Origin:
    return next(
        (origin for origin in (Origin.WORN, Origin.LEARNED, Origin.ADDED) if row[origin]), Origin.ENROLLED
    )


class Templates:
    def __init__(self, connection: Connection, sealer: Sealer, now: datetime) -> None:
        self._connection, self._sealer, self._now = connection, sealer, now

    def summary(self, account: Account) -> TemplateSummary:
        return self._summary(self._current(account))

    def load(self, account: Account) -> StoredTemplate:
        current = self._current(account)
        summary = self._summary(current)
        self._centroid(current)  # No login uses it, but any broken seal must stop one.
        query = select(recording_sessions).where(recording_sessions.c.account_uid == account.uid)
        rows = {row["uid"]: row for row in self._connection.execute(query).mappings()}
        if set(rows) != set(summary.sessions):
            raise TamperedError
        uids = {self._session(rows[uid], summary.confirmed.get(uid, ())): uid for uid in summary.sessions}
        return StoredTemplate(Template(tuple(summary.channels), tuple(uids)), summary.decodability, uids)

    def session_records(self, uid: str) -> list[SessionRecord]:
        """Oldest first."""
        summary = TemplateSummary([], [], None)
        with suppress(TamperedError):
            summary = self._summary(self._row_of(uid))
        columns, places = recording_sessions.c, {key: place for place, key in enumerate(summary.sessions)}
        query = select(*columns["uid", "recorded_at", "day", "trials", "learned", "added", "worn"]).filter_by(
            account_uid=uid
        )
        records = [
            SessionRecord(
                row.recorded_at,
                row.day,
                row.trials,
                _origin(row._mapping),
                provisional=bool(row.added) and len(summary.confirmed.get(row.uid, ())) < CONFIRMATIONS,
                key=row.uid,
            )
            for row in self._connection.execute(query)
        ]
        return sorted(records, key=lambda record: (record.at, places.get(record.key, 0)))

    def earliest(self, channels: Sequence[str]) -> dict[str, Template]:
        """The enrolments of a montage's oldest accounts, in order, less any that was tampered with."""
        query = (
            select(templates.c.account_uid)
            .join(accounts, accounts.c.uid == templates.c.account_uid)
            .where(templates.c.montage_key == _montage_key(channels))
            .order_by(accounts.c.created_at, accounts.c.uid)
        )
        return self.of_accounts(
            self._connection.scalars(query.limit(EARLIEST_USERS + 1)).all(), learned=False
        )

    def of_accounts(self, uids: Sequence[str], learned: bool = True) -> dict[str, Template]:
        """For comparing with, never for logging in to: `load` also checks that no session is missing.

        Days added after a refusal are left out, since they may be a stranger's.
        """
        columns = recording_sessions.c
        query = select(recording_sessions).where(columns.account_uid.in_(uids), columns.added.is_(None))
        query = (query if learned else query.where(~columns.learned)).order_by(
            columns.recorded_at, columns.uid
        )
        found: dict[str, Template] = {}
        for row in self._connection.execute(query).mappings():
            with suppress(TamperedError):
                session, uid = self._session(row), row["account_uid"]
                earlier = found[uid].sessions if uid in found else ()
                found[uid] = Template(tuple(json.loads(row["montage"])), (*earlier, session))
        return {uid: found[uid] for uid in uids if uid in found and found[uid].enrolment.sessions}

    def centroids(self, channels: Sequence[str]) -> tuple[list[str], Array]:
        """A montage's accounts, less any with a broken seal, and their centroids: accounts × rows × BANDS."""
        query = select(*templates.c["account_uid", "montage_key", "centroid"])
        found = {}
        for row in self._connection.execute(query.filter_by(montage_key=_montage_key(channels))).mappings():
            with suppress(TamperedError):
                found[row["account_uid"]] = self._centroid(row)
        return list(found), np.array(list(found.values()))

    def count(self, channels: Sequence[str]) -> int:
        query = select(func.count()).where(templates.c.montage_key == _montage_key(channels))
        return self._connection.execute(query).scalar_one()

    def montages(self) -> list[tuple[str, ...]]:
        owners = select(func.min(templates.c.account_uid)).group_by(templates.c.montage_key)
        owned = recording_sessions.c.account_uid.in_(self._connection.scalars(owners).all())
        query = select(recording_sessions.c.montage).where(owned).distinct()
        return sorted(tuple(json.loads(montage)) for montage in self._connection.scalars(query))

    def save(self, account: Account, stored: StoredTemplate) -> Account:
        """Write the sessions that are new and drop those that are gone. Save the account that is returned."""
        template, key = stored.template, _montage_key(stored.template.channels)
        uids = [
            stored.session_uids.get(s) or self._add_session(account, template, s) for s in template.sessions
        ]
        owned = recording_sessions.c.account_uid == account.uid
        self._connection.execute(
            recording_sessions.delete().where(owned, recording_sessions.c.uid.not_in(uids))
        )
        sessions = zip(uids, template.sessions, strict=True)
        confirmed = {uid: list(session.confirmed_on) for uid, session in sessions if session.confirmed_on}
        summary = TemplateSummary(list(template.channels), uids, stored.decodability, confirmed)
        centroid = template.centroid.astype("<f4")
        row = {"account_uid": account.uid, "revision": uuid4().hex, "montage_key": key}
        sealed = {"summary": json.dumps(vars(summary)).encode(), "centroid": centroid.tobytes()}
        self._connection.execute(templates.delete().where(templates.c.account_uid == account.uid))
        self._connection.execute(templates.insert(), self._sealer.sealed_row("templates", row, **sealed))
        return replace(account, template_revision=row["revision"], sessions=len(template.enrolment.sessions))

    def erase(self, account: Account) -> Account:
        for table in (recording_sessions, templates):
            self._connection.execute(table.delete().where(table.c.account_uid == account.uid))
        return replace(account, template_revision=None, sessions=0, enrolled_at=None, require_task=False)

    def _current(self, account: Account) -> Row:
        if (row := self._row_of(account.uid))["revision"] != account.template_revision:
            raise TamperedError
        return row

    def _row_of(self, uid: str) -> Row:
        row = self._connection.execute(select(templates).filter_by(account_uid=uid)).mappings().first()
        if row is None:
            raise TamperedError
        return row

    def _session(self, row: Row, confirmed_on: Sequence[str] = ()) -> Session:
        trials = packing.unpack_features(self._sealer.opened("recording_sessions", "features", row))
        return Session(row["day"], trials, _origin(row), tuple(confirmed_on))

    def _add_session(self, account: Account, template: Template, session: Session) -> str:
        uid = uuid4().hex
        row = {
            "account_uid": account.uid,
            "uid": uid,
            "recorded_at": self._now,
            "day": session.day,
            "learned": session.learned,
            "added": session.origin is Origin.ADDED or None,
            "worn": session.worn or None,
            "trials": len(session.trials),
            "montage": json.dumps(template.channels),
            "recipe_version": RECIPE_VERSION,
        }
        row = self._sealer.sealed_row(
            "recording_sessions", row, features=packing.pack_features(session.trials)
        )
        self._connection.execute(recording_sessions.insert(), row)
        return uid

    def _summary(self, row: Row) -> TemplateSummary:
        return TemplateSummary(**json.loads(self._sealer.opened("templates", "summary", row)))

    def _centroid(self, row: Row) -> Array:
        return np.frombuffer(self._sealer.opened("templates", "centroid", row), "<f4").reshape(-1, len(BANDS))
