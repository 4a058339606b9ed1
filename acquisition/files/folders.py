"""A data set on disk: FOLDER/PERSON/RECORDING, with each person's files in time order by name."""

import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from os.path import commonpath
from pathlib import Path

from acquisition.files import bids
from acquisition.files.options import ReadOptions
from acquisition.files.people import people_across_folders, people_in_nested_folders, people_in_one_folder
from acquisition.files.reading import read_recording
from models.eeg.montage import (
    CENTRAL_MONTAGE,
    DEFAULT_MONTAGE,
    PAD_MONTAGE,
    check_channel_count,
    check_rate,
    choose_channels,
    locate,
)
from models.eeg.signal import Recording
from models.eeg.signal_hashes import hash_of
from models.errors import InputError
from models.pad.flashes import TARGET

_COMPANIONS = (
    *(".md", ".json", ".html", ".png", ".ini", ".db"),
    *(".vmrk", ".fdt"),  # BrainVision's and EEGLAB's.
    *(".21e", ".pnt", ".log"),  # Nihon Kohden's.
    *(".dpa", ".dpo", ".dap", ".rs3", ".ceo", ".cef"),  # Curry's.
)
_SIDECARS = ("_events.tsv", "_channels.tsv", "_scans.tsv", "_sessions.tsv", "_electrodes.tsv")


def _entries(folder: Path) -> list[Path]:
    """Visible entries, with day2 before day10."""
    try:
        entries = [path for path in folder.iterdir() if not path.name.startswith((".", "__"))]
    except OSError as error:
        raise InputError(
            "{folder} is not a folder that can be read. Check the path.", folder=folder
        ) from error
    return _in_order(entries)


def _in_order(paths: list[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name))


class DataSet:
    #: For training. To look a recording up, a few of its trials are enough.
    hashes_every_trial = False
    #: For evaluating: where the preferred channels are missing, a larger cap gives one of the named montages.
    eight_at_most = False

    def __init__(
        self, folder: Path, options: ReadOptions, preferred: Sequence[str] = DEFAULT_MONTAGE
    ) -> None:
        """`preferred` channels are used where a file has them all; otherwise every live one is."""
        self._start(*_people_in(folder), options, preferred)

    def _start(
        self, files: dict[str, list[Path]], notes: list[str], options: ReadOptions, preferred: Sequence[str]
    ) -> None:
        self._options, self._preferred = options, preferred
        self._hashes: dict[Path, str] = {}
        self.files, self.notes = files, notes
        #: Why each file that was met and could not be read is left out.
        self.skipped: dict[Path, InputError] = {}

    def common_channels(self, offered: Callable[[Recording], Sequence[str]] | None = None) -> list[str]:
        """Those that every person's first file offers. Unless told, what it offers would be enrolled."""
        firsts = (next(self.readable(person), None) for person in self.files)
        offers = [set((offered or self._offered)(first[1])) for first in firsts if first]
        if not offers:  # One file's fault is then probably everyone's.
            raise next(iter(self.skipped.values()))
        check_channel_count(channels := sorted(set.intersection(*offers)))
        return channels

    def readable(self, person: str, channels: Sequence[str] = ()) -> Iterator[tuple[Path, Recording]]:
        """A person's files, less any that are at fault. Without `channels`, on all that each has."""
        for path in [path for path in self.files[person] if path not in self.skipped]:
            try:
                yield path, self.read(path, channels) if channels else self._whole(path)
            except InputError as error:
                self.skipped[path] = error

    def session_name(self, person: str, path: Path) -> str:
        """With its folder, where that is what tells the person's files apart."""
        own = self.files[person]
        if path.parent.name == "eeg" or len({other.parent for other in own}) == 1:
            return path.name
        return path.relative_to(commonpath(own)).as_posix()

    def skip_notes(self, person: str) -> list[str]:
        return [
            f"{person}/{self.session_name(person, path)} is skipped. {self.skipped[path]}"
            for path in self.files[person]
            if path in self.skipped
        ]

    def _offered(self, first: Recording) -> tuple[str, ...]:
        """The channels that would be enrolled from a person's first file."""
        montages = [self._preferred]
        if self.eight_at_most and len(first.channels) > len(PAD_MONTAGE):
            montages += [PAD_MONTAGE, CENTRAL_MONTAGE]
        preferred = next((one for one in montages if one and set(one) <= set(first.channels)), ())
        return (first if self._options.channels else choose_channels(first, preferred)).channels

    def read(self, path: Path, channels: Sequence[str]) -> Recording:
        recording = self._whole(path)
        try:
            check_rate(recording.rate)
            return recording.picking(locate(channels, recording.channels))
        except InputError as error:
            raise error.about(path) from error.__cause__

    def hashes(self, person: str) -> tuple[str, ...]:
        """What tells whether a model has seen this person. Models of earlier releases know only digests."""
        paths = [path for path in self.files[person] if path not in self.skipped]
        for path in paths:
            if path not in self._hashes:
                self._whole(path)
        return (*(self._hashes[path] for path in paths), *self._digests(paths))

    def hash_of_file(self, path: Path) -> str:
        """Of one that has been read."""
        return self._hashes[path]

    def _digests(self, paths: Sequence[Path]) -> list[str]:
        return list(map(_digest, paths))

    def _read(self, path: Path, options: ReadOptions) -> Recording:
        return read_recording(path, options)

    def _whole(self, path: Path) -> Recording:
        recording = self._read(path, replace(self._options, keep_bad=True))
        selections = [
            round(at * recording.rate) for at, label in recording.annotations if label.startswith(TARGET)
        ]
        self._hashes[path] = hash_of(recording, selections, self.hashes_every_trial)
        return recording


