"""Whole stores: copying one into another, and sealing one under a new key."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Table, select

from db.keys import Keyring, new_key, note_copy
from db.sealing import Row, Sealer
from db.store import Store, Transaction
from db.tables import SEALED_COLUMNS, metadata, site, site_models, site_statistics
from models.errors import InputError, StoreError, TamperedError

Batch = tuple[Table, list[dict[str, Any]]]


def batches(transaction: Transaction) -> Iterator[Batch]:
    """Every row of the store, parents first, a few at a time."""
    for table in metadata.sorted_tables:
        if table is site_statistics or (table is site_models and not transaction.site.models):
            continue  # The database user may have no grant on an empty one of these.
        key = table.primary_key.columns[0]
        values = transaction.connection.scalars(select(key).distinct().order_by(key)).all()
        # Sessions, and PINs that recognise their wearers, take a megabyte or so an account.
        size = {"site_models": 1, "recording_sessions": 10, "accounts": 25}.get(table.name, 200)
        for start in range(0, len(values), size):
            rows = transaction.connection.execute(select(table).where(key.in_(values[start : start + size])))
            yield table, [dict(row) for row in rows.mappings()]


def _resealed(table: Table, row: Row, old: Sealer, new: Sealer) -> dict[str, Any]:
    """A broken seal is carried over as it is, and stays broken."""
    plain = {}
    for column in (name for name in SEALED_COLUMNS.get(table.name, ()) if name in row):
        with suppress(TamperedError):
            plain[column] = old.opened(table.name, column, row)
    return new.sealed_row(table.name, {**row, "key_id": new.key_id} if table is site else row, **plain)


def fill(
    target: Store,
    rows: Iterable[Batch],
    sealed_by: Sealer,
    finish: Callable[[Transaction], None] = lambda arrived: None,
) -> None:
    """All rows arrive or none does, and only in a store that was never used. `finish` is part of that."""
    with target.write() as transaction:
        if transaction.site.founded:
            raise InputError(
                "{location} already holds accounts and was left as it is. Use an empty database, "
                "or move the SQLite file aside.",
                location=target.location,
            )
        for table, batch in rows:
            for row in batch:
                statement = site.update() if table is site else table.insert()
                transaction.connection.execute(
                    statement, _resealed(table, row, sealed_by, transaction.sealer)
                )
        site_row = transaction.connection.execute(select(site)).mappings().one()
        finish(arrived := Transaction(transaction.connection, transaction.sealer, site_row, transaction.now))
        arrived.site.flush()


def rotate_key(store: Store) -> str:
    """The key file holds both keys until the store has changed over, so a crash at any point is harmless."""
    new = new_key()
    with store.write() as transaction:
        Keyring.load(store.key_path).activating(new, transaction.sealer).save(store.key_path)
        for table, batch in batches(transaction):
            for row in batch if table.name in SEALED_COLUMNS else ():
                own_row = (column == row[column.name] for column in table.primary_key)
                fresh = _resealed(table, row, transaction.sealer, new)
                changes = {name: value for name, value in fresh.items() if value != row[name]}
                if changes:
                    transaction.connection.execute(table.update().where(*own_row), changes)
    with store.write() as transaction:
        Keyring.load(store.key_path).activating(transaction.sealer).save(store.key_path)
    return new.key_id


def import_key(store: Store, source: Path) -> None:
    """Keys that this workstation already has are kept for its old backups."""
    if not source.is_file():
        raise InputError("There is no such file. Check the path.").about(source)
    incoming, wanted = Keyring.load(source, private=False), store.wanted_key()
    if wanted is not None and incoming.find(wanted) is None:
        raise StoreError(
            "That key does not open {location}, so nothing was changed. Export the current key again, "
            "or set the database first.",
            location=store.location,
        )
    known = Keyring.load(store.key_path, private=False) if store.key_path.exists() else incoming
    Keyring(known.active, known.retired + incoming.retired).activating(*incoming.active).save(store.key_path)
    if not source.resolve().is_relative_to(store.key_path.parent.resolve()):
        note_copy(store.key_path, incoming.active[0].key_id)
