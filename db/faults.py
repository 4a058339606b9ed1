"""What a database's error means to a user, told by its number."""

import errno
import sqlite3
from pathlib import Path

from db.engines import STALE_SECONDS
from models.errors import StoreError, worded

#: The largest row, a site's own model, travels in one packet with room to spare.
NEEDED_PACKET_BYTES = 8 * 2**20
COMMAND_DENIED = 1142
_LOCK_WAIT, _PACKET_TOO_LARGE = 1205, 1153
_READ_ONLY = (1290, 1792, 1836)
_TLS = (2026, 3159)
#: The server has gone, in the driver's four ways of saying so.
_LOST = (2006, 2013, 2055, 4031)
_FILE_READ_ONLY = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM)


def number_of(cause: object) -> int | None:
    return getattr(cause, "errno", None)


def may_be_the_packet(cause: object) -> bool:
    """A server that is sent too much often just hangs up."""
    return number_of(cause) in (_PACKET_TOO_LARGE, *_LOST)


def small_packet(location: str, size: int) -> StoreError:
    return StoreError(
        "The server of {location} takes only {kilobytes} kB at once, which is too little for a template. "
        "Have its max_allowed_packet set to 16M or more. Nothing is damaged.",
        location=location,
        kilobytes=size // 1024,
    )


def read_only_folder(path: Path, cause: object) -> StoreError:
    return StoreError(
        "The data folder {folder} or its store is read-only for this user ({cause}). "
        "Mend the permissions; nothing is damaged.",
        folder=path.parent,
        cause=cause,
    )


def read_only_server(location: str) -> StoreError:
    return StoreError(
        "The server of {location} is read-only, so nobody can sign in. Use the primary server, or have "
        "read_only turned off. Nothing is damaged.",
        location=location,
    )


def _held(location: str) -> StoreError:
    return StoreError(
        "Another workstation or program is in the middle of a write to {location}, and has not let go. It "
        "may be frozen or asleep: wake it or close it, and try again. Nothing was changed.",
        location=location,
    )


def file_fault(path: Path, cause: object) -> StoreError:
    code = getattr(cause, "sqlite_errorcode", 0) & 0xFF
    said = str(getattr(cause, "strerror", None) or cause)[:200]
    if code in _FILE_READ_ONLY or number_of(cause) in (errno.EACCES, errno.EPERM, errno.EROFS):
        return read_only_folder(path, said)
    if code == sqlite3.SQLITE_BUSY:
        return _held(str(path))
    return StoreError(
        worded(
            "The store {location} cannot be used ({cause}). If the disk is full, free some "
            "space. If the file is damaged, move it aside and run: eegauth store restore BACKUP",
            "The store {location} cannot be used ({cause}). If the disk is full, free some "
            "space. If the file is damaged, restore a backup.",
        ),
        location=path,
        cause=said,
    )


def server_fault(location: str, cause: object, connected: bool) -> StoreError:
    """`connected` is whether the transaction had begun."""
    number, said = number_of(cause), str(cause)[:200]
    if number == _LOCK_WAIT:
        return _held(location)
    if number in _READ_ONLY:
        return read_only_server(location)
    if connected and number in _LOST:
        return StoreError(
            "The connection to {location} was lost on the way, and nothing was half written. The server may "
            "have stopped, or this computer slept for over {seconds} s and was cut off. Try again.",
            location=location,
            seconds=STALE_SECONDS,
        )
    # The driver gives a failed handshake the number of a lost connection.
    if number in _TLS or "SSL" in said:
        return StoreError(
            "TLS to {location} failed ({cause}). Give the file of the certificate authority that signed the "
            "server's certificate, as ssl_ca in the address. A certificate that MySQL made by itself names "
            "no host: turn host-name checking off for it. To encrypt without verifying the server, add "
            "?ssl-mode=REQUIRED to the address.",
            location=location,
            cause=said,
        )
    return StoreError(
        "The database {location} cannot be used ({cause}). Check that the server runs, "
        "and the address, password and grants in the settings.",
        location=location,
        cause=said,
    )
