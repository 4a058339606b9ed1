"""The log of unexpected errors."""

import traceback
from pathlib import Path

from app.places import append_to_log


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
