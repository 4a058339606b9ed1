"""Train the scorer on folders of recordings."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet
from controllers.flows.research.parallel import Progress, map_with_progress, parallel_map
from models.errors import InputError
from models.research.training.corpus import FEWEST_WINDOWS, TrainingSet, Volunteer, usable_windows
from models.research.training.lengths import fit_length_slope
from models.research.training.recipe import GROUPS, HELD_OUT, Recipe
from models.scoring.family import ModelFamily

# The judge of sites needs three people of one training set, whichever two groups are held out.
_FEWEST_IN_LARGEST_SET = GROUPS - 1


def load_training_set(folder: Path, channels: str | None = None) -> TrainingSet:
    """Everyone with enough usable signal, on every live channel."""
    data_set = DataSet(folder, ReadOptions(channels=channels), preferred=())
    data_set.hashes_every_trial = True
    used, volunteers = data_set.common_channels(), []
    for name in data_set.files:
        sessions = [usable_windows(recording.trials()) for _, recording in data_set.readable(name, used)]
        kept = tuple(windows for windows in sessions if len(windows) >= FEWEST_WINDOWS)
        if sum(map(len, kept)) >= 2 * FEWEST_WINDOWS:
            volunteers.append(
                Volunteer(name, kept, data_set.hashes(name), tuple(used), folder.resolve().name)
            )
    return volunteers


def train(
    folders: Sequence[Path],
    across_days: Sequence[Path],
    seed: int,
    progress: Progress,
    headsets: Mapping[str, str] | None = None,
    dry: Collection[str] = (),
    channels: str | None = None,
) -> ModelFamily:
    """`headsets` goes from a folder's name to its headset's. Any other folder has a headset of its own.

    `dry` names the headsets with dry electrodes.
    """
    progress("Reading", 0)
    everything = [*across_days, *folders]
    sets = list(parallel_map(partial(load_training_set, channels=channels), everything))
    if min(map(len, sets), default=0) < 2 or max(map(len, sets)) < _FEWEST_IN_LARGEST_SET:
        raise InputError(
            "Training takes two people with usable recordings in each folder, and five in one. Add people."
        )
    worn = [(headsets or {}).get(name, name) for name in (folder.resolve().name for folder in everything)]
    recipe = Recipe(sets, [folder in across_days for folder in everything], seed, worn, dry)
    labs = map_with_progress(lambda step: recipe.lab(*step), recipe.plan(), "Simulating days", progress)
    fitted = map_with_progress(partial(recipe.model, labs), HELD_OUT, "Fitting", progress)
    models = dict(zip(HELD_OUT, fitted, strict=True))
    progress("Calibrating for long templates and probes", 0)
    whole = models[frozenset()]
    long_templates = parallel_map(lambda step: recipe.length_lab(whole, *step), recipe.length_plan())
    long_probes = parallel_map(lambda step: recipe.probe_lab(whole, *step), recipe.length_plan())
    length_slope, probe_slope = (fit_length_slope(list(labs)) for labs in (long_templates, long_probes))
    models[frozenset()] = replace(whole, length_slope=length_slope, probe_slope=probe_slope)
    # A headset can be left out only where the rest would do for training.
    sizes = list(zip(worn, map(len, sets), strict=True))
    spared = [
        headset
        for headset in dict.fromkeys(worn)
        if any(other != headset and size >= _FEWEST_IN_LARGEST_SET for other, size in sizes)
    ]
    progress("Leaving headsets out", 0)
    siblings = parallel_map(lambda headset: recipe.model_without_headset(labs, headset), spared)
    return recipe.family(models, dict(zip(spared, siblings, strict=True)))
