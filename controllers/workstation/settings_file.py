"""The settings file in the data folder."""

import json
from pathlib import Path

from pydantic import BaseModel, StrictStr

from controllers.preferences import Preferences
from db.json_files import read_json, validated
from db.private_files import write_privately, writing_privately
from models.errors import InputError, Message, StoreError

SETTINGS_FORMAT = 1


class _Stored(BaseModel, extra="allow"):
    format: int
    __pydantic_extra__: dict[str, StrictStr]


def load_preferences(path: Path) -> Preferences:
    """A damaged file is an error: the defaults might open another store than the one that was meant."""
    try:
        return _parsed(validated(_Stored, read_json(path)), path)
    except FileNotFoundError:
        return Preferences()
    except InputError as error:
        problem = error.message
    except (OSError, ValueError) as error:
        problem = Message(
            "It cannot be opened ({cause}). Check its permissions.",
            cause=getattr(error, "strerror", None) or error,
        )
    raise StoreError(
        "The settings in {path} cannot be read. {problem} Mend the file, or move it aside and set the board "
        "and the database again; accounts are not kept in it.",
        path=path,
        problem=problem,
    )


def _parsed(stored: _Stored, path: Path) -> Preferences:
    if stored.format > SETTINGS_FORMAT:
        raise StoreError("{path} comes from a newer eegauth. Upgrade eegauth.", path=path)
    texts, preferences = stored.__pydantic_extra__, Preferences()
    if texts.get("montage") == "recommended":  # Format 1 may call the central montage so.
        texts["montage"] = "central"
    for key, value in texts.items():
        try:
            preferences = preferences.setting(key, value)
        except InputError as error:
            raise InputError("Its key “{key}” is wrong: {problem}", key=key, problem=error.message) from None
    return preferences


def save_preferences(path: Path, preferences: Preferences) -> None:
    write_privately(path, json.dumps({"format": SETTINGS_FORMAT, **preferences.as_text()}, indent=2).encode())


def mend_setting(path: Path, key: str, value: str) -> bool:
    """Replace one value in a file that does not load. Returns False where it is too damaged for that."""
    try:
        stored = read_json(path)
    except (OSError, ValueError, InputError):
        return False
    if not isinstance(stored, dict) or stored.get("format") != SETTINGS_FORMAT:
        return False
    with writing_privately(path) as file:
        file.write(
            json.dumps(stored | {key: Preferences().setting(key, value).as_text()[key]}, indent=2).encode()
        )
    return True
