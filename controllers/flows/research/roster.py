"""A study's roster.json. Format 1 had no consent to sharing, no headset and no description."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from filelock import FileLock

from acquisition.boards import Board
from db.private_files import writing_privately
from models.errors import InputError

ROSTER_FORMAT = 2
DAYS_WANTED, MOST_DAYS = 3, 30
#: BIDS allows no other characters.
PSEUDONYM = re.compile(r"[A-Za-z0-9]{1,16}")
Roster = dict[str, Any]


def _empty() -> Roster:
    return {
        "format": ROSTER_FORMAT,
        "days": DAYS_WANTED,
        "people": {},
        "withdrawn": {},
        # Folders that were written, and unfinished ones that may have been left behind.
        "exports": [],
        "drafts": [],
        # Of the latest recording.
        "board": "",
        "channels": [],
        "name": "",
        "authors": [],
        "reference": "",
    }


def _is_whole(roster: Roster) -> bool:
    people = (
        PSEUDONYM.fullmatch(name)
        and date.fromisoformat(entry["consented_on"])
        and entry["consent"].strip()
        and type(entry.get("sharing")) in (bool, type(None))
        and isinstance(entry.get("unusable", []), list)
        for name, entry in roster["people"].items()
    )
    return (
        all(type(roster[key]) is type(value) for key, value in _empty().items())
        and all(
            isinstance(text, str)
            for key in ("exports", "drafts", "channels", "authors")
            for text in roster[key]
        )
        and 1 <= roster["days"] <= MOST_DAYS
        and roster["board"] in ("", *Board)
        and all(people)
    )


def read_roster(path: Path) -> Roster:
    try:
        roster: Roster = _empty() | json.loads(path.read_bytes())
        if roster["format"] > ROSTER_FORMAT:
            raise InputError("{path} comes from a newer eegauth. Upgrade eegauth.", path=path)
        if not _is_whole(roster):
            raise ValueError
    except FileNotFoundError:
        return _empty()
    except (OSError, ValueError, TypeError, LookupError, AttributeError):
        raise InputError(
            "The roster {path} cannot be read. Mend it, or bring back a copy.", path=path
        ) from None
    return roster


class RosterFile:
    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, FileLock(path.with_name(".lock"))

    @contextmanager
    def held(self) -> Iterator[None]:
        """Windows and terminals take turns at a study."""
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._lock:
            yield

    @contextmanager
    def changing(self) -> Iterator[Roster]:
        with self.held():
            yield (roster := read_roster(self.path))
            with writing_privately(self.path) as file:
                roster["format"] = ROSTER_FORMAT
                file.write(json.dumps(roster, indent=2, ensure_ascii=False).encode())
