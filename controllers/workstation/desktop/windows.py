"""Windows, as a `system.System`. Names in capitals are those of Microsoft's documentation."""

import ctypes
import os
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from ctypes import wintypes
from pathlib import Path
from subprocess import list2cmdline
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any
from uuid import uuid4

from controllers.flows.guard.locker import Locker

_WTS_CURRENT_SESSION, _WTS_SESSION_INFO_EX = 0xFFFFFFFF, 25
_LOCKED_BY_FLAG = {0: True, 1: False}  # WTS_SESSIONSTATE_LOCK and _UNLOCK
_DEVICE_NOTIFY_CALLBACK, _PBT_APMSUSPEND = 2, 4
_CLOSING = (2, 5, 6)  # CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT
_WM_ENDSESSION, _LAST_SECONDS, SESSION_WINDOW = 0x16, 2.0, "eegauth session"
#: Windows keeps only their addresses.
_callbacks: list[object] = []


class _SessionInfo(ctypes.Structure):
    """The start of WTSINFOEXW. Its union holds 64-bit times, so it begins at the eighth byte."""

    _fields_ = tuple((name, ctypes.c_uint32) for name in ("level", "padding", "session", "state", "flags"))


def _library(name: str) -> Any:
    if sys.platform != "win32":
        raise OSError(f"{name} is part of Windows")
    return ctypes.WinDLL(name)


class Windows:
    name = "LockWorkStation"

    def lock(self) -> None:
        _library("user32").LockWorkStation()

    def is_locked(self) -> bool | None:
        """pywin32 does not wrap this class of information."""
        with suppress(OSError):
            sessions, found, size = _library("wtsapi32"), ctypes.POINTER(_SessionInfo)(), wintypes.DWORD()
            current = wintypes.DWORD(_WTS_CURRENT_SESSION)
            if sessions.WTSQuerySessionInformationW(
                None, current, _WTS_SESSION_INFO_EX, ctypes.byref(found), ctypes.byref(size)
            ):
                level, flags = found.contents.level, found.contents.flags
                sessions.WTSFreeMemory(found)
                return _LOCKED_BY_FLAG.get(flags) if level == 1 else None
        return None


def ways() -> list[Locker]:
    return [Windows()]


def covering_windows() -> None:
    """Only the session's own lock counts."""


def main_monitor() -> None:
    """Tk's own screen is that monitor."""


def clear_the_way() -> None:
    """No program can hold the lock back."""


def computer_id() -> str:
    """It changes only with a restart."""
    return os.environ.get("COMPUTERNAME", "")


def follow_session(ended: Callable[[], object], cut_off: Callable[[], object]) -> None:
    """A process that has loaded user32 gets no console event at a logoff. A hidden window is told instead."""
    import win32gui

    def session_ends(window: int, message: int, really: int, reason: int) -> int:
        if really:
            ended()
            time.sleep(_LAST_SECONDS)  # Windows may end the process as soon as this returns.
        return 0

    def listen() -> None:
        kind = win32gui.WNDCLASS()
        kind.lpszClassName, kind.lpfnWndProc = f"eegauth-{uuid4().hex}", {_WM_ENDSESSION: session_ends}
        win32gui.CreateWindow(win32gui.RegisterClass(kind), SESSION_WINDOW, 0, 0, 0, 0, 0, 0, 0, 0, None)
        win32gui.PumpMessages()

    Thread(target=listen, name="session", daemon=True).start()


def session_name() -> str:
    session = wintypes.DWORD()
    _library("kernel32").ProcessIdToSessionId(os.getpid(), ctypes.byref(session))
    return str(session.value)


def seconds_asleep() -> float:
    """The tick count, in ms, runs on in sleep. The unbiased time, in 100 ns, does not."""
    kernel, awake = _library("kernel32"), ctypes.c_uint64()
    kernel.GetTickCount64.restype = ctypes.c_uint64
    kernel.QueryUnbiasedInterruptTime(ctypes.byref(awake))
    return float(kernel.GetTickCount64() / 1e3 - awake.value / 1e7)


def attend(before_sleep: Callable[[], object], before_closing: Callable[[], object]) -> None:
    """Windows waits 2 s for the first, and 5 s for the second."""

    def power_changed(context: object, change: int, setting: object) -> int:
        if change == _PBT_APMSUSPEND:
            before_sleep()
        return 0

    def console_changed(event: int) -> bool:
        if event in _CLOSING:
            before_closing()
        return False  # Python's own handler still gets Ctrl+C.

    if sys.platform == "win32":
        power = ctypes.WINFUNCTYPE(wintypes.ULONG, wintypes.LPVOID, wintypes.ULONG, wintypes.LPVOID)
        on_power = power(power_changed)
        on_console = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)(console_changed)
        subscription = (wintypes.LPVOID * 2)(ctypes.cast(on_power, wintypes.LPVOID), None)
        _callbacks.extend([on_power, on_console, subscription])
        _library("kernel32").SetConsoleCtrlHandler(on_console, True)
        _library("powrprof").PowerRegisterSuspendResumeNotification(
            _DEVICE_NOTIFY_CALLBACK, subscription, ctypes.byref(wintypes.HANDLE())
        )


def shell_link(program: Path, arguments: Sequence[str], icon: Path) -> bytes:
    """The contents of a .lnk file."""
    import pythoncom
    from win32com.shell import shell

    link = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.SetPath(str(program))
    link.SetArguments(list2cmdline(arguments))
    link.SetIconLocation(str(icon), 0)
    link.SetDescription("Sign in with an EEG headset")
    with TemporaryDirectory() as folder:
        link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(saved := Path(folder, "eegauth.lnk")), False)
        return saved.read_bytes()
