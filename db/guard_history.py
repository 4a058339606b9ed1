"""This computer's history of the guard: hours watched and locks, with no name and no EEG.

It is a file of its own, so that the guard can keep it with no site, or with a site that is out of reach.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple, Protocol

from models.errors import InputError, StoreError
from models.guard.history import KEPT_DAYS, History, LockRecord
from models.guard.states import LockReason

HISTORY_FORMAT = 1
_TABLES = f"""
CREATE TABLE IF NOT EXISTS watched (day TEXT, account TEXT, seconds REAL, PRIMARY KEY (day, account));
CREATE TABLE IF NOT EXISTS locks (number INTEGER PRIMARY KEY AUTOINCREMENT, at TEXT, reason TEXT,
    seconds REAL, failed INTEGER, mistaken INTEGER, account TEXT, means TEXT);
CREATE TABLE IF NOT EXISTS unaudited (id INTEGER PRIMARY KEY, lock INTEGER, failed INTEGER);
PRAGMA user_version = {HISTORY_FORMAT};
"""
#: An account sees its own entries, and those of a guard that nobody was signed in to.
_SEEN_BY = "(:account IS NULL OR account IN ('', :account))"


class Wearer(NamedTuple):
    #: An account's uid, and how its owner signed in. Both are empty for a guard without an account.
    account: str = ""
    means: str = ""


class _Lock(Protocol):
    @property
    def seconds(self) -> float: ...

    @property
    def reason(self) -> LockReason: ...


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def _record(number: int, at: str, reason: str, seconds: float, failed: int, mistaken: int) -> LockRecord:
    return LockRecord(
        number, datetime.fromisoformat(at), LockReason(reason), seconds, bool(failed), bool(mistaken)
    )


class GuardHistory:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._last_added: int | None = None

    @contextmanager
    def _opened(self, making: bool = False) -> Iterator[sqlite3.Connection]:
        """Looking makes no file. Entries past their time go at each opening."""
        try:
            if making:
                self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.path.touch(mode=0o600)
            with closing(sqlite3.connect(self.path if self.path.exists() else ":memory:")) as connection:
                (version,) = connection.execute("PRAGMA user_version").fetchone()
                if version > HISTORY_FORMAT:
                    raise StoreError("{path} comes from a newer eegauth. Upgrade eegauth.", path=self.path)
                connection.executescript("PRAGMA secure_delete = ON;" + ("" if version else _TABLES))
                with connection:
                    oldest = (_now() - timedelta(days=KEPT_DAYS)).date().isoformat()
                    connection.execute("DELETE FROM watched WHERE day < ?", [oldest])
                    connection.execute("DELETE FROM locks WHERE at < ?", [oldest])
                    yield connection
        except (OSError, sqlite3.Error) as error:
            raise StoreError(
                "The guard's history in {path} cannot be used ({cause}). Move that file aside to start a new "
                "one.",
                path=self.path,
                cause=error,
            ) from error

    def add_watched(self, wearer: Wearer, seconds: float) -> None:
        with self._opened(making=True) as connection:
            connection.execute(
                "INSERT INTO watched VALUES (?, ?, ?) "
                "ON CONFLICT (day, account) DO UPDATE SET seconds = seconds + excluded.seconds",
                [_now().date().isoformat(), wearer.account, seconds],
            )

    def add_lock(self, wearer: Wearer, lock: _Lock) -> None:
        """It counts as failed until `end_lock` says otherwise."""
        with self._opened(making=True) as connection:
            self._last_added = connection.execute(
                "INSERT INTO locks VALUES (NULL, ?, ?, ?, 1, 0, ?, ?)",
                [_now().isoformat(), lock.reason.value, lock.seconds, *wearer],
            ).lastrowid

    def end_lock(self, failed: bool) -> None:
        """How the lock that was last added went. The audit log is owed an entry for it."""
        with self._opened() as connection:
            connection.execute("UPDATE locks SET failed = ? WHERE number = ?", [failed, self._last_added])
            connection.execute("INSERT INTO unaudited VALUES (NULL, ?, ?)", [self._last_added, failed])

    def unaudited(self) -> list[tuple[int, LockRecord, Wearer]]:
        with self._opened() as connection:
            rows = connection.execute(
                "SELECT id, account, means, number, at, reason, seconds, unaudited.failed, mistaken "
                "FROM unaudited JOIN locks ON lock = number ORDER BY id"
            )
            return [(key, _record(*lock), Wearer(account, means)) for key, account, means, *lock in rows]

    def audited(self, key: int) -> None:
        with self._opened() as connection:
            connection.execute("DELETE FROM unaudited WHERE id <= ?", [key])

    def read(self, account: str | None = None) -> History:
        """Everyone's, or what one account sees."""
        with self._opened() as connection:
            whose = {"account": account}
            (seconds,) = connection.execute(f"SELECT TOTAL(seconds) FROM watched WHERE {_SEEN_BY}", whose)
            locks = connection.execute(
                f"SELECT number, at, reason, seconds, failed, mistaken FROM locks WHERE {_SEEN_BY} "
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
        with self._opened() as connection:
            for table in ("watched", "locks"):
                connection.execute(f"DELETE FROM {table} WHERE account = ?", [account])
