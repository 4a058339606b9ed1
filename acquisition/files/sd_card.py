"""The log that a Cyton writes to its SD card: a counter, then each input as 24 bits in hexadecimal."""

import re
from pathlib import Path

import numpy as np

from acquisition.boards import CYTON_MICROVOLTS_A_COUNT, Board
from acquisition.files.inference import lost_by_counter
from acquisition.files.options import Contents, Unit, check_size
from models.eeg.montage import numbered_channels
from models.errors import Message

#: Up to three readings of the accelerometer may follow.
_ROW = re.compile(
    rb"(?<![^\r\n])([0-9A-F]{2})((?:,[0-9A-F]{6}){16}|(?:,[0-9A-F]{6}){8})(?:,[0-9A-F]{4})*,?(?![^\r\n])"
)


def is_raw_log(path: Path) -> bool:
    with path.open("rb") as file:
        return len(_ROW.findall(file.read(1 << 14))) > 5


def read_raw_log(path: Path) -> Contents:
    rows = _ROW.findall(path.read_bytes())
    inputs = rows[0][1].count(b",")
    rows = [row for row in rows if len(row[1]) == len(rows[0][1])]
    check_size(inputs, len(rows))
    digits = b"".join(values for _, values in rows).replace(b",", b"").decode()
    triples = np.frombuffer(bytes.fromhex(digits), np.uint8).reshape(-1, inputs, 3).astype(np.int64)
    counts = (triples @ [2**16, 2**8, 1] + 2**23) % 2**24 - 2**23
    notes = [
        Message("An SD-card log states no rate, so it is read as 250 Hz. --rate changes it."),
        Message("It states no gain either, so the Cyton's default of 24 is assumed."),
    ]
    lost = lost_by_counter(np.array([int(counter, 16) for counter, _ in rows]), 256)
    samples, labels = counts.T * CYTON_MICROVOLTS_A_COUNT, list(numbered_channels(inputs))
    return Contents("openbci-sd", samples, labels, Board.CYTON.rate, Unit.MICROVOLT, notes=notes, lost=lost)
