"""The logs in the data folder."""

import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from db.private_files import append_privately

_MOST_LOG_BYTES = 1_000_000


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