def _people_in(folder: Path) -> tuple[dict[str, list[Path]], list[str]]:
    entries = _entries(folder)
    people = [person for person in entries if person.is_dir() and not _is_recording(person)]
    # A BIDS folder's other folders, such as code and derivatives, are no people.
    if found := {person.name: files for person in people if (files := _in_order(bids.recordings_of(person)))}:
        return found, []
    if found := {person.name: files for person in people if (files := _recordings_in(person))}:
        return people_across_folders(found)
    if found := people_in_nested_folders(
        {
            one.name: {inner.name: _recordings_in(inner) for inner in _entries(one) if inner.is_dir()}
            for one in people
        }
    ):
        return found, []
    loose = list(filter(_is_recording, entries))
    found, notes = people_in_one_folder(loose)
    if loose and not found:
        raise InputError(
            "The {count} files in {folder} need one folder a person, as FOLDER/PERSON/RECORDING, or names "
            "that begin with the person's, as in s01_day2.edf.",
            count=len(loose),
            folder=folder,
        )
    if not found:
        raise InputError(
            "{folder} holds no recordings. Lay it out as FOLDER/PERSON/RECORDING, or as BIDS.", folder=folder
        )
    return found, notes


def _recordings_in(folder: Path) -> list[Path]:
    return list(filter(_is_recording, _entries(folder)))


def day_of(name: str) -> str:
    """What a file's name says of its day, if anything: a date as `record` writes it, `day2` or `ses-2`."""
    found = re.search(r"\d{4}-?\d\d-?\d\d|(?:day|ses(?:sion)?)[-_ ]?\d+", name, re.IGNORECASE)
    return found[0].lower() if found else ""


def day_number(name: str) -> int | None:
    """By a date or `day12` in a session's name. Only the differences between a person's mean anything."""
    if (day := day_of(name)).startswith("day"):
        return int(re.sub(r"\D", "", day)[:9])
    with suppress(ValueError):
        return date.fromisoformat(day).toordinal()
    return None


def _is_recording(path: Path) -> bool:
    return (
        (path.is_file() or path.suffix.lower() == ".mff")
        and not (path.suffix.lower() == ".eeg" and path.with_suffix(".vhdr").exists())
        and path.suffix.lower() not in _COMPANIONS
        and not path.name.endswith(_SIDECARS)
        and not path.name.lower().startswith("readme")
    )


def _digest(path: Path) -> str:
    with (max(path.iterdir(), key=lambda p: p.stat().st_size) if path.is_dir() else path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
