"""macOS, as a `system.System`."""

import ctypes
import time
from collections.abc import Callable
from ctypes import c_uint32, c_void_p
from threading import Thread

from controllers.flows.guard.locker import Locker

_FRAMEWORKS = "/System/Library/Frameworks"
#: kIOMessageCanSystemSleep and kIOMessageSystemWillSleep. Each must be answered, or sleep waits 30 s.
_MAY_SLEEP, _WILL_SLEEP = 0xE0000270, 0xE0000280
_LOOK_SECONDS = 2.0
#: App Nap stays off for as long as its token lives.
_activities: list[object] = []


class MacOs:
    name = "SACLockScreenImmediate"

    def lock(self) -> None:
        ctypes.CDLL(
            "/System/Library/PrivateFrameworks/login.framework/Versions/Current/login"
        ).SACLockScreenImmediate()

    def is_locked(self) -> bool | None:
        """Of this session alone. The key is there only while it is locked."""
        from Quartz import CGSessionCopyCurrentDictionary

        session = CGSessionCopyCurrentDictionary()
        return None if session is None else bool(session.get("CGSSessionScreenIsLocked"))


def ways() -> list[Locker]:
    return [MacOs()]


def covering_windows() -> None:
    """Only the session's own lock counts."""


def main_monitor() -> None:
    """Tk's own screen is that monitor."""


def clear_the_way() -> None:
    """No program can hold the lock back."""


def computer_id() -> str:
    """gethostuuid(2) takes the longest wait as a timespec."""
    found = ctypes.create_string_buffer(16)
    ctypes.CDLL(None).gethostuuid(found, (ctypes.c_long * 2)(5, 0))
    return found.raw.hex()


def follow_session(ended: Callable[[], object], cut_off: Callable[[], object]) -> None:
    """A process that outlives its login has no session with the window server."""

    def wait() -> None:
        if MacOs().is_locked() is not None:
            while MacOs().is_locked() is not None:
                time.sleep(_LOOK_SECONDS)
            ended()

    Thread(target=wait, name="session", daemon=True).start()


def session_name() -> str:
    """A user has one desktop."""
    return ""


def seconds_asleep() -> float:
    """Here CLOCK_MONOTONIC runs on in sleep, and Python's monotonic clock does not."""
    return time.clock_gettime(time.CLOCK_MONOTONIC) - time.monotonic()


def attend(before_sleep: Callable[[], object], before_closing: Callable[[], object]) -> None:
    """It also opts out of App Nap, which would slow the guard's timers once no window of it shows."""
    from Foundation import NSActivityUserInitiatedAllowingIdleSystemSleep, NSProcessInfo

    _activities.append(
        NSProcessInfo.processInfo().beginActivityWithOptions_reason_(
            NSActivityUserInitiatedAllowingIdleSystemSleep, "Guarding the desktop"
        )
    )
    Thread(target=_delay_sleep, args=(before_sleep,), name="sleep", daemon=True).start()


def _delay_sleep(before_sleep: Callable[[], object]) -> None:
    """As in Apple's Technical Q&A 1340. PyObjC does not wrap IOKit."""
    io = ctypes.CDLL(f"{_FRAMEWORKS}/IOKit.framework/IOKit")
    core = ctypes.CDLL(f"{_FRAMEWORKS}/CoreFoundation.framework/CoreFoundation")
    io.IORegisterForSystemPower.restype = c_uint32
    io.IONotificationPortGetRunLoopSource.restype = core.CFRunLoopGetCurrent.restype = c_void_p

    def heard(context: object, service: int, message: int, token: int | None) -> None:
        if message == _WILL_SLEEP:
            before_sleep()
        if message in (_MAY_SLEEP, _WILL_SLEEP):
            io.IOAllowPowerChange(c_uint32(root), c_void_p(token))

    port, callback = c_void_p(), ctypes.CFUNCTYPE(None, c_void_p, c_uint32, c_uint32, c_void_p)(heard)
    if root := io.IORegisterForSystemPower(None, ctypes.byref(port), callback, ctypes.byref(c_uint32())):
        source = c_void_p(io.IONotificationPortGetRunLoopSource(port))
        modes = c_void_p.in_dll(core, "kCFRunLoopCommonModes")
        core.CFRunLoopAddSource(c_void_p(core.CFRunLoopGetCurrent()), source, modes)
        core.CFRunLoopRun()
