"""BNCI Horizon's MAT files: `data` holds runs, each with X (samples × channels), trial, y, fs and classes."""

from typing import Any

import numpy as np

from acquisition.files.columns import eeg_among, left_out
from acquisition.files.options import Annotation, Contents, Unit, check_size
from models.eeg.montage import numbered_channels
from models.errors import InputError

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
        contents.lost[at] = rate if (at) else 0  # No window may span two runs.
        at += len(run["X"])
    contents.note("Each cue is taken to come {seconds:g} s after its trial starts.", seconds=delay)
    return contents
