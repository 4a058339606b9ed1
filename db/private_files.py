"""The one way to write a file: only its owner may read it, and it is written whole or not at all.

Nothing that writes to a chosen path may replace one of the files that eegauth lives on.
"""

import errno
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

from db.file_rules import check_name, is_held_open, make_private, replace_patiently
from models.errors import EegAuthError, InputError, StoreError, translatable

_SQLITE_COMPANIONS = ("", "-journal", "-wal", "-shm")
# Another site's store, a key or its exported copy, and a backup.
_OWN_CONTENTS = re.compile(
    rb'SQLite format 3\0|\{"kind": "eegauth backup"|\{\s*"format": \d+,\s*"(active|board)"'
)
PACKAGES = ("acquisition", "app", "controllers", "db", "eegauth", "models", "views")
_protected: set[Path] = set()


def protect(*paths: Path) -> None:
    """For the rest of this process, whether they exist yet or not."""
    _protected.update(path.absolute() for path in paths)


def protect_database(path: Path) -> None:
    protect(*(Path(f"{spelled}{suffix}") for spelled in (path, _real(path)) for suffix in _SQLITE_COMPANIONS))


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first.samefile(second)
    return first == second


def _bare_name(path: Path) -> str:
    """Some file systems ignore case, and Windows ignores trailing dots and spaces."""
    return path.name.casefold().rstrip(". ")


def _is_own(target: Path) -> bool:
    for own in map(_real, list(_protected)):
        for place in (target, *target.parents):  # A folder in its place would block it too.
            if _same(place, own) or (
                _bare_name(place) == _bare_name(own) and _same(place.parent, own.parent)
            ):
                return True
    with suppress(OSError):
        if target.is_file():
            with target.open("rb") as file:
                return _OWN_CONTENTS.match(file.read(64)) is not None
    return False


def refuse_own(path: Path, program_too: bool = True) -> None:
    """`program_too` also keeps it out of the installed program's folders."""
    check_name(path)
    target, root = _real(path), Path(__file__).resolve().parents[1]
    if _is_own(target) or (program_too and any(target.is_relative_to(root / name) for name in PACKAGES)):
        raise InputError(
            "{path} is one of eegauth's own files. What exists there was left as it is. Choose another name.",
            path=path,
        )


def private_folder(folder: Path) -> None:
    """Each folder that this makes is its owner's alone. One that is there already stays as it is."""
    for missing in [one for one in (folder, *folder.parents) if not one.exists()][::-1]:
        missing.mkdir(mode=0o700, exist_ok=True)


def make_tree_private(folder: Path) -> None:
    """For what another library has written."""
    for path in (folder, *folder.rglob("*")):
        path.chmod(0o700 if path.is_dir() else 0o600)
        if path.is_file():
            make_private(path)


def append_privately(path: Path, text: str) -> None:
    private_folder(path.parent)
    with open(path, "a", encoding="utf-8", errors="replace", opener=partial(os.open, mode=0o600)) as file:
        path.chmod(0o600)  # Earlier releases let others read their logs.
        if not file.tell():
            make_private(path)
        file.write(text)


@contextmanager
def writing_privately(path: Path, replace: bool = True) -> Iterator[IO[bytes]]:
    """Without `replace`, raises FileExistsError rather than touch a file that is there."""
    draft = None
    try:
        private_folder(path.parent)
        descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".draft-")
        draft = Path(name)
        with os.fdopen(descriptor, "wb") as file:
            if os.name == "nt":
                make_private(draft)
            yield file
            file.flush()
            os.fsync(descriptor)
        if replace:
            replace_patiently(draft, path)
        else:
            _create(draft, path)
        _sync_folder(path.parent)
    except OSError as error:
        if isinstance(error, FileExistsError) and draft:
            raise
        raise StoreError(_advice(error, path), path=path, cause=error.strerror) from error
    finally:
        if draft:
            draft.unlink(missing_ok=True)


def _advice(error: OSError, path: Path) -> str:
    if is_held_open(error, path):
        return translatable("{path} is open in another program. Close it there, and try again.")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return translatable(
            "{path} cannot be written: its folder is read-only ({cause}). Check the folder's permissions."
        )
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return translatable("{path} cannot be written ({cause}). Free some space, or check the path.")
    return translatable("{path} cannot be written ({cause}). Check the path and its drive.")


@contextmanager
def writing_chosen(
    path: Path, replace: bool = True, failure: type[EegAuthError] = StoreError, program_too: bool = True
) -> Iterator[IO[bytes]]:
    """For a path that someone typed. It follows links, and never touches eegauth's own files.

    `failure` is raised where it cannot be written, and so sets the command's exit status.
    """
    refuse_own(path, program_too)
    taken = InputError("{path} exists and was left as it is. Choose a new file name.", path=path)
    if path.is_dir():
        raise InputError("{path} is a folder. Give the name of a file.", path=path)
    if not replace and os.path.lexists(path):
        raise taken
    if path.exists() and not path.is_file():  # A pipe or a device must be written to, not replaced.
        with path.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    try:
        with writing_privately(target, replace) as file:
            yield file
    except FileExistsError:
        raise taken from None
    except StoreError as error:
        raise failure(error.message) from error


def write_privately(path: Path, data: bytes, replace: bool = True) -> None:
    with writing_privately(path, replace) as file:
        file.write(data)


def write_chosen(path: Path, data: bytes, **options: Any) -> None:
    with writing_chosen(path, **options) as file:
        file.write(data)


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
