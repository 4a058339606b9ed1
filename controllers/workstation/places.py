"""The data folder, its logs, and starting a process on it. It loads little, for the guard's small ones."""

import os
import subprocess
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from threading import Thread
from typing import Any

from platformdirs import user_data_path, user_desktop_path, user_documents_path

from db.private_files import append_privately

_MOST_LOG_BYTES = 1_000_000
GUARD_FOLDER, GUARD_LOG, GUARD_HISTORY = "guard", "guard.log", "guard-history.sqlite"


def home_folder() -> Path:
    return (
        Path(os.environ.get("EEGAUTH_HOME") or user_data_path("eegauth", appauthor=False))
        .expanduser()
        .absolute()
    )


def usual_folder(unsuitable: Callable[[Path], bool]) -> Path:
    """Where a file dialog begins."""
    usual = (user_documents_path(), Path.home(), user_desktop_path())
    return next((one for one in usual if one.is_dir() and not unsuitable(one)), Path(Path.home().anchor))


def append_to_log(path: Path, text: str) -> None:
    """With the time. A full log becomes NAME.old.log. Several processes write, so none keeps it open."""
    with suppress(OSError):
        if path.stat().st_size > _MOST_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
    with suppress(OSError):
        append_privately(path, f"{datetime.now(UTC).isoformat(timespec='seconds')} {text}\n")


def log_unexpected(home: Path, error: BaseException) -> Path:
    """Write where an error arose and its type. Its message is left out, as it may quote a password."""
    path, lines = home / "errors.log", [""]
    cause: BaseException | None = error
    while cause is not None:
        lines += [f"  {f.filename}:{f.lineno} in {f.name}" for f in traceback.extract_tb(cause.__traceback__)]
        lines.append(type(cause).__qualname__)
        cause = cause.__cause__
    append_to_log(path, "\n".join(lines) + "\n")
    return path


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
