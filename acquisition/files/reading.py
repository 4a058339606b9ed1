"""Tell a file's format, read it, and settle its rate, unit, channels and cues."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from acquisition.files import binary, mat, text_layouts
from acquisition.files.cues import find_cues
from acquisition.files.inference import infer_rate, infer_unit
from acquisition.files.options import MOST_BYTES, Contents, ReadOptions
from models.errors import InputError, Message
from models.montage import electrode_name, is_numbered, parse_montage
from models.signal import Recording

_SIGNATURES: dict[bytes, Callable[[Path], Contents]] = {
    b"MATLAB": mat.read_mat,
    b"0       ": binary.read_edf,
    b"\xffBIOSEMI": binary.read_bdf,
    b"GDF ": binary.read_gdf,
    b"\x00\x00\x00\x64\x00\x00\x00\x1f": binary.read_fif,
    b"XDF:": binary.read_xdf,
    b"Brain Vision Data Exchange Header": binary.read_brainvision,
    b"BrainVision Data Exchange Header": binary.read_brainvision,
}
_HIGHEST_RATE = 100_000


def read_recording(path: Path, options: ReadOptions | None = None) -> Recording:
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return _settle(_read(path), options or ReadOptions())
    except InputError as error:
        raise InputError("{file}: {problem}", file=path.name or path, problem=error.message) from error


def _read(path: Path) -> Contents:
    try:
        if not path.is_file():
            raise InputError("There is no such file. Check the path.")
        size = path.stat().st_size
        with path.open("rb") as file:
            head = file.read(64).removeprefix(b"\xef\xbb\xbf")
    except OSError as error:
        raise InputError(
            "It cannot be opened ({cause}). Check its permissions.", cause=error.strerror
        ) from error
    if not 0 < size <= MOST_BYTES:
        raise InputError(
            "It has {size} bytes; a recording has from 1 byte to 2 GiB. Export it again.", size=size
        )
    if b"Data Exchange Marker" in head or (path.suffix == ".eeg" and path.with_suffix(".vhdr").exists()):
        raise InputError("This is part of a BrainVision recording. Open its .vhdr file.")
    if head.startswith((b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")):
        raise InputError("This is an archive or a spreadsheet's own format. Unpack it, or save it as CSV.")
    reader = next((reader for signature, reader in _SIGNATURES.items() if head.startswith(signature)), None)
    if reader is None:
        return text_layouts.read_text(path)
    try:
        return reader(path)
    except InputError:
        raise
    except Exception as error:  # Other people's parsers fail in every way on a damaged file.
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError("It is damaged or cut short ({cause}). Export it again.", cause=cause) from error


def _settle(contents: Contents, options: ReadOptions) -> Recording:
    if not len(contents.samples) or contents.samples.shape[1] < 2:
        raise InputError("It holds no EEG samples. Export it again with its EEG channels.")
    if options.rate is not None and contents.rate not in (None, options.rate):
        contents.notes.append(Message("--rate overrides the file's {rate:g} Hz.", rate=contents.rate))
    rate = options.rate if options.rate is not None else contents.rate or infer_rate(contents)
    if not 1 <= rate <= _HIGHEST_RATE:
        raise InputError("{rate:g} Hz is not a sampling rate. Give the true one with --rate.", rate=rate)
    unit = options.unit or contents.unit or infer_unit(contents)
    samples = contents.samples.astype(float, copy=False)
    samples *= unit.microvolts
    cues, notes = find_cues(contents, rate, options.cues)
    names = tuple(electrode_name(label) for label in contents.labels)
    recording = Recording(contents.format, samples, float(rate), names, cues, contents.trial_length)
    recording = replace(recording, marks=tuple((mark.start / rate, mark.label) for mark in contents.marks))
    recording = _select(recording, options).noting(*contents.notes, *notes)
    if len(set(recording.channels)) < len(recording.channels):
        raise InputError(
            "Two channels have the same name. Name the ones to use with --montage, as in 1=C3,2=Cz,3=C4."
        )
    if all(map(is_numbered, recording.channels)):
        return recording.noting(
            Message("The file names no electrodes. --montage names them, as in 1=C3,2=Cz,3=C4.")
        )
    return recording


def _select(recording: Recording, options: ReadOptions) -> Recording:
    if options.montage and (montage := parse_montage(options.montage)):
        picked = recording.picking([_index(recording, str(index + 1)) for index in montage])
        recording = replace(picked, channels=tuple(montage.values()))
    if options.channels:
        return recording.picking([_index(recording, part.strip()) for part in options.channels.split(",")])
    return recording


def _index(recording: Recording, wanted: str) -> int:
    numbers = {str(number + 1): number for number in range(len(recording.channels))}
    names = {name.lower(): number for number, name in enumerate(recording.channels)}
    index = (numbers | names).get(electrode_name(wanted).lower())
    if index is None:
        raise InputError(
            "It has no channel “{wanted}”. Give a number from 1 to {count}, or one of: {channels}.",
            wanted=wanted,
            count=len(recording.channels),
            channels=", ".join(recording.channels[:70]),
        )
    return index
