"""Starting another of eegauth's processes, on the same data folder."""

import os
import subprocess
import sys
from pathlib import Path
from threading import Thread
from typing import Any


def spawn(module: str, home: Path, pipe: bool = False) -> "subprocess.Popen[bytes]":
    """It has no terminal, so no key pressed in one reaches it. With `pipe` it can be written to."""
    root = str(Path(__file__).resolve().parents[2])
    path = os.pathsep.join(filter(None, (root, os.environ.get("PYTHONPATH"))))
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        bufsize=0,
        stdin=subprocess.PIPE if pipe else subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"EEGAUTH_HOME": str(home), "PYTHONPATH": path},
        **apart,
    )
    Thread(target=process.wait, name="reaper", daemon=True).start()
    return process
