"""Where things are kept on this computer."""

import os
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_data_path, user_desktop_path, user_documents_path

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
