"""The Brain Imaging Data Structure: its folders, and the tables beside each recording."""

import csv
import re
from pathlib import Path

from acquisition.files.columns import left_out
from acquisition.files.options import MOST_BYTES, Contents, Mark
from acquisition.files.text_table import encoding_of
from models.errors import InputError, Message

_RECORDING = re.compile(r"(.+)_eeg\.(edf|bdf|gdf|vhdr|set|fif|xdf)(\.gz)?", re.IGNORECASE)


def recordings_of(person: Path) -> list[Path]:
    """Those in sub-*/eeg and sub-*/ses-*/eeg."""
    found = (*person.glob("eeg/*"), *person.glob("ses-*/eeg/*")) if person.name.startswith("sub-") else ()
    return [path for path in found if _RECORDING.fullmatch(path.name) and not path.name.startswith(".")]


def _sidecar(recording: Path, kind: str) -> list[dict[str, str]] | None:
    match = _RECORDING.fullmatch(recording.name)
    path = recording.with_name(f"{match[1]}_{kind}.tsv") if match else None
    if path is None or not path.is_file() or path.stat().st_size > MOST_BYTES // 20:
        return None
    raw = path.read_bytes()
    lines = raw.decode(encoding_of(raw), errors="replace").splitlines()
    return list(csv.DictReader(lines, delimiter="\t", restval="", quoting=csv.QUOTE_NONE))


def apply_sidecars(contents: Contents, recording: Path, rate: float) -> None:
    """They are the authority on a BIDS recording's events and channel types."""
    if channels := _sidecar(recording, "channels"):
        others = {row.get("name") for row in channels if row.get("type", "EEG").strip().upper() != "EEG"}
        kept = [index for index, label in enumerate(contents.labels) if label not in others]
        contents.notes += left_out(contents.labels, kept)
        contents.samples, contents.labels = contents.samples[kept], [contents.labels[index] for index in kept]
    if not (events := _sidecar(recording, "events")):
        return
    contents.marks = []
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
        contents.marks += [
            Mark(start * rate, length * rate, label) for label in labels if label not in ("", "n/a")
        ]
    contents.notes.append(Message("Its events come from the events.tsv beside it."))
