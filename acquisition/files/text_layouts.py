"""What the columns of a text table mean, for each program that writes one."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from acquisition.boards import Board
from acquisition.files.cues import is_usual_cue, marks_from_labels
from acquisition.files.inference import clock_rate
from acquisition.files.options import Contents, Unit, check_size
from acquisition.files.text_table import Table, is_number, looks_numeric
from models.errors import InputError, Message
from models.montage import numbered_channels

_BRAINFLOW_WIDTHS = {24: Board.CYTON, 32: Board.DAISY, 15: Board.GANGLION}
_CLOCK = re.compile(r"(unix |lsl )?time ?(stamps?)?\b.*|t|sec(ond)?s?|ms|tiempo\b.*")
_LABEL = re.compile(
    r"(direction|label|class|marker|event|trigger|stim(ulus)?|cue|annotation|hand|condition)s?\b.*"
)
_OTHER = re.compile(
    r"|((sample|package|packet) ?(index|number|num|count|id)?|index|counter|epoch|trial|id|n|row|unnamed.*"
    r"|date|sampling rate|acc(el\w*)?( .*|[xyz])?|gyro.*|(right )?aux.*|other.*|analog.*|digital.*"
    r"|not used|battery)"
)
_UNIT = re.compile(r"(.*?)[ _]*(?:[(\[]\s*(\w+)\s*[)\]]|[ _]([uµμm]V))")


@dataclass
class Layout:
    format: str
    eeg: list[int]
    labels: list[str] | None = None
    rate: float | None = None
    unit: Unit | None = None
    clock: int | None = None
    label: int | None = None
    counter: int | None = None
    ragged: bool = False
    notes: list[Message] = field(default_factory=list)


def read_text(path: Path) -> Contents:
    table = Table.open(path)
    check_size(table.width - 32, 0)
    layout = _openbci(table) or _brainflow(table) or _headed(table)
    extras = [column for column in (layout.clock, layout.counter) if column is not None]
    values, labels = table.read(layout.eeg + extras, layout.label, layout.ragged)
    count = len(layout.eeg)
    notes = layout.notes + table.notes
    if values.shape[1] > 1 and layout.counter is not None and not values[:count, 0].any():
        values, labels = values[:, 1:], labels[1:]
        notes.append(Message("Its first row is all zeros and is left out."))
    if missing := int((~np.isfinite(values[:count])).sum()):
        notes.append(Message("{count} values are missing. Trials that hold one are not used.", count=missing))
    names = layout.labels or list(numbered_channels(count))
    clock = values[count] if layout.clock is not None else None
    marks = marks_from_labels(labels)
    contents = Contents(
        layout.format, values[:count], names, layout.rate, layout.unit, marks, clock, notes=notes
    )
    if layout.counter is not None and count > Board.GANGLION.inputs and values.shape[1] > 1:
        steps = np.diff(values[-1]) % 256
        if gaps := int((steps > np.median(steps)).sum()):
            notes.append(Message("Its sample counter jumps {count} times: packets were lost.", count=gaps))
    if layout.format == "brainflow-csv":
        _check_against_clock(contents)
    return contents


def _check_against_clock(contents: Contents) -> None:
    """Other boards write as many columns, so the clock must agree with the board's rate."""
    measured, _ = clock_rate(contents) or (None, False)
    if (
        measured
        and contents.rate
        and len(contents.samples[0]) > 1000
        and abs(measured / contents.rate - 1) > 0.3
    ):
        contents.rate = None


def _openbci(table: Table) -> Layout | None:
    names = [name.lower() for name in table.header or ()]
    exg = [index for index, name in enumerate(names) if name.startswith("exg channel")]
    sd_card = "OBCI Data Log" in table.preamble or "OBCI SD" in table.preamble
    if not (exg or sd_card or "OpenBCI Raw" in table.preamble):
        return None
    stated_rate = re.search(r"Sample Rate = (\d{1,6}(?:\.\d+)?)", table.preamble)
    stated_count = re.search(r"Number of channels = (\d{1,3})", table.preamble)
    if not exg:
        count = (
            int(stated_count[1])
            if stated_count
            else 16
            if table.width >= 17
            else 8
            if table.width >= 9
            else 4
        )
        if stated_rate and not stated_count and float(stated_rate[1]) == Board.GANGLION.rate:
            count = Board.GANGLION.inputs
        exg = list(range(1, count + 1))
    if not exg or max(exg) >= table.width:
        raise InputError("Its header promises more channels than its rows hold. Export it again.")
    layout = Layout(
        "openbci-sd" if sd_card else "openbci-gui", exg, unit=Unit.MICROVOLT, counter=0, ragged=True
    )
    layout.label = next((index for index, name in enumerate(names) if name.startswith("marker")), None)
    if stated_rate:
        layout.rate = float(stated_rate[1])
    elif sd_card:
        layout.rate = Board.CYTON.rate
        layout.notes.append(
            Message("An SD-card log states no rate, so it is read as 250 Hz. --rate changes it.")
        )
    elif "timestamp" in names and all(map(is_number, table.column(names.index("timestamp"))[:-1])):
        layout.clock = names.index("timestamp")
    return layout


