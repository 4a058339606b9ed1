"""Ways to lock this computer's desktop. None of them can unlock it."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress

from controllers.flows.presence.locker import Locker
from models.errors import InputError, LockError

_CONFIRM_SECONDS = 4.0
#: A locker that stays in the foreground has taken the screen if it is still running after this long.
_STARTED_SECONDS = 1.0
_SWITCH_DESKTOP = 0x0100


class SystemLocker:
    """Tries each way in turn, since a call that succeeds may still have locked nothing."""

    def __init__(self, ways: Sequence[Locker]) -> None:
        self._ways, self.name = ways, ", ".join(way.name for way in ways)

    def lock(self) -> None:
        for way in self._ways:
            with suppress(OSError, AttributeError):
                way.lock()
                deadline = time.monotonic() + _CONFIRM_SECONDS
                while time.monotonic() < deadline:
                    if self.is_locked():
                        return
                    time.sleep(0.05)
        raise LockError(
            "The desktop did not confirm that it is locked ({name}). Lock it yourself, and check that its "
            "screen locker runs.",
            name=self.name,
        )

    def is_locked(self) -> bool | None:
        known = [locked for way in self._ways if (locked := way.is_locked()) is not None]
        return any(known) if known else None


class Windows:
    name = "LockWorkStation"

    def lock(self) -> None:
        if sys.platform == "win32":
            ctypes.windll.user32.LockWorkStation()

    def is_locked(self) -> bool | None:
        """The desktop that takes input cannot be switched to while the session is locked."""
        if sys.platform == "win32":
            user = ctypes.windll.user32
            user.OpenDesktopW.restype = ctypes.c_void_p
            desktop = ctypes.c_void_p(user.OpenDesktopW("Default", 0, False, _SWITCH_DESKTOP))
            switched = desktop and user.SwitchDesktop(desktop)
            user.CloseDesktop(desktop)
            return not switched
        return None


class MacOs:
    name = "SACLockScreenImmediate"

    def lock(self) -> None:
        ctypes.CDLL(
            "/System/Library/PrivateFrameworks/login.framework/Versions/Current/login"
        ).SACLockScreenImmediate()

    def is_locked(self) -> bool | None:
        with suppress(OSError, subprocess.SubprocessError):
            root = subprocess.run(
                ["/usr/sbin/ioreg", "-n", "Root", "-d1"], capture_output=True, timeout=2, check=True
            )
            return b'"CGSSessionScreenIsLocked"=Yes' in root.stdout
        return None


class CommandLocker:
    """The user's own command, run without a shell. While it runs, the desktop counts as locked."""

    def __init__(self, command: str, system: Locker | None) -> None:
        try:
            self._words = shlex.split(command if os.name == "posix" else command.replace("\\", "/"))
        except ValueError:
            self._words = []
        if not self._words or shutil.which(self._words[0]) is None:
            raise InputError(
                "“{command}” is no program that can be run. Check its name and its quotes.", command=command
            )
        self.name, self._system = command, system
        self._process: subprocess.Popen[bytes] | None = None
        self._blocks = False

    def lock(self) -> None:
        try:
            # In a session of its own, so that ending the guard does not end the lock. Its output is no JSON.
            self._process = subprocess.Popen(
                self._words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, start_new_session=True
            )
            cause: object = self._process.wait(_STARTED_SECONDS)
        except subprocess.TimeoutExpired:
            self._blocks = True
            return
        except OSError as error:
            cause = error.strerror
        if cause:
            raise LockError(
                "“{command}” failed ({cause}). Lock the desktop yourself.", command=self.name, cause=cause
            )

    def is_locked(self) -> bool | None:
        if self._process and self._process.poll() is None:
            return True
        told = self._system.is_locked() if self._system else None
        return False if told is None and self._blocks else told


def _own_ways() -> list[Locker]:
    if sys.platform == "linux":
        from app.desktop.bus_lockers import on_the_bus

        return list(on_the_bus())
    return {"win32": [Windows()], "darwin": [MacOs()]}.get(sys.platform, [])


def find_locker(command: str = "") -> Locker | None:
    system = SystemLocker(ways) if (ways := _own_ways()) else None
    return CommandLocker(command, system) if command else system
