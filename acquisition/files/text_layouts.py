"""What the columns of a text table mean, for each program that writes one."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from acquisition.boards import Board
from acquisition.files.brainflow_layouts import boards_that_fit
from acquisition.files.columns import counts_rows, eeg_among, left_out, names_electrode, triggers_among
from acquisition.files.cues import annotations_from_labels, is_usual_cue
from acquisition.files.inference import held_against_clock, lost_by_counter, lost_without_a_counter
from acquisition.files.options import Annotation, Contents, ReadOptions, Unit, check_size, no_eeg
from acquisition.files.text_table import TextTable, is_number, looks_numeric
from models.eeg.montage import numbered_channels, parse_montage
from models.eeg.signal import Array
from models.errors import InputError, Message

#: The Neurosity console's table: a counter, eight electrodes, a marker, and Unix time in milliseconds.
_CROWN_ELECTRODES, _CROWN_RATE = ["CP3", "C3", "F5", "PO3", "PO4", "F6", "C4", "CP4"], 256.0
_WIDEST_BOARD, _EARLIEST_UNIX_TIME = 140, 1e9
_CLOCK = re.compile(r"(unix |lsl |original|date[ /-]?)?time ?(stamps?)?\b.*|t|sec(ond)?s?|ms|tiempo\b.*|date")
_LABEL = re.compile(
    r"(direction|label|class|marker|event|trig(ger)?|sti(m(ulus)?)?|mrk|cue|annotation|hand|condition|element)s?"
    r"(\d*\b|value).*"
)
_COUNTER = re.compile(r"(eeg\.)?counter|cnt|(sample|package|packet) ?(index|number|num|count|id)")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
#: What a spreadsheet shows, and then saves, of a time with fractions of a second.
_MINUTES = re.compile(r"()(\d\d):(\d\d[.,]\d+)")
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
    #: A clock column that holds dates or times of day.
    dates: int | None = None
    #: Whether the clock column holds the time since the row before.
    clock_in_steps: bool = False
    counter_wraps_at: int | None = 256
    notes: list[Message] = field(default_factory=list)
    #: Tried in turn where `label` holds nothing.
    other_labels: list[int] = field(default_factory=list)


def read_text(path: Path, options: ReadOptions) -> Contents:
    table = TextTable.open(path)
    if table.width > max(_WIDEST_BOARD, 2 * len(table.first_rows)) and not table.header:
        raise InputError(
            "Its {rows} rows of {width} values look like channels. "
            "Transpose it, so that each channel is a column.",
            rows=len(table.first_rows),
            width=table.width,
        )
    return read_table(table, options)


def read_table(table: TextTable, options: ReadOptions) -> Contents:
    check_size(table.width - 32, 0)
    known = _openbci(table) or _brainflow(table) or _crown(table) or _bare(table, options)
    layout = known or _headed(table, options)
    extras = [column for column in (layout.clock, layout.counter) if column is not None]
    values, labels = table.read(layout.eeg + extras, layout.label, layout.ragged)
    count, notes = len(layout.eeg), layout.notes + table.notes
    clock = values[count] if layout.clock is not None else None
    if layout.clock_in_steps:
        clock = np.nancumsum(values[count])
    of_the_gui = layout.format == "openbci-gui"
    if of_the_gui and clock is not None and np.nanmedian(clock) > 100 * _EARLIEST_UNIX_TIME:
        clock = clock / 1000
    if layout.dates is not None:
        clock = _seconds_of(table.read(layout.eeg + extras, layout.dates, layout.ragged)[1])
    kept = _sample_rows(values[:count], labels, layout, notes)
    annotations = annotations_from_labels(labels)
    for column in layout.other_labels:
        annotations = annotations or annotations_from_labels(
            table.read(layout.eeg + extras, column, layout.ragged)[1]
        )
    if not kept.all():
        places = np.append(0, np.cumsum(kept))
        annotations = [
            Annotation(places[int(m.start)], places[int(m.start + m.length)] - places[int(m.start)], m.label)
            for m in annotations
        ]
        values, clock = values[:, kept], None if clock is None else clock[kept]
    if missing := int((~np.isfinite(values[:count])).sum()):
        notes.append(Message("{count} values are missing. Trials that hold one are not used.", count=missing))
    names = layout.labels or list(numbered_channels(count))
    contents = Contents(
        layout.format, values[:count], names, layout.rate, layout.unit, annotations, clock, notes=notes
    )
    contents.clock_in_seconds = layout.dates is not None
    # A Ganglion's counter numbers packets of two samples, and not in one run.
    counts_samples = count > Board.GANGLION.inputs or layout.format == "table"
    if layout.counter is not None and counts_samples and values.size:
        contents.lost = lost_by_counter(values[-1], layout.counter_wraps_at)
    if contents.lost is None and of_the_gui and layout.rate:
        contents.lost = lost_without_a_counter(contents, layout.rate)
    if contents.lost is not None and layout.format == "brainflow-csv" and clock is not None and layout.rate:
        contents.lost = held_against_clock(contents.lost, clock, layout.rate)
    return contents


def _sample_rows(eeg: Array, labels: list[str], layout: Layout, notes: list[Message]) -> Array:
    """Which rows are samples."""
    kept = np.ones(eeg.shape[1], dtype=bool)
    if eeg.shape[1] > 1 and layout.format != "table" and layout.counter is not None and not eeg[:, 0].any():
        kept[0] = False
        notes.append(Message("Its first row is all zeros and is left out."))
    # Mind Monitor gives each event a row of its own, named like a path.
    if events := [
        row for row in np.flatnonzero(np.isnan(eeg).all(axis=0)) if labels and labels[row].startswith("/")
    ]:
        kept[events] = False
        notes.append(
            Message("{count} rows hold an event and no sample, and are left out.", count=len(events))
        )
    return kept


def _seconds_of(texts: list[str]) -> Array:
    """From the time of day alone, so the order of day and month need not be guessed."""
    found = [_TIME_OF_DAY.search(text) or _MINUTES.fullmatch(text.strip()) for text in texts]
    has_hours = any(m and m[1] for m in found)
    seconds = np.array(
        [
            3600 * int(m[1] or 0) + 60 * int(m[2]) + float(m[3].replace(",", ".")) if m else np.nan
            for m in found
        ]
    )
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap(seconds[known], period=12 * 3600 if has_hours else 3600)
    return seconds


def _splits_decimals(table: TextTable) -> bool:
    """The GUI writes decimals. Without one point, every second column holding only digits is those."""
    cells = [cell for row in table.first_rows for cell in row[1:9]]
    fractions = [cell for row in table.first_rows for cell in row[2:9:2]]
    whole = all(re.fullmatch(r"-?\d+", cell) for cell in cells)
    return (
        table.delimiter == ","
        and whole
        and all(map(str.isdigit, fractions))
        and any(re.match(r"0\d", cell) for cell in fractions)
    )


def _openbci(table: TextTable) -> Layout | None:
    names = [name.lower() for name in table.header or ()]
    exg = [index for index, name in enumerate(names) if name.startswith("exg channel")]
    sd_card = "OBCI Data Log" in table.preamble or "OBCI SD" in table.preamble
    if not (exg or sd_card or "OpenBCI Raw" in table.preamble):
        return None
    stated_rate = re.search(r"Sample Rate = (\d{1,6}(?:\.\d+)?)", table.preamble)
    stated_count = re.search(r"Number of channels = (\d{1,3})", table.preamble)
    if not exg:
        by_width = next((inputs for inputs in (16, 8) if table.width > inputs), 4)
        count = int(stated_count[1]) if stated_count else by_width
        if stated_rate and not stated_count and float(stated_rate[1]) == Board.GANGLION.rate:
            count = Board.GANGLION.inputs
        exg = list(range(1, count + 1))
    if not exg or max(exg) >= table.width:
        raise InputError("Its header promises more channels than its rows hold. Export it again.")
    if _splits_decimals(table):
        raise InputError(
            "Its commas both separate columns and mark decimals. Save it again with decimal points."
        )
    layout = Layout(
        "openbci-sd" if sd_card else "openbci-gui", exg, unit=Unit.MICROVOLT, counter=0, ragged=True
    )
    table.has_stamps = sd_card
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
    if stated_rate:
        _find_the_guis_clock(table, layout)
    return layout


def _find_the_guis_clock(table: TextTable, layout: Layout) -> None:
    """Unix time, in s or ms by its version, or else the time of day. A spreadsheet may have cut either."""
    for column in range(max(layout.eeg) + 1, table.width):
        cells = table.column(column)[:-1]
        if len(set(cells)) < 2:
            continue
        if all(map(is_number, cells)) and table.numbers(column)[0] > _EARLIEST_UNIX_TIME:
            layout.clock, layout.dates = column, None
            return
        if all(map(_TIME_OF_DAY.search, cells)):
            layout.dates = column


def _brainflow(table: TextTable) -> Layout | None:
    """A script may have added an index before its columns, or a label after."""
    if table.header and not any(map(str.isdigit, table.header)):
        return None
    boards, before, after = boards_that_fit(table)
    if not boards:
        return None
    board = boards[0]
    layout = Layout("brainflow-csv", [before + row for row in board.eeg], None, board.rate, Unit.MICROVOLT)
    layout.clock = before + board.clock
    labels = [table.width - 1] if after else []
    labels += [] if board.marker is None else [before + board.marker]
    layout.label, layout.other_labels = next(iter(labels), None), labels[1:]
    # Other boards' counters number packets of several samples.
    layout.counter = before + board.counter if board.is_openbci else None
    if len({each.electrodes for each in boards}) == 1:
        layout.labels = list(board.electrodes) or None
    if not board.is_openbci:
        names = " / ".join(dict.fromkeys(each.name for each in boards))
        layout.notes.append(
            Message("Read as BrainFlow's table of a {board}, by its columns and its clock.", board=names)
        )
    return layout


def _crown(table: TextTable) -> Layout | None:
    clock = len(_CROWN_ELECTRODES) + 2
    if table.header or table.width != clock + 1 or not counts_rows(table.numbers(0)):
        return None
    if not 1e12 < np.nanmedian(table.numbers(clock)) < 4e12:
        return None
    eeg = list(range(1, clock - 1))
    return Layout("neurosity-csv", eeg, _CROWN_ELECTRODES, _CROWN_RATE, Unit.MICROVOLT, clock, clock - 1)


def _bare(table: TextTable, options: ReadOptions) -> Layout | None:
    """With no header, only the columns that --montage names are read."""
    montage = parse_montage(options.montage or "")
    if table.header or not montage or options.rate is None:
        return None
    counting = [i for i in range(table.width) if counts_rows(table.numbers(i))]
    numbered = "=" in str(options.montage)
    if numbered and (wrong := set(counting) & set(montage)):
        raise InputError(
            "Its column {number} is a counter or a clock, and no electrode. Mend --montage.",
            number=min(wrong) + 1,
        )
    eeg = [i for i in range(table.width) if numbered or i not in counting][: max(montage) + 1]
    worded = [i for i in range(table.width) if i not in eeg and any(map(is_usual_cue, table.column(i)))]
    worded = [i for i in worded if i not in counting]
    layout = Layout("table", eeg, label=next(iter(worded), table.width - 1 if options.cues else None))
    if passed := [str(i + 1) for i in counting if not numbered and i < max(eeg, default=0)]:
        layout.notes.append(
            Message("Left out as a counter or a clock: column {numbers}.", numbers=", ".join(passed))
        )
    return layout


def _name_late_column(table: TextTable) -> None:
    """muse-lsl starts its marker column with the first marker, and never names it."""
    names, lengths = len(table.header or ()), [len(row) for row in table.first_rows]
    if not (table.header and lengths[0] == names and max(lengths) == names + 1):
        return
    if set(lengths[lengths.index(names + 1) : -1]) == {names + 1}:
        table.header, table.width = [*table.header, "Marker"], names
        table.notes.append(
            Message("Its last column has no name and starts late, so it is taken for markers.")
        )


def _headed(table: TextTable, options: ReadOptions) -> Layout:
    _name_late_column(table)
    table.header = table.header or table.stand_in_names()
    if table.header is None:
        raise InputError(
            "Its {width} columns have no header, and are not those of a BrainFlow board with its clock. "
            "Add a first row that names each column, or give both --rate and --montage.",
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
    numeric = [i for i in range(len(names)) if i not in others and mostly_numbers[i]]
    numeric = [
        i
        for i in numeric
        if names_electrode(_name_and_unit(table.header[i])[0]) or not counts_rows(table.numbers(i))
    ]
    split = [_name_and_unit(table.header[i]) for i in numeric]
    in_volts = [place for place, (_, unit) in enumerate(split) if unit]
    eeg = [numeric[place] for place in eeg_among([name for name, _ in split], in_volts, options.asked_for)]
    if not eeg:
        raise no_eeg()
    layout = Layout(
        "table", eeg, clock=next((i for i in clocks if mostly_numbers[i]), None), counter_wraps_at=None
    )
    numbering = None
    if layout.clock is not None and _numbers_rows(table, layout.clock, names):
        numbering, layout.clock = layout.clock, None
    if layout.clock is None:
        firsts = {i: table.column(i)[0] for i in clocks + worded}
        timed = (i for i, cell in firsts.items() if _TIME_OF_DAY.search(cell) or _MINUTES.fullmatch(cell))
        layout.dates = next(timed, None)
    layout.counter = next(
        (i for i, name in enumerate(names) if _COUNTER.fullmatch(name) and mostly_numbers[i]), numbering
    )
    candidates = [i for i in labelled + worded if i != layout.dates]
    cued = [i for i in candidates if any(map(is_usual_cue, table.column(i)))]
    layout.label = next(iter(cued + [i for i in labelled if "value" in names[i]] + candidates), None)
    layout.other_labels = [i for i in triggers_among(table.header) if i != layout.label]
    if "dt" in names and layout.clock is None and np.nanmax(table.numbers(names.index("dt")), initial=0) > 0:
        layout.clock, layout.clock_in_steps = names.index("dt"), True  # The Unicorn's recorder.
    used = [layout.clock, layout.dates, layout.label if layout.label in cued + labelled else None]
    layout.notes += left_out(table.header, [*eeg, *(i for i in used if i is not None)])
    if stated := re.search(r"sampling rate:\s*(?:eeg_)?(\d{1,5})\b", table.preamble):
        layout.rate = float(stated[1])  # EmotivPRO's title line.
    _recognise_openvibe(table, names, layout)
    _take_names_and_unit(table.header, layout)
    return layout


def _numbers_rows(table: TextTable, column: int, names: list[str]) -> bool:
    """Steps of one are a clock of 1000 Hz only where its name or its size says that it is in milliseconds."""
    values = table.numbers(column)
    in_milliseconds = re.search(r"\b(ms|msec|millisec\w*)\b", names[column]) or np.nanmedian(values) > 1e11
    return len(values) > 2 and not in_milliseconds and bool((np.diff(values) == 1).mean() > 0.9)


def _recognise_openvibe(table: TextTable, names: list[str], layout: Layout) -> None:
    if stated := re.fullmatch(r"time:(\d{1,6})hz", names[0]):
        layout.format, layout.rate = "openvibe-csv", float(stated[1])
    elif names[-1] == "sampling rate" and re.fullmatch(r"\d{1,6}", rate := table.column(len(names) - 1)[0]):
        layout.format, layout.rate, layout.ragged = "openvibe-csv", float(rate), True
    if names[0] == "time (s)" and [names[i] for i in layout.eeg] == [
        n.lower() for n in numbered_channels(11)
    ]:
        layout.format, layout.eeg = "openvibe-csv", layout.eeg[:8]
        layout.notes.append(Message("Channels 9 to 11 are taken for a Cyton's accelerometer and left out."))


def _name_and_unit(heading: str) -> tuple[str, Unit | None]:
    match = _UNIT.fullmatch(heading[:200])
    unit = Unit.spelled(match[2] or match[3]) if match else None
    return match[1] if match and unit else heading, unit


def _take_names_and_unit(header: list[str], layout: Layout) -> None:
    split = [_name_and_unit(header[index]) for index in layout.eeg]
    layout.labels, units = [name for name, _ in split], {unit for _, unit in split if unit}
    if all(map(str.isdigit, layout.labels)):
        layout.labels = list(numbered_channels(len(split)))
    if len(units) > 1:
        raise InputError("Its channels are in different units. Save them all in one.")
    layout.unit = units.pop() if units else None
