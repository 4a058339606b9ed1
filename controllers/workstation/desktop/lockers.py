"""Ways to lock this computer's desktop. None of them can unlock it."""

import os
import shlex
import shutil
import subprocess
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL

from controllers.flows.guard.locker import Locker, NoLockerError, no_locker
from controllers.workstation.desktop.system import COVERED_SHARE, MayNotTell, this_system
from models.errors import InputError, LockError, Message

_CONFIRM_SECONDS = 4.0
#: How long a command has to end or to cover the screen, and one that has ended to show its effect.
_COMMAND_SECONDS, _AFTER_COMMAND_SECONDS = 2.0, 0.5
#: A command that hangs is never killed, since it may be a locker that cannot be seen.
_MOST_HANGING = 3


def _within(seconds: float, condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + seconds
    while not (met := bool(condition())) and time.monotonic() < deadline:
        time.sleep(0.05)
    return met


class Cover:
    """The only sign of a locker that answers nobody: windows that hid the screen just after it was asked.

    Any other full-screen window may be an experiment's, and says nothing.
    """

    def __init__(self) -> None:
        self._before: Collection[int] = ()
        self._lockers: Collection[int] = ()
        self._expected_until = 0.0

    def expect(self) -> None:
        self._before = set(this_system().covering_windows() or ()) - set(self._lockers)
        self._expected_until = time.monotonic() + _CONFIRM_SECONDS + _COMMAND_SECONDS

    def is_up(self) -> bool | None:
        if (windows := this_system().covering_windows()) is None:
            return None
        new = {window: share for window, share in windows.items() if window not in self._before}
        if time.monotonic() < self._expected_until and sum(new.values()) >= COVERED_SHARE:
            self._lockers, self._expected_until = set(new), 0.0
        if sum(windows.get(window, 0) for window in self._lockers) >= COVERED_SHARE:
            return True
        was_up, self._lockers = bool(self._lockers), ()
        return None if sum(windows.values()) >= COVERED_SHARE and not was_up else False


class SystemLocker:
    """Tries each way in turn, since a call that succeeds may still have locked nothing."""

    def __init__(self, ways: Sequence[Locker]) -> None:
        self._ways, self.name = ways, ", ".join(way.name for way in ways)
        # Where a screen saver should answer, only its word counts.
        self._cover = Cover() if all(isinstance(way, MayNotTell) for way in ways) else None

    def lock(self) -> None:
        this_system().clear_the_way()
        if self._cover:
            self._cover.expect()
        for way in self._ways:
            with suppress(OSError, AttributeError):
                way.lock()
                if _within(_CONFIRM_SECONDS, self.is_locked):
                    return
        if self._cover is None or self.is_locked() is False:
            raise LockError(
                "The desktop did not confirm that it is locked ({name}). Lock it yourself, and check that "
                "its screen locker runs.",
                name=self.name,
            )

    def is_locked(self) -> bool | None:
        known = [locked for way in self._ways if (locked := way.is_locked()) is not None]
        if known:
            return any(known)
        return self._cover.is_up() if self._cover else None


class LastingLocker:
    """The desktop's own ways, looked for again after a failure: a screen saver may start late, or anew."""

    def __init__(self) -> None:
        self._found = find_locker()

    @property
    def name(self) -> str:
        return self._found.name if self._found else ""

    def lock(self) -> None:
        self._found = self._found or find_locker()
        if self._found is None:
            raise no_locker()
        try:
            self._found.lock()
        except LockError:
            self._found = find_locker() or self._found
            raise

    def is_locked(self) -> bool | None:
        return self._found.is_locked() if self._found else None


def _words_of(command: str) -> list[str]:
    """With the program's whole path."""
    try:
        words = shlex.split(command if os.name == "posix" else command.replace("\\", "/"))
    except ValueError:
        words = []
    if not words or (program := shutil.which(words[0])) is None:
        raise InputError(
            "“{command}” is no program that can be run. Check its name and its quotes.", command=command
        )
    return [str(Path(program).absolute()), *words[1:]]


def absolute_command(command: str) -> str:
    """For a guard that was started in another folder."""
    return command and shlex.join(_words_of(command))


class CommandLocker:
    """The user's own command, run without a shell.

    It has locked when it is seen to cover the screen. Otherwise the desktop's own locker is used as well.
    Where there is none, an exit status of 0 is an unconfirmed lock, and a command that hangs has failed.
    """

    def __init__(self, command: str, system: Locker | None) -> None:
        self._words = _words_of(command)
        self.name, self._system = command, system
        self._hanging: list[subprocess.Popen[bytes]] = []
        self._cover, self._covers = Cover(), False

    def lock(self) -> None:
        this_system().clear_the_way()
        self._cover.expect()
        failure = self._run()
        if _within(_AFTER_COMMAND_SECONDS if failure is None else 0, self._is_covered):
            self._hanging.clear()
            return
        try:
            if self._system is None:
                raise no_locker()
            self._system.lock()
        except NoLockerError:
            if failure:
                raise failure from None

    def is_locked(self) -> bool | None:
        covered, told = self._is_covered(), self._system.is_locked() if self._system else None
        return covered or (covered if told is None else told)

    def _is_covered(self) -> bool | None:
        """False means unknown until it has once been true: the command may lock in some other way."""
        covered = self._cover.is_up()
        self._covers |= bool(covered)
        return covered if self._covers else None

    def _run(self) -> LockError | None:
        """A run that was left hanging and has since ended well counts too."""
        ended_well = any(process.poll() == 0 for process in self._hanging)
        self._hanging = [process for process in self._hanging if process.returncode is None]
        cause: object = Message("it did not end, and the screen is not seen to be locked")
        if ended_well:
            return None
        if len(self._hanging) < _MOST_HANGING:
            try:
                # In a session of its own, so that ending the guard does not end the lock.
                process = subprocess.Popen(
                    self._words, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True
                )
            except OSError as error:
                cause = error.strerror
            else:
                _within(_COMMAND_SECONDS, lambda: process.poll() is not None or self._is_covered())
                if process.returncode is None:
                    self._hanging.append(process)
                if process.returncode == 0:
                    return None
                cause = process.returncode or cause
        return LockError(
            "“{command}” failed ({cause}). Lock the desktop yourself.", command=self.name, cause=cause
        )


def find_locker(command: str = "") -> Locker | None:
    system = SystemLocker(ways) if (ways := this_system().ways()) else None
    return CommandLocker(command, system) if command else system


def lasting_locker(command: str = "") -> Locker:
    """For a guard. Where nothing can lock yet, its name is empty and each lock fails."""
    return CommandLocker(command, LastingLocker()) if command else LastingLocker()
