"""Which boards can work on this computer, by BrainFlow's documentation, and why one did not start."""

import re
import sys
from ctypes.util import find_library
from functools import cache
from typing import Any

from acquisition.boards import Board, Link
from models.errors import DeviceError

BLUETOOTH_ADDRESS = re.compile(r"([0-9a-f]{2}[:-]){5}[0-9a-f]{2}|[0-9a-f-]{36}", re.IGNORECASE)
_EXPLORES = (Board.EXPLORE_4, Board.EXPLORE_8, Board.EXPLORE_PLUS_8, Board.EXPLORE_PLUS_32)
_NO_DRIVER = {"darwin": (Board.UNICORN,), "linux": (Board.BRAINBIT,)}
_NEED_AN_ADDRESS = (Board.ENOPHONE, *_EXPLORES)
_NEED_BLUEZ = (Board.UNICORN, *_NEED_AN_ADDRESS)


def was_tried(board: Board) -> bool:
    """Whether the tests read a signal through its driver."""
    return board.is_cyton or board.link in (Link.LSL, Link.SIMULATED)


def runs_here(board: Board) -> bool:
    return board not in _NO_DRIVER.get(sys.platform, ())


@cache
def _has_bluez() -> bool:
    return find_library("bluetooth") is not None


def board_obstacle(board: Board, port: str) -> DeviceError | None:
    on_linux = sys.platform == "linux"
    if not runs_here(board):
        return DeviceError(
            "BrainFlow has no driver for the {board} on this system. Use another computer, or send its "
            "signal through Lab Streaming Layer.",
            board=board.label,
        )
    if on_linux and board in _NEED_BLUEZ and not _has_bluez():
        return DeviceError(
            "The {board} needs the library libbluetooth.so.3. Have the package libbluetooth3 installed.",
            board=board.label,
        )
    if on_linux and board in _NEED_AN_ADDRESS and not BLUETOOTH_ADDRESS.fullmatch(port):
        return DeviceError(
            "The {board} needs its Bluetooth address, such as 00:13:43:A1:84:4F. Give it as the port.",
            board=board.label,
        )
    return None


def why_it_did_not_start(board: Board, error: Any) -> DeviceError:
    """`error` is BrainFlow's."""
    if board.link is Link.BLUETOOTH:
        return DeviceError(
            "No {board} was reached ({cause}). Check that this computer has Bluetooth and that it is on, "
            "that the board is on and not in use, and its address. eegauth has never been tried with this "
            "board.",
            board=board.label,
            cause=error,
        )
    return DeviceError(
        "The board did not start ({cause}). Switch it off and on, and check the board type in the settings.",
        cause=error,
    )
