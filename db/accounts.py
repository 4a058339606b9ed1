"""Accounts. A seal covers each row, so a role or a level that was changed in SQL shows."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from datetime import datetime
from typing import Any
from uuid import uuid4

from sqlalchemy import ColumnElement, Connection, Result, func, select

from db import packing, tables
from db.sealing import Row, Sealer
from models.accounts.account import Account, Role, fold_name
from models.errors import TamperedError
from models.pad.pin import PinUse, StoredPin
from models.pad.recognition.template import PadTemplate
from models.scoring.cohort import EARLIEST_USERS
from models.scoring.levels import Level

_TABLE = tables.accounts
_STORED = [item.name for item in fields(Account) if item.name not in ("intact", "level", "role")]
_WITHOUT_BLOBS = select(*(column for column in _TABLE.c if column.name not in ("picture", "pin")))
_LEVELS, _ROLES = ({item.value: item for item in kind} for kind in (Level, Role))


def _name_key(name: str) -> str:
    return hashlib.sha256(fold_name(name).encode(errors="replace")).hexdigest()


class Accounts:
    def __init__(self, connection: Connection, sealer: Sealer) -> None:
        self._connection, self._sealer = connection, sealer

    def named(self, name: str) -> Account | None:
        return next(iter(self._where(_TABLE.c.name_key == _name_key(name))), None)

    def get(self, uid: str) -> Account | None:
        return next(iter(self._where(_TABLE.c.uid == uid)), None)

    def uid_of(self, name: str) -> str | None:
        uid: str | None = self._connection.scalar(select(_TABLE.c.uid).filter_by(name_key=_name_key(name)))
        return uid

    def all(self) -> list[Account]:
        return self._where()

    def waiting(self, now: datetime) -> list[Account]:
        return self._where(_TABLE.c.locked_until > now)

    def administrators(self) -> list[Account]:
        return [account for account in self._where(_TABLE.c.role == Role.ADMIN.value) if account.is_admin]

    def with_pins(self) -> list[Account]:
        return self._where(_TABLE.c.pin_revision.is_not(None))

    def one_of_each_kind(self) -> list[Account]:
        """One account for each mix of requirements, as examples of what a change of policy does."""
        kind = (
            *_TABLE.c["require_password", "require_task", "require_liveness", "pin_use"],
            _TABLE.c.sessions > 0,
        )
        firsts = select(func.min(_TABLE.c.uid)).where(~_TABLE.c.disabled).group_by(*kind)
        return self._where(_TABLE.c.uid.in_(self._connection.scalars(firsts).all()))

    def names(self) -> list[str]:
        """Names to offer at sign-in. Seals are checked when one is chosen."""
        return list(self._connection.scalars(select(_TABLE.c.name).where(~_TABLE.c.disabled)))

    def every_name(self) -> list[str]:
        return list(self._connection.scalars(select(_TABLE.c.name)))

    def add(self, account: Account) -> None:
        self._connection.execute(_TABLE.insert(), self._row(account))

    def save(self, account: Account) -> None:
        self._update(account.uid, self._row(account))

    def delete(self, uid: str) -> None:
        for table in (tables.attempts, tables.fingerprints):
            self._connection.execute(table.delete().where(table.c.account_uid == uid))
        self._connection.execute(_TABLE.delete().where(_TABLE.c.uid == uid))

    def pictures(self, names: list[str]) -> dict[str, bytes]:
        """A picture whose seal is broken is left out."""
        wanted = _TABLE.c.name_key.in_([_name_key(name) for name in names]) & _TABLE.c.picture.is_not(None)
        pictures = {}
        for row in self._connection.execute(
            select(*_TABLE.c["uid", "name", "picture"]).where(wanted)
        ).mappings():
            if (picture := self._opened("picture", row)) is not None:
                pictures[row["name"]] = picture
        return pictures

    def set_picture(self, uid: str, picture: bytes | None) -> None:
        sealed = picture and self._sealer.sealed_row("accounts", {"uid": uid}, picture=picture)["picture"]
        self._update(uid, {"picture": sealed})

    def pin(self, account: Account) -> StoredPin:
        return packing.unpack_pin(self._packed_pin(account))

    def pin_facts(self, account: Account) -> tuple[tuple[str, ...], bool]:
        """The PIN's channels, and whether it can recognise its wearer."""
        return packing.unpack_pin_facts(self._packed_pin(account))

    def pad_template(self, account: Account) -> PadTemplate | None:
        return packing.unpack_pad_template(self._packed_pin(account)) if account.pin_revision else None

    def earliest_on_the_pad(self, channels: Sequence[str], apart_from: str) -> list[PadTemplate]:
        """Of the oldest intact accounts whose PIN recognises them on these channels."""
        query = _WITHOUT_BLOBS.where(_TABLE.c.pin_use == PinUse.RECOGNISED.value, _TABLE.c.uid != apart_from)
        query = query.order_by(_TABLE.c.created_at, _TABLE.c.uid).limit(4 * EARLIEST_USERS)
        found: list[PadTemplate | None] = []
        for account in self._read(self._connection.execute(query)):
            with suppress(TamperedError):
                if len(found) < EARLIEST_USERS and account.intact:
                    packed = self._packed_pin(account)
                    if packing.unpack_pin_facts(packed) == (tuple(channels), True):
                        found.append(packing.unpack_pad_template(packed))
        return [template for template in found if template]

    def set_pin(
        self,
        account: Account,
        pin: StoredPin | None,
        use: PinUse | None = None,
        template: PadTemplate | None = None,
    ) -> None:
        account = replace(account, pin_revision=uuid4().hex if pin else None, pin_use=use and use.value)
        self.save(account)
        self._put_pin(account, packing.pack_pin(pin, template) if pin else None)

    def teach_pin(self, account: Account, template: PadTemplate) -> None:
        """Under the same revision, so that it fails no login that is under way elsewhere."""
        self._put_pin(account, packing.pack_pin(self.pin(account), template))

    def _packed_pin(self, account: Account) -> bytes:
        """Sealed to the revision that the account's own seal names, so an older PIN cannot be put back."""
        sealed = self._connection.scalar(select(_TABLE.c.pin).where(_TABLE.c.uid == account.uid))
        row = {"uid": account.uid, "pin_revision": account.pin_revision, "pin": sealed}
        return self._sealer.opened("accounts", "pin", row)

    def _put_pin(self, account: Account, packed: bytes | None) -> None:
        sealed = packed and self._sealer.sealed_row("accounts", vars(account), pin=packed)["pin"]
        self._update(account.uid, {"pin": sealed})

    def _update(self, uid: str, values: dict[str, Any]) -> None:
        self._connection.execute(_TABLE.update().filter_by(uid=uid), values)

    def _where(self, *conditions: ColumnElement[bool]) -> list[Account]:
        return self._read(self._connection.execute(_WITHOUT_BLOBS.where(*conditions)))

    def _read(self, result: Result[*tuple[Any, ...]]) -> list[Account]:
        return [self._account(row) for row in result.mappings()]

    def _opened(self, column: str, row: Row) -> bytes | None:
        try:
            return self._sealer.opened("accounts", column, row)
        except TamperedError:
            return None

    def _account(self, row: Row) -> Account:
        values: dict[str, Any] = {name: row[name] for name in _STORED}
        values["level"] = _LEVELS.get(row["level"], Level.MAXIMUM)
        values["role"] = _ROLES.get(row["role"], Role.USER)
        return Account(**values, intact=self._opened("seal", row) is not None)

    def _row(self, account: Account) -> dict[str, Any]:
        row = vars(account) | {"name_key": _name_key(account.name), "retries": 0}
        # Sealing it again would bless whatever was changed.
        if not row.pop("intact"):
            raise TamperedError
        return self._sealer.sealed_row(
            "accounts", row | {"level": account.level.value, "role": account.role.value}, seal=b""
        )
