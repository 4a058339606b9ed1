"""What the guard needs from `workstation.desktop`, and a trial of it. Nothing here can unlock."""

import time
from pathlib import Path
from typing import Protocol

from db.private_files import write_privately
from models.errors import LockError, Message, worded
from models.guard.states import LockResult


class Locker(Protocol):
    @property
    def name(self) -> str: ...

    def lock(self) -> None:
        """Raises `LockError` unless the desktop is locked, or cannot say whether it is."""

    def is_locked(self) -> bool | None:
        """None where there is no way to tell."""


class NoLockerError(LockError):
    """The desktop has nothing that could lock it."""


def no_locker() -> LockError:
    return NoLockerError(
        worded(
            "No screen locker was found, so the desktop cannot be locked. Start your desktop's screen saver, "
            "or name a locker with --on-lock.",
            "No screen locker was found, so only eegauth itself will be signed out. Start your desktop's "
            "screen saver to have the whole computer locked.",
        )
    )


def lock_with(locker: Locker) -> LockResult:
    """Raises `LockError` where it fails."""
    locker.lock()
    return LockResult.CONFIRMED if locker.is_locked() else LockResult.UNCONFIRMED


UNLOCK_SECONDS = 120
_LOOK_SECONDS = 0.2
_RECORD = "lock-takes-password.txt"


def was_tested(home: Path) -> bool:
    return (home / _RECORD).exists()


def try_lock(locker: Locker | None) -> Message:
    """Returns once the desktop was seen to be locked, and then unlocked. Otherwise it raises `LockError`.

    It is the only proof that the guard can lock a desktop that we never ran on.
    """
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
    write_privately(home / _RECORD, b"yes\n")
    return Message("The guard can lock this desktop.")
