"""A stand-in for systemd-logind on a test's own bus, after the manual page org.freedesktop.login1(5)."""

import os
import select
import subprocess
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread

from jeepney import (
    DBusAddress,
    HeaderFields,
    MessageType,
    message_bus,
    new_error,
    new_method_return,
    new_signal,
)
from jeepney.io.blocking import open_dbus_connection

NAME = "org.freedesktop.login1"
MANAGER = "/org/freedesktop/login1"
SESSION = "/org/freedesktop/login1/session/c1"
STATISTICS = "org.freedesktop.DBus.Debug.Stats"


class Logind:
    def __init__(self, kind="x11"):
        self.properties = {"Type": ("s", kind), "LockedHint": ("b", False), "Active": ("b", True)}
        self.properties |= {"Id": ("s", "c1"), "State": ("s", "active")}
        self.locks, self._inhibitors, self._signals, self._closed = 0, [], SimpleQueue(), False
        self._bus = open_dbus_connection("SYSTEM", enable_fds=True)
        self._bus.send_and_get_reply(message_bus.RequestName(NAME))
        self._thread = Thread(target=self._serve, daemon=True)
        self._thread.start()

    @property
    def sleep_is_held_back(self):
        """An inhibitor lasts until every copy of its descriptor is closed."""
        return any(not select.select([end], [], [], 0)[0] for end in self._inhibitors)

    @property
    def session_is_followed(self):
        """Whether a program has subscribed to the session's signals."""
        asked = ["--dest=org.freedesktop.DBus", "/org/freedesktop/DBus", f"{STATISTICS}.GetAllMatchRules"]
        return SESSION in subprocess.check_output(
            ["dbus-send", "--system", "--print-reply", *asked], text=True
        )

    def log_out(self):
        """The session stays, as "closing", for as long as one of its processes does."""
        self.properties["State"] = "s", "closing"

    def prepare_for_sleep(self, starting):
        manager = DBusAddress(MANAGER, interface=f"{NAME}.Manager")
        self._signals.put(new_signal(manager, "PrepareForSleep", "b", (starting,)))

    def _serve(self):
        with suppress(OSError):  # A test may end the bus.
            self._serve_until_closed()

    def _serve_until_closed(self):
        while not self._closed:
            while not self._signals.empty():
                self._bus.send(self._signals.get())
            with suppress(TimeoutError):
                call = self._bus.receive(timeout=0.02)
                if call.header.message_type is MessageType.method_call:
                    self._answer(call)

    def _answer(self, call):
        member, reply = call.header.fields[HeaderFields.member], ()
        if member == "Inhibit":
            ours, theirs = os.pipe()
            self._bus.send(new_method_return(call, "h", (theirs,)))
            os.close(theirs)
            return self._inhibitors.append(ours)
        if member == "Get" and call.body[1] in self.properties:
            reply = "v", (self.properties[call.body[1]],)
        elif member == "GetAll":
            reply = "a{sv}", (self.properties,)
        elif member in ("GetSession", "GetSessionByPID"):
            reply = "o", (SESSION,)
        elif member == "Lock":
            self.locks += 1
            self._signals.put(new_signal(DBusAddress(SESSION, interface=f"{NAME}.Session"), "Lock"))
        elif member == "SetLockedHint":
            self.properties["LockedHint"] = "b", call.body[0]
        elif member != "SetIdleHint":
            return self._bus.send(new_error(call, "org.freedesktop.DBus.Error.UnknownMethod"))
        return self._bus.send(new_method_return(call, *reply))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._closed = True
        self._thread.join()
        self._bus.close()
        for end in self._inhibitors:
            os.close(end)


class IdleDaemon:
    """As hypridle and cosmic-idle: it owns the screen saver's name, but has only Inhibit and UnInhibit."""

    def __enter__(self):
        self._bus, self._closed = open_dbus_connection("SESSION"), False
        self._bus.send_and_get_reply(message_bus.RequestName("org.freedesktop.ScreenSaver"))
        self._thread = Thread(target=self._serve, daemon=True)
        self._thread.start()
        return self

    def _serve(self):
        while not self._closed:
            with suppress(TimeoutError):
                call = self._bus.receive(timeout=0.02)
                if call.header.message_type is MessageType.method_call:
                    reply = {"Inhibit": ("u", (1,)), "UnInhibit": ()}.get(
                        call.header.fields[HeaderFields.member]
                    )
                    unknown = new_error(call, "org.freedesktop.DBus.Error.UnknownMethod")
                    self._bus.send(unknown if reply is None else new_method_return(call, *reply))

    def __exit__(self, *exception):
        self._closed = True
        self._thread.join()
        self._bus.close()