def _brainflow(table: Table) -> Layout | None:
    """No header, or only the column numbers that pandas adds, and Unix time in the last column but one."""
    board = _BRAINFLOW_WIDTHS.get(table.width)
    if table.first_rows[0] == [str(number) for number in range(table.width)] and not table.header:
        table.first_line, table.first_rows = table.first_line + 1, table.first_rows[1:]
    stamp = next(iter(table.column(table.width - 2)), "")
    if table.header or board is None or not looks_numeric(stamp) or sum(map(str.isdigit, stamp)) < 9:
        return None
    eeg = list(range(1, board.inputs + 1))
    return Layout(
        "brainflow-csv", eeg, None, board.rate, Unit.MICROVOLT, table.width - 2, table.width - 1, counter=0
    )


def _headed(table: Table) -> Layout:
    if table.header is None:
        raise InputError(
            "Its {width} columns have no header, and are not BrainFlow's 15, 24 or 32 with its clock. "
            "Add a first row that names each column.",
            width=table.width,
        )
    if len(table.header) < table.width:
        raise InputError(
            "Its header names {names} columns but its rows have {width}. Name every column, "
            "and separate with semicolons if the numbers have decimal commas.",
            names=len(table.header),
            width=table.width,
        )
    names = [" ".join(name.lower().replace("_", " ").split()) for name in table.header]
    mostly_numbers = [
        2 * sum(map(looks_numeric, table.column(i))) > len(table.first_rows) for i in range(len(names))
    ]
    clocks = [i for i, name in enumerate(names) if _CLOCK.fullmatch(name)]
    labelled = [i for i, name in enumerate(names) if _LABEL.fullmatch(name)]
    others = {*clocks, *labelled, *(i for i, name in enumerate(names) if _OTHER.fullmatch(name))}
    worded = [i for i in range(len(names)) if i not in others and not mostly_numbers[i]]
    eeg = [i for i in range(len(names)) if i not in others and mostly_numbers[i]]
    if not eeg:
        raise InputError("It holds no EEG samples. Export it again with its EEG channels.")
    layout = Layout("table", eeg, clock=next((i for i in clocks if mostly_numbers[i]), None))
    cued = [i for i in labelled + worded if any(map(is_usual_cue, table.column(i)))]
    layout.label = next(iter(cued + labelled + worded), None)
    if unused := [table.header[i] for i in worded if i != layout.label or i not in cued]:
        layout.notes.append(Message("These columns hold no signal: {columns}.", columns=", ".join(unused)))
    _recognise_openvibe(table, names, layout)
    _take_names_and_unit(table.header, layout)
    return layout


def _recognise_openvibe(table: Table, names: list[str], layout: Layout) -> None:
    if stated := re.fullmatch(r"time:(\d{1,6})hz", names[0]):
        layout.format, layout.rate = "openvibe-csv", float(stated[1])
    elif names[-1] == "sampling rate" and re.fullmatch(r"\d{1,6}", rate := table.column(len(names) - 1)[0]):
        layout.format, layout.rate, layout.ragged = "openvibe-csv", float(rate), True
    if names[0] == "time (s)" and [names[i] for i in layout.eeg] == [
        n.lower() for n in numbered_channels(11)
    ]:
        layout.format, layout.eeg = "openvibe-csv", layout.eeg[:8]
        layout.notes.append(Message("Channels 9 to 11 are taken for a Cyton's accelerometer and left out."))


def _take_names_and_unit(header: list[str], layout: Layout) -> None:
    layout.labels, units = [], set()
    for name in (header[index] for index in layout.eeg):
        match = _UNIT.fullmatch(name[:200])
        unit = Unit.spelled(match[2] or match[3]) if match else None
        layout.labels.append(match[1] if match and unit else name)
        units |= {unit} if unit else set()
    if len(units) > 1:
        raise InputError("Its channels are in different units. Save them all in one.")
    layout.unit = units.pop() if units else None
