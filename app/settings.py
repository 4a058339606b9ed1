"""The data folder, and the settings file in it."""

import json
import os
from pathlib import Path

from platformdirs import user_data_path

from controllers.preferences import Preferences
from db.private_files import writing_privately
from models.errors import InputError, StoreError

SETTINGS_FORMAT = 1


def home_folder() -> Path:
    return (
        Path(os.environ.get("EEGAUTH_HOME") or user_data_path("eegauth", appauthor=False))
        .expanduser()
        .absolute()
    )


def load_preferences(path: Path) -> Preferences:
    """A damaged file is an error: the defaults might open another store than the one that was meant."""
    try:
        stored = json.loads(path.read_bytes())
        if stored.pop("format") != SETTINGS_FORMAT:
            raise StoreError("{path} comes from a newer eegauth. Upgrade eegauth.", path=path)
        preferences = Preferences()
        for key, value in stored.items():
            if not isinstance(value, str):
                raise TypeError
            preferences = preferences.setting(key, value)
    except FileNotFoundError:
        return Preferences()
    except (OSError, ValueError, LookupError, TypeError, AttributeError, InputError):
        raise StoreError(
            "The settings in {path} cannot be read. Mend the file, or move it aside and set the board "
            "and the database again; accounts are not kept in it.",
            path=path,
        ) from None
    return preferences


def save_preferences(path: Path, preferences: Preferences) -> None:
    with writing_privately(path) as file:
        file.write(json.dumps({"format": SETTINGS_FORMAT, **preferences.as_text()}, indent=2).encode())
