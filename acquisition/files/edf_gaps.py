"""EDF+D, whose records need not follow each other. MNE joins them, and leaves annotations by the clock."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from acquisition.files.options import Annotation, Contents

#: The EDF+ standard's "time-stamped annotations list": an onset, perhaps a duration, and texts.
_LIST = re.compile(rb"([+-][\d.]+)(?:\x15([\d.]+))?\x14([^\x00]*)")


def with_gaps(contents: Contents, path: Path, sample_bytes: int) -> Contents:
    with path.open("rb") as file:
        header = file.read(256)
        if header[193:197] != b"DF+D" or contents.rate is None:
            return contents
        count = int(header[252:256])
        fields = file.read(256 * count)
        sizes = [sample_bytes * int(fields[216 * count + 8 * n :][:8]) for n in range(count)]
        noted = [n for n in range(count) if fields[16 * n + 1 :].startswith(b"DF Annotations")]
        records = []
        while len(record := file.read(sum(sizes))) == sum(sizes):
            records.append(_LIST.findall(b"\0".join(record[sum(sizes[:n]) :][: sizes[n]] for n in noted)))
    rate, length = contents.rate, contents.samples.shape[1] // len(records)
    # Each record's first list says when it begins.
    begins = np.array([float(lists[0][0]) for lists in records]) * rate
    lost = np.zeros(contents.samples.shape[1])
    lost[length::length] = np.maximum(np.round(np.diff(begins)) - length, 0)

    def sample_at(seconds: float) -> float:
        """A moment in a gap falls on the next sample."""
        record = max(0, int(np.searchsorted(begins, seconds * rate, "right")) - 1)
        return float(record * length + min(seconds * rate - begins[record], length))

    annotations = [
        Annotation(
            start := sample_at(float(onset)), sample_at(float(onset) + float(seconds or 0)) - start, text
        )
        for lists in records
        for onset, seconds, texts in lists
        for text in filter(None, texts.decode(errors="replace").split("\x14"))
    ]
    listed = {one.label for one in annotations}
    from_triggers = [one for one in contents.annotations if one.label not in listed]
    return replace(contents, lost=lost, annotations=[*annotations, *from_triggers])
