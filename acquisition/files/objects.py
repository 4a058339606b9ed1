"""Recordings that are in memory already, as MNE's objects or as arrays, and the way back to MNE."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files import binary
from acquisition.files.folders import DataSet
from acquisition.files.options import Annotation, Contents, ReadOptions, Unit, check_size
from acquisition.files.reading import read_recording, settled
from models.eeg.montage import DEFAULT_MONTAGE, electrode_name, locate
from models.eeg.signal import Recording
from models.errors import InputError

_NO_CUE = "none"


def recording_of(source: Any, options: ReadOptions, labels: Sequence[object] | None = None) -> Recording:
    """From a path, a `Recording`, MNE's `Raw` or `Epochs`, or an array. The source is never changed.

    An array is channels × samples, or trials × channels × samples with `labels` for its trials.
    """
    if isinstance(source, str | os.PathLike):
        return read_recording(Path(source), options)
    if isinstance(source, Recording):
        wanted = [electrode_name(name) for name in (options.channels or "").split(",") if name.strip()]
        return source.picking(locate(wanted or source.channels, source.channels))
    if hasattr(source, "event_id") and hasattr(source, "tmin"):
        whole = source.copy().drop_bad(verbose="error")  # Until then, its events may include rejected ones.
        return settled(binary.epochs_contents(whole, "fif-epochs"), options)
    if hasattr(source, "annotations") and hasattr(source, "first_time"):
        return settled(binary.raw_contents(source, "fif"), options)
    return settled(_array_contents(source, options, labels), options)


def _array_contents(source: Any, options: ReadOptions, labels: Sequence[object] | None) -> Contents:
    try:
        samples = np.array(source, dtype=float)
    except (TypeError, ValueError):
        samples = np.zeros(())
    if samples.ndim not in (2, 3) or not samples.size:
        raise InputError(
            "A recording is a path, MNE's Raw or Epochs, or an array of channels × samples or of trials × "
            "channels × samples. This is a {kind}{shape}.",
            kind=type(source).__name__,
            shape=f" of shape {samples.shape}" if samples.ndim else "",
        )
    count, length = samples.shape[-2:]
    if count > length:
        raise InputError(
            "The array has {count} channels of {length} samples. Transpose it.", count=count, length=length
        )
    if options.rate is None:
        raise InputError(
            "An array does not say its sampling rate. Read it with eegauth.read(array, rate=HZ)."
        )
    if options.montage and (named := len(options.montage.split(","))) != count:
        raise InputError(
            "The array has {count} channels, and {named} are named. Name each.", count=count, named=named
        )
    check_size(count, samples.size // count)
    contents = Contents("array", samples, [str(n + 1) for n in range(count)], options.rate, Unit.MICROVOLT)
    if labels is not None and (samples.ndim == 2 or len(labels) != len(samples)):
        raise InputError("Give one label for each trial of an array of trials × channels × samples.")
    if samples.ndim == 2:
        return contents
    annotations = [
        Annotation(n * length, length, str(label)) for n, label in enumerate(() if labels is None else labels)
    ]
    return replace(contents, samples=np.hstack(list(samples)), annotations=annotations, trial_length=length)


def as_mne(recording: Recording) -> Any:
    """`Raw`, with the cues as annotations, or `Epochs` for ready-cut trials. MNE's unit is the volt."""
    import mne

    if (length := recording.trial_length) is None:
        return as_raw(recording)
    info = mne.create_info(list(recording.channels), recording.rate, "eeg")
    cued = {round(cue.onset * recording.rate): str(cue.label) for cue in recording.cues}
    labels = cued or dict.fromkeys(range(0, recording.samples.shape[1], length), _NO_CUE)
    codes = {label: code for code, label in enumerate(sorted(set(labels.values())), 1)}
    trials = np.array([recording.samples[:, at : at + length] for at in labels]) / 1e6
    events = np.array([(at, 0, codes[label]) for at, label in labels.items()])
    return mne.EpochsArray(trials, info, events, event_id=codes, verbose="error")


def as_raw(recording: Recording) -> Any:
    import mne

    info = mne.create_info(list(recording.channels), recording.rate, "eeg")
    raw = mne.io.RawArray(recording.samples / 1e6, info, verbose="error")
    onsets, durations = [cue.onset for cue in recording.cues], [cue.duration for cue in recording.cues]
    cues = mne.Annotations(onsets, durations, [str(cue.label) for cue in recording.cues])
    annotations = mne.Annotations(
        [at for at, _ in recording.annotations], 0, [text for _, text in recording.annotations]
    )
    return raw.set_annotations(cues if recording.cues else annotations, verbose="error")


def sessions_of(given: Any) -> dict[str, Any]:
    """By name: from one session, a list of them in time order, or a dict."""
    if isinstance(given, Mapping):
        return {str(name): session for name, session in given.items()}
    return {
        f"session{n}": one for n, one in enumerate(given if isinstance(given, list | tuple) else [given], 1)
    }


class HeldDataSet(DataSet):
    """People's sessions from a dict. Each gets a made-up path, by which notes and scores name it."""

    def __init__(
        self, people: Mapping[Any, Any], options: ReadOptions, preferred: Sequence[str] = DEFAULT_MONTAGE
    ) -> None:
        self._sources: dict[Path, Any] = {}
        files: dict[str, list[Path]] = {}
        for number, (person, sessions) in enumerate(people.items()):
            own = {
                Path(str(number), name.replace("/", "-")): one for name, one in sessions_of(sessions).items()
            }
            self._sources, files[str(person)] = self._sources | own, list(own)
        if not files or not all(files.values()):
            raise InputError("Give each person at least one session, as in {{'ann': [day1, day2]}}.")
        self._start(files, [], options, preferred)

    def _read(self, path: Path, options: ReadOptions) -> Recording:
        return recording_of(self._sources[path], options)

    def _digests(self, paths: Sequence[Path]) -> list[str]:
        return []
