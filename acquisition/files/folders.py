"""A data set on disk: FOLDER/PERSON/RECORDING, with each person's files in time order by name."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from acquisition.files import bids
from acquisition.files.options import ReadOptions
from acquisition.files.reading import read_recording
from models.eeg.marks import mark_of
from models.eeg.montage import DEFAULT_MONTAGE, check_channel_count, check_rate, choose_channels, locate
from models.eeg.signal import Recording
from models.errors import InputError

_COMPANIONS = (".vmrk", ".md", ".json", ".html", ".png", ".ini", ".db", ".fdt", ".21e", ".pnt", ".log")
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
    def __init__(
        self, folder: Path, options: ReadOptions, preferred: Sequence[str] = DEFAULT_MONTAGE
    ) -> None:
        """`preferred` channels are used where a file has them all; otherwise every live one is."""
        self._options, self._preferred = options, preferred
        self._marks: dict[Path, str] = {}
        people = [person for person in _entries(folder) if person.is_dir()]
        # A BIDS folder's other folders, such as code and derivatives, are no people.
        self.files = {
            person.name: files for person in people if (files := _in_order(bids.recordings_of(person)))
        } or {
            person.name: files
            for person in people
            if (files := [path for path in _entries(person) if _is_recording(path)])
        }
        if not self.files:
            raise InputError(
                "{folder} holds no recordings. Lay it out as FOLDER/PERSON/RECORDING, or as BIDS.",
                folder=folder,
            )

    def common_channels(self) -> list[str]:
        """The channels that would be enrolled for every person."""
        return common(self.offered(self.first_of(person)) for person in self.files)

    def first_of(self, person: str) -> Recording:
        return self._whole(self.files[person][0])

    def offered(self, first: Recording) -> tuple[str, ...]:
        """The channels that would be enrolled from a person's first file."""
        return (first if self._options.channels else choose_channels(first, self._preferred)).channels

    def recordings(self) -> Iterator[tuple[str, Path, Recording]]:
        """One at a time, so that a large set need not fit in memory."""
        channels = self.common_channels()
        for person, files in self.files.items():
            for path in files:
                yield person, path, self.read(path, channels)

    def read(self, path: Path, channels: Sequence[str]) -> Recording:
        recording = self._whole(path)
        try:
            check_rate(recording.rate)
            return recording.picking(locate(channels, recording.channels))
        except InputError as error:
            raise InputError("{file}: {problem}", file=path, problem=error.message) from error

    def marks(self, person: str) -> tuple[str, ...]:
        """What tells whether a model has seen this person. Models of earlier releases know only digests."""
        for path in self.files[person]:
            if path not in self._marks:
                self._whole(path)
        return (*(self._marks[path] for path in self.files[person]), *map(_digest, self.files[person]))

    def _whole(self, path: Path) -> Recording:
        recording = read_recording(path, replace(self._options, keep_bad=True))
        self._marks[path] = mark_of(recording)
        return recording


def day_of(path: Path) -> str:
    """What a file's name says of its day, if anything: a date as `record` writes it, `day2` or `ses-2`."""
    found = re.search(r"\d{4}-?\d\d-?\d\d|(?:day|ses)[-_ ]?\d+", path.name, re.IGNORECASE)
    return found[0].lower() if found else ""


def common(offers: Iterable[Sequence[str]]) -> list[str]:
    channels = sorted(set.intersection(*map(set, offers)))
    check_channel_count(channels)
    return channels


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
