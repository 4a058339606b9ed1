"""The store: one set of repositories over SQLite or MySQL, used a transaction at a time."""

import errno
import os
import platform
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple, Self

from sqlalchemy import Connection, Executable, column, func, select, table, text
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from db import engines, faults, private_files, schema, tables
from db.accounts import Accounts
from db.attempts import Attempts, Fingerprints
from db.audit import AuditLog
from db.keys import Keyring
from db.private_files import private_folder
from db.sealing import Row, Sealer
from db.site_models import SiteModels
from db.site_state import SiteState
from db.templates import Templates
from db.url_options import Trust, trust_of
from models.errors import StoreError, worded

_USUAL_PORT = 3306


@cache
def _site_query(local: bool, lock: bool) -> Executable:
    revision = select(column("version_num")).select_from(table("alembic_version")).scalar_subquery()
    query = select(
        tables.site, revision.label("revision"), *[] if local else [func.utc_timestamp().label("now")]
    )
    return query.with_for_update() if lock else query


class _Peeked(NamedTuple):
    revision: str | None = None
    key_id: str | None = None
    is_used: bool = False


def _is_used(connection: Connection) -> bool:
    keys = tables.audit_log.c.number, tables.accounts.c.uid
    return any(connection.scalar(select(key).limit(1)) is not None for key in keys)


class Transaction:
    def __init__(
        self, connection: Connection, sealer: Sealer, site_row: Row, now: datetime, workstation: str = ""
    ) -> None:
        self.connection, self.sealer, self.now = connection, sealer, now
        self.site = SiteState(connection, sealer, site_row)
        self.accounts = Accounts(connection, sealer)
        self.templates = Templates(connection, sealer, now)
        self.attempts = Attempts(connection, now, workstation)
        self.fingerprints = Fingerprints(connection, sealer)
        self.audit = AuditLog(connection, self.site, self.accounts, now)
        self.models = SiteModels(connection, sealer, now)


