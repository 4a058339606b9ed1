"""NumPy's .npy and .npz, never unpickled, and Excel's .xlsx. Each is read as the table that it holds."""

import csv
import pickle
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import numpy as np

from acquisition.files import mat
from acquisition.files.options import Contents, ReadOptions, check_size, check_unpacked
from acquisition.files.text_layouts import read_table, read_text
from acquisition.files.text_table import TextTable
from models.eeg.montage import numbered_channels
from models.eeg.signal import Array
from models.errors import InputError

_RATE_NAMES = ("fs", "sfreq", "srate", "rate", "sampling_rate", "sample_rate")
_CHANNEL_NAMES = ("channels", "ch_names", "channel_names")
_LABEL_NAMES = ("labels", "label", "markers", "marker", "triggers", "trigger", "events", "stim", "y")
_FIRST_ROWS = 400
_MOST_COLUMNS, _MOST_BLANK_ROWS = 2048, 1000


class _ArrayTable(TextTable):
    def __init__(self, path: Path, columns: Sequence[Array], names: list[str] | None) -> None:
        rows = [list(map(str, row)) for row in zip(*(c[:_FIRST_ROWS].tolist() for c in columns), strict=True)]
        super().__init__(path, "", ",", False, "", names, rows, 0, len(columns))
        self._columns = columns

    def stand_in_names(self) -> list[str]:
        return list(numbered_channels(self.width))

    def head(self, numeric: Sequence[int]) -> Array:
        return self.read(numeric)[0]

    def read(
        self, numeric: Sequence[int], label: int | None = None, ragged: bool = False
    ) -> tuple[Array, list[str]]:
        check_size(len(numeric), len(self._columns[0]))
        labels = [] if label is None else list(map(str, self._columns[label].tolist()))
        return np.array([self._columns[column] for column in numeric], dtype=float), labels


def _load(path: Path, mapped: bool) -> Any:
    try:
        loaded = np.load(path, "r" if mapped else None, allow_pickle=False)
        if mapped:
            return loaded
        with loaded:
            return dict(loaded)
    except ValueError:
        if not _holds_objects(path):
            raise
        raise InputError(
            "It holds pickled objects, which can run code and are never opened. Save plain arrays of numbers "
            "or text."
        ) from None


def _holds_objects(path: Path) -> bool:
    """By the arrays' headers alone."""

    def of_objects(file: IO[bytes]) -> bool:
        first = np.lib.format.read_magic(file) == (1, 0)
        header = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
        return bool(header(file)[2].hasobject)

    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return any(of_objects(archive.open(name)) for name in archive.namelist())
    with path.open("rb") as file:
        return file.peek(1).startswith(pickle.PROTO) or of_objects(file)


def read_npy(path: Path, options: ReadOptions) -> Contents:
    return _of_arrays(path, {"data": _load(path, mapped=True)}, options)


def read_zipped(path: Path, options: ReadOptions) -> Contents:
    not_ours = InputError("This is an archive or a spreadsheet's own format. Unpack it, or save it as CSV.")
    if not zipfile.is_zipfile(path):
        raise not_ours
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    check_unpacked(sum(member.file_size for member in members))
    if any(member.filename == "xl/workbook.xml" for member in members):
        return _read_workbook(path, options)
    if members and all(member.filename.endswith(".npy") for member in members):
        return _of_arrays(path, _load(path, mapped=False), options)
    raise not_ours


def _of_arrays(path: Path, arrays: Mapping[str, Array], options: ReadOptions) -> Contents:
    def first_of(names: Sequence[str]) -> Any:
        return next((array for name, array in arrays.items() if name.lower() in names), None)

    rate, names, labels = map(first_of, (_RATE_NAMES, _CHANNEL_NAMES, _LABEL_NAMES))
    if {"class1", "class2"} <= set(arrays):
        return mat.ready_cut_classes(arrays, rate, names, options.all_classes, "numpy")
    signal = max(arrays.values(), key=np.size)
    header = None if names is None else [str(name) for name in np.ravel(names).astype(str)]
    if signal.dtype.names and signal.ndim == 1:
        header, columns = list(signal.dtype.names), [signal[name] for name in signal.dtype.names]
    elif signal.ndim == 2 and signal.dtype.kind in "fiu" and signal.size:
        # A recording is longer than it is wide.
        columns = list(signal if len(signal) < signal.shape[1] else signal.T)
    else:
        raise InputError(
            "Its largest array has the shape {shape}. Save channels × samples, or class1 and class2 as "
            "channels × samples × trials.",
            shape=signal.shape,
        )
    check_size(len(columns), len(columns[0]))
    if header and len(header) != len(columns):
        raise InputError(
            "It has {channels} channels and {names} names. Save one name a channel.",
            channels=len(columns),
            names=len(header),
        )
    if labels is not None and labels.shape == columns[0].shape:
        header, columns = [*(header or numbered_channels(len(columns))), "Marker"], [*columns, labels]
    contents = read_table(_ArrayTable(path, columns, header), options)
    contents.format, contents.rate = "numpy", contents.rate if rate is None else float(np.ravel(rate)[0])
    return contents


def _read_workbook(path: Path, options: ReadOptions) -> Contents:
    """Its largest sheet, through the same reader as a text table. Formulas give their saved values."""
    import openpyxl

    with path.open("rb") as file, TemporaryDirectory() as folder:
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
        texts = [_as_text(sheet, Path(folder, f"{number}.csv")) for number, sheet in enumerate(sheets)]
        contents = read_text(max(texts, key=lambda text: text.stat().st_size), options)
    contents.format = "xlsx"
    return contents


def _as_text(sheet: Any, path: Path) -> Path:
    """A sheet's stated size may be stale, so its rows are read as they are."""
    sheet.reset_dimensions()
    with path.open("w", encoding="utf-8", newline="") as text:
        writer, width, blank = csv.writer(text), 0, 0
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            filled = max((place for place, cell in enumerate(row, 1) if cell is not None), default=0)
            if filled > _MOST_COLUMNS or (filled and blank > _MOST_BLANK_ROWS):
                raise InputError(
                    "It has a stray cell far outside its table, in row {row}. Delete that row.", row=number
                )
            width, blank = max(width, filled), 0 if filled else blank + 1
            if filled:
                writer.writerow([*row[:filled], *[None] * (width - filled)])
    return path
