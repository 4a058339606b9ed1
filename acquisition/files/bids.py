"""The Brain Imaging Data Structure: its folders, and the tables beside each recording."""

import re
from pathlib import Path

from acquisition.files.columns import left_out
from acquisition.files.options import Annotation, Contents
from acquisition.files.text_table import named_rows
from models.eeg.montage import electrode_name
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


def _sidecar(recording: Path, kind: str, needs: str) -> dict[int, dict[str, str]]:
    """Its rows by their lines."""
    rows = named_rows(path) if (path := _inherited(recording, kind)) and path.is_file() else {}
    if any(needs not in row for row in rows.values()):
        raise InputError(
            "Its {file} has no column “{column}”. Save that with a row of names, and tabs between the "
            "columns.",
            file=f"{kind}.tsv",
            column=needs,
        )
    return rows


def apply_sidecars(contents: Contents, recording: Path, rate: float) -> None:
    """They are the authority on a BIDS recording's events, and on its channels' types and status."""
    if channels := _sidecar(recording, "channels", "name"):
        _apply_channels(contents, list(channels.values()))
    elif _inherited(recording, "channels"):
        raise InputError("Its channels.tsv lists no channel. Mend it, or delete it.")
    if not (events := _sidecar(recording, "events", "onset")):
        return
    contents.annotations = [one for one in contents.annotations if one.label.lower().startswith("bad")]
    for line, row in events.items():
        if row.get("onset") == "n/a":
            continue
        try:
            start, length = float(row["onset"]), float(row.get("duration", "").replace("n/a", "") or 0)
            round(start + length)
        except (KeyError, ValueError, OverflowError):
            raise InputError(
                "Line {line} of its events.tsv has no onset and duration in seconds. Mend it.", line=line
            ) from None
        labels = (row.get(column, "") for column in ("trial_type", "value"))
        contents.annotations += [
            Annotation(start * rate, length * rate, label) for label in labels if label not in ("", "n/a")
        ]
    contents.annotations = list(dict.fromkeys(contents.annotations))
    contents.note("Its events come from its events.tsv.")


def _apply_channels(contents: Contents, rows: list[dict[str, str]]) -> None:
    by_name = {electrode_name(row.get("name", "")).lower(): row for row in rows}
    found = [by_name.get(electrode_name(label).lower(), {}) for label in contents.labels]
    # BIDS lists the channels in the file's own order.
    in_order = len(rows) == len(found) and all(one in ({}, row) for one, row in zip(found, rows, strict=True))
    if in_order and not all(found):
        found, contents.labels = rows, [row.get("name", "") for row in rows]
        contents.note("Its channels are named as in its channels.tsv, in order.")
    elif not any(found):
        raise InputError("Its channels.tsv names other channels than it holds. Mend the names there.")
    elif unlisted := [label for label, row in zip(contents.labels, found, strict=True) if not row]:
        contents.note(
            "Its channels.tsv does not list these channels: {channels}.", channels=", ".join(unlisted)
        )
    marked = zip(contents.labels, found, strict=True)
    contents.bad_channels += [label for label, row in marked if row.get("status", "").lower() == "bad"]
    kept = [index for index, row in enumerate(found) if row.get("type", "EEG").upper() == "EEG"]
    contents.notes += left_out(contents.labels, kept)
    contents.keep(kept)
