"""Lab Streaming Layer's XDF, through pyxdf."""

import logging
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.columns import eeg_among, left_out, triggers_among
from acquisition.files.cues import annotations_from_codes, annotations_from_labels
from acquisition.files.inference import nearest_usual
from acquisition.files.options import Annotation, Contents, Unit, check_size, no_eeg
from models.eeg.montage import numbered_channels
from models.eeg.signal import LOWEST_RATE, Array

_EEG_TYPES, _VAGUE_TYPES = ("eeg", "exg"), ("data", "signal", "raw", "")
# The Unicorn's own program: 8 electrodes, then motion, battery, counter and a validity flag.
_UNICORN_WIDTH, _UNICORN_EEG = 17, 8
_CONTRADICTION = 0.1
_MEASUREMENT = re.compile("band|power|quality|batt|heart|imped|motion|accel|gyro")
_DROPOUT_DEVIATIONS = 8


def _child(node: Any, name: str) -> Any:
    return (node.get(name) or [None])[0] or {}


def _field(node: Any, name: str) -> str:
    return str(_child(node or {}, name) or "")


def _kind(stream: Any) -> str:
    return _field(stream["info"], "type").lower()


def _stated_rate(stream: Any) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _is_text(stream: Any) -> bool:
    return _field(stream["info"], "channel_format") == "string"


def _streams(path: Path) -> list[Any]:
    import pyxdf

    complaints: list[logging.LogRecord] = []

    def keep(record: logging.LogRecord) -> bool:
        complaints.append(record)
        return False

    # pyxdf only logs that a file is damaged, and reads on.
    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(keep)
    try:
        with path.open("rb") as file:
            streams, _ = pyxdf.load_xdf(file, dejitter_timestamps=False)
    finally:
        logger.removeFilter(keep)
    if errors := [record for record in complaints if record.levelno >= logging.ERROR]:
        raise EOFError(errors[0].getMessage())
    return [stream for stream in streams if len(stream["time_stamps"])]


def read_xdf(path: Path) -> Contents:
    streams = _streams(path)
    numeric = [stream for stream in streams if not _is_text(stream)]
    signals = [s for s in numeric if _kind(s) in _EEG_TYPES]
    signals = signals or [s for s in numeric if _kind(s) in _VAGUE_TYPES and _stated_rate(s) >= LOWEST_RATE]
    if not signals:
        raise no_eeg()
    eeg = max(signals, key=lambda stream: np.size(stream["time_series"]))
    contents = _signal(eeg)
    if len(signals) > 1 or _kind(eeg) not in _EEG_TYPES:
        contents.note("Taking its stream {name} for the EEG.", name=_field(eeg["info"], "name"))
    stamps = dejittered(eeg["time_stamps"], _stated_rate(eeg))
    _settle_clock(contents, stamps, _stated_rate(eeg))
    for stream in streams:
        if stream is not eeg and _holds_markers(stream):
            _add_annotations(contents, stamps, stream)
    return contents


def _holds_markers(stream: Any) -> bool:
    """Band powers and contact quality come irregularly too, but in several channels or as fractions."""
    if _is_text(stream) or "marker" in _kind(stream):
        return True
    values = np.asarray(stream["time_series"], dtype=float)
    is_codes = values.shape[1] == 1 and bool((values == np.round(values)).all())
    return not _stated_rate(stream) and is_codes and not _MEASUREMENT.search(_kind(stream))


