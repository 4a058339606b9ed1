"""MAT files of ready-cut trials: `class1` (left) and `class2` (right), channels × samples × trials."""

from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.options import Contents, Mark, Unit, check_size
from models.errors import InputError, Message
from models.montage import numbered_channels
from models.signal import SHORTEST_WINDOW_SECONDS, Array, Hand

_SPELLINGS = (("class1", "class2"), ("C1", "C2"))
_USUAL_RATE = 250.0


def _shapes(path: Path, hdf5: bool) -> dict[str, tuple[int, ...]]:
    if hdf5:
        import h5py

        with h5py.File(path) as file:
            return {name: getattr(item, "shape", ())[::-1] for name, item in file.items()}
    from scipy.io import whosmat

    return {name: shape for name, shape, _ in whosmat(path, appendmat=False)}


def _load(path: Path) -> list[Any]:
    """Left trials, right trials, rate and channel names. Sizes are checked before anything is unpacked."""
    import pymatreader

    with path.open("rb") as file:
        shapes = _shapes(path, hdf5=file.read(10) == b"MATLAB 7.3")
    classes = next((pair for pair in _SPELLINGS if set(pair) <= set(shapes)), None)
    if classes is None:
        found = ", ".join(list(shapes)[:10])
        raise InputError(
            "It needs the variables class1 and class2 (or C1 and C2), but has: {found}.", found=found
        )
    left, right = (shapes[name] for name in classes)
    if not {len(left), len(right)} <= {2, 3} or left[:2] != right[:2]:
        raise InputError(
            "Both classes must be channels × samples × trials, but they are {left} and {right}.",
            left=left,
            right=right,
        )
    check_size(left[0], int(np.prod(left[1:]) + np.prod(right[1:])))
    data = pymatreader.read_mat(path, variable_names=[*classes, "fs", "channels"])
    trials = [np.asarray(data[name], dtype=float).reshape(*left[:2], -1) for name in classes]
    return [*trials, data.get("fs"), data.get("channels")]


def read_mat(path: Path) -> Contents:
    left, right, stated_rate, names = _load(path)
    channels, length = left.shape[:2]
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
    turns: list[tuple[Hand, Array]] = [
        (hand, trials[:, :, i])
        for i in range(max(left.shape[2], right.shape[2]))
        for hand, trials in ((Hand.LEFT, left), (Hand.RIGHT, right))
        if i < trials.shape[2]
    ]
    samples = np.hstack([trial for _, trial in turns])
    marks = [Mark(i * length, length, hand.value) for i, (hand, _) in enumerate(turns)]
    if stated_rate is not None:
        return Contents("mat", samples, labels, rate, Unit.MICROVOLT, marks, trial_length=length)
    note = Message("It has no fs, so it is read as 250 Hz unless --rate says otherwise.")
    return Contents("mat", samples, labels, rate, Unit.MICROVOLT, marks, trial_length=length, notes=[note])
