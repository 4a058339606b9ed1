"""Screen lockers that answer on D-Bus: the desktops' screen savers, and logind."""

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from jeepney import DBusAddress, DBusErrorResponse, Properties, message_bus, new_method_call
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

from controllers.flows.guard.locker import Locker
from controllers.workstation.desktop.system import MayNotTell

_ANSWER_SECONDS, _START_SECONDS = 2.0, 10.0
_GNOME, _CINNAMON, *_, _GENERIC = _SCREEN_SAVERS = tuple(
    f"org.{desktop}.ScreenSaver" for desktop in ("gnome", "cinnamon", "mate", "xfce", "freedesktop")
)
_SESSION = DBusAddress(
    "/org/freedesktop/login1/session/auto", "org.freedesktop.login1", "org.freedesktop.login1.Session"
)
NO_ANSWER = (OSError, KeyError, ValueError, RuntimeError, DBusErrorResponse)


def _ask(bus: str, message: Any, seconds: float = _ANSWER_SECONDS) -> Any:
    """None where the bus, or whoever is asked, gives no answer."""
    with suppress(*NO_ANSWER), open_dbus_connection(bus) as connection:
        return next(iter(unwrap_msg(connection.send_and_get_reply(message, timeout=seconds))), None)
    return None


def of_the_session(name: str) -> Any:
    found = _ask("SYSTEM", Properties(_SESSION).get(name))
    return found and found[1]


def _desktop_is(*names: str) -> bool:
    """Budgie and GNOME Flashback name GNOME too, and have other lockers."""
    desktops = os.environ.get("XDG_CURRENT_DESKTOP", "").upper().split(":")
    return bool(set(names) & set(desktops)) and not {"BUDGIE", "GNOME-FLASHBACK"} & set(desktops)


def _hint_is_kept() -> bool:
    return _desktop_is("GNOME", "KDE")


class ScreenSaver:
    def __init__(self, name: str) -> None:
        self.name, self._address = name, DBusAddress("/" + name.replace(".", "/"), name, name)

    def lock(self) -> None:
        if self.name == _CINNAMON:
            # It takes a message to show. The bus drops a call whose sender leaves while the saver starts.
            _ask("SESSION", new_method_call(self._address, "Lock", "s", ("",)), _START_SECONDS)
        else:
            # Some never answer, so their state is asked for instead.
            _ask("SESSION", new_method_call(self._address, "Lock"), 0.2)

    def is_locked(self) -> bool | None:
        """`GetActive` means showing, not locked, so logind's hint comes first where the desktop keeps it."""
        if _hint_is_kept() and (hint := of_the_session("LockedHint")) is not None:
            return bool(hint)
        # Cinnamon's exits when it is idle, and a question would start it again.
        if self.name == _CINNAMON and _ask("SESSION", message_bus.NameHasOwner(self.name)) is False:
            return False
        return self.is_active()

    def is_active(self) -> bool | None:
        active: bool | None = _ask("SESSION", new_method_call(self._address, "GetActive"))
        return active


class Logind(MayNotTell):
    """It only asks the session's locker, if there is one. Many of those never set its hint."""

    name = "logind"

    def __init__(self) -> None:
        self._hint_works = _hint_is_kept()

    def lock(self) -> None:
        _ask("SYSTEM", new_method_call(_SESSION, "Lock"))

    def is_locked(self) -> bool | None:
        hint = of_the_session("LockedHint")
        self._hint_works |= bool(hint)
        return bool(hint) if self._hint_works and hint is not None else None


def on_the_bus() -> Iterator[Locker]:
    names = set(_ask("SESSION", message_bus.ListNames()) or ())
    if _desktop_is("X-CINNAMON", "CINNAMON"):
        names |= {_CINNAMON} & set(_ask("SESSION", message_bus.ListActivatableNames()) or ())
    # GNOME, hypridle and cosmic-idle own this name only so that programs can keep the screen awake.
    if _GENERIC in names and ScreenSaver(_GENERIC).is_active() is None:
        names.remove(_GENERIC)
    yield from (ScreenSaver(name) for name in _SCREEN_SAVERS if name in names)
    if of_the_session("Type") in ("x11", "wayland"):
        yield Logind()
