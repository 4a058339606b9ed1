"""Measure a folder of recordings."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet, common, day_of
from controllers.flows.research.parallel import spread
from models.accounts.policy import Method
from models.eeg.montage import DEFAULT_MONTAGE, check_rate, locate
from models.pad.flashes import Selection, selections_of
from models.research.evaluation.extras import (
    IdentificationRates,
    TaskRates,
    measure_identification,
    measure_task_check,
)
from models.research.evaluation.people import Person, Sitting
from models.research.evaluation.protocols import Study
from models.research.evaluation.results import Evaluation, measure_method
from models.research.pad_recognition import FlashFile, PadPerson

#: Called with a stage's name and the fraction of it that is done.
Progress = Callable[[str, float], None]


class _Loaded(NamedTuple):
    offered: tuple[str, ...]
    #: None where they lack a channel that was asked for.
    person: Person | None
    notes: list[str]


def load_people(
    folder: Path,
    options: ReadOptions | None = None,
    blink_projection: bool = False,
    progress: Progress = lambda stage, fraction: None,
    preferred: Sequence[str] = DEFAULT_MONTAGE,
    keep_raw: bool = False,
) -> tuple[list[Person], list[str]]:
    """The people, and the distinct notes on how their files were read."""
    data_set = DataSet(folder, options or ReadOptions(), preferred)
    names = list(data_set.files)

    def load(channels: list[str], name: str) -> _Loaded:
        first = data_set.first_of(name)
        if not set(channels) <= set(offered := data_set.offered(first)):
            return _Loaded(offered, None, [])
        check_rate(first.rate)
        paths = data_set.files[name]
        recordings = chain(
            [first.picking(locate(channels, first.channels))],
            (data_set.read(path, channels) for path in paths[1:]),
        )
        sittings, notes = [], list[str]()
        for path, recording in zip(paths, recordings, strict=True):
            sittings.append(Sitting.of(path.name, recording.trials(), blink_projection, keep_raw))
            notes += map(str, recording.notes)
        return _Loaded(offered, Person(name, tuple(sittings), data_set.marks(name), tuple(channels)), notes)

    # The first person's channels are nearly always everyone's, which saves reading each first file twice.
    channels = common([data_set.offered(data_set.first_of(names[0]))])
    while True:
        loaded = []
        for one in spread(partial(load, channels), names):
            loaded.append(one)
            progress("Reading", len(loaded) / len(names))
        if all(one.person for one in loaded):
            notes = [f"Channels: {', '.join(channels)}.", *(note for one in loaded for note in one.notes)]
            return [one.person for one in loaded if one.person], list(dict.fromkeys(notes))
        channels = common(one.offered for one in loaded)


def comparable_methods(study: Study) -> list[Method]:
    """The chosen method, then the others that this study can run."""
    has_site = bool(study.site_without(0, 1))
    others = (m for m in Method if m is not study.options.method and (has_site or m is not Method.BAYES))
    return [study.options.method, *others]


def evaluate(study: Study, methods: Sequence[Method], progress: Progress) -> Evaluation:
    extras: list[tuple[IdentificationRates, TaskRates]] = []

    def beside_the_extras(work: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """One core measures identification and the task check, while the others start on the logins."""
        jobs: list[Callable[[], Any]] = [
            lambda: (measure_identification(study), measure_task_check(study)),
            *(partial(work, item) for item in items),
        ]
        results = spread(lambda number: jobs[number](), range(len(jobs)))
        extras.append(next(results))
        return results

    results = [
        measure_method(
            study, method, partial(progress, f"Logins, {method}"), spread if extras else beside_the_extras
        )
        for method in methods
    ]
    return Evaluation(study, results, *extras[0])


def load_pad_people(folder: Path, options: ReadOptions) -> tuple[dict[str, PadPerson], list[str]]:
    """Everyone's selections on every live channel, and those channels."""
    data_set = DataSet(folder, options, preferred=())
    channels = data_set.common_channels()
    return {
        name: PadPerson(
            [
                FlashFile(path.name, day_of(path), selections_of(data_set.read(path, channels)))
                for path in files
            ],
            data_set.marks(name),
        )
        for name, files in data_set.files.items()
    }, channels


def load_flash_sessions(folder: Path, options: ReadOptions) -> dict[str, list[list[Selection]]]:
    """For each person, each file's selections, on every live channel."""
    people, _ = load_pad_people(folder, options)
    return {name: [list(file.selections) for file in person.files] for name, person in people.items()}
