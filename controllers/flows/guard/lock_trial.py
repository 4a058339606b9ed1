"""Locking once, on request. It is the only proof that the guard can lock a desktop that we never ran on."""

import time
from pathlib import Path

from controllers.flows.guard.locker import Locker, no_locker
from db.private_files import writing_privately
from models.errors import LockError, Message

UNLOCK_SECONDS = 120
_LOOK_SECONDS = 0.2
_RECORD = "lock-takes-password.txt"


def was_tested(home: Path) -> bool:
    return (home / _RECORD).exists()


def try_lock(locker: Locker | None) -> Message:
    """Returns once the desktop was seen to be locked, and then unlocked. Otherwise it raises `LockError`."""
    if locker is None:
        raise no_locker()
    locker.lock()
    if not locker.is_locked():
        raise LockError(
            "It asked {name} to lock, but this desktop does not say that it did. If it did, the guard can "
            "lock it too, but learns no new wearer afterwards until someone signs in.",
            name=locker.name,
        )
    deadline = time.monotonic() + UNLOCK_SECONDS
    while locker.is_locked() is not False:
        if time.monotonic() > deadline:
            raise LockError(
                "The lock was seen, through {name}, but no unlock within {seconds} s. If you did unlock in "
                "time, the guard will not start afresh after a lock here. Otherwise try again.",
                name=locker.name,
                seconds=UNLOCK_SECONDS,
            )
        time.sleep(_LOOK_SECONDS)
    return Message("The lock and the unlock were both seen, through {name}.", name=locker.name)


def conclude(home: Path, took_a_password: bool) -> Message:
    """No desktop says whether its lock takes a password, so the person who unlocked it does."""
    if not took_a_password:
        (home / _RECORD).unlink(missing_ok=True)
        raise LockError(
            "Then anyone can unlock this desktop, and the guard protects nothing. In the desktop's own "
            "settings, have the lock screen ask for the password at once. Then test it again."
        )
    with writing_privately(home / _RECORD) as file:
        file.write(b"yes\n")
    return Message("The guard can lock this desktop.")
