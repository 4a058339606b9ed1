"""Records leaving the store, as JSON and CSV."""

import csv
import io
import json
from collections.abc import Iterable
from dataclasses import astuple
from datetime import datetime
from pathlib import Path

import numpy as np

from db.private_files import writing_privately
from models.accounts import AuditEntry
from models.errors import InputError


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return f"{value.isoformat()}Z"
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def to_json(value: object, indent: int | None = 2) -> str:
    return json.dumps(value, indent=indent, default=_plain, allow_nan=False)


def write_json(path: Path, value: object) -> None:
    with writing_privately(path) as file:
        file.write(to_json(value, indent=None).encode())


def _inert(cell: object) -> object:
    """Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) else cell
    return _plain(cell) if isinstance(cell, datetime) else cell


def write_audit_csv(path: Path, entries: Iterable[AuditEntry]) -> None:
    text = io.StringIO()
    # Quoted throughout, or a semicolon in a name would start a new cell in half the world's spreadsheets.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(["number", "time", "actor", "action", "subject", "detail"])
    writer.writerows(map(_inert, astuple(entry)) for entry in entries)
    with writing_privately(path) as file:
        file.write(text.getvalue().encode("utf-8-sig"))


def parse_day(text: str) -> datetime | None:
    try:
        return datetime.strptime(text.strip(), "%Y-%m-%d") if text.strip() else None
    except ValueError:
        raise InputError("“{text}” is not a date. Write it as YYYY-MM-DD.", text=text) from None
