"""The people of a data set, with their sessions screened."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from acquisition.files import ReadOptions
from acquisition.files.cues import Oddball
from acquisition.files.folders import DataSet, day_number, day_of
from controllers.flows.research.parallel import Progress, map_with_progress
from models.eeg.montage import DEFAULT_MONTAGE
from models.eeg.signal import Recording
from models.errors import InputError
from models.pad.flashes import selections_of
from models.research.copies import find_copies, landmarks
from models.research.evaluation.people import Person, ScreenedSession
from models.research.pad_recognition import FlashFile, PadPerson

#: As a study names it, and its export.
_FREE_SITTING = re.compile(r"^\d{4}-\d\d-\d\d_sitting_\d+_raw|_task-sitting_")


class _Loaded(NamedTuple):
    person: Person
    notes: list[str]
    #: The landmarks of each session.
    signal: dict[str, frozenset[int]]


def load_people(
    folder: Path,
    options: ReadOptions | None = None,
    blink_projection: bool = False,
    progress: Progress = lambda stage, fraction: None,
    preferred: Sequence[str] = DEFAULT_MONTAGE,
    keep_raw: bool = False,
) -> tuple[list[Person], list[str]]:
    """The people, and the distinct notes on how their files were read."""
    return people_of(
        DataSet(folder, options or ReadOptions(), preferred), blink_projection, progress, keep_raw
    )


def people_of(
    data_set: DataSet, blink_projection: bool, progress: Progress, keep_raw: bool
) -> tuple[list[Person], list[str]]:
    channels = data_set.common_channels()

    def load(name: str) -> _Loaded:
        sessions, dates, notes, signal = [], [], list[str](), {}
        for path, recording in data_set.readable(name, channels):
            if why := _not_for_logins(path, recording):
                notes.append(f"{name}/{path.name} is skipped: {why}")
                continue
            label = data_set.session_name(name, path)
            session = ScreenedSession.of(label, recording.trials(), blink_projection, keep_raw)
            sessions.append(replace(session, day=day_number(label)))
            dates.append(recording.day)
            notes, signal[label] = [*notes, *map(str, recording.notes)], landmarks(recording)
        if any(one.day is None for one in sessions):
            sessions = [
                replace(one, day=day.toordinal() if day else None)
                for one, day in zip(sessions, dates, strict=True)
            ]
        person = Person(name, tuple(sessions), data_set.hashes(name), tuple(channels))
        return _Loaded(person, [*notes, *data_set.skip_notes(name)], signal)

    loaded = map_with_progress(load, list(data_set.files), "Reading", progress)
    notes = [note for one in loaded for note in one.notes]
    people, about_copies = _without_copies(loaded)
    if not people:
        raise InputError("No recording of imagery or rest can be used. {problem}", problem=notes[0])
    notes = [f"Channels: {', '.join(channels)}.", *data_set.notes, *notes, *about_copies, *_same_days(people)]
    return people, list(dict.fromkeys(notes))


def _not_for_logins(path: Path, recording: Recording) -> str:
    if selections_of(recording):
        return "it holds flashes, which `evaluate-pin` measures."
    return "it is a free sitting, which `evaluate-guard` measures." if _FREE_SITTING.search(path.name) else ""


def _without_copies(loaded: Sequence[_Loaded]) -> tuple[list[Person], list[str]]:
    """One signal in two files would count as a stranger let in, or as an owner recognised."""
    people = [(one.person, one.signal) for one in loaded]
    copies = find_copies(
        (f"{person.name}/{name}", own) for person, signal in people for name, own in signal.items()
    )
    kept = (
        replace(person, sessions=tuple(s for s in person.sessions if f"{person.name}/{s.name}" not in copies))
        for person, _ in people
    )
    notes = [
        f"Warning: {copy} holds the same signal as {source}, and is left out."
        for copy, source in copies.items()
    ]
    return [person for person in kept if person.sessions], notes


def _same_days(people: Sequence[Person]) -> list[str]:
    days = {person.name: list(filter(None, (day_of(s.name) for s in person.sessions))) for person in people}
    names = [name for name, own in days.items() if len(set(own)) < len(own)]
    warning = (
        f"Warning: by their names, {len(names)} of these people have several sessions on one day "
        f"({', '.join(names[:6])}). Those are far easier to recognise than another day's, so "
        "the FRR will look too good."
    )
    return [warning] if names else []


def load_pad_people(
    folder: Path, options: ReadOptions, tell: Callable[[str], object] = lambda note: None
) -> tuple[dict[str, PadPerson], list[str]]:
    """Everyone's selections on every live channel, and those channels. Cues name an oddball's markers."""
    oddball = Oddball.of(options.cues) if options.cues else None
    data_set = DataSet(folder, replace(options, cues=None), preferred=())
    channels, people = data_set.common_channels(), {}
    for name in data_set.files:
        files = [
            FlashFile(
                path.name,
                day_of(data_set.session_name(name, path)),
                selections_of(oddball.marked(recording) if oddball else recording),
            )
            for path, recording in data_set.readable(name, channels)
        ]
        people[name] = PadPerson([file for file in files if file.selections], data_set.hashes(name))
    for note in (*data_set.notes, *(note for name in people for note in data_set.skip_notes(name))):
        tell(note)
    return {name: person for name, person in people.items() if person.files}, channels