def _signal(stream: Any) -> Contents:
    check_size(*np.shape(stream["time_series"])[::-1])
    samples = np.array(stream["time_series"], dtype=float).T
    described = _child(_child(stream["info"], "desc"), "channels").get("channel", [])
    labels = [_field(channel, "label") for channel in described]
    if len(labels) != len(samples) or not all(labels):
        unicorn = len(samples) == _UNICORN_WIDTH and (
            _kind(stream) == "data" or _field(stream["info"], "name").startswith("UN-")
        )
        labels = list(numbered_channels(len(samples)))
        described = [
            {"type": ["other"]} if unicorn and i >= _UNICORN_EEG else {} for i in range(len(samples))
        ]
    types, units = ([_field(channel, name) for channel in described] for name in ("type", "unit"))
    vouched = [i for i in range(len(labels)) if types[i].lower() in _EEG_TYPES or Unit.spelled(units[i])]
    kept = [i for i in eeg_among(labels, vouched) if types[i].lower() in ("", *_EEG_TYPES)]
    unit = Unit.spelled(units[kept[0]]) if kept else None
    triggers = triggers_among(labels)
    annotations = [annotation for row in triggers for annotation in annotations_from_codes(samples[row])]
    notes = left_out(labels, [*kept, *triggers])
    return Contents("xdf", samples[kept], [labels[i] for i in kept], None, unit, annotations, notes=notes)


def dejittered(stamps: Array, stated_rate: float) -> Array:
    """A straight line through each stretch between dropouts. pyxdf's own runs across any of under 2 s.

    A late sample is followed by prompt ones, whereas after a dropout even the promptest stay late.
    """
    block = round(stated_rate)
    if not block or len(stamps) < 3 * block:
        return stamps
    period = float(np.median(stamps[block:] - stamps[:-block])) / block
    ends = stamps[: len(stamps) // block * block].reshape(-1, block) - period * np.arange(block)
    period = float(np.median(np.diff(ends.min(axis=1)))) / block
    lateness = stamps - period * np.arange(len(stamps))
    promptest = lateness[: len(stamps) // block * block].reshape(-1, block).min(axis=1)
    least = max(1.5 * period, _DROPOUT_DEVIATIONS * float(np.median(np.abs(np.diff(promptest)))))
    edges = [0]
    for at in (np.flatnonzero(np.diff(lateness) > least) + 1).tolist():
        before, after = lateness[max(edges[-1], at - block) : at], lateness[at : at + block]
        if len(after) > block // 2 and after.min() - before.min() > least:
            edges.append(at)
    even = stamps.copy()
    for start, end in pairwise([*edges, len(stamps)]):
        if end - start > 1:
            rows = np.arange(end - start)
            slope = np.polyfit(rows, stamps[start:end], 1)[0] if end - start > 2 * block else period
            even[start:end] = slope * rows + np.mean(stamps[start:end] - slope * rows)
    return even


def _settle_clock(contents: Contents, stamps: Array, stated: float) -> None:
    """The stamps of a regular stream are even between its dropouts, so their usual step is the rate."""
    steps = np.diff(stamps)
    if not (stated and len(steps) and np.median(steps) > 0):
        contents.rate, contents.clock, contents.clock_in_seconds = stated or None, stamps, True
        return
    contents.rate, measured = stated, float(1 / np.median(steps))
    if abs(measured / stated - 1) > _CONTRADICTION:
        contents.rate = nearest_usual(measured)
        contents.note(
            "It states {stated:g} Hz, but is read as {rate:g} Hz, which its own clock shows.",
            stated=stated,
            rate=contents.rate,
        )
    contents.lost = np.append(0, np.maximum(np.round(steps * measured) - 1, 0))


def _add_annotations(contents: Contents, stamps: Array, stream: Any) -> None:
    labels = [str(value[0]) for value in stream["time_series"]]
    # A regular stream of numbers repeats its value until the next marker.
    sampled = _stated_rate(stream) and not _is_text(stream)
    found = (
        [(int(m.start), m.label) for m in annotations_from_labels(labels)]
        if sampled
        else list(enumerate(labels))
    )
    half_step = 0.5 / (contents.rate or LOWEST_RATE)
    times = [(stream["time_stamps"][row], label) for row, label in found]
    inside = [(at, label) for at, label in times if stamps[0] - half_step <= at <= stamps[-1]]
    contents.annotations += [
        Annotation(float(np.searchsorted(stamps, at - 1e-6)), 0, label) for at, label in inside
    ]
    if outside := len(times) - len(inside):
        contents.note(
            "{count} markers lie outside the recording, perhaps on another clock, and are left out.",
            count=outside,
        )
