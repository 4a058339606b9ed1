"""Lockers for tests: a real one on the test's own display and bus, and one that only counts."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from controllers.workstation.desktop.system import COVERED_SHARE, this_system
from harness.servers import wait_until
from models.errors import LockError

BUS = """<busconfig><type>session</type><listen>{address}</listen><servicedir>{services}</servicedir>
<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>
</busconfig>"""
NAME = "org.mate.ScreenSaver"


def screen_is_covered():
    return sum((this_system().covering_windows() or {}).values()) >= COVERED_SHARE


class PrivateDesktop:
    """A bus of the test's own, as both the session's and the system's, and the programs started on it."""

    def __init__(self, monkeypatch, services=()):
        """`services` are the installed ones that the bus may start."""
        self._folder = TemporaryDirectory(prefix="eegauth-bus-")
        self.home = home = Path(self._folder.name)
        address = f"unix:path={home / 'bus'}"
        (home / "services").mkdir()
        for name in services:
            shutil.copy(f"/usr/share/dbus-1/services/{name}.service", home / "services")
        (home / "bus.conf").write_text(BUS.format(address=address, services=home / "services"))
        for bus in ("SESSION", "SYSTEM"):
            monkeypatch.setenv(f"DBUS_{bus}_BUS_ADDRESS", address)
        self._processes = []
        self.start("dbus-daemon", f"--config-file={home / 'bus.conf'}")
        wait_until((home / "bus").exists)

    def start(self, *command, output=subprocess.DEVNULL):
        own = {
            **dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CACHE_HOME"), str(self.home)),
            "GSETTINGS_BACKEND": "memory",
            "GDK_BACKEND": "x11",
            "NO_AT_BRIDGE": "1",
            "XDG_CONFIG_HOME": str(self.home),
            # A saver in Python must not get the tests' own.
            "PATH": os.defpath,
        }
        self._processes.append(
            subprocess.Popen(
                command,
                stdout=output,
                stderr=subprocess.DEVNULL,
                env=os.environ | own,
                start_new_session=True,
            )
        )
        return self._processes[-1]

    def show_full_screen(self):
        """As an experiment's window: out of the window manager's hands, like a locker's."""
        script = (
            "import tkinter as t; r = t.Tk(); r.overrideredirect(True);"
            "r.geometry(f'{r.winfo_screenwidth()}x{r.winfo_screenheight()}+0+0'); r.mainloop()"
        )
        window = self.start(sys.executable, "-c", script)
        wait_until(screen_is_covered)
        return window

    def end_bus(self):
        self._processes[0].kill()

    def has(self, name):
        command = ["dbus-send", "--session", "--print-reply", "--dest=org.freedesktop.DBus", "/"]
        asked = [*command, "org.freedesktop.DBus.NameHasOwner", f"string:{name}"]
        return "true" in subprocess.run(asked, capture_output=True, text=True, timeout=60).stdout

    def notifications(self):
        """Starts a real notification server. Returns a way to read what it has shown."""
        with (shown := self.home / "notifications").open("w") as output:
            self.start("stdbuf", "-oL", "dunst", "-print", output=output)
        wait_until(lambda: self.has("org.freedesktop.Notifications"))
        return shown.read_text

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        # What the bus started may have left its group, and is known by its home.
        for process in psutil.process_iter(["environ"]):
            if (process.info["environ"] or {}).get("HOME") == str(self.home):
                with suppress(psutil.Error):
                    process.kill()
        for process in reversed(self._processes):
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait(60)
        self._folder.cleanup()


class RealScreenSaver(PrivateDesktop):
    def __init__(self, monkeypatch):
        super().__init__(monkeypatch)
        self.start_saver()

    def start_saver(self, idle=True):
        """Unless it is to be `idle`, something may lock it before it is first asked."""
        self._saver = self.start("mate-screensaver", "--no-daemon")
        wait_until(lambda: ("false" if idle else "boolean") in tell(NAME, "GetActive"))

    def kill_saver(self):
        self._saver.kill()
        self._saver.wait(60)

    def blank(self):
        """As after a while without input: it shows, and takes no password."""
        tell(NAME, "SetActive", "boolean:true")
        wait_until(lambda: self.locked)

    @property
    def locked(self):
        return "true" in tell(NAME, "GetActive")

    def unlock(self):
        tell(NAME, "SetActive", "boolean:false")
        wait_until(lambda: not self.locked)


class CountingLocker:
    name = "counting"

    def __init__(self):
        self.locks, self.locked, self.works = 0, False, True

    def lock(self):
        if not self.works:
            raise LockError("It is broken.")
        self.locks, self.locked = self.locks + 1, True

    def is_locked(self):
        return self.locked


def tell(saver, method, *arguments):
    place = f"--dest={saver}", "/" + saver.replace(".", "/"), f"{saver}.{method}"
    command = ["dbus-send", "--session", "--print-reply", *place, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout
