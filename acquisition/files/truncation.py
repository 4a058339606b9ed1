"""Signs that a file was cut short, for the formats of which MNE would quietly read what is left."""

import re
import struct
from pathlib import Path

from acquisition.files.options import check_size
from models.errors import Message

_FIF_TAG = struct.Struct(">iiIi")
_BRAINVISION_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


def _number(field: bytes) -> int:
    """As MNE reads it: some programs pad with NUL rather than spaces."""
    return int(field.split(b"\0")[0])


def has_edf_header(head: bytes) -> bool:
    """By its size, which must fit its count of signals. Some programs write a date as the version."""
    try:
        return _number(head[184:192]) == 256 * (_number(head[252:256]) + 1)
    except ValueError:
        return False


def check_edf(path: Path, sample_bytes: int) -> list[Message]:
    """The OpenBCI GUI counts records that it never writes. In its files, that is only a note."""
    with path.open("rb") as file:
        header = file.read(256)
        records, signals = _number(header[236:244]), _number(header[252:256])
        of_the_gui = sample_bytes == 3 and file.read(16).strip() == b"EEG 1"
        file.seek(256 + 216 * signals)
        record_samples = sum(_number(file.read(8)) for _ in range(signals))
    check_size(signals, records * record_samples // signals)
    whole = (path.stat().st_size - 256 * (signals + 1)) // (record_samples * sample_bytes)
    if whole >= records:
        return []
    if whole < 1 or not of_the_gui:
        raise EOFError(f"its header promises {records} records")
    return [
        Message(
            "The last {missing} of its {records} records are missing.",
            missing=records - whole,
            records=records,
        )
    ]


def check_fif(path: Path) -> None:
    """A tag's last field is 0 where another tag follows directly."""
    with path.open("rb") as file:
        while len(tag := file.read(_FIF_TAG.size)) == _FIF_TAG.size and any(tag):
            _, _, size, following = _FIF_TAG.unpack(tag)
            if following:
                return
            file.seek(size, 1)
    raise EOFError("it has no closing tag")


def check_brainvision(header: Path, data: Path, samples: int, rate: float) -> None:
    """The header need not state a length, so the data's size and the markers are asked too."""
    fields = dict(re.findall(r"^(\w+)=(.*?)\s*$", header.read_text("latin-1"), re.MULTILINE))
    if samples < int(fields.get("DataPoints") or 0):
        raise EOFError(f"its header promises {fields['DataPoints']} samples")
    if fields.get("DataFormat") == "BINARY":
        sample_bytes = _BRAINVISION_SAMPLE_BYTES.get(fields.get("BinaryFormat", ""), 1)
        if data.stat().st_size % (sample_bytes * int(fields.get("NumberOfChannels", 1))):
            raise EOFError(f"{data.name} ends within a sample")
    markers = header.parent / fields.get("MarkerFile", "")
    markers = markers if markers.is_file() else header.with_suffix(".vmrk")
    if markers.is_file():
        places = re.findall(r"^Mk\d+=[^,]*,[^,]*,(\d+)", markers.read_text("latin-1"), re.MULTILINE)
        # A recorder can write a last marker just after the last sample.
        if max(map(int, places), default=0) > samples + rate:
            raise EOFError(f"its markers go on after {data.name} ends")
