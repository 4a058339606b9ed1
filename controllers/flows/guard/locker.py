"""What the guard needs from a desktop. `workstation.desktop` supplies it. Nothing here can unlock."""

from typing import Protocol

from models.errors import LockError, worded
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
