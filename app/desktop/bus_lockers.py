"""Screen lockers that answer on D-Bus: the desktops' screen savers, and logind."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from jeepney import DBusAddress, DBusErrorResponse, Properties, message_bus, new_method_call
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

from controllers.flows.presence.locker import Locker

_ANSWER_SECONDS = 2.0
#: GNOME has the last name too, and cannot be locked through it.
_SCREEN_SAVERS = tuple(
    f"org.{desktop}.ScreenSaver" for desktop in ("gnome", "cinnamon", "mate", "xfce", "freedesktop")
)
_SESSION = DBusAddress(
    "/org/freedesktop/login1/session/auto", "org.freedesktop.login1", "org.freedesktop.login1.Session"
)
_NO_ANSWER = (OSError, KeyError, ValueError, RuntimeError, DBusErrorResponse)


def _ask(bus: str, message: Any, seconds: float = _ANSWER_SECONDS) -> Any:
    """None where the bus, or whoever is asked, gives no answer."""
    with suppress(*_NO_ANSWER), open_dbus_connection(bus) as connection:
        return next(iter(unwrap_msg(connection.send_and_get_reply(message, timeout=seconds))), None)
    return None


class ScreenSaver:
    def __init__(self, name: str) -> None:
        self.name, self._address = name, DBusAddress("/" + name.replace(".", "/"), name, name)

    def lock(self) -> None:
        # Some never answer this call, so their state is asked for instead.
        _ask("SESSION", new_method_call(self._address, "Lock"), 0.2)

    def is_locked(self) -> bool | None:
        active: bool | None = _ask("SESSION", new_method_call(self._address, "GetActive"))
        return active


class Logind:
    """It only asks the session's locker, if there is one, and that sets the hint."""

    name = "logind"

    def lock(self) -> None:
        _ask("SYSTEM", new_method_call(_SESSION, "Lock"))

    def is_locked(self) -> bool | None:
        hint = _ask("SYSTEM", Properties(_SESSION).get("LockedHint"))
        return None if hint is None else bool(hint[1])


def on_the_bus() -> Iterator[Locker]:
    running = _ask("SESSION", message_bus.ListNames()) or ()
    yield from (ScreenSaver(name) for name in _SCREEN_SAVERS if name in running)
    kind = _ask("SYSTEM", Properties(_SESSION).get("Type"))
    if kind and kind[1] in ("x11", "wayland"):
        yield Logind()
