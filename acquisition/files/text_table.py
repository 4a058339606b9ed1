"""A table of numbers in a text file, however a program or a spreadsheet saved it."""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from io import StringIO
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
from charset_normalizer import from_bytes

from acquisition.files.options import MOST_VALUES, Unit, check_size
from models.eeg.signal import Array
from models.errors import InputError, Message

_HEAD_BYTES = 1 << 20
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252"]
_NOT_ASCII = bytes(range(128, 256))
_HEAD_LINES, _HEAD_ROWS = 400, 5000
_CHUNK_CHARACTERS, _LONGEST_LINE = 1 << 20, 1 << 20
MOST_SIDECAR_BYTES = 10_000_000
_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?|[-+]?(nan|inf)", re.IGNORECASE | re.ASCII)
# Numbers as a spreadsheet dresses them. They mark a column as numeric, and are then refused by line.
_DRESSED_NUMBER = re.compile(r"\(?[-+−]?\d[\d.,' \u00a0\u202f]*[-)]?")
# The OpenBCI GUI of 2016 under a European locale: 0, -1981,97, -2000,14
_SPACED_DECIMAL_COMMAS = re.compile(r"\s*[-+]?\d+(,\d+)?(, [-+]?\d+,\d+){2}")
_SPACED_NUMBERS = re.compile(r"\d\.\d+ +[-+]?\d+\.\d")
_MISSING = ("", "na", "n/a", "#n/a", "null")


def is_number(cell: str) -> bool:
    return len(cell) < 64 and _NUMBER.fullmatch(cell) is not None


def looks_numeric(cell: str) -> bool:
    return is_number(cell) or _DRESSED_NUMBER.fullmatch(cell[:64]) is not None


def _foreign() -> InputError:
    return InputError(
        "This is not a recording in a known format, and holds no rows of numbers. Use MAT, EDF, BDF, GDF, "
        "FIF, BrainVision, XDF, NumPy, XLSX, "
        "or a text table with a column for each channel."
    )


def encoding_of(raw: bytes) -> str:
    """Among those that programs save tables in. With more to choose from, µV is misread."""
    found = from_bytes(raw, cp_isolation=_ENCODINGS, threshold=1, language_threshold=1)
    fitting = [one.encoding for one in found] or ["utf_8"]
    # Nearly any bytes fit cp1252, while only UTF-8 fits UTF-8.
    is_utf_8 = fitting[0] in ("utf_8", "cp1252") and "utf_8" in fitting
    return "utf_8_sig" if is_utf_8 else fitting[0]


def text_of(path: Path, most_bytes: int = MOST_SIDECAR_BYTES) -> str:
    if path.stat().st_size > most_bytes:
        raise InputError(
            "{file} is larger than {kilobytes} kB, which is the limit. Check that it is the right file.",
            file=path.name,
            kilobytes=most_bytes // 1000,
        )
    return (raw := path.read_bytes()).decode(encoding_of(raw), errors="replace")


def named_rows(path: Path) -> dict[int, dict[str, str]]:
    """A small table's rows by their lines, each by the lower-case names of the first."""
    lines = text_of(path).splitlines()
    delimiter = max("\t,;", key=next(filter(str.strip, lines), "").count)
    rows = {n: cells for n, line in enumerate(lines, 1) if (cells := _cells(line, delimiter))}
    names = [name.lower() for name in rows.pop(min(rows))] if rows else []
    return {n: dict(zip_longest(names, cells[: len(names)], fillvalue="")) for n, cells in rows.items()}


