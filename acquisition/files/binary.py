"""EDF, BDF, GDF, FIF, BrainVision, EEGLAB and other makers' formats, through MNE."""

import re
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files import truncation
from acquisition.files.columns import eeg_among, left_out, triggers_among
from acquisition.files.cues import annotations_from_codes
from acquisition.files.edf_gaps import with_gaps
from acquisition.files.options import Annotation, Contents, Unit, check_size, no_eeg
from models.eeg.signal import SHORTEST_WINDOW_SECONDS, Array
from models.errors import InputError

#: By ending, for formats whose content does not say: each one's name here, and MNE's reader.
OTHER_FORMATS = {
    ".cnt": ("neuroscan", "cnt"),
    ".raw": ("egi", "egi"),
    ".egi": ("egi", "egi"),
    ".mff": ("egi-mff", "egi"),
    ".eeg": ("nihon-kohden", "nihon"),
    ".lay": ("persyst", "persyst"),
    ".cdt": ("curry", "curry"),
    ".dat": ("curry", "curry"),
    ".nedf": ("nedf", "nedf"),
    ".nxe": ("eximia", "eximia"),
}
#: What some of MNE's readers import only when they run.
_FURTHER_PACKAGES = {"ant": "antio", "curry": "curryreader", "egi": "mffpy"}
_MOST_SWING_VOLTS, _LAST_FALSE_YEAR = 0.01, 1985
_JOIN = re.compile(r"((edge|bad) )?boundary|bad_acq_skip|new segment.*", re.IGNORECASE)


def is_curry(path: Path) -> bool:
    """Its samples are bare numbers, so only the parameter file beside them tells."""
    beside = (*(f"{path.name}.{end}" for end in ("dpa", "dpo")), f"{path.stem}.dap")
    return path.suffix.lower() in (".cdt", ".dat") and any(path.with_name(name).is_file() for name in beside)


def _read_neuroscan(path: Path, verbose: str) -> Any:
    """Its header seldom says whether a sample has 16 or 32 bits, so both are tried. At the wrong width, low
    and high halves of numbers take turns as samples or share one, and the signal is far rougher.
    """
    import mne

    found, failure = [], ValueError("it holds no samples")
    for width in ("int32", "int16"):
        try:
            raw = mne.io.read_raw_cnt(path, data_format=width, verbose=verbose)
            start = raw.get_data(stop=min(raw.n_times, 5000), verbose=verbose)
        except (ValueError, RuntimeError, IndexError, OSError) as error:
            failure = ValueError(error)
            continue
        start = start[np.ptp(start, axis=1) > 0]
        roughness = np.mean(np.diff(start).var(axis=1) / start.var(axis=1))
        # Two 16-bit samples read as one are smooth too, but 65,536 times too large.
        found.append((np.median(start.std(axis=1)) > _MOST_SWING_VOLTS, roughness, width, raw))
    if not found:
        raise failure
    return min(found, key=lambda each: each[:3])[-1]


def read_other(path: Path) -> Contents:
    import mne

    name, reader = OTHER_FORMATS[path.suffix.lower()]
    if path.is_file():
        with path.open("rb") as file:
            name, reader = ("ant-neuro", "ant") if file.read(4) in (b"RIFF", b"RF64") else (name, reader)
    try:
        # MNE's own table of endings lacks EGI's, and shares .cnt and .eeg between makers.
        read = _read_neuroscan if reader == "cnt" else getattr(mne.io, f"read_raw_{reader}")
        raw = read(path, verbose="error")
    except (ImportError, RuntimeError) as error:
        missing = reader in _FURTHER_PACKAGES and find_spec(_FURTHER_PACKAGES[reader]) is None
        if not (isinstance(error, ImportError) or missing):
            raise
        raise InputError(
            "Its format takes a further package ({cause}). Install that, or export the file as EDF.",
            cause=" ".join(str(error).split())[:160],
        ) from error
    return raw_contents(raw, name)


