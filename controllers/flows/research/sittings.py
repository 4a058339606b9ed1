"""Measure the guard on a folder of sittings."""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf
from pathlib import Path

from acquisition.files.folders import DataSet
from acquisition.files.options import ReadOptions
from acquisition.files.reading import read_recording
from acquisition.files.text_table import named_rows
from controllers.flows.research.parallel import Progress, map_with_progress, parallel_map
from models.eeg.montage import (
    FEWEST_CHANNELS,
    MOST_CHANNELS,
    MUSE_ELECTRODES,
    PAD_MONTAGE,
    check_channel_count,
    check_rate,
    locate,
    scalp_channels,
)
from models.eeg.quality import assess_recording
from models.eeg.signal import Recording, Trial
from models.eeg.wearing import mostly_off_the_head
from models.errors import InputError
from models.guard.guard import Guard
from models.guard.observation import observe
from models.research.guard_clips import Clip, ClipKind, ClipResult, joined_clips, watch_clip
from models.research.guard_rates import Run, Watched, watch_run
from models.scoring.family import ModelFamily
from models.scoring.model import Model

LABELS = "labels.csv"


def load_runs(
    folder: Path, options: ReadOptions, progress: Progress
) -> tuple[list[Run], list[str], list[str], list[str]]:
    """Every continuous recording, the channels that all have, notes on what was left out, and hashes."""
    data_set = DataSet(folder, options, preferred=())
    channels = data_set.common_channels(channels_to_watch)
    files = [(person, path) for person, paths in data_set.files.items() for path in paths]

    def load(file: tuple[str, Path]) -> tuple[Run, str] | str:
        person, path = file
        try:
            windows = continuous_windows(data_set.read(path, channels))
        except InputError as error:
            return f"{person}/{path.name} is skipped: {error}"
        return Run(person, path.name, [observe(window) for window in windows]), data_set.hash_of_file(path)

    loaded = map_with_progress(load, files, "Reading", progress)
    notes = [one for one in loaded if isinstance(one, str)]
    if len(notes) == len(loaded):
        raise InputError("No recording can be watched. {problem}", problem=notes[0])
    read = [one for one in loaded if not isinstance(one, str)]
    return [run for run, _ in read], channels, notes, [own for _, own in read]


def channels_to_watch(recording: Recording) -> list[str]:
    """Those that live, and of a large cap the eight of `pad` or the nearest that it has to eight."""
    check_rate(recording.rate)
    names = list(recording.channels)
    live = [names[row] for row in scalp_channels(names, assess_recording(recording))]
    names = live if len(live) >= FEWEST_CHANNELS and not mostly_off_the_head(recording.windows()) else names
    if len(names) > MOST_CHANNELS:
        names = sorted(names, key=lambda name: name not in PAD_MONTAGE)[: len(PAD_MONTAGE)]
    check_channel_count(names)
    return names


def load_clips(folder: Path, options: ReadOptions) -> list[Clip]:
    """Those that the folder's labels.csv lists, by its columns `file`, `kind` and `seconds`."""
    path, clips = folder / LABELS, []
    for line, named in named_rows(path).items():
        try:
            name, kind = named["file"], ClipKind(named["kind"].lower())
            if not 0 <= (seconds := float(named["seconds"].replace(",", ".") or 0)) < inf:
                raise ValueError
        except (KeyError, ValueError):
            raise InputError(
                "Line {line} of {path} needs a file, a kind (off, on or unworn) and seconds, under those "
                "headings.",
                line=line,
                path=path,
            ) from None
        recording = read_recording(folder / name, options)
        check_rate(recording.rate)
        if len(recording.channels) > MOST_CHANNELS:
            recording = recording.picking(locate(channels_to_watch(recording), recording.channels))
        continuous_windows(recording)
        clips.append(Clip(name, kind, seconds, recording))
    if not clips:
        raise InputError("{path} lists no clip. Add a line for each.", path=path)
    return clips


def watch_clips(
    clips: Sequence[Clip], model_for: Callable[[Sequence[str]], Model], strict: bool
) -> list[ClipResult]:
    def new_guard(channels: Sequence[str]) -> Guard:
        return Guard(model_for(channels), channels, strict)

    jobs = [(clip, "") for clip in clips] + [(clip, "joined") for clip in joined_clips(clips)]
    return list(parallel_map(lambda number: watch_clip(new_guard, *jobs[number]), range(len(jobs))))


def continuous_windows(recording: Recording) -> list[Trial]:
    if recording.trial_length or not (windows := recording.windows()):
        raise InputError("The guard takes a continuous recording of 3 s or more, not ready-cut trials.")
    return windows


def model_without_headset(
    family: ModelFamily, channels: Sequence[str], hashes: Sequence[str] = ()
) -> tuple[Model, str]:
    """Unless the model knows these files, anything but a Muse's electrodes is taken for a Cyton's."""
    headset = family.headset_of(hashes) or ("muse" if set(channels) <= MUSE_ELECTRODES else "cyton")
    return family.model(headset), headset


def watch_runs(
    runs: Sequence[Run],
    model: Model,
    channels: Sequence[str],
    strict: bool,
    progress: Progress,
    clips: Sequence[Clip] = (),
) -> list[Watched]:
    """Removals for the lifted swaps come from `clips`, those of the same headset where there are any."""
    new_guard = partial(Guard, model, channels, strict)
    removals = [clip for clip in clips if clip.kind is ClipKind.OFF]
    is_muse = set(channels) <= MUSE_ELECTRODES
    removals = [
        one for one in removals if (set(one.recording.channels) <= MUSE_ELECTRODES) == is_muse
    ] or removals
    numbers = range(len(runs))
    return map_with_progress(
        lambda n: watch_run(new_guard, runs[n], runs, removals), numbers, "Watching", progress
    )
