"""The one way to write a file: only its owner may read it, and it is written whole or not at all."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from db.file_rules import is_held_open, make_private, replace_patiently
from db.own_files import refuse_own
from models.errors import EegAuthError, InputError, StoreError, translatable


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
        raise failure(error.message.template, **error.message.values) from error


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
