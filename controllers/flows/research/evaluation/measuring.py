"""An evaluation from start to end. The command, the window, the library and the model check all come here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from acquisition.boards import Board
from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet
from acquisition.files.objects import HeldDataSet
from controllers.flows.common.shipped import shipped_covariances
from controllers.flows.research.evaluation.judging_model import JudgingModel
from controllers.flows.research.evaluation.own_methods import failure_in_words
from controllers.flows.research.parallel import Progress, parallel_map
from controllers.flows.research.people import people_of
from controllers.flows.research.study import headset_of_study
from models.accounts.policy import Method, parse_choice
from models.errors import InputError
from models.imagery.verifiers.published import PAIRS
from models.research.evaluation.comparison import ComparedMethod, Failures
from models.research.evaluation.people import Person
from models.research.evaluation.protocols import Experiment, Options, protocol_in_words
from models.research.evaluation.results import Evaluation, measure_compared, measure_method
from models.scoring.boundaries import USERS_FOR_TRUST, HeadsetKind, margin_for


def kind_of_board(board: str) -> HeadsetKind:
    return Board(parse_choice("--board", board, tuple(Board))).headset_kind if board else HeadsetKind.GEL


@dataclass(frozen=True)
class Recordings:
    """A folder, or each person's sessions as a program holds them."""

    data: Path | Mapping[Any, Any]
    reading: ReadOptions
    #: The one that recorded them.
    board: str = ""
    #: The channels to use where `reading` names none, and the files have these. Otherwise it is all, up to
    #: eight.
    preferred: Sequence[str] = ()


@dataclass
class Measurement:
    evaluation: Evaluation
    model: JudgingModel
    #: On how the files were read, and whatever else the reader of its figures must know.
    notes: list[str]
    #: Why each method that scored no attempt at all has no figures.
    broken: list[InputError] = field(default_factory=list)

    @property
    def about(self) -> list[str]:
        """What was measured, by what, and every warning."""
        experiment = self.evaluation.experiment
        protocol, margin = protocol_in_words(experiment.options), _margin_in_words(experiment.headset_kind)
        return [protocol, str(self.model), margin, *self.notes, *experiment.notes, experiment.met_note]

    @property
    def warnings(self) -> list[str]:
        experiment = self.evaluation.experiment
        flattered = [experiment.met_note] if experiment.flattered else []
        return [*(note for note in self.about if note.startswith("Warning")), *flattered]

    def as_json(self) -> dict[str, Any]:
        experiment = self.evaluation.experiment
        return self.evaluation.as_json() | {
            "reading_notes": self.notes,
            "warnings": self.warnings,
            "version": version("eegauth"),
            "model": {"name": self.model.name, "sha256": self.model.sha256},
            "headset": {
                "kind": experiment.headset_kind.name.lower(),
                "margin": margin_for(experiment.headset_kind, 1),
            },
            "channels": list(experiment.people[0].channels),
        }


def evaluate(
    source: Recordings | Sequence[Person],
    options: Options,
    model: JudgingModel,
    *,
    compared: Mapping[str, Callable[[], ComparedMethod]] | None = None,
    all_of_ours: bool = False,
    notes: Sequence[str] = (),
    progress: Progress = lambda stage, fraction: None,
    tell: Callable[[str], object] = lambda note: None,
) -> Measurement:
    """`tell` hears each line of `Measurement.about` as soon as it is known."""
    compared, notes = compared or {}, list(notes)
    if taken := set(compared) & set(Method):
        raise InputError("“{name}” is one of our methods. Give yours another name.", name=taken.pop())
    if isinstance(source, Recordings):
        source, options = _read(source, options, notes, progress, keep_raw=bool(compared))
    experiment = Experiment(source, options, model.family)
    measured = Measurement(Evaluation(experiment, [], shipped_covariances()), model, notes)
    for note in measured.about:
        tell(note)
    for method in _comparable_methods(experiment) if all_of_ours else [options.method]:
        measured.evaluation.methods.append(
            measure_method(experiment, method, partial(progress, f"Logins, {method}"), parallel_map)
        )
    for name, make in compared.items():
        progress(f"Logins, {name}", 0)
        if warning := _add_compared(measured, name, make):
            notes.append(warning)
            tell(warning)
    return measured


def _read(
    source: Recordings, options: Options, notes: list[str], progress: Progress, keep_raw: bool
) -> tuple[list[Person], Options]:
    """It adds to `notes`. A study's folder, and its export, say which board and montage recorded them."""
    data, preferred, headset_kind = source.data, source.preferred, kind_of_board(source.board)
    if isinstance(data, Path) and (headset := headset_of_study(data)):
        preferred = headset.channels
        if headset.board and not source.board:
            headset_kind = headset.board.headset_kind
            notes.append(f"The study was recorded with the board {headset.board}.")
    kind: Callable[..., DataSet] = DataSet if isinstance(data, Path) else HeldDataSet
    data_set = kind(data, source.reading, preferred)
    data_set.eight_at_most = True
    people, on_reading = people_of(data_set, options.blink_projection, progress, keep_raw)
    notes += on_reading
    return people, replace(options, board_kind=headset_kind)


def _comparable_methods(experiment: Experiment) -> list[Method]:
    """The chosen method, then the others that these recordings can run."""
    has_site = bool(experiment.site_without(0, 1))
    others = (m for m in Method if m is not experiment.options.method and (has_site or m is not Method.BAYES))
    # The published rules take longer attempts than the default does.
    tests = (
        tests
        for fold in experiment.folds
        for owner, tests in enumerate(fold.tests)
        if owner in experiment.owners
    )
    long_enough = any(len(session.trials) >= 2 * PAIRS for sessions in tests for session in sessions)
    return [experiment.options.method, *(others if long_enough else ())]


def _add_compared(measured: Measurement, name: str, make: Callable[[], ComparedMethod]) -> str:
    """Returns a warning, if the method failed on any attempt."""
    result = measure_compared(measured.evaluation.experiment, name, make, failures := Failures())
    scored = result.scores.values.max() > float("-inf")
    if scored or failures.first is None:
        measured.evaluation.methods.append(result)
    if failures.first is None:
        return ""
    why = failure_in_words(failures.first)
    cost = f"on {failures.count} of {len(result.scores.outcomes)} attempts, which count as refused"
    if not scored:
        error = InputError(
            "The method {name} failed {why}. Mend it; docs/library.md shows one.", name=name, why=why
        )
        error.__cause__, cost = failures.first, "on every attempt, and has no figures"
        measured.broken.append(error)
    return f"Warning: the method {name} failed {cost}. It first failed {why}."


def _margin_in_words(kind: HeadsetKind) -> str:
    text = f"The headset counts as {kind.name.lower()}, so its margin is {margin_for(kind, 1):g} deviations"
    later = f", and {margin_for(kind, USERS_FOR_TRUST):g} from {USERS_FOR_TRUST} users on"
    return f"{text}{later if kind is HeadsetKind.UNMEASURED else ''}."
