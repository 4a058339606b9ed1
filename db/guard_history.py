"""This computer's history of the guard: hours watched and locks, with no name and no EEG.

It is a file of its own, so that the guard can keep it with no site, or with a site that is out of reach.
Whose an entry is stands in it sealed, so it takes the site's key to tell. Format 1 had that in the clear.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Protocol

from db.private_files import private_folder
from models.errors import InputError, StoreError
from models.guard.states import KEPT_DAYS, History, LockReason, LockRecord, LockResult, SittingOwner

HISTORY_FORMAT = 2
#: From each format to the next. Format 1 did not note whether a lock was confirmed.
_UPGRADES = (
    (
        "CREATE TABLE IF NOT EXISTS watched (day TEXT, account TEXT, seconds REAL, PRIMARY KEY (day, "
        "account))",
        "CREATE TABLE IF NOT EXISTS locks (number INTEGER PRIMARY KEY AUTOINCREMENT, at TEXT, reason TEXT, "
        "seconds REAL, failed INTEGER, mistaken INTEGER, account TEXT, means TEXT)",
        "CREATE TABLE IF NOT EXISTS unaudited (id INTEGER PRIMARY KEY, lock INTEGER, failed INTEGER)",
    ),
    tuple(
        statement
        for table in ("locks", "unaudited")
        for statement in (
            f"ALTER TABLE {table} ADD COLUMN result TEXT",
            f"UPDATE {table} SET result = CASE WHEN failed THEN 'failed' ELSE 'unconfirmed' END",
        )
    ),
)
#: An account sees its own entries, and those of a guard that nobody was signed in to.
_SEEN_BY = "(:account IS NULL OR account IN ('', :account))"
_SEALED = "sealed:"
_DAMAGED = ("SQLITE_CORRUPT", "SQLITE_NOTADB")


class Ids(Protocol):
    def seal(self, uid: str) -> str: ...

    def open(self, sealed: str) -> str: ...


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def _record(number: int, at: str, reason: str, seconds: float, result: str, mistaken: int) -> LockRecord:
    return LockRecord(
        number, datetime.fromisoformat(at), LockReason(reason), seconds, LockResult(result), bool(mistaken)
    )


@dataclass(frozen=True)
class GuardHistory:
    path: Path
    #: Without a site's, all that is added is nobody's.
    ids: Ids | None = None

    @property
    def _set_aside(self) -> Path:
        return self.path.with_suffix(".damaged")

    def _sealed(self, uid: str) -> str:
        return _SEALED + self.ids.seal(uid) if uid and self.ids else ""

    @contextmanager
    def _opened(self, making: bool = False) -> Iterator[sqlite3.Connection]:
        """Looking makes no file. A damaged one is set aside, so that the next use begins a new history."""
        try:
            if making:
                private_folder(self.path.parent)
                self.path.touch(mode=0o600)
            try:
                with closing(sqlite3.connect(self.path if self.path.exists() else ":memory:")) as connection:
                    connection.execute("PRAGMA secure_delete = ON")
                    with connection:
                        connection.execute("BEGIN IMMEDIATE")
                        self._bring_up_to_date(connection)
                        yield connection
            except sqlite3.DatabaseError as error:
                if not getattr(error, "sqlite_errorname", "").startswith(_DAMAGED):
                    raise
                self.path.replace(self._set_aside)
                raise StoreError(
                    "The guard's history was damaged. It is now {path}, and a new one begins.",
                    path=self._set_aside,
                ) from error
        except (OSError, sqlite3.Error) as error:
            raise StoreError(
                "The guard's history in {path} cannot be used ({cause}). Check the disk and the file's "
                "permissions.",
                path=self.path,
                cause=error,
            ) from error

    def _bring_up_to_date(self, connection: sqlite3.Connection) -> None:
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if version > HISTORY_FORMAT:
            raise StoreError("{path} comes from a newer eegauth. Upgrade eegauth.", path=self.path)
        for reached, statements in enumerate(_UPGRADES[version:], version + 1):
            for statement in (*statements, f"PRAGMA user_version = {reached}"):
                connection.execute(statement)
        oldest = (now() - timedelta(days=KEPT_DAYS)).date().isoformat()
        connection.create_function("sealed", 1, self._sealed)
        for table, day in (("watched", "day"), ("locks", "at")):
            connection.execute(f"DELETE FROM {table} WHERE {day} < ?", [oldest])
            if self.ids:
                in_the_clear = f"account != '' AND account NOT LIKE '{_SEALED}%'"
                connection.execute(f"UPDATE {table} SET account = sealed(account) WHERE {in_the_clear}")

    def add_watched(self, wearer: SittingOwner, seconds: float) -> None:
        with self._opened(making=True) as connection:
            connection.execute(
                "INSERT INTO watched VALUES (?, ?, ?) "
                "ON CONFLICT (day, account) DO UPDATE SET seconds = seconds + excluded.seconds",
                [now().date().isoformat(), self._sealed(wearer.account), seconds],
            )

    def add_lock(self, wearer: SittingOwner, reason: LockReason, seconds: float) -> int | None:
        """Returns its number. It counts as failed until `end_lock` says otherwise."""
        with self._opened(making=True) as connection:
            return connection.execute(
                "INSERT INTO locks (at, reason, seconds, result, mistaken, account, means) "
                "VALUES (?, ?, ?, 'failed', 0, ?, ?)",
                [now().isoformat(), reason.value, seconds, self._sealed(wearer.account), wearer.means],
            ).lastrowid

    def end_lock(self, number: int | None, result: LockResult) -> bool:
        """The audit log is then owed an entry for it. False where the history does not hold that lock."""
        with self._opened() as connection:
            if not connection.execute(
                "UPDATE locks SET result = ? WHERE number = ?", [result, number]
            ).rowcount:
                return False
            connection.execute("INSERT INTO unaudited (lock, result) VALUES (?, ?)", [number, result])
        return True

    def unaudited(self) -> list[tuple[int, LockRecord, SittingOwner]]:
        with self._opened() as connection:
            rows = connection.execute(
                "SELECT id, account, means, number, at, reason, seconds, unaudited.result, mistaken "
                "FROM unaudited JOIN locks ON lock = number ORDER BY id"
            ).fetchall()
        return [
            (
                key,
                _record(*lock),
                SittingOwner(self.ids.open(account.removeprefix(_SEALED)) if self.ids else "", means),
            )
            for key, account, means, *lock in rows
        ]

    def audited(self, key: int) -> None:
        with self._opened() as connection:
            connection.execute("DELETE FROM unaudited WHERE id <= ?", [key])

    def read(self, account: str | None = None) -> History:
        """Everyone's, or what one account sees."""
        with self._opened() as connection:
            whose = {"account": account and self._sealed(account)}
            (seconds,) = connection.execute(f"SELECT TOTAL(seconds) FROM watched WHERE {_SEEN_BY}", whose)
            locks = connection.execute(
                f"SELECT number, at, reason, seconds, result, mistaken FROM locks WHERE {_SEEN_BY} "
                "ORDER BY number",
                whose,
            )
            return History(seconds[0] / 3600, tuple(_record(*row) for row in locks))

    def mark(self, number: int, mistaken: bool, account: str | None = None) -> None:
        lock = next((one for one in self.read(account).locks if one.number == number), None)
        if lock is None:
            raise InputError(
                "The history has no lock number {number}. Choose one that it lists.", number=number
            )
        if not lock.reason.can_be_mistaken:
            raise InputError("That lock was not decided from the signal, so it cannot be a mistake.")
        with self._opened() as connection:
            connection.execute("UPDATE locks SET mistaken = ? WHERE number = ?", [mistaken, number])

    def forget(self, account: str) -> None:
        """A damaged history cannot be searched for their entries, so it goes whole."""
        assert self.ids
        with suppress(StoreError), self._opened() as connection:
            for table in ("watched", "locks"):
                connection.execute(f"DELETE FROM {table} WHERE account = ?", [self._sealed(account)])
        with suppress(OSError):
            self._set_aside.unlink()
