"""MAT files: ready-cut trials in `class1` (left), `class2` (right) and so on, EEGLAB's, and BNCI Horizon's.

In BNCI's, `data` holds runs, each with X (samples × channels), trial, y, fs and classes.
"""

import struct
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files import binary
from acquisition.files.columns import eeg_among, left_out
from acquisition.files.options import Annotation, Contents, Unit, check_size, check_unpacked
from models.eeg.montage import numbered_channels
from models.eeg.signal import SHORTEST_WINDOW_SECONDS, Array, Hand
from models.errors import InputError

_MOST_CLASSES = 16
_SPELLINGS = tuple(tuple(f"{word}{n}" for n in range(1, _MOST_CLASSES + 1)) for word in ("class", "C"))
_CLASSES = (Hand.LEFT.value, Hand.RIGHT.value, *_SPELLINGS[0][2:])
_USUAL_RATE = 250.0
_COMPRESSED = 15


def _unpacked_size(path: Path, hdf5: bool) -> int:
    """Without unpacking it. In version 5 each compressed variable begins with its own size."""
    sizes: list[int] = []
    if hdf5:
        import h5py

        with h5py.File(path) as file:
            file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
        return sum(sizes)
    with path.open("rb") as file:
        tag = struct.Struct("<II" if file.read(128).endswith(b"IM") else ">II")
        while len(head := file.read(tag.size)) == tag.size:
            kind, size = tag.unpack(head)
            following = file.tell() + size
            inner = (
                zlib.decompressobj().decompress(file.read(4096), tag.size) if kind == _COMPRESSED else head
            )
            sizes.append(tag.unpack(inner)[1])
            file.seek(following)
    return sum(sizes)


def _shapes(path: Path, hdf5: bool) -> dict[str, tuple[int, ...]]:
    if hdf5:
        import h5py

        with h5py.File(path) as file:
            return {name: getattr(item, "shape", ())[::-1] for name, item in file.items()}
    from scipy.io import whosmat

    return {name: shape for name, shape, _ in whosmat(path, appendmat=False)}


def read_mat(path: Path, all_classes: bool = False) -> Contents:
    import pymatreader

    with path.open("rb") as file:
        hdf5 = file.read(10) == b"MATLAB 7.3"
    check_unpacked(_unpacked_size(path, hdf5))
    shapes = _shapes(path, hdf5)
    for names in (names for names in _SPELLINGS if set(names[:2]) <= set(shapes)):
        classes = {
            label: name
            for label, name in zip(_CLASSES, names, strict=True)
            if name in shapes and (all_classes or name in names[:2])
        }
        _check_shapes([shapes[name] for name in classes.values()])
        data = pymatreader.read_mat(path, variable_names=[*classes.values(), "fs", "channels"])
        trials = {
            label: np.asarray(data[name], dtype=float).reshape(*shapes[name][:2], -1)
            for label, name in classes.items()
        }
        return _ready_cut(trials, data.get("fs"), data.get("channels"))
    if "EEG" in shapes or {"srate", "nbchan", "data"} <= set(shapes):
        return binary.read_eeglab(path)
    if "data" in shapes and (runs := runs_in(pymatreader.read_mat(path, variable_names=["data"])["data"])):
        return read_runs(runs)
    raise InputError(
        "It needs the variables class1 and class2 (or C1 and C2), or EEGLAB's or BNCI Horizon's, "
        "but has: {found}.",
        found=", ".join(list(shapes)[:10]),
    )


def ready_cut_classes(
    arrays: Mapping[str, Array], rate: Any, channels: Any, all_classes: bool, format_name: str
) -> Contents:
    """The same layout of `class1`, `class2` and so on, from another kind of file."""
    wanted = zip(_CLASSES if all_classes else _CLASSES[:2], _SPELLINGS[0], strict=False)
    classes = {label: arrays[name] for label, name in wanted if name in arrays}
    _check_shapes([trials.shape for trials in classes.values()])
    contents = _ready_cut(
        {label: np.atleast_3d(t).astype(float) for label, t in classes.items()}, rate, channels
    )
    contents.format = format_name
    return contents


def _check_shapes(shapes: list[tuple[int, ...]]) -> None:
    left = shapes[0]
    for other in shapes[1:]:
        if not {len(left), len(other)} <= {2, 3} or left[:2] != other[:2]:
            raise InputError(
                "Both classes must be channels × samples × trials, but they are {left} and {right}.",
                left=left,
                right=other,
            )
    check_size(left[0], sum(int(np.prod(shape[1:])) for shape in shapes))