def _cells(line: str, delimiter: str) -> list[str]:
    """A line's cells, trimmed and without empty ones at the end."""
    try:
        cells = next(csv.reader([line.strip(" \r\n")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        raise _foreign() from None
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    numbers = sum(map(looks_numeric, cells))
    return numbers >= 2 and 2 * numbers >= sum(map(bool, cells)) and not _is_comment(cells)


def _is_event(cells: list[str], width: int) -> bool:
    """A row with a time and a label, and no sample."""
    return len(cells) >= width and cells[0][:1].isdigit() and 2 * sum(map(bool, cells)) < width


def _is_unit(cell: str) -> bool:
    return Unit.spelled(cell.strip("()[]")) is not None


def _is_units_row(cells: list[str], width: int) -> bool:
    """Short words that cannot be the names: they are volts, or repeat, or leave columns out."""
    cannot_name = any(map(_is_unit, cells)) or len(set(cells)) < width
    return cannot_name and all(len(cell) < 12 for cell in cells)


def _has_names(cells: list[str], width: int = 3) -> bool:
    return len(cells) >= width and not _is_comment(cells) and not any(map(looks_numeric, cells))


def _is_comment(cells: list[str]) -> bool:
    """Not `#N/A` or `#DIV/0!`, which are a spreadsheet's cells."""
    return not cells or (
        cells[0].startswith(("%", "#")) and not re.fullmatch(r"#N/A|#[A-Z/0]+[!?]", cells[0])
    )


def _tidying(lines: list[str]) -> Callable[[str], str]:
    """What gives a line one separator, where the file has two."""
    rows = [line for line in lines if re.match(r"\s*[-+]?\d", line)]
    if 2 * sum(
        bool(_SPACED_DECIMAL_COMMAS.match(row)) and ";" not in row and "\t" not in row for row in rows
    ) > len(rows):
        return lambda line: line.replace(", ", ";")
    if any("\t" in row for row in rows) and any(_SPACED_NUMBERS.search(row) for row in rows):
        return lambda line: re.sub(r"[ \t]+", "\t", line.strip(" "))
    return str


def _numbers_its_columns(cells: list[str]) -> bool:
    """As in 1,2,3,label, or as pandas writes 0,1,2 after an empty cell."""
    numbers = [cell for cell in cells if looks_numeric(cell)]
    return len(numbers) > 2 and any(
        numbers == [str(n) for n in range(at, at + len(numbers))] for at in (0, 1)
    )


@dataclass
class TextTable:
    path: Path
    encoding: str
    delimiter: str
    decimal_comma: bool
    #: Every line above the first row of numbers, as one text.
    preamble: str
    header: list[str] | None
    first_rows: list[list[str]]
    first_line: int
    width: int
    notes: list[Message] = field(default_factory=list)
    tidy: Callable[[str], str] = str
    #: Whether lines of one cell are no samples, as the times that an SD card notes at each stop.
    has_stamps: bool = False

    @classmethod
    def open(cls, path: Path) -> "TextTable":
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        encoding = encoding_of(head.rstrip(_NOT_ASCII))  # It may end within a character.
        text = head.decode(encoding, errors="replace")
        if text.rstrip("\0").count("\0") > len(text) / 1000:
            raise _foreign()
        lines = re.split(r"\r\n|\r|\n", text, maxsplit=_HEAD_LINES)[:_HEAD_LINES]
        tidy = _tidying(lines)
        for delimiter in _DELIMITERS:
            rows = [_cells(tidy(line), delimiter) for line in lines]
            data = [number for number, cells in enumerate(rows) if _is_data(cells)]
            # Events may have more rows than the samples do.
            later = (cells for at in data[:1] for cells in rows[at:] if not _is_event(cells, len(rows[at])))
            if 2 * len(data) > sum(not _is_comment(cells) for cells in later):
                break
        else:
            raise _foreign()
        width = Counter(len(rows[number]) for number in data).most_common(1)[0][0]
        # A title can hold numbers too, but not as many as a row.
        data = data[next(i for i, number in enumerate(data) if 2 * len(rows[number]) > width) :]
        named = any(map(_has_names, rows[: data[0]]))
        if len(data) > 1 and _numbers_its_columns(rows[data[0]]) and not named:
            data = data[1:]
        elif data[0] > 1 and any(map(is_number, rows[data[0] - 1])) and _has_names(rows[data[0] - 2], width):
            data.insert(0, data[0] - 1)  # A first row with bad cells must not pass for names.
        while data[0] > 1 and _is_event(rows[data[0] - 1], width):
            data.insert(0, data[0] - 1)
        above = [cells for cells in rows[: data[0]] if not _is_comment(cells)]
        if len(above) > 1 and len(above[-2]) >= width and _is_units_row(above[-1], width):
            units = above.pop()
            above[-1] = [
                f"{name} ({unit.strip('()[]')})" if _is_unit(unit) else name
                for name, unit in zip_longest(above[-1], units, fillvalue="")
            ]
        header = above[-1] if above and 2 * len(above[-1]) > width else None
        numbers = [cell for number in data for cell in rows[number] if is_number(cell)]
        decimal_comma = sum("," in cell for cell in numbers) > sum("." in cell for cell in numbers)
        first_rows = [rows[number] for number in data if not _is_event(rows[number], width)]
        preamble = "\n".join(lines[: data[0]])
        table = cls(
            path, encoding, delimiter, decimal_comma, preamble, header, first_rows, data[0], width, tidy=tidy
        )
        if encoding == "cp1252":
            table.notes.append(Message("It is not UTF-8, so its names are read as Windows-1252."))
        return table

    def column(self, index: int) -> list[str]:
        """The first rows' cells in a column."""
        return [row[index] if index < len(row) else "" for row in self.first_rows]

    def stand_in_names(self) -> list[str] | None:
        """For columns with no header. A text file gets none: its columns could be anything."""
        return None

    def numbers(self, index: int) -> Array:
        """The same as numbers, with NaN for anything else."""
        cells = (cell.replace(",", ".").replace("−", "-") for cell in self.column(index))
        return np.array([float(cell) if is_number(cell) else np.nan for cell in cells])

    def head(self, numeric: Sequence[int]) -> Array:
        """Columns × the rows of the first megabyte."""
        first, lines, last = next(self._chunks())
        return self._parse_carefully(first, lines[:_HEAD_ROWS], numeric, None, last, ragged=True)[0].T

    def _check_size(self, columns: int) -> None:
        """Before any parsing: counting lines is a hundred times as quick."""
        size = self.path.stat().st_size
        if size < MOST_VALUES:  # Each value takes a byte or more.
            return
        with self.path.open("rb") as file:
            ending = b"\n" if b"\n" in file.read(_HEAD_BYTES) else b"\r"
            file.seek(0)
            lines = 0
            while block := file.read(1 << 24):
                lines += block.count(ending)
                if (lines - self.first_line) * columns > MOST_VALUES:
                    check_size(columns, round(lines * size / file.tell()))

    def read(
        self, numeric: Sequence[int], label: int | None = None, ragged: bool = False
    ) -> tuple[Array, list[str]]:
        """The numeric columns as columns × rows, and the label column's text.

        `ragged` is for programs whose rows differ in length after the columns that are wanted.
        """
        self._check_size(len(numeric))
        # It grows in place. Joining blocks at the end would take twice the memory.
        values = array("d")
        labels: list[str] = []
        for first, lines, last in self._chunks():
            try:
                block, texts = self._parse_quickly(lines, numeric, label, last)
            except ValueError:
                block, texts = self._parse_carefully(first, lines, numeric, label, last, ragged)
            values.frombytes(block.tobytes())
            shared: dict[str, str] = {}
            labels += [shared.setdefault(text, text) for text in texts]
            check_size(len(numeric), len(values) // len(numeric))
        return np.frombuffer(values).reshape(-1, len(numeric)).T, labels

    def _chunks(self) -> Iterator[tuple[int, list[str], bool]]:
        """The first line's number, the lines, and whether this is the file's last line with content."""
        with self.path.open(encoding=self.encoding, errors="replace") as file:
            number = 1 + sum(1 for _ in islice(file, self.first_line))
            held: list[str] = []
            while text := file.read(_CHUNK_CHARACTERS):
                # A crash can leave any number of zeros at the end.
                if len((rest := file.readline(_LONGEST_LINE)).strip("\0")) == _LONGEST_LINE:
                    raise InputError(
                        "It has a line of over a million characters, so it is no table of samples."
                    )
                lines = StringIO(text + rest).readlines()
                lines = held + (lines if self.tidy is str else list(map(self.tidy, lines)))
                end = next((i for i in reversed(range(len(lines))) if lines[i].strip('\n\0\x1a\t ,;|"')), 0)
                lines, held = lines[:end], lines[end:]
                if lines:
                    yield number, lines, False
                number += len(lines)
            yield number, [line.rstrip("\0\x1a") for line in held[:1]], True

    def _parse_quickly(
        self, lines: list[str], numeric: Sequence[int], label: int | None, last: bool
    ) -> tuple[Array, list[str]]:
        """A chunk of regular rows. Anything else raises ValueError, since pandas would pad a short row."""
        from pandas import read_csv

        mark = "," if self.decimal_comma else "."
        widths, text = {line.count(self.delimiter) + 1 for line in lines}, "".join(lines)
        regular = len(widths) == 1 and self.width <= min(widths) <= max(self.width, len(self.header or ()))
        if last or not regular or "\0" in text or self.delimiter in (" ", mark) or label in numeric:
            raise ValueError
        kinds: dict[int, type] = {**dict.fromkeys(numeric, float), **({} if label is None else {label: str})}
        rows = read_csv(
            StringIO(text),
            sep=self.delimiter,
            decimal=mark,
            header=None,
            usecols=list(kinds),
            dtype=kinds,
            na_filter=False,
            skipinitialspace=True,
        )
        if len(rows) != len(lines):
            raise ValueError
        return rows[list(numeric)].to_numpy(), [] if label is None else rows[label].tolist()

    def _parse_carefully(
        self,
        first: int,
        lines: list[str],
        numeric: Sequence[int],
        label: int | None,
        last: bool,
        ragged: bool,
    ) -> tuple[Array, list[str]]:
        rows, texts = [], []
        fewest, most = max(numeric) + 1, max(self.width, len(self.header or ()))
        for number, line in enumerate(lines, first):
            cells = _cells(line, self.delimiter)
            if _is_comment(cells) or (self.has_stamps and len(cells) == 1):
                continue
            written = max(len(cells), 0 if self.delimiter == " " else line.count(self.delimiter) + 1)
            if last and self._is_cut(cells, written, fewest if ragged else self.width, numeric):
                self.notes.append(Message("Its last row is cut short and is left out."))
                continue
            if written < (fewest if ragged else min(self.width, fewest + 1)) or (
                len(cells) > most and not ragged
            ):
                raise InputError(
                    "Line {line} has {found} cells where the others have {width}. Mend or delete that line.",
                    line=number,
                    found=len(cells),
                    width=self.width,
                )
            cells += [""] * (most - len(cells))
            rows.append([self._number(cells[column], number) for column in numeric])
            if label is not None:
                texts.append(cells[label])
        return np.array(rows, dtype=float).reshape(-1, len(numeric)), texts

    def _is_cut(self, cells: list[str], written: int, expected: int, numeric: Sequence[int]) -> bool:
        broken_number = len(cells) - 1 in numeric and not is_number(cells[-1])
        return written < expected or len(cells) <= max(numeric) or broken_number

    def _number(self, cell: str, line: int) -> float:
        if cell.lower() in _MISSING:
            return np.nan
        if not is_number(cell) or ("." if self.decimal_comma else ",") in cell:
            raise InputError(
                "Line {line} has “{cell}” where a number like {example} belongs. "
                "Mend it, or save the table without thousands separators.",
                line=line,
                cell=cell[:30],
                example="-1234,5" if self.decimal_comma else "-1234.5",
            )
        return float(cell.replace(",", ".").replace("−", "-"))