def read_edf(path: Path, format_name: str = "edf") -> Contents:
    """Or BDF, which differs in its samples' size."""
    sample_bytes = 3 if format_name == "bdf" else 2
    missing = truncation.check_edf(path, sample_bytes)
    contents = with_gaps(through_mne(path, format_name), path, sample_bytes)
    return replace(contents, notes=[*contents.notes, *missing])


def read_fif(path: Path) -> Contents:
    import mne

    truncation.check_fif(path)
    try:
        raw = mne.io.read_raw_fif(path, verbose="error")
    except ValueError:  # It holds no continuous signal.
        return epochs_contents(
            mne.read_epochs(path, proj=False, preload=False, verbose="error"), "fif-epochs"
        )
    return raw_contents(raw, "fif")


def read_eeglab(path: Path) -> Contents:
    import mne

    try:
        raw = mne.io.read_raw_eeglab(path, verbose="error")
    except FileNotFoundError:
        raise InputError("Its samples are in a .fdt file, which is missing. Put that beside it.") from None
    except TypeError:  # It is cut into trials.
        return epochs_contents(mne.read_epochs_eeglab(path, verbose="error"), "eeglab-epochs")
    return raw_contents(raw, "eeglab")


def read_brainvision(path: Path) -> Contents:
    import mne

    if path.suffix != ".vhdr":
        raise InputError(
            "This is a BrainVision header. Give it the ending .vhdr, beside its .eeg and .vmrk files."
        )
    raw = mne.io.read_raw_brainvision(path, verbose="error")
    truncation.check_brainvision(path, Path(raw.filenames[0]), raw.n_times, raw.info["sfreq"])
    return raw_contents(raw, "brainvision")


def through_mne(path: Path, format_name: str) -> Contents:
    import mne

    if path.suffix.lower() == f".{format_name}":
        return raw_contents(mne.io.read_raw(path, verbose="error"), format_name)
    # MNE refuses a path with another ending, but takes an open file.
    with path.open("rb") as file:
        read = getattr(mne.io, f"read_raw_{format_name}")
        return raw_contents(read(file, preload=True, verbose="error"), format_name)


def _is_untyped(raw: Any) -> bool:
    """`mne.create_info` calls every channel misc unless it is told otherwise."""
    return set(raw.get_channel_types()) - {"stim"} == {"misc"}


def _take_header(contents: Contents, raw: Any, picks: list[int]) -> None:
    info = raw.info
    contents.passband = float(info["highpass"]), float(info["lowpass"])
    contents.scaled_by, contents.bad_channels = _scaled_by(raw, contents.format)[picks], list(info["bads"])
    # Anonymised files are dated to the first of January, or before any digital EEG.
    if (began := info["meas_date"]) and began.year > _LAST_FALSE_YEAR and (began.month, began.day) != (1, 1):
        contents.day = began.date()
    if _is_untyped(raw):
        contents.unit = None
        contents.note("Its channels have the type misc, and are taken for EEG.")


def _eeg_picks(raw: Any, format_name: str) -> list[int]:
    """MNE calls every signal EEG where the format has no types, so there the unit has to vouch for it."""
    wanted = "misc" if _is_untyped(raw) else "eeg"
    typed = [index for index, kind in enumerate(raw.get_channel_types()) if kind == wanted]
    names, units = [raw.ch_names[index] for index in typed], getattr(raw, "_orig_units", None) or {}
    untyped = format_name in ("edf", "bdf")
    in_volts = [i for i, name in enumerate(names) if not untyped or Unit.spelled(units.get(name, ""))]
    return [typed[i] for i in eeg_among(names, in_volts) if i in in_volts or not in_volts]


def _scaled_by(raw: Any, format_name: str) -> Array:
    """For each channel, what MNE multiplied the file's own numbers by to make volts of them."""
    if format_name in ("edf", "bdf", "gdf"):
        return np.asarray(raw._raw_extras[0]["units"], dtype=float)
    if format_name == "brainvision":
        stated = (Unit.spelled(raw._orig_units.get(name, "")) for name in raw.ch_names)
        return np.array([unit.microvolts / 1e6 if unit else 1.0 for unit in stated])
    return np.full(len(raw.ch_names), 1.0 if format_name.startswith("fif") else 1e-6)


