"""Linux, as a `system.System`."""

import os
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Event, Thread

from jeepney import DBusAddress, MatchRule, message_bus, new_method_call
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

from controllers.flows.guard.locker import Locker
from controllers.workstation.desktop import x11
from controllers.workstation.desktop.bus_lockers import NO_ANSWER, of_the_session, on_the_bus

_LOGIND = DBusAddress("/org/freedesktop/login1", "org.freedesktop.login1", "org.freedesktop.login1.Manager")
_LOOK_SECONDS = 2.0
covering_windows, clear_the_way, main_monitor = x11.covering_windows, x11.close_menus, x11.main_monitor


def ways() -> list[Locker]:
    return list(on_the_bus())


def computer_id() -> str:
    with suppress(OSError):
        return Path("/etc/machine-id").read_text()
    return ""


def follow_session(ended: Callable[[], object], cut_off: Callable[[], object]) -> None:
    gone = Event()

    def after(wait: Callable[[], bool]) -> None:
        if wait():
            gone.set()
            ended()

    def after_the_bus() -> None:
        # At a logout, the display may go a moment later.
        if _wait_for_the_bus() and not gone.wait(_LOOK_SECONDS):
            cut_off()

    display = _wait_for_wayland if os.environ.get("WAYLAND_DISPLAY") else x11.wait_for_the_end
    for job in (partial(after, display), partial(after, _wait_for_logind), after_the_bus):
        Thread(target=job, name="session", daemon=True).start()


def _wait_for_wayland() -> bool:
    """Like the next two, it returns once that has gone, and False at once where it never was there."""
    with suppress(OSError, KeyError), socket.socket(socket.AF_UNIX) as compositor:
        compositor.connect(str(Path(os.environ["XDG_RUNTIME_DIR"], os.environ["WAYLAND_DISPLAY"])))
        with suppress(OSError):
            compositor.recv(1)
        return True
    return False


def _wait_for_the_bus() -> bool:
    with suppress(*NO_ANSWER), open_dbus_connection("SESSION") as bus:
        with suppress(OSError):
            while True:
                bus.receive()
        return True
    return False


def _wait_for_logind() -> bool:
    """After a logout, a session is "closing" while any of its processes is left, and signals nothing."""
    if of_the_session("Type") not in ("x11", "wayland") or (first := of_the_session("Id")) is None:
        return False
    while of_the_session("State") != "closing" and of_the_session("Id") in (first, None):
        time.sleep(_LOOK_SECONDS)
    return True


def session_name() -> str:
    """Not logind's: a program that systemd starts at login is in none of its sessions."""
    return os.environ.get("WAYLAND_DISPLAY") or os.environ.get("DISPLAY", "").removesuffix(".0")


def seconds_asleep() -> float:
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)) - time.monotonic()


def attend(before_sleep: Callable[[], object], before_closing: Callable[[], object]) -> None:
    """A closing terminal sends a signal, so only sleep needs this."""
    Thread(target=_delay_sleep, args=(before_sleep,), name="sleep", daemon=True).start()


def _delay_sleep(before_sleep: Callable[[], object]) -> None:
    """logind holds sleep back, for 5 s unless set otherwise, until the descriptor that it gave is closed."""
    rule = MatchRule(type="signal", interface=_LOGIND.interface, member="PrepareForSleep")
    inhibit = new_method_call(_LOGIND, "Inhibit", "ssss", ("sleep", "eegauth", "To lock first", "delay"))
    with suppress(*NO_ANSWER), open_dbus_connection("SYSTEM", enable_fds=True) as bus:
        bus.send_and_get_reply(message_bus.AddMatch(rule))
        with bus.filter(rule, bufsize=8) as announced:
            while True:
                with unwrap_msg(bus.send_and_get_reply(inhibit))[0]:
                    while not bus.recv_until_filtered(announced).body[0]:
                        pass
                    before_sleep()
                while bus.recv_until_filtered(announced).body[0]:
                    pass
