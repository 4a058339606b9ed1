"""A study's roster.json. Format 1 had no consent to sharing, no headset and no description."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from filelock import FileLock
from pydantic import BaseModel, Field, StrictBool, StrictInt, StringConstraints

from acquisition.boards import Board
from db.json_files import read_json, validated
from db.private_files import private_folder, writing_privately
from models.errors import InputError

ROSTER_FORMAT = 2
DAYS_WANTED, MOST_DAYS = 3, 30
LONGEST_CONSENT, _MOST_BYTES = 25_000, 50_000_000
#: BIDS allows no other characters.
PSEUDONYM = re.compile(r"[A-Za-z0-9]{1,16}")


class Consent(BaseModel, extra="allow"):
    consented_on: date
    consent: Annotated[str, StringConstraints(pattern=r"\S")]
    sharing: StrictBool | None = None
    #: The names of their files that hold no usable trial.
    unusable: list[str] = []


class Roster(BaseModel, extra="allow"):
    format: StrictInt = ROSTER_FORMAT
    days: Annotated[StrictInt, Field(ge=1, le=MOST_DAYS)] = DAYS_WANTED
    people: dict[Annotated[str, StringConstraints(pattern=f"^{PSEUDONYM.pattern}$")], Consent] = {}
    withdrawn: dict[str, date] = {}
    #: Folders that were written, and unfinished ones that may have been left behind.
    exports: list[str] = []
    drafts: list[str] = []
    #: Of the latest recording.
    board: Board | Literal[""] = ""
    channels: list[str] = []
    name: str = ""
    authors: list[str] = []
    reference: str = ""


class _Version(BaseModel):
    format: StrictInt = ROSTER_FORMAT


def read_roster(path: Path) -> Roster:
    try:
        if validated(_Version, stored := read_json(path, _MOST_BYTES)).format <= ROSTER_FORMAT:
            return validated(Roster, stored)
    except FileNotFoundError:
        return Roster()
    except (OSError, ValueError, InputError) as error:
        raise InputError(
            "The roster {path} cannot be read. {problem} Mend it, or bring back a copy.",
            path=path,
            problem=error.message if isinstance(error, InputError) else f"{error}.",
        ) from None
    raise InputError("{path} comes from a newer eegauth. Upgrade eegauth.", path=path)


class RosterFile:
    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, FileLock(path.with_name(".lock"), mode=0o600)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Windows and terminals take turns at a study."""
        private_folder(self.path.parent)
        with self._lock:
            yield

    @contextmanager
    def changing(self) -> Iterator[Roster]:
        with self.held():
            yield (roster := read_roster(self.path))
            with writing_privately(self.path) as file:
                roster.format = ROSTER_FORMAT
                file.write(roster.model_dump_json(indent=2).encode())
