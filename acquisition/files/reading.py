"""Tell a file's format, read it, and settle its rate, unit, channels and cues."""

import gzip
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from acquisition.files import arrays, bids, binary, flaws, mat, sd_card, text_layouts, truncation, xdf
from acquisition.files.columns import without_shared_reference
from acquisition.files.cues import find_cues
from acquisition.files.inference import infer_unit, settle_rate
from acquisition.files.options import MOST_BYTES, Contents, ReadOptions, Unit, check_unpacked, no_eeg
from models.eeg.diagnosis import narrow_band, seems_a_million_times_too_large, wrong_unit
from models.eeg.montage import electrode_name, is_numbered, parse_montage
from models.eeg.signal import Recording
from models.errors import InputError, Message

_SIGNATURES: dict[bytes, Callable[[Path], Contents]] = {
    b"0       ": binary.read_edf,
    b"\xffBIOSEMI": partial(binary.read_edf, format_name="bdf"),
    b"GDF ": partial(binary.through_mne, format_name="gdf"),
    b"\x00\x00\x00\x64\x00\x00\x00\x1f": binary.read_fif,
    b"XDF:": xdf.read_xdf,
    b"Brain Vision Data Exchange Header": binary.read_brainvision,
    b"BrainVision Data Exchange Header": binary.read_brainvision,
}
_HIGHEST_RATE = 100_000


def read_recording(path: Path | str, options: ReadOptions | None = None) -> Recording:
    path = Path(path)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            options = options or ReadOptions()
            return settled(_read(path, options), options, path)
    except InputError as error:
        raise error.about(path.name or path) from error.__cause__
    except MemoryError:
        short = InputError(
            "This computer has too little free memory to read it. The file may well be whole. Close other "
            "programs, or export fewer channels or a shorter stretch."
        )
    # Out here, so that what was read so far has been freed.
    raise short.about(path.name)


def _read(path: Path, options: ReadOptions, unpacked: bool = False) -> Contents:
    if (ending := path.suffix.lower()) == ".mff" and path.is_dir():
        with _blaming_the_file():
            return binary.read_other(path)
    try:
        if not path.is_file():
            raise InputError("There is no such file. Check the path.")
        size = path.stat().st_size
        with path.open("rb") as file:
            head = file.read(256).removeprefix(b"\xef\xbb\xbf")
    except OSError as error:
        raise InputError(
            "It cannot be opened ({cause}). Check its permissions, and close any program that has it open.",
            cause=error.strerror,
        ) from error
    if not 0 < size <= MOST_BYTES:
        raise InputError(
            "It has {size} bytes; a recording has from 1 byte to 2 GiB. Export it again.", size=size
        )
    if b"Data Exchange Marker" in head[:64] or (path.suffix == ".eeg" and path.with_suffix(".vhdr").exists()):
        raise InputError("This is part of a BrainVision recording. Open its .vhdr file.")
    if ending == ".fdt":
        raise InputError("This is part of an EEGLAB recording. Open its .set file.")
    if head.startswith(b"\x1f\x8b") and not unpacked:
        return _read_gzipped(path, options)
    if head.startswith((b"\x1f\x8b", b"\xd0\xcf\x11\xe0")):
        raise InputError("This is an archive or a spreadsheet's own format. Unpack it, or save it as CSV.")
    readers = _SIGNATURES | {
        b"MATLAB": partial(mat.read_mat, all_classes=options.all_classes),
        b"\x93NUMPY": partial(arrays.read_npy, options=options),
        b"PK\x03\x04": partial(arrays.read_zipped, options=options),
    }
    reader = next((reader for signature, reader in readers.items() if head.startswith(signature)), None)
    if reader is None and truncation.has_edf_header(head):
        reader = partial(binary.read_edf, format_name="bdf" if ending == ".bdf" else "edf")
    # These endings are common, so a text table that has one is still read as a table.
    is_binary = binary.is_curry(path) or (_is_not_a_table(head) and ending != ".dat")
    if reader is None and ending in binary.OTHER_FORMATS and is_binary:
        reader = binary.read_other
    if reader is None and sd_card.is_raw_log(path):
        reader = sd_card.read_raw_log
    if reader is None:
        return text_layouts.read_text(path, options)
    with _blaming_the_file():
        return reader(path)


def _is_not_a_table(head: bytes) -> bool:
    return (b"\0" in head and not head.startswith((b"\xff\xfe", b"\xfe\xff"))) or head.startswith(
        (b"[", b"<")
    )


def _read_gzipped(path: Path, options: ReadOptions) -> Contents:
    with TemporaryDirectory() as folder:
        plain = Path(folder, path.stem)
        with _blaming_the_file(), gzip.open(path) as packed, plain.open("wb") as file:
            while chunk := packed.read(1 << 22):
                check_unpacked(file.tell() + len(chunk))
                file.write(chunk)
        return _read(plain, options, unpacked=True)


@contextmanager
def _blaming_the_file() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Other people's parsers fail in every way on a damaged file.
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError("It is damaged or cut short ({cause}). Export it again.", cause=cause) from error


def settled(contents: Contents, options: ReadOptions, path: Path | None = None) -> Recording:
    """`path` is where it came from, if from a file."""
    if not len(contents.samples) or contents.samples.shape[1] < 2:
        raise no_eeg()
    rate = settle_rate(contents, options.rate)
    if not 1 <= rate <= _HIGHEST_RATE:
        raise InputError("{rate:g} Hz is not a sampling rate. Give the true one with --rate.", rate=rate)
    if path:
        bids.apply_sidecars(contents, path, contents.rate or rate)
    flaws.leave_bad_channels_out(contents, options)
    if not len(contents.samples):
        raise InputError("It marks every channel as bad, or as no EEG. Mend that, or use another file.")
    flaws.leave_overlapping_trials_out(contents, rate)
    unit = options.unit or contents.unit or infer_unit(contents)
    samples = contents.samples.astype(float, copy=False)
    if options.unit and contents.scaled_by is not None:
        samples /= contents.scaled_by[:, None]
    samples *= unit.microvolts
    if options.unit is Unit.MICROVOLT and seems_a_million_times_too_large(samples):
        samples /= 1e6
        contents.note("Its exporter took µV for volts, so its values are divided by a million.")
    cues, notes = find_cues(contents, rate, options.cues, options.all_classes)
    names = tuple(map(electrode_name, without_shared_reference(contents.labels)))
    recording = Recording(contents.format, samples, float(rate), names, cues, contents.trial_length)
    annotations = tuple((annotation.start / rate, annotation.label) for annotation in contents.annotations)
    lost = flaws.lost_samples(contents, rate)
    recording = _select(
        replace(recording, annotations=annotations, lost=lost, passband=contents.passband, day=contents.day),
        options,
    )
    recording = recording.noting(
        *contents.notes, *notes, *filter(None, (wrong_unit(recording), narrow_band(recording)))
    )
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
