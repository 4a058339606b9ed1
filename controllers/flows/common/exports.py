"""Records leaving the store, as JSON and CSV."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from db.private_files import write_chosen, writing_chosen
from models.accounts.account import AuditEntry
from models.eeg.signal import Recording
from models.errors import InputError


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return f"{value.isoformat()}Z"
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def to_json(value: object, indent: int | None = 2) -> str:
    return json.dumps(value, indent=indent, default=_plain, allow_nan=False)


def write_json(path: Path, value: object, replace: bool = True) -> None:
    write_chosen(path, to_json(value, indent=None).encode(), replace=replace)


def _inert(cell: object) -> object:
    """Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) else cell
    return _plain(cell) if isinstance(cell, datetime) else cell


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], encoding: str = "utf-8"
) -> None:
    text = io.StringIO()
    # Quoted throughout, or a semicolon in a name would start a new cell in half the world's spreadsheets.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(header)
    writer.writerows(map(_inert, row) for row in rows)
    write_chosen(path, text.getvalue().encode(encoding))


def write_audit_csv(path: Path, entries: Iterable[AuditEntry]) -> None:
    header = ["number", "time", "actor", "action", "subject", "detail", "means", "workstation", "outcome"]
    write_csv(path, header, map(astuple, entries), "utf-8-sig")


def parse_day(text: str) -> datetime | None:
    try:
        return datetime.strptime(text.strip(), "%Y-%m-%d") if text.strip() else None
    except ValueError:
        raise InputError("“{text}” is not a date. Write it as YYYY-MM-DD.", text=text).at(
            "audit_since"
        ) from None


def write_recording(path: Path, recording: Recording) -> None:
    """MNE writes only to a name of its own liking, and not in one step."""
    from acquisition.recorder import save_fif

    with TemporaryDirectory() as folder, writing_chosen(path, replace=False, failure=InputError) as file:
        save_fif(recording, draft := Path(folder, "draft_raw.fif"))
        file.write(draft.read_bytes())


def write_lines(path: Path, lines: Iterable[str]) -> None:
    write_chosen(path, "".join(f"{line}\n" for line in lines).encode())