class Store:
    def __init__(self, url: str, key_path: Path, clock: Callable[[], datetime] | None = None) -> None:
        """Nothing is touched until `open`. Without a `clock`, a server's own is used, as all share it."""
        self._url = engines.parse_url(url)
        self.key_path = key_path
        self._engine = engines.make_engine(self._url)
        self._clock = clock
        # A workstation is a data folder. With a file, that alone tells it, and a host's name may change.
        place = "" if self.is_local else platform.node(), str(key_path.resolve())
        self._workstation = sha256(ascii(place).encode()).hexdigest()[:32]
        #: The site's own model as of the last transaction: its digest, and its file unless that is damaged.
        self.model: tuple[str, bytes | None] | None = None
        private_files.protect(key_path, *engines.certificate_files(self._url))
        if self.is_local:
            private_files.protect_database(Path(self.location))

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
            found = self._peek()
            if not (found.key_id and found.is_used) or found.revision != tables.REVISION:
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
        """Which key seals the store; None where it is not set up. This needs no key and changes nothing."""
        return self._peek().key_id

    def wanted_key(self) -> str | None:
        """The same, but None too for a store that was never used, which takes any key."""
        return found.key_id if (found := self._peek()).is_used else None

    def revision(self) -> str | None:
        """Its format; None where it has no tables. This too needs no key and changes nothing."""
        return self._peek().revision

    def _peek(self) -> _Peeked:
        if self.is_local and not Path(self.location).exists():
            return _Peeked()
        with self._explaining(), engines.transaction(self._engine, writing=False) as connection:
            revision = schema.stored_revision(connection)
            schema.refuse_newer(revision)
            if not revision:
                return _Peeked()
            return _Peeked(revision, connection.scalar(select(tables.site.c.key_id)), _is_used(connection))

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        with self._transaction(writing=False) as connection:
            yield self._begin(connection, lock=False)

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """Writers take turns on the site's row, so each one reads the latest of everything."""
        with self._transaction(writing=True) as connection:
            transaction = self._begin(connection, lock=True)
            yield transaction
            transaction.site.flush()

    def _begin(self, connection: Connection, lock: bool) -> Transaction:
        row = connection.execute(_site_query(self.is_local, lock)).mappings().one()
        # Each time, since another workstation may have upgraded the store under an open window.
        schema.refuse_newer(row["revision"])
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
        transaction = Transaction(
            connection, sealer, row, now.replace(microsecond=0, tzinfo=None), self._workstation
        )
        if not (models := transaction.site.models):
            self.model = None
        elif self.model is None or self.model[0] != models[-1] or self.model[1] is None:
            self.model = models[-1], transaction.models.load(models[-1])
        return transaction

    def _prepare_file(self, path: Path) -> None:
        try:
            # The key is made after the tables, so an empty file beside one has lost its contents.
            if self.key_path.exists() and path.exists() and not path.stat().st_size:
                raise self._unavailable("the file is empty")
            private_folder(path.parent)
            if not path.exists():
                path.touch(mode=0o600)
        except OSError as error:
            raise self._unavailable(error) from error

    def upgrade_tables(self) -> None:
        with self._explaining(), engines.setting_up(self._engine) as connection:
            revision = schema.stored_revision(connection)
            schema.refuse_newer(revision)
            if revision != tables.REVISION:
                self._upgrade(connection)

    def _set_up(self) -> None:
        self.upgrade_tables()
        with self._explaining(), engines.setting_up(self._engine) as connection:
            key_id = connection.scalar(select(tables.site.c.key_id))
            if _is_used(connection):
                if key_id is None:
                    raise self._unavailable("the site table is empty")
                return
            keyring = Keyring.load_or_create(self.key_path)
            if key_id is None or keyring.find(key_id) is None:
                SiteState.create(connection, keyring.active[0], afresh=key_id is not None)

    def _upgrade(self, connection: Connection) -> None:
        try:
            schema.upgrade(connection)
        except DBAPIError as error:
            if faults.number_of(error.orig) != faults.COMMAND_DENIED:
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
    def _transaction(self, writing: bool) -> Iterator[Connection]:
        begun = threading.Event()
        with self._explaining(begun), engines.transaction(self._engine, writing) as connection:
            begun.set()
            yield connection

    @contextmanager
    def _explaining(self, begun: threading.Event | None = None) -> Iterator[None]:
        try:
            yield
        except SQLAlchemyError as error:
            cause = error.orig if isinstance(error, DBAPIError) else type(error).__name__
            connected = begun is not None and begun.is_set()
            if connected and not self.is_local and faults.may_be_the_packet(cause):
                with suppress(SQLAlchemyError):
                    self._check_packet_size()
            raise self._unavailable(cause, connected) from error

    def _check_packet_size(self) -> None:
        with self._engine.connect() as connection:
            if (size := connection.scalar(text("SELECT @@max_allowed_packet"))) < faults.NEEDED_PACKET_BYTES:
                raise faults.small_packet(self.location, size)

    def check_writable(self) -> None:
        """That a sign-in could be stored. It changes nothing, and makes no store."""
        if self.is_local:
            path = Path(self.location)
            folder = next(folder for folder in path.absolute().parents if folder.exists())
            if not all(os.access(each, os.W_OK) for each in (folder, path) if each.exists()):
                raise faults.read_only_folder(path, os.strerror(errno.EACCES))
            return
        has_tables = self.revision() is not None
        with self._transaction(writing=True) as connection:
            self._check_packet_size()
            if has_tables:
                connection.execute(tables.site.update().values(key_id=tables.site.c.key_id))
            elif connection.scalar(text("SELECT @@read_only")) in (1, "ON"):
                raise faults.read_only_server(self.location)

    @property
    def trust(self) -> Trust | None:
        return None if self.is_local else trust_of(self._url)

    def _unavailable(self, cause: object, connected: bool = False) -> StoreError:
        if self.is_local:
            return faults.file_fault(Path(self.location), cause)
        return faults.server_fault(self.location, cause, connected)
