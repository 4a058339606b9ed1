"""The log of unexpected errors."""

import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

_MOST_BYTES = 1_000_000


def log_unexpected(home: Path, error: BaseException) -> Path:
    """Write where an error arose and its type. Its message is left out, as it may quote a password."""
    path = home / "errors.log"
    lines = [datetime.now(UTC).isoformat(timespec="seconds")]
    cause: BaseException | None = error
    while cause is not None:
        lines += [f"  {f.filename}:{f.lineno} in {f.name}" for f in traceback.extract_tb(cause.__traceback__)]
        lines.append(type(cause).__qualname__)
        cause = cause.__cause__
    with suppress(OSError):
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MOST_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8") as file:
            file.write("\n".join(lines) + "\n\n")
    return path
