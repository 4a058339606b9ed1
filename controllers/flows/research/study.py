"""A study on disk: roster.json, and a folder of recordings for each pseudonym, ready for `evaluate`."""

import re
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import astuple, dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

from acquisition.boards import Board
from acquisition.recorder import why_no_trial_is_usable
from controllers.flows.common.exports import write_recording
from controllers.flows.research.roster import (
    LONGEST_CONSENT,
    PSEUDONYM,
    Consent,
    Roster,
    RosterFile,
    read_roster,
)
from db.file_rules import is_portable_name
from db.json_files import read_json
from db.private_files import private_folder
from models.accounts.study import Description, Participant, Task
from models.eeg.signal import Recording
from models.errors import InputError

#: Where an export says what recorded it.
EXPORTED_HEADSET = Path("code", "eegauth.json")
_FILE = re.compile(rf"(\d{{4}}-\d\d-\d\d)_({'|'.join(Task)})_(\d+)_raw\.fif")
_DRAFT = re.compile(r"\.bids-[0-9a-f]{32}")


def today() -> date:
    return date.today()


@dataclass(frozen=True)
class Recorded:
    path: Path
    day: date
    task: Task
    run: int


class StudyHeadset(NamedTuple):
    #: None, and no channels, for a study that was recorded before they were kept.
    board: Board | None
    channels: tuple[str, ...]


def headset_of_study(folder: Path) -> StudyHeadset | None:
    """None for a folder that is neither a study nor its export."""
    if (folder / "roster.json").is_file():
        return StudyFolder(folder).headset
    with suppress(OSError, InputError, ValueError, LookupError, TypeError):
        found = read_json(folder / EXPORTED_HEADSET)
        return StudyHeadset(found["board"] and Board(found["board"]), tuple(map(str, found["channels"])))
    return None


