"""EDF, BDF, GDF, FIF, BrainVision and EEGLAB, through MNE."""

from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files import truncation
from acquisition.files.columns import eeg_among, left_out
from acquisition.files.cues import marks_from_labels
from acquisition.files.options import Contents, Mark, Unit, check_size
from acquisition.files.xdf import read_xdf
from models.errors import InputError
from models.signal import SHORTEST_WINDOW_SECONDS

__all__ = ["read_bdf", "read_brainvision", "read_edf", "read_eeglab", "read_fif", "read_gdf", "read_xdf"]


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
    try:
        return _through_mne(path, "fif")
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
    import mne

    return _of_epochs(mne.read_epochs(path, proj=False, preload=False, verbose="error"), "fif-epochs")


def read_eeglab(path: Path) -> Contents:
    import mne

    try:
        return _contents(mne.io.read_raw_eeglab(path, verbose="error"), "eeglab")
    except FileNotFoundError:
        raise InputError("Its samples are in a .fdt file, which is missing. Put that beside it.") from None
    except TypeError as error:
        if "trials" not in str(error):
            raise
    return _of_epochs(mne.read_epochs_eeglab(path, verbose="error"), "eeglab-epochs")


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


def _eeg_picks(raw: Any, format_name: str) -> list[int]:
    """MNE calls every signal EEG where the format has no types, so there the unit has to vouch for it."""
    typed = [index for index, kind in enumerate(raw.get_channel_types()) if kind == "eeg"]
    names, units = [raw.ch_names[index] for index in typed], getattr(raw, "_orig_units", None) or {}
    untyped = format_name in ("edf", "bdf")
    in_volts = [i for i, name in enumerate(names) if not untyped or Unit.spelled(units.get(name, ""))]
    return [typed[i] for i in eeg_among(names, in_volts) if i in in_volts or not in_volts]


def _passband(info: Any) -> tuple[float, float]:
    return float(info["highpass"]), float(info["lowpass"])


def _of_epochs(epochs: Any, format_name: str) -> Contents:
    picks, rate = _eeg_picks(epochs, format_name), float(epochs.info["sfreq"])
    check_size(len(picks), len(epochs.events) * len(epochs.times))
    after_cue = epochs.times >= 0
    if not picks or after_cue.sum() < SHORTEST_WINDOW_SECONDS * rate:
        raise InputError("Its epochs hold less than 1 s of EEG after their events. Save longer ones.")
    trials, length = epochs.get_data(picks, verbose="error")[..., after_cue], int(after_cue.sum())
    names = {code: name for name, code in epochs.event_id.items()}
    # MNE joins an epoch's tags with slashes.
    marks = [
        Mark(i * length, length, tag)
        for i, code in enumerate(epochs.events[:, 2])
        for tag in (*names[code].split("/"), str(code))
    ]
    labels, notes = [epochs.ch_names[index] for index in picks], left_out(epochs.ch_names, picks)
    contents = Contents(format_name, np.hstack(trials), labels, rate, Unit.VOLT, marks, None, length, notes)
    contents.passband = _passband(epochs.info)
    return contents


def _contents(raw: Any, format_name: str) -> Contents:
    kinds, picks = raw.get_channel_types(), _eeg_picks(raw, format_name)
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
    notes = left_out(raw.ch_names, [*picks, *(index for index, kind in enumerate(kinds) if kind == "stim")])
    unit = Unit.VOLT if stated else None
    return Contents(
        format_name, samples, labels, rate, unit, marks, notes=notes, passband=_passband(raw.info)
    )
