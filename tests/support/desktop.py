"""Lockers for tests: a real one on the test's own display and bus, and one that only counts."""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from models.errors import LockError
from tests.support.servers import wait_until

BUS = """<busconfig><type>session</type><listen>{address}</listen>
<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>
</busconfig>"""
NAME = "org.mate.ScreenSaver"


class RealScreenSaver:
    def __init__(self, monkeypatch):
        self._folder = TemporaryDirectory(prefix="eegauth-bus-")
        home = Path(self._folder.name)
        address = f"unix:path={home / 'bus'}"
        (home / "bus.conf").write_text(BUS.format(address=address))
        for bus in ("SESSION", "SYSTEM"):
            monkeypatch.setenv(f"DBUS_{bus}_BUS_ADDRESS", address)
        own = {
            "HOME": str(home),
            "XDG_RUNTIME_DIR": str(home),
            "GSETTINGS_BACKEND": "memory",
            "GDK_BACKEND": "x11",
            "NO_AT_BRIDGE": "1",
        }
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "env": os.environ | own}
        self._processes = [subprocess.Popen(["dbus-daemon", f"--config-file={home / 'bus.conf'}"], **quiet)]
        wait_until((home / "bus").exists)
        self._processes.append(subprocess.Popen(["mate-screensaver", "--no-daemon"], **quiet))
        wait_until(lambda: "false" in self._call("GetActive"))

    def _call(self, method, *arguments):
        command = [
            "dbus-send",
            "--session",
            "--print-reply",
            f"--dest={NAME}",
            "/" + NAME.replace(".", "/"),
            f"{NAME}.{method}",
            *arguments,
        ]
        return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout

    @property
    def locked(self):
        return "true" in self._call("GetActive")

    def unlock(self):
        self._call("SetActive", "boolean:false")
        wait_until(lambda: not self.locked)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in reversed(self._processes):
            process.kill()
            process.wait(60)
        self._folder.cleanup()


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
