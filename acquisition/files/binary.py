"""EDF, BDF, GDF, FIF and BrainVision through MNE, and XDF through pyxdf."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files import truncation
from acquisition.files.cues import marks_from_labels
from acquisition.files.options import Contents, Mark, Unit, check_size
from models.errors import InputError, Message
from models.montage import numbered_channels


def read_edf(path: Path) -> Contents:
    truncation.check_edf(path, sample_bytes=2)
    return _through_mne(path, "edf")


def read_bdf(path: Path) -> Contents:
    truncation.check_edf(path, sample_bytes=3)
    return _through_mne(path, "bdf")


def read_gdf(path: Path) -> Contents:
    return _through_mne(path, "gdf")


def read_fif(path: Path) -> Contents:
    truncation.check_fif(path)
    return _through_mne(path, "fif")


def read_brainvision(path: Path) -> Contents:
    import mne

    if path.suffix != ".vhdr":
        raise InputError(
            "This is a BrainVision header. Give it the ending .vhdr, beside its .eeg and .vmrk files."
        )
    raw = mne.io.read_raw_brainvision(path, verbose="error")
    truncation.check_brainvision(path, Path(raw.filenames[0]), raw.n_times, raw.info["sfreq"])
    return _contents(raw, "brainvision")


def _through_mne(path: Path, format_name: str) -> Contents:
    import mne

    read = getattr(mne.io, f"read_raw_{format_name}")
    if format_name == "fif" or path.suffix.lower() == f".{format_name}":
        return _contents(read(path, verbose="error"), format_name)
    # MNE refuses a path with another ending, but takes an open file.
    with path.open("rb") as file:
        return _contents(read(file, preload=True, verbose="error"), format_name)


def _contents(raw: Any, format_name: str) -> Contents:
    kinds = raw.get_channel_types()
    picks = [index for index, kind in enumerate(kinds) if kind == "eeg"]
    check_size(len(picks), raw.n_times)
    rate, labels = float(raw.info["sfreq"]), [raw.ch_names[index] for index in picks]
    marks = [
        Mark((note["onset"] - raw.first_time) * rate, note["duration"] * rate, str(note["description"]))
        for note in raw.annotations
    ]
    for index in (index for index, kind in enumerate(kinds) if kind == "stim"):
        # The bits above these hold a BioSemi's own status.
        codes = raw.get_data([index], verbose="error")[0].astype(np.int64) & 0xFFFF
        marks += marks_from_labels(map(str, codes.tolist()))
    # MNE passes on, as if they were volts, the values of an EDF or BDF that names no unit.
    stated = format_name not in ("edf", "bdf") or any(
        Unit.spelled(raw._orig_units.get(n, "")) for n in labels
    )
    samples = raw.get_data(picks, verbose="error") if picks else np.zeros((0, 0))
    return Contents(format_name, samples, labels, rate, Unit.VOLT if stated else None, marks)


def read_xdf(path: Path) -> Contents:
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
            streams, _ = pyxdf.load_xdf(file)
    finally:
        logger.removeFilter(keep)
    if errors := [record for record in complaints if record.levelno >= logging.ERROR]:
        raise EOFError(errors[0].getMessage())
    signals = [
        s for s in streams if _field(s["info"], "type").lower() in ("eeg", "exg") and len(s["time_stamps"])
    ]
    if not signals:
        raise InputError("It holds no EEG samples. Export it again with its EEG channels.")
    eeg = max(signals, key=lambda stream: np.size(stream["time_series"]))
    samples = np.array(eeg["time_series"], dtype=float).T
    check_size(*samples.shape)
    described = _child(_child(eeg["info"], "desc"), "channels").get("channel", [])
    labels = [_field(channel, "label") for channel in described]
    if len(labels) != len(samples) or not all(labels):
        labels, described = list(numbered_channels(len(samples))), [{}] * len(samples)
    kept = [i for i, channel in enumerate(described) if _field(channel, "type").lower() in ("", "eeg", "exg")]
    marks = [
        Mark(float(np.searchsorted(eeg["time_stamps"], stamp - 1e-6)), 0, str(value[0]))
        for stream in streams
        if not float(_field(stream["info"], "nominal_srate") or 0) and stream is not eeg
        for stamp, value in zip(stream["time_stamps"], stream["time_series"], strict=True)
    ]
    rate = float(_field(eeg["info"], "nominal_srate") or 0) or None
    unit = Unit.spelled(_field(described[kept[0]], "unit")) if kept else None
    contents = Contents(
        "xdf", samples[kept], [labels[i] for i in kept], rate, unit, marks, eeg["time_stamps"]
    )
    if len(signals) > 1:
        contents.notes.append(
            Message("Using its largest EEG stream, {name}.", name=_field(eeg["info"], "name"))
        )
    return contents


def _child(node: Any, name: str) -> Any:
    return (node.get(name) or [None])[0] or {}


def _field(node: Any, name: str) -> str:
    return str(_child(node or {}, name) or "")
