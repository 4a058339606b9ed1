"""Measure a folder of recordings."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet
from controllers.flows.parallel import spread
from models.evaluation.extras import measure_identification, measure_task_check
from models.evaluation.people import Person, Sitting
from models.evaluation.results import Evaluation, measure_method
from models.evaluation.study import Study
from models.montage import DEFAULT_MONTAGE
from models.p300.flashes import Selection, selections_of
from models.policy import Method

#: Called with a stage's name and the fraction of it that is done.
Progress = Callable[[str, float], None]


def load_people(
    folder: Path,
    options: ReadOptions | None = None,
    blink_projection: bool = False,
    progress: Progress = lambda stage, fraction: None,
    preferred: Sequence[str] = DEFAULT_MONTAGE,
) -> tuple[list[Person], list[str]]:
    """The people, and the distinct notes on how their files were read."""
    data_set = DataSet(folder, options or ReadOptions(), preferred)
    channels = data_set.common_channels()

    def load(name: str) -> tuple[Person, list[str]]:
        sittings: list[Sitting] = []
        told: list[str] = []
        for path in data_set.files[name]:
            recording = data_set.read(path, channels)
            sittings.append(Sitting.of(path.name, recording.trials(), blink_projection))
            told += map(str, recording.notes)
        return Person(name, tuple(sittings), data_set.marks(name)), told

    people, notes = [], [f"Channels: {', '.join(channels)}."]
    for person, told in spread(load, list(data_set.files)):
        people.append(person)
        notes += told
        progress("Reading", len(people) / len(data_set.files))
    return people, list(dict.fromkeys(notes))


def comparable_methods(study: Study) -> list[Method]:
    """The chosen method, then the others that this study can run."""
    has_site = bool(study.site_without(0, 1))
    others = (m for m in Method if m is not study.options.method and (has_site or m is not Method.BAYES))
    return [study.options.method, *others]


def evaluate(study: Study, methods: Sequence[Method], progress: Progress) -> Evaluation:
    results = [
        measure_method(study, method, partial(progress, f"Logins, {method}"), spread) for method in methods
    ]
    progress("Identification and task check", 0)
    evaluation = Evaluation(study, results, measure_identification(study), measure_task_check(study))
    progress("Identification and task check", 1)
    return evaluation


def load_flash_sessions(folder: Path, options: ReadOptions) -> dict[str, list[list[Selection]]]:
    """For each person, each file's selections, on every live channel."""
    data_set = DataSet(folder, options, preferred=())
    channels = data_set.common_channels()
    return {
        name: [selections_of(data_set.read(path, channels)) for path in files]
        for name, files in data_set.files.items()
    }
