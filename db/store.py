"""The store: one set of repositories over SQLite or MySQL, used a transaction at a time."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, Executable, func, select
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from db import engines, own_files, schema, tables
from db.accounts import Accounts
from db.attempts import Attempts, Fingerprints
from db.audit import AuditLog
from db.keys import Keyring
from db.sealing import Row, Sealer
from db.site_state import SiteState
from db.templates import Templates
from models.errors import StoreError, worded

_USUAL_PORT = 3306
_COMMAND_DENIED = 1142
_READ_ONLY = re.compile("read-?only|permission denied|not permitted|unable to open database", re.IGNORECASE)
_TLS = re.compile(r"\bSSL\b|\bTLS\b|certificate|insecure transport", re.IGNORECASE)


@cache
def _site_query(local: bool, lock: bool) -> Executable:
    query = select(tables.site) if local else select(tables.site, func.utc_timestamp().label("now"))
    return query.with_for_update() if lock else query


class Transaction:
    def __init__(self, connection: Connection, sealer: Sealer, site_row: Row, now: datetime) -> None:
        self.connection, self.sealer, self.now = connection, sealer, now
        self.site = SiteState(connection, sealer, site_row)
        self.accounts = Accounts(connection, sealer)
        self.templates = Templates(connection, sealer, now)
        self.attempts = Attempts(connection, now)
        self.fingerprints = Fingerprints(connection, sealer)
        self.audit = AuditLog(connection, self.site, now)


class Store:
    def __init__(self, url: str, key_path: Path, clock: Callable[[], datetime] | None = None) -> None:
        """Nothing is touched until `open`. Without a `clock`, a server's own is used, as all share it."""
        self._url = engines.parse_url(url)
        self.key_path = key_path
        self._engine = engines.make_engine(self._url)
        self._clock = clock
        own_files.protect(key_path, *engines.certificate_files(self._url))
        if self.is_local:
            own_files.protect_database(Path(self.location))

    @property
    def is_local(self) -> bool:
        return self._url.drivername == "sqlite"

    @property
    def location(self) -> str:
        """What names the store in messages and tells it from others. It holds no secret."""
        if self.is_local:
            return str(self._url.database)
        port = "" if self._url.port in (None, _USUAL_PORT) else f":{self._url.port}"
        return f"{self._url.host}{port}/{self._url.database}"

    def open(self) -> Self:
        """Create or upgrade the tables where needed, and check the key."""
        try:
            if self.is_local:
                self._prepare_file(Path(self.location))
            revision, key_id = self._peek()
            if key_id is None or revision != tables.REVISION:
                self._set_up()
            with self.read():
                return self
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    __enter__ = open

    def __exit__(self, *exception: object) -> None:
        self.close()

    def key_id(self) -> str | None:
        """Which key the store wants; None where it is not set up. This needs no key and changes nothing."""
        return self._peek()[1]

    def revision(self) -> str | None:
        """Its format; None where it has no tables. This too needs no key and changes nothing."""
        return self._peek()[0]

    def _peek(self) -> tuple[str | None, str | None]:
        """The stored revision and key id."""
        if self.is_local and not Path(self.location).exists():
            return None, None
        with self._explaining(), engines.transaction(self._engine, writing=False) as connection:
            revision = schema.stored_revision(connection)
            schema.refuse_newer(revision)
            return revision, connection.scalar(select(tables.site.c.key_id)) if revision else None

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        with self._explaining(), engines.transaction(self._engine, writing=False) as connection:
            yield self._begin(connection, lock=False)

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """Writers take turns on the site's row, so each one reads the latest of everything."""
        with self._explaining(), engines.transaction(self._engine, writing=True) as connection:
            transaction = self._begin(connection, lock=True)
            yield transaction
            transaction.site.flush()

    def _begin(self, connection: Connection, lock: bool) -> Transaction:
        row = connection.execute(_site_query(self.is_local, lock)).mappings().one()
        # Read each time, so that a rotated key is retired at once in windows that are open.
        sealer = Keyring.load(self.key_path).find(row["key_id"])
        if sealer is None:
            raise StoreError(
                worded(
                    "The key in {path} does not open this store; it may have been rotated. Run `eegauth"
                    " key export` on a workstation that works, and `eegauth key import FILE` here.",
                    "The key in {path} does not open this store; it may have been rotated. Export it on"
                    " a workstation that works, and import it here.",
                ),
                path=self.key_path,
            )
        now = self._clock() if self._clock else row.get("now") or datetime.now(UTC)
        return Transaction(connection, sealer, row, now.replace(microsecond=0, tzinfo=None))

    def _prepare_file(self, path: Path) -> None:
        try:
            # The key is made after the tables, so an empty file beside one has lost its contents.
            if self.key_path.exists() and path.exists() and not path.stat().st_size:
                raise self._unavailable("the file is empty")
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not path.exists():
                path.touch(mode=0o600)
        except OSError as error:
            raise self._unavailable(error.strerror) from error

    def upgrade_tables(self) -> None:
        with self._explaining(), engines.setting_up(self._engine) as connection:
            revision = schema.stored_revision(connection)
            schema.refuse_newer(revision)
            if revision != tables.REVISION:
                self._upgrade(connection)

    def _set_up(self) -> None:
        self.upgrade_tables()
        with self._explaining(), engines.setting_up(self._engine) as connection:
            if connection.scalar(select(tables.site.c.id)) is not None:
                return
            if connection.scalar(select(func.count()).select_from(tables.audit_log)):
                raise self._unavailable("the site table is empty")
            SiteState.create(connection, Keyring.load_or_create(self.key_path).active[0])

    def _upgrade(self, connection: Connection) -> None:
        try:
            schema.upgrade(connection)
        except DBAPIError as error:
            if getattr(error.orig, "errno", None) != _COMMAND_DENIED:
                raise
            raise StoreError(
                worded(
                    "The tables of {location} are older than this eegauth, and this database user may "
                    "not change them. Nothing is lost. Have the database's administrator run: eegauth "
                    "store upgrade URL",
                    "The tables of {location} are older than this eegauth. Nothing is lost. Ask the "
                    "database's administrator to upgrade them.",
                ),
                location=self.location,
            ) from error

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except SQLAlchemyError as error:
            cause = error.orig if isinstance(error, DBAPIError) else type(error).__name__
            raise self._unavailable(str(cause)[:200]) from error

    def _unavailable(self, cause: object) -> StoreError:
        if self.is_local and _READ_ONLY.search(str(cause)):
            return StoreError(
                "The data folder {folder} or its store is read-only for this user ({cause}). "
                "Mend the permissions; nothing is damaged.",
                folder=Path(self.location).parent,
                cause=cause,
            )
        if not self.is_local and _TLS.search(str(cause)):
            return StoreError(
                "TLS to {location} failed ({cause}). Check the certificate authority file. A certificate "
                "that MySQL made by itself names no host: turn host-name checking off for it.",
                location=self.location,
                cause=cause,
            )
        if self.is_local:
            return StoreError(
                worded(
                    "The store {location} cannot be used ({cause}). If the disk is full, free some "
                    "space. If the file is damaged, move it aside and run: eegauth store restore BACKUP",
                    "The store {location} cannot be used ({cause}). If the disk is full, free some "
                    "space. If the file is damaged, restore a backup.",
                ),
                location=self.location,
                cause=cause,
            )
        return StoreError(
            "The database {location} cannot be used ({cause}). Check that the server runs, "
            "and the address, password and grants in the settings.",
            location=self.location,
            cause=cause,
        )
