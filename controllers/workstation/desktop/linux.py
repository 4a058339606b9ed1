"""Linux, as a `system.System`."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Thread

from jeepney import DBusAddress, MatchRule, message_bus, new_method_call
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

from controllers.flows.guard.locker import Locker
from controllers.workstation.desktop import x11
from controllers.workstation.desktop.bus_lockers import NO_ANSWER, on_the_bus

_LOGIND = DBusAddress("/org/freedesktop/login1", "org.freedesktop.login1", "org.freedesktop.login1.Manager")
screen_is_covered, clear_the_way = x11.screen_is_covered, x11.close_menus


def ways() -> list[Locker]:
    return list(on_the_bus())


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
