"""Run tests under Windows Python in Wine. Further arguments go to pytest, in place of the usual choice.

Wine has no pseudo-terminals, so the emulated Cyton runs out here, and Wine sees it as COM7.
"""

import hashlib
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from acquisition.emulator import CytonEmulator
from acquisition.wearers import SimulatedPerson

ROOT = Path(__file__).resolve().parents[1]
FOLDER, SET_UP = ROOT / ".wine", ROOT / "scripts" / "setup-wine"
_SPEED = 4


def prepare() -> None:
    stamp = FOLDER / "installed"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + SET_UP.read_bytes() + bytes(ROOT))
    if not stamp.exists() or stamp.read_text() != wanted.hexdigest():
        if subprocess.call([SET_UP, FOLDER]):
            sys.exit(f"Wine could not be set up. The top of {SET_UP} says what it needs.")
        stamp.write_text(wanted.hexdigest())


def main(arguments: list[str]) -> int:
    prepare()
    port = FOLDER / "prefix" / "dosdevices" / "com7"
    # The package `models` may touch no file, clock or process, so Windows cannot change what it does.
    chosen = arguments or ["-m", "not slow or windows", "--ignore=tests/models", "-n2", "--dist=loadfile"]
    with CytonEmulator(SimulatedPerson(0), _SPEED) as cyton, TemporaryDirectory(dir=FOLDER) as orders:
        port.unlink(missing_ok=True)
        port.symlink_to(cyton.port)
        # A test takes the headset off by making the file `off` in that folder.
        environment = os.environ | {"EEGAUTH_WINE_BOARD": f"Z:{orders}", "EEGAUTH_NO_SKIPS": ""}
        command = [FOLDER / "python", "-m", "pytest", "-p", "no:cacheprovider", *chosen]
        try:
            with subprocess.Popen(command, cwd=ROOT, env=environment) as tests:
                was_off = False
                while tests.poll() is None:
                    if (off := Path(orders, "off").exists()) != was_off:
                        cyton.take_off() if off else cyton.put_on()
                    was_off = off
                    time.sleep(0.05)
        finally:
            port.unlink(missing_ok=True)
    return tests.returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
