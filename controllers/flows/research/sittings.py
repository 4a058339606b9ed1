"""Measure the guard on a folder of sittings."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from acquisition.files.folders import DataSet
from acquisition.files.options import ReadOptions
from controllers.flows.research.evaluation import Progress
from controllers.flows.research.parallel import spread
from models.eeg.signal import Recording, Trial
from models.errors import InputError
from models.presence.guard import Guard
from models.presence.observation import observe
from models.research.guard_rates import Run, Watched, watch_run
from models.scoring.library import Library
from models.scoring.model import Model

_MUSE = {"TP9", "AF7", "AF8", "TP10"}


def load_runs(
    folder: Path, options: ReadOptions, progress: Progress
) -> tuple[list[Run], list[str], list[str]]:
    """Every continuous recording, the channels that all have, and notes on what was left out."""
    data_set = DataSet(folder, options, preferred=())
    channels = data_set.common_channels()
    files = [(person, path) for person, paths in data_set.files.items() for path in paths]

    def load(file: tuple[str, Path]) -> Run | str:
        person, path = file
        try:
            windows = continuous_windows(data_set.read(path, channels))
        except InputError as error:
            return f"{person}/{path.name} is skipped: {error}"
        return Run(person, path.name, [observe(window) for window in windows])

    loaded = []
    for one in spread(load, files):
        loaded.append(one)
        progress("Reading", len(loaded) / len(files))
    notes = [one for one in loaded if isinstance(one, str)]
    if len(notes) == len(loaded):
        raise InputError("No recording can be watched. {problem}", problem=notes[0])
    return [one for one in loaded if isinstance(one, Run)], channels, notes


def continuous_windows(recording: Recording) -> list[Trial]:
    if recording.trial_length or not (windows := recording.windows()):
        raise InputError("The guard takes a continuous recording of 3 s or more, not ready-cut trials.")
    return windows


def model_without_headset(library: Library, channels: Sequence[str]) -> tuple[Model, str]:
    """A file names no board, so anything but a Muse's electrodes is taken for a Cyton's."""
    headset = "muse" if set(channels) <= _MUSE else "cyton"
    return library.model(headset), headset


def watch_runs(
    runs: Sequence[Run], model: Model, channels: Sequence[str], strict: bool, progress: Progress
) -> list[Watched]:
    new_guard, watched = partial(Guard, model, channels, strict), []
    for one in spread(lambda number: watch_run(new_guard, runs[number], runs), range(len(runs))):
        watched.append(one)
        progress("Watching", len(watched) / len(runs))
    return watched
