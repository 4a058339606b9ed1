"""Tables that BrainFlow wrote. They have no header, so each board's own description says what is where."""

import re
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from acquisition.boards import Board
from acquisition.files.inference import running_rate
from acquisition.files.text_table import TextTable, looks_numeric
from acquisition.native import brainflow_loads, describe

UNIX_TIME = re.compile(r"\d{9}|\d[.,]\d+[eE]\+?0?9|\d([.,' ]\d{3}){3}")
#: Rows of OpenBCI's boards, which come first, and are known also where BrainFlow does not load.
_OPENBCI_ROWS = {Board.CYTON: 24, Board.DAISY: 32, Board.GANGLION: 15}
#: Another board of the same width replaces one of those only where the clock agrees with it this well.
_SAME_RATE = 0.1


@dataclass(frozen=True)
class BoardTable:
    name: str
    rows: int
    rate: float
    eeg: tuple[int, ...]
    clock: int
    marker: int | None
    counter: int = 0
    #: Where the maker fixed them.
    electrodes: tuple[str, ...] = ()

    @property
    def is_openbci(self) -> bool:
        return self.name in tuple(board.label for board in _OPENBCI_ROWS)


@cache
def _board_tables() -> list[BoardTable]:
    known = [
        BoardTable(board.label, rows, board.rate, tuple(range(1, board.inputs + 1)), rows - 2, rows - 1)
        for board, rows in _OPENBCI_ROWS.items()
    ]
    # Before 2021 there was no marker column.
    known += [replace(board, rows=board.rows - 1, marker=None) for board in known]
    if not brainflow_loads():
        return known
    from brainflow.board_shim import BoardIds
    from brainflow.exit_codes import BrainFlowError

    for board in BoardIds:
        try:
            facts = describe(board.value)
        except BrainFlowError:
            continue
        if "eeg_channels" in facts:
            names = tuple(facts.get("eeg_names", "").split(","))
            wired = board.name.startswith(("CYTON", "GANGLION", "SYNTHETIC"))
            known.append(
                BoardTable(
                    facts["name"],
                    facts["num_rows"],
                    float(facts["sampling_rate"]),
                    tuple(facts["eeg_channels"]),
                    facts["timestamp_channel"],
                    facts["marker_channel"],
                    facts["package_num_channel"],
                    names if len(names) == len(facts["eeg_channels"]) and not wired else (),
                )
            )
    return known


def holds_unix_time(table: TextTable, column: int) -> bool:
    stamps = [looks_numeric(cell) and UNIX_TIME.match(cell) is not None for cell in table.column(column)]
    return 2 * sum(stamps) > len(stamps)


def _has_index_before(table: TextTable, board: BoardTable) -> bool:
    """Whether the first column numbers the rows, and the board's own counter comes after it."""
    index, counter = table.numbers(0), table.numbers(1 + board.counter)
    return bool((np.diff(index) == 1).mean() > 0.9 and ((counter % 1 == 0) & (counter >= 0)).mean() > 0.9)


def boards_that_fit(table: TextTable) -> tuple[list[BoardTable], int, int]:
    """The boards, the likeliest first, and how many columns a script added before and after theirs."""
    for before, after in ((1, 0), (1, 1), (0, 0), (0, 1)):
        fitting = [
            board
            for board in _board_tables()
            if board.rows == table.width - before - after
            and holds_unix_time(table, before + board.clock)
            and (not before or board.is_openbci or _has_index_before(table, board))
        ]
        if fitting:
            return _by_the_clock(table, fitting, before), before, after
    return [], 0, 0


def _by_the_clock(table: TextTable, boards: list[BoardTable], before: int) -> list[BoardTable]:
    """Those of the one rate that the clock speaks for, the one with most electrodes first."""
    rate = boards[0].rate
    if len({board.rate for board in boards}) > 1:
        measured = running_rate(table.head([before + boards[0].clock])[0])
        misses = {board.rate: abs(np.log((measured or rate) / board.rate)) for board in boards}
        nearest = min(misses, key=misses.__getitem__)
        # Lost packets slow the clock, so a rate that fits nothing is no reason to leave OpenBCI's.
        rate = rate if boards[0].is_openbci and misses[nearest] > _SAME_RATE else nearest
    same = [board for board in boards if board.rate == rate]
    return same[:1] if same[0].is_openbci else sorted(same, key=lambda board: -len(board.eeg))
