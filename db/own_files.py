"""The files that eegauth lives on. Nothing that writes to a chosen path may replace one."""

import os
import re
from contextlib import suppress
from pathlib import Path

from db.file_rules import check_name
from models.errors import InputError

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
