"""Locking once, on request. It is the only proof that the guard can lock a desktop that we never ran on."""

import time
from contextlib import suppress
from pathlib import Path

from controllers.flows.guard.locker import Locker, no_locker
from models.errors import LockError, Message

UNLOCK_SECONDS = 120
_LOOK_SECONDS = 0.2
_RECORD = "lock-tested.txt"


def was_tested(home: Path) -> bool:
    return (home / _RECORD).exists()


def try_lock(locker: Locker | None, home: Path) -> Message:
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
    with suppress(OSError):
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        (home / _RECORD).write_text(f"{locker.name}\n", encoding="utf-8")
    return Message(
        "The lock and the unlock were both seen, through {name}. If it asked for your password, the guard "
        "works here.",
        name=locker.name,
    )