class StudyFolder:
    def __init__(self, folder: Path) -> None:
        self.folder, self._file = folder, RosterFile(folder / "roster.json")

    def _roster(self) -> Roster:
        """Read each time, since the window and the terminal may both be at it."""
        return read_roster(self._file.path)

    def held(self) -> AbstractContextManager[None]:
        return self._file.held()

    @property
    def days_wanted(self) -> int:
        return self._roster().days

    @property
    def headset(self) -> StudyHeadset:
        roster = self._roster()
        return StudyHeadset(roster.board or None, tuple(roster.channels))

    @property
    def description(self) -> Description:
        roster = self._roster()
        return Description(roster.name, roster.authors, roster.reference)

    def describe(self, description: Description) -> None:
        with self._file.changing() as roster:
            roster.name, roster.authors, roster.reference = astuple(description)

    def plan(self, days: int) -> None:
        with self._file.changing() as roster:
            roster.days = days

    def people(self) -> list[Participant]:
        people = []
        for name, entry in sorted(self._roster().people.items()):
            people.append(
                person := Participant(name, entry.consented_on, entry.consent, sharing=entry.sharing)
            )
            for file in self.files(name):
                if file.path.name not in entry.unusable:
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
        names = (*roster.people, *roster.withdrawn, *(path.name for path in self.folder.glob("*")))
        return {name.lower() for name in names}

    def add(
        self, pseudonym: str, consent: str, consented_on: date | None = None, sharing: bool | None = None
    ) -> None:
        if not PSEUDONYM.fullmatch(pseudonym):
            raise InputError("A pseudonym has 1 to 16 plain letters or digits, such as P01.").at("pseudonym")
        if not is_portable_name(pseudonym):
            raise InputError(
                "Windows keeps the name {name} for a device. Choose another.", name=pseudonym
            ).at("pseudonym")
        if not consent.strip():
            raise InputError("Give the text that this person agreed to.")
        if len(consent) > LONGEST_CONSENT or "\0" in consent or "\ufffd" in consent:
            raise InputError("A consent is plain text of up to {most} characters.", most=LONGEST_CONSENT)
        if (consented_on := consented_on or today()) > today():
            raise InputError("The date of a consent cannot be in the future.").at("date")
        with self._file.changing() as roster:
            if pseudonym.lower() in self._taken():
                raise InputError("The pseudonym {name} has been used. Choose another.", name=pseudonym).at(
                    "pseudonym"
                )
            entry = Consent(consented_on=consented_on, consent=consent.strip(), sharing=sharing)
            roster.people[pseudonym] = entry

    def set_sharing(self, pseudonym: str, sharing: bool) -> list[str]:
        """Returns the exports that hold copies which they no longer agree to."""
        with self._file.changing() as roster:
            self.check_member(pseudonym)
            roster.people[pseudonym].sharing = sharing
        return [] if sharing else self._exports_with(pseudonym)

    def check_member(self, pseudonym: str) -> None:
        if pseudonym not in self._roster().people:
            raise InputError(
                "“{name}” is not on the roster. Add them, with their consent, first.", name=pseudonym
            )

    def next_path(self, pseudonym: str, task: Task) -> Path:
        self.check_member(pseudonym)
        day = today()
        run = max((f.run for f in self.files(pseudonym) if (f.day, f.task) == (day, task)), default=0) + 1
        private_folder(self.folder / pseudonym)
        return self.folder / pseudonym / f"{day}_{task}_{run:02}_raw.fif"

    def keep(self, pseudonym: str, task: Task, recording: Recording, board: Board | None = None) -> Path:
        """Nothing is kept of someone who has withdrawn meanwhile."""
        unusable = task is Task.IMAGERY and why_no_trial_is_usable(recording)
        with self._file.changing() as roster:
            if pseudonym in roster.withdrawn:
                raise InputError("{name} has withdrawn, so this recording was not kept.", name=pseudonym)
            write_recording(path := self.next_path(pseudonym, task), recording)
            roster.board, roster.channels = board or roster.board, list(recording.channels)
            if unusable:
                roster.people[pseudonym].unusable.append(path.name)
        return path

    def withdraw(self, pseudonym: str) -> list[str]:
        """Delete their recordings and their consent. Returns the exports that may still hold copies."""
        self.check_member(pseudonym)
        with self._file.changing() as roster:
            self.check_member(pseudonym)
            try:
                self._remove_drafts(roster)
                if (self.folder / pseudonym).exists():
                    shutil.rmtree(self.folder / pseudonym)
            except OSError as error:
                raise InputError(
                    "The files of {name} could not all be deleted ({cause}). Close what uses them, and try "
                    "again.",
                    name=pseudonym,
                    cause=error,
                ) from error
            del roster.people[pseudonym]
            roster.withdrawn[pseudonym] = today()
        return self._exports_with(pseudonym)

    def _exports_with(self, pseudonym: str) -> list[str]:
        return [export for export in self._roster().exports if Path(export, f"sub-{pseudonym}").exists()]

    def note_export(self, folder: Path) -> None:
        with self._file.changing() as roster:
            if str(folder.resolve()) not in roster.exports:
                roster.exports.append(str(folder.resolve()))

    @contextmanager
    def drafting(self, parent: Path) -> Iterator[Path]:
        """A hidden folder for an export. It is noted first, so that a withdrawal finds it after a crash."""
        with self.held():
            draft = parent.resolve() / f".bids-{uuid4().hex}"
            with self._file.changing() as roster:
                roster.drafts.append(str(draft))
            try:
                draft.mkdir(mode=0o700)
                yield draft
            finally:
                with self._file.changing() as roster:
                    self._remove_drafts(roster)

    @staticmethod
    def _remove_drafts(roster: Roster) -> None:
        for draft in map(Path, roster.drafts):
            if _DRAFT.fullmatch(draft.name) and draft.exists():
                shutil.rmtree(draft)
        roster.drafts = []
