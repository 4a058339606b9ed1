"""An evaluation from start to end. The command, the window and `eegauth.evaluate` all come here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from acquisition.boards import Board
from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet
from acquisition.files.objects import HeldDataSet
from app.own_methods import failure_in_words
from app.provenance import JudgingModel, margin_in_words, shipped_model
from app.shipped import shipped_covariances
from controllers.flows.research import evaluation as flow
from controllers.flows.research.study import headset_of_study
from models.accounts.policy import Method, parse_choice
from models.eeg.montage import DEFAULT_MONTAGE
from models.errors import InputError
from models.research.evaluation.comparison import ComparedMethod, Failures
from models.research.evaluation.protocols import Experiment, Options, protocol_in_words
from models.research.evaluation.results import Evaluation, measure_compared
from models.scoring.boundaries import HeadsetKind, margin_for


def gear_of_board(board: str) -> HeadsetKind:
    return Board(parse_choice("--board", board, tuple(Board))).gear if board else HeadsetKind.GEL


@dataclass
class Measurement:
    """Its steps come in order: `read`, then `run`."""

    options: Options = field(default_factory=Options)
    model: JudgingModel = field(default_factory=shipped_model)
    methods: Mapping[str, Callable[[], ComparedMethod]] = field(default_factory=dict)
    progress: flow.Progress = lambda stage, fraction: None
    #: On how the files were read, and whatever else the reader of its figures must know.
    notes: list[str] = field(default_factory=list)
    #: Why each method that scored no attempt at all has no figures.
    broken: list[InputError] = field(default_factory=list)

    def read(
        self,
        data: Path | Mapping[Any, Any],
        reading: ReadOptions,
        board: str = "",
        preferred: Sequence[str] = DEFAULT_MONTAGE,
    ) -> None:
        """A study's folder, and its export, say which board and montage recorded them."""
        if taken := set(self.methods) & set(Method):
            raise InputError("“{name}” is one of our methods. Give yours another name.", name=taken.pop())
        gear = gear_of_board(board)
        if isinstance(data, Path) and (headset := headset_of_study(data)):
            preferred = headset.channels
            if headset.board and not board:
                gear = headset.board.gear
                self.notes.append(f"The study was recorded with the board {headset.board}.")
        self.options = replace(self.options, board_gear=gear)
        data_set = (
            DataSet(data, reading, preferred)
            if isinstance(data, Path)
            else HeldDataSet(data, reading, preferred)
        )
        people, notes = flow.people_of(
            data_set, self.options.blink_projection, self.progress, bool(self.methods)
        )
        self.notes += notes
        self.study = Experiment(people, self.options, self.model.library)

    def run(self, all_of_ours: bool = False) -> None:
        ours = flow.comparable_methods(self.study) if all_of_ours else [self.options.method]
        self.evaluation: Evaluation = flow.evaluate(self.study, ours, shipped_covariances(), self.progress)
        for name, make in self.methods.items():
            self.progress(f"Logins, {name}", 0)
            result = measure_compared(self.study, name, make, failures := Failures())
            if failures.first is None:
                self.evaluation.methods.append(result)
                continue
            why, count = failure_in_words(failures.first), len(result.scores.outcomes)
            if result.scores.values.max() > float("-inf"):
                self.evaluation.methods.append(result)
                cost = f"on {failures.count} of {count} attempts, which count as refused"
            else:
                self.broken.append(
                    InputError(
                        "The method {name} failed {why}. Mend it; docs/library.md shows one.",
                        name=name,
                        why=why,
                    )
                )
                self.broken[-1].__cause__, cost = failures.first, "on every attempt, and has no figures"
            self.notes.append(f"Warning: the method {name} failed {cost}. It first failed {why}.")

    @property
    def about(self) -> list[str]:
        """What was measured, by what, and every warning."""
        study = self.study
        facts = protocol_in_words(self.options), str(self.model), margin_in_words(study.gear)
        return [*facts, *self.notes, *study.notes, study.met_note]

    @property
    def warnings(self) -> list[str]:
        flattered = [self.study.met_note] * self.study.flattered
        return [*(note for note in self.about if note.startswith("Warning")), *flattered]

    def as_json(self) -> dict[str, Any]:
        return self.evaluation.as_json() | {
            "reading_notes": self.notes,
            "warnings": self.warnings,
            "version": version("eegauth"),
            "model": {"name": self.model.name, "sha256": self.model.sha256},
            "headset": {"kind": self.study.gear.name.lower(), "margin": margin_for(self.study.gear, 1)},
            "channels": list(self.study.people[0].channels),
        }
