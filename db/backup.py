"""Backup files: a line of JSON, then numbered and sealed batches of rows, then a sealed end mark."""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import IO, Any

from sqlalchemy import DateTime, LargeBinary, Table

from db.keys import Keyring
from db.private_files import writing_chosen
from db.schema import refuse_newer
from db.sealing import Sealer
from db.store import Store, Transaction
from db.tables import REVISION, accounts, audit_log, metadata, site_statistics
from db.transfer import Batch, batches, fill
from models.accounts.account import Role
from models.errors import InputError, StoreError, TamperedError, worded

_KIND = "eegauth backup"


def _as_text(value: bytes | datetime) -> str:
    return value.isoformat() if isinstance(value, datetime) else b64encode(value).decode()


def _from_text(table: Table, name: str, value: Any) -> Any:
    kind = table.c[name].type
    if value is not None and isinstance(kind, DateTime):
        return datetime.fromisoformat(value)
    return b64decode(value) if value is not None and isinstance(kind, LargeBinary) else value


def write_backup(store: Store, path: Path) -> None:
    with store.read() as transaction, writing_chosen(path, replace=False) as file:
        about = {"kind": _KIND, "revision": REVISION, "key_id": transaction.sealer.key_id}
        file.write(header := json.dumps(about).encode() + b"\n")
        numbers = count()

        def put(part: object) -> None:
            sealed = transaction.sealer.seal(
                json.dumps(part, default=_as_text).encode(), header + b"%d" % next(numbers)
            )
            file.write(len(sealed).to_bytes(4) + sealed)

        for table, rows in batches(transaction):
            put([table.name, rows])
        put(None)


def _read_batches(file: IO[bytes], header: bytes, sealer: Sealer) -> Iterator[Batch]:
    for number in count():
        part = json.loads(sealer.open(file.read(int.from_bytes(file.read(4))), header + b"%d" % number))
        if part is None:
            return
        table = metadata.tables[part[0]]
        if table is not site_statistics:  # Migration 0006 empties that.
            yield (
                table,
                [{name: _from_text(table, name, one) for name, one in row.items()} for row in part[1]],
            )


@contextmanager
def _opened(store: Store, path: Path) -> Iterator[tuple[Iterator[Batch], Sealer]]:
    """`store` need not be open: the key is looked for first, so that no new one is made in its place."""
    damaged = InputError(
        "{path} is not a whole eegauth backup, so nothing was restored. Use another copy.", path=path
    )
    try:
        with path.open("rb") as file:
            header = file.readline(1000)
            described = json.loads(header)
            if described["kind"] != _KIND:
                raise damaged
            refuse_newer(described["revision"])
            sealer = Keyring.load(store.key_path).find(described["key_id"], retired_too=True)
            if sealer is None:
                raise StoreError(
                    worded(
                        "This backup was sealed with another key. Run: eegauth key import FILE",
                        "This backup was sealed with another key. Import that key first.",
                    )
                )
            yield _read_batches(file, header, sealer), sealer
    except (OSError, ValueError, LookupError, TypeError, RecursionError, TamperedError):
        raise damaged from None


@dataclass(frozen=True)
class BackupContents:
    #: UTC, of its last audit entry.
    made_at: datetime | None
    accounts: int
    administrators: list[str]


def describe_backup(store: Store, path: Path) -> BackupContents:
    """It reads the whole file, and changes nothing."""
    made_at, roles = None, dict[str, str]()
    with _opened(store, path) as (found, _):
        for table, rows in found:
            if table is accounts:
                roles |= {row["name"]: row["role"] for row in rows}
            elif table is audit_log:
                made_at = rows[-1]["logged_at"]
    return BackupContents(made_at, len(roles), [name for name in roles if roles[name] == Role.ADMIN])


def restore_backup(
    store: Store, path: Path, finish: Callable[[Transaction, str], None] = lambda arrived, key_id: None
) -> None:
    """`finish` is given the restored store within the same transaction, and the id of the backup's key."""
    with _opened(store, path) as (found, sealer):
        fill(store.open(), found, sealer, lambda arrived: finish(arrived, sealer.key_id))