def _ready_cut(classes: dict[str, Any], stated_rate: Any, names: Any) -> Contents:
    channels, length = classes[Hand.LEFT].shape[:2]
    rate = _USUAL_RATE if stated_rate is None else float(np.ravel(stated_rate)[0])
    labels = list(numbered_channels(channels)) if names is None else [str(name) for name in np.ravel(names)]
    if len(labels) != channels or length < SHORTEST_WINDOW_SECONDS * rate:
        raise InputError(
            "It has {channels} channels, {names} names and trials of {length} samples at {rate:g} Hz. "
            "Save channels × samples × trials, with trials of 1 s or more and one name a channel.",
            channels=channels,
            names=len(labels),
            length=length,
            rate=rate,
        )
    # The file keeps no order between the classes, so they take turns.
    turns = [
        (label, trials[:, :, i])
        for i in range(max(trials.shape[2] for trials in classes.values()))
        for label, trials in classes.items()
        if i < trials.shape[2]
    ]
    samples = np.hstack([trial for _, trial in turns])
    annotations = [Annotation(i * length, length, label) for i, (label, _) in enumerate(turns)]
    contents = Contents("mat", samples, labels, rate, Unit.MICROVOLT, annotations, trial_length=length)
    if stated_rate is None:
        contents.note("It has no fs, so it is read as 250 Hz unless --rate says otherwise.")
    return contents


_GRAZ_2A = "Fz FC3 FC1 FCz FC2 FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CP1 CPz CP2 CP4 P1 Pz P2 POz"
_OTHER_NAMES = {"trial_start": "trial", "channel_names": "channels", "channelnames": "channels", "Fs": "fs"}
_EYES = " EOG1 EOG2 EOG3"
#: From the sets' own descriptions (001-2014 and 004-2014), by width and rate: the channels, and the seconds
#: from a trial's start to its cue.
_KNOWN = {(25, 250.0): (_GRAZ_2A + _EYES, 2.0), (6, 250.0): ("C3 Cz C4" + _EYES, 3.0)}


def runs_in(data: Any) -> list[dict[str, Any]]:
    """pymatreader gives a cell array as a list, and a struct array as a dictionary of lists."""
    if isinstance(data, dict) and isinstance(data.get("X"), list):
        data = [{name: values[i] for name, values in data.items()} for i in range(len(data["X"]))]
    runs = data if isinstance(data, list) else [data]
    runs = [
        {_OTHER_NAMES.get(name, name): part for name, part in run.items()}
        for run in runs
        if isinstance(run, dict)
    ]
    return [run for run in runs if {"X", "trial", "y", "fs"} <= set(run)]


def read_runs(runs: list[dict[str, Any]]) -> Contents:
    """Runs are joined end to end. Those without trials, such as an eye calibration, are left out."""
    cued = [run for run in runs if np.size(run["trial"])] or runs
    first = cued[0]
    rate, width = float(np.ravel(first["fs"])[0]), np.shape(first["X"])[1]
    check_size(width, sum(len(run["X"]) for run in cued))
    known, delay = _KNOWN.get((width, rate), ("", 0.0)) if "artifacts" in first else ("", 0.0)
    named = [str(name).strip() for name in np.ravel(first.get("channels", known.split()))]
    labels = named if len(named) == width else list(numbered_channels(width))
    kept, samples = eeg_among(labels), np.concatenate([run["X"] for run in cued]).T
    contents = Contents(
        "bnci-mat",
        samples[kept],
        [labels[i] for i in kept],
        rate,
        Unit.MICROVOLT,
        notes=left_out(labels, kept),
    )
    contents.lost, at = np.zeros(samples.shape[1]), 0
    for run in cued:
        starts, codes = np.ravel(run["trial"]).astype(int), np.ravel(run["y"]).astype(int)
        if len(starts) != len(codes):
            raise InputError(
                "Its `y` does not give one class for each trial, as imagery does. Use another set."
            )
        classes = dict(enumerate(map(str, np.ravel(run.get("classes", ()))), 1))
        for start, code in zip(starts.tolist(), codes.tolist(), strict=True):
            contents.annotations += [
                Annotation(at + start - 1 + delay * rate, 0, label)
                for label in (classes.get(code, ""), str(code))
                if label
            ]
        contents.lost[at] = rate if at else 0  # No window may span two runs.
        at += len(run["X"])
    contents.note("Each cue is taken to come {seconds:g} s after its trial starts.", seconds=delay)
    return contents