def epochs_contents(epochs: Any, format_name: str) -> Contents:
    if not len(epochs.events):
        raise InputError(
            "MNE dropped every epoch. Its drop_log says why; loosen `reject`, or use another session."
        )
    picks, rate = _eeg_picks(epochs, format_name), float(epochs.info["sfreq"])
    if not picks:
        raise no_eeg()
    check_size(len(picks), len(epochs.events) * len(epochs.times))
    after_cue = epochs.times >= 0
    if after_cue.sum() < SHORTEST_WINDOW_SECONDS * rate:
        raise InputError("Its epochs hold less than 1 s of EEG after their events. Save longer ones.")
    trials, length = epochs.get_data(picks, verbose="error")[..., after_cue], int(after_cue.sum())
    names = {code: name for name, code in epochs.event_id.items()}
    # MNE joins an epoch's tags with slashes.
    annotations = [
        Annotation(i * length, length, tag)
        for i, code in enumerate(epochs.events[:, 2])
        for tag in (*names[code].split("/"), str(code))
    ]
    labels, notes = [epochs.ch_names[index] for index in picks], left_out(epochs.ch_names, picks)
    contents = Contents(
        format_name, np.hstack(trials), labels, rate, Unit.VOLT, annotations, None, length, notes
    )
    _take_header(contents, epochs, picks)
    return contents


def raw_contents(raw: Any, format_name: str) -> Contents:
    kinds, picks = raw.get_channel_types(), _eeg_picks(raw, format_name)
    check_size(len(picks), raw.n_times)
    rate, labels = float(raw.info["sfreq"]), [raw.ch_names[index] for index in picks]
    annotations = [
        Annotation((note["onset"] - raw.first_time) * rate, note["duration"] * rate, str(note["description"]))
        for note in raw.annotations
    ]
    scaled_by, stims = _scaled_by(raw, format_name), [i for i, kind in enumerate(kinds) if kind == "stim"]
    for index in stims:
        # The bits above these hold a BioSemi's own status.
        annotations += annotations_from_codes(
            raw.get_data([index], verbose="error")[0].astype(np.int64) & 0xFFFF
        )
    triggers = [index for index in triggers_among(raw.ch_names) if index not in stims]
    for index in triggers:
        annotations += annotations_from_codes(raw.get_data([index], verbose="error")[0] / scaled_by[index])
    samples = raw.get_data(picks, verbose="error") if picks else np.zeros((0, 0))
    notes = left_out(raw.ch_names, [*picks, *stims, *triggers])
    contents = Contents(format_name, samples, labels, rate, Unit.VOLT, annotations, notes=notes)
    _take_header(contents, raw, picks)
    contents.joins = [annotation.start for annotation in annotations if _JOIN.fullmatch(annotation.label)]
    if format_name == "gdf" and _is_beyond_volts(contents.samples):
        # MNE drops a GDF's unit, and takes one that it cannot spell, such as Latin-1's µV, for volts.
        contents.samples, contents.unit = contents.samples / scaled_by[picks, None], None
        contents.scaled_by = None
    if format_name in ("edf", "bdf"):
        _take_stated_units(contents, [Unit.spelled(raw._orig_units.get(name, "")) for name in labels])
    return contents


def _is_beyond_volts(samples: Array) -> bool:
    return bool(samples.size and np.median(np.nanstd(samples[:, :10_000], axis=1)) > 0.2)


def _take_stated_units(contents: Contents, units: list[Unit | None]) -> None:
    """MNE passes on, as if they were volts, the values of a unit that it does not know the spelling of."""
    if not any(units):
        contents.unit = None
        return
    volts = np.array([(unit or Unit.VOLT).microvolts / 1e6 for unit in units])
    contents.samples *= (volts / contents.scaled_by)[:, None]
    contents.scaled_by = volts
