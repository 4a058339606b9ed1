"""Files that only their owner may read, and that are written whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from models.errors import StoreError


@contextmanager
def writing_privately(path: Path, replace: bool = True) -> Iterator[IO[bytes]]:
    """Without `replace`, raises FileExistsError rather than touch a file that is there."""
    draft = None
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".draft-")
        draft = Path(name)
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        if replace:
            draft.replace(path)
        else:
            _create(draft, path)
        _sync_folder(path.parent)
    except OSError as error:
        if isinstance(error, FileExistsError) and draft:
            raise
        raise StoreError(
            "{path} cannot be written ({cause}). Free some space, or check the folder's permissions.",
            path=path,
            cause=error.strerror,
        ) from error
    finally:
        if draft:
            draft.unlink(missing_ok=True)


def _create(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:
        if path.exists():
            raise FileExistsError(path) from None
        draft.rename(path)  # A memory stick has no hard links.


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
