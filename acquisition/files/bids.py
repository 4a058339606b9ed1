"""The Brain Imaging Data Structure: its folders, and the tables beside each recording."""

import csv
import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from acquisition.files.columns import left_out
from acquisition.files.options import MOST_BYTES, Annotation, Contents, ReadOptions
from acquisition.files.text_table import text_of
from models.errors import InputError

_RECORDING = re.compile(r"(.+)_eeg\.(edf|bdf|gdf|vhdr|set|fif|xdf)(\.gz)?", re.IGNORECASE)
#: eeg, the session, the subject and the top.
_DEEPEST = 4


def recordings_of(person: Path) -> list[Path]:
    """Those in sub-*/eeg and sub-*/ses-*/eeg."""
    found = (*person.glob("eeg/*"), *person.glob("ses-*/eeg/*")) if person.name.startswith("sub-") else ()
    return [path for path in found if _RECORDING.fullmatch(path.name) and not path.name.startswith(".")]


def _inherited(recording: Path, kind: str) -> Path | None:
    """The nearest table, up to the data set's top, whose name holds only entities of the recording's."""
    match = _RECORDING.fullmatch(recording.name)
    if match is None:
        return None
    entities = set(match[1].split("_"))
    for folder in recording.absolute().parents[:_DEEPEST]:
        named = {path: set(path.name.split("_")[:-1]) for path in folder.glob(f"*{kind}.tsv")}
        fitting = [
            p for p, some in named.items() if some <= entities and p.name.split("_")[-1] == f"{kind}.tsv"
        ]
        if fitting:
            return max(fitting, key=lambda path: len(named[path]))
        if not (folder.name == "eeg" or folder.name.startswith(("ses-", "sub-"))):
            break
    return None


def _sidecar(recording: Path, kind: str) -> list[dict[str, str]] | None:
    path = _inherited(recording, kind)
    if path is None or not path.is_file() or path.stat().st_size > MOST_BYTES // 20:
        return None
    lines = text_of(path).splitlines()
    return list(csv.DictReader(lines, delimiter="\t", restval="", quoting=csv.QUOTE_NONE))


def apply_sidecars(contents: Contents, recording: Path, rate: float, options: ReadOptions) -> None:
    """They are the authority on a BIDS recording's events, and on its channels' types and status."""
    if channels := _sidecar(recording, "channels"):
        others = {row.get("name") for row in channels if row.get("type", "EEG").strip().upper() != "EEG"}
        kept = [index for index, label in enumerate(contents.labels) if label not in others]
        contents.notes += left_out(contents.labels, kept)
        contents.keep(kept)
        marked = {row.get("name") for row in channels if row.get("status", "").strip().lower() == "bad"}
        _leave_bad_out(contents, marked, options)
    if not (events := _sidecar(recording, "events")):
        return
    contents.annotations = []
    for line, row in enumerate(events, 2):
        if row.get("onset") == "n/a":
            continue
        try:
            start, length = float(row["onset"]), float(row.get("duration", "").replace("n/a", "") or 0)
            round(start + length)
        except (KeyError, ValueError, OverflowError):
            raise InputError(
                "Line {line} of its events.tsv has no onset and duration in seconds. Mend it.", line=line
            ) from None
        labels = (row.get(column, "").strip() for column in ("trial_type", "value"))
        contents.annotations += [
            Annotation(start * rate, length * rate, label) for label in labels if label not in ("", "n/a")
        ]
    contents.note("Its events come from its events.tsv.")


def _leave_bad_out(contents: Contents, marked: Collection[str | None], options: ReadOptions) -> None:
    bad = [row for row, label in enumerate(contents.labels) if label in marked]
    if not bad:
        return
    names = ", ".join(contents.labels[row] for row in bad)
    contents.note("Not used, since its channels.tsv marks them as bad: {channels}.", channels=names)
    # Where channels are chosen by number, dropping one would shift the rest.
    if options.keep_bad or options.channels or options.montage:
        contents.samples[bad] = np.nan
    else:
        contents.keep([row for row in range(len(contents.labels)) if row not in bad])
