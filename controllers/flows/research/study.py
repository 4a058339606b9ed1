"""A study on disk: roster.json, and a folder of recordings for each pseudonym, ready for `evaluate`."""

import json
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from controllers.flows.common.exports import write_recording
from db.private_files import writing_privately
from models.accounts.study import Participant, Task
from models.eeg.signal import Recording
from models.errors import InputError

ROSTER_FORMAT = 1
DAYS_WANTED = 3
#: BIDS allows no other characters.
_PSEUDONYM = re.compile(r"[A-Za-z0-9]{1,16}")
_FILE = re.compile(rf"(\d{{4}}-\d\d-\d\d)_({'|'.join(Task)})_(\d+)_raw\.fif")


def today() -> date:
    return date.today()


@dataclass(frozen=True)
class Recorded:
    path: Path
    day: date
    task: Task
    run: int


class StudyFolder:
    def __init__(self, folder: Path) -> None:
        self.folder, self._path = folder, folder / "roster.json"

    def _roster(self) -> dict[str, Any]:
        """Read each time, since the window and the terminal may both be at it."""
        empty = {"format": ROSTER_FORMAT, "days": DAYS_WANTED, "people": {}, "withdrawn": {}, "exports": []}
        try:
            roster: dict[str, Any] = empty | json.loads(self._path.read_bytes())
            if roster["format"] != ROSTER_FORMAT:
                raise InputError("{path} comes from a newer eegauth. Upgrade eegauth.", path=self._path)
            for name, entry in roster["people"].items():
                if not (
                    _PSEUDONYM.fullmatch(name)
                    and date.fromisoformat(entry["consented_on"])
                    and entry["consent"]
                ):
                    raise ValueError(name)
        except FileNotFoundError:
            return empty
        except (OSError, ValueError, TypeError, LookupError, AttributeError):
            raise InputError(
                "The roster {path} cannot be read. Mend it, or bring back a copy.", path=self._path
            ) from None
        return roster

    def _save(self, roster: dict[str, Any]) -> None:
        with writing_privately(self._path) as file:
            file.write(json.dumps(roster, indent=2, ensure_ascii=False).encode())

    @property
    def days_wanted(self) -> int:
        return int(self._roster()["days"])

    def plan(self, days: int) -> None:
        self._save(self._roster() | {"days": days})

    def people(self) -> list[Participant]:
        people = []
        for name, entry in sorted(self._roster()["people"].items()):
            people.append(
                person := Participant(name, date.fromisoformat(entry["consented_on"]), entry["consent"])
            )
            for file in self.files(name):
                person.days.setdefault(file.day, []).append(file.task)
        return people

    def files(self, pseudonym: str) -> Iterator[Recorded]:
        for path in sorted((self.folder / pseudonym).glob("*.fif")):
            if named := _FILE.fullmatch(path.name):
                yield Recorded(path, date.fromisoformat(named[1]), Task(named[2]), int(named[3]))

    def next_pseudonym(self) -> str:
        taken = self._taken()
        return next(
            name for number in range(1, len(taken) + 2) if (name := f"P{number:02}").lower() not in taken
        )

    def _taken(self) -> set[str]:
        """A withdrawn pseudonym is not given again, nor one whose folder holds someone else's files."""
        roster = self._roster()
        return {
            name.lower()
            for name in (
                *roster["people"],
                *roster["withdrawn"],
                *(path.name for path in self.folder.glob("*")),
            )
        }

    def add(self, pseudonym: str, consent: str, consented_on: date | None = None) -> None:
        if not _PSEUDONYM.fullmatch(pseudonym):
            raise InputError("A pseudonym has 1 to 16 plain letters or digits, such as P01.").at("pseudonym")
        if pseudonym.lower() in self._taken():
            raise InputError("The pseudonym {name} has been used. Choose another.", name=pseudonym).at(
                "pseudonym"
            )
        if not consent.strip():
            raise InputError("Give the text that this person agreed to.")
        if (consented_on := consented_on or today()) > today():
            raise InputError("The date of a consent cannot be in the future.").at("date")
        roster = self._roster()
        roster["people"][pseudonym] = {"consented_on": consented_on.isoformat(), "consent": consent.strip()}
        self._save(roster)

    def check_member(self, pseudonym: str) -> None:
        if pseudonym not in self._roster()["people"]:
            raise InputError(
                "“{name}” is not on the roster. Add them, with their consent, first.", name=pseudonym
            )

    def next_path(self, pseudonym: str, task: Task) -> Path:
        self.check_member(pseudonym)
        day = today()
        run = max((f.run for f in self.files(pseudonym) if (f.day, f.task) == (day, task)), default=0) + 1
        (self.folder / pseudonym).mkdir(mode=0o700, exist_ok=True)
        return self.folder / pseudonym / f"{day}_{task}_{run:02}_raw.fif"

    def keep(self, pseudonym: str, task: Task, recording: Recording) -> Path:
        write_recording(path := self.next_path(pseudonym, task), recording)
        return path

    def withdraw(self, pseudonym: str) -> list[str]:
        """Delete their recordings and their consent. Returns the exports that may still hold copies."""
        self.check_member(pseudonym)
        try:
            if (self.folder / pseudonym).exists():
                shutil.rmtree(self.folder / pseudonym)
        except OSError as error:
            raise InputError(
                "The files of {name} could not all be deleted ({cause}). Close what uses them, and try "
                "again.",
                name=pseudonym,
                cause=error,
            ) from error
        roster = self._roster()
        del roster["people"][pseudonym]
        roster["withdrawn"][pseudonym] = today().isoformat()
        self._save(roster)
        return [export for export in roster["exports"] if Path(export, f"sub-{pseudonym}").exists()]

    def note_export(self, folder: Path) -> None:
        roster = self._roster()
        self._save(roster | {"exports": [*roster["exports"], str(folder.resolve())]})
