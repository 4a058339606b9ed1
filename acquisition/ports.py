"""Serial ports: finding the dongle, claiming it, and asking what is on it before BrainFlow does."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event

import serial
from serial.tools import list_ports

from models.errors import CancelledError, DeviceError, worded

DONGLE_USB_ID = (0x0403, 0x6015)
#: The dongle drops what it is given within two polls of 49 ms after a write. This is half as long again.
COMMAND_GAP_SECONDS = 0.15
_REPLY_SECONDS, _TRIES = 1.2, 3
#: `v` resets the board and its converters before the greeting comes.
_RESET_SECONDS = 2.0


def find_dongles() -> list[str]:
    return [port.device for port in list_ports.comports() if (port.vid, port.pid) == DONGLE_USB_ID]


def all_ports() -> list[str]:
    dongles = find_dongles()
    return dongles + [port.device for port in list_ports.comports() if port.device not in dongles]


def resolve_port(port: str) -> str:
    if port:
        return port.replace("/dev/tty.", "/dev/cu.")
    dongles = find_dongles()
    if not dongles:
        raise DeviceError("No Cyton dongle is plugged in. Plug it in, or choose its port in the settings.")
    if len(dongles) > 1:
        raise DeviceError("Several Cyton dongles are plugged in. Choose the port in the settings.")
    return dongles[0]


def is_pseudo_terminal(port: str) -> bool:
    return bool(port) and os.path.realpath(port).startswith(("/dev/pts/", "/dev/ttys0"))


def latency_file(port: str) -> Path:
    return Path("/sys/bus/usb-serial/devices") / Path(port).resolve().name / "latency_timer"


class PortClaim:
    """Keeps other eegauth windows and commands off a port, which BrainFlow itself does not do.

    Windows opens serial ports for one process at a time, so there it only sees that the port can be had.
    """

    def __init__(self, port: str) -> None:
        self._descriptor: int | None = None
        if sys.platform == "win32":
            _try_windows_port(port)
        else:
            import fcntl

            self._descriptor = _open_terminal(port)
            try:
                fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                self.release()
                raise DeviceError(
                    "{port} is in use by another eegauth window or command. Close that one first.", port=port
                ) from None

    def drain(self) -> bool:
        """Drop the bytes that a stopped stream leaves behind. Returns False on Windows, which cannot."""
        time.sleep(0.2)
        if sys.platform != "win32" and self._descriptor is not None:
            import termios

            termios.tcflush(self._descriptor, termios.TCIFLUSH)
        return self._descriptor is not None

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None


def _absent(port: str) -> DeviceError:
    return DeviceError(
        "There is no serial port {port}. Plug the dongle in, or choose its port in the settings.", port=port
    )


def _try_windows_port(port: str) -> None:
    try:
        serial.Serial(port).close()
    except OSError as error:
        # pyserial keeps only the text of Windows' error.
        if "FileNotFoundError" in str(error):
            raise _absent(port) from None
        raise DeviceError(
            "{port} cannot be used. Replug the dongle and close other programs on it.", port=port
        ) from None


def _open_terminal(port: str) -> int:
    try:
        descriptor = os.open(port, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    except PermissionError:
        raise DeviceError(
            "You may not open {port}. Join its group (usually dialout) and log in again.", port=port
        ) from None
    except OSError:
        raise _absent(port) from None
    if not os.isatty(descriptor):
        os.close(descriptor)
        raise DeviceError("{port} is not a serial port. Choose the dongle's port in the settings.", port=port)
    return descriptor


@contextmanager
def open_line(port: str, stop: Event) -> Iterator[serial.Serial]:
    try:
        with serial.Serial(port, 115200, timeout=0.05, write_timeout=1) as line:
            # A program that died may have left the board streaming.
            line.write(b"s")
            stop.wait(COMMAND_GAP_SECONDS)
            yield line
    except OSError:
        raise DeviceError(
            "{port} cannot be used. Replug the dongle and close other programs on it.", port=port
        ) from None


def ask(line: serial.Serial, command: bytes, stop: Event) -> bytes:
    """The reply up to its `$$$`, or whatever came. The radio may lose a command, so it is sent again."""
    reply = b""
    for _ in range(_TRIES):
        line.reset_input_buffer()
        line.write(command)
        reply, deadline = b"", time.monotonic() + (_RESET_SECONDS if command == b"v" else _REPLY_SECONDS)
        while b"$$$" not in reply and time.monotonic() < deadline and not stop.is_set():
            reply += line.read(max(1, line.in_waiting))
        if b"$$$" in reply or stop.is_set():
            break
    return reply


def probe_cyton(port: str, stop: Event) -> bytes:
    """The board's greeting. BrainFlow takes up to 42 s over a wrong port and cannot be interrupted."""
    with open_line(port, stop) as line:
        reply = ask(line, b"v", stop)
    if stop.is_set():
        raise CancelledError
    if b"Failure" in reply:
        raise DeviceError(
            worded(
                "The dongle answers but the board does not. Switch the board to PC and check its "
                "battery. If it is on, it may be on another radio channel: scan for it in Headset "
                "settings, or with doctor --scan.",
                "The dongle answers but the board does not. Switch the board to PC and check its "
                "battery. If it is on, it may be on another radio channel: scan for it in Headset "
                "settings.",
            )
        )
    if b"$$$" not in reply:
        raise DeviceError(
            "No Cyton answers on {port}. Choose the dongle's port in the settings, "
            "and set its switch to GPIO 6.",
            port=port,
        )
    return reply
