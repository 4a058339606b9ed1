"""A whole evaluation, and its JSON form."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from models.accounts.policy import Method
from models.imagery.verifiers.published import PAIRS, ClassicVerifier
from models.research.evaluation.comparison import ComparedMethod, Failures, compared_outcomes
from models.research.evaluation.extras import (
    IdentificationRates,
    RatesByAge,
    TaskRates,
    measure_identification,
    measure_task_check,
    rates_by_age,
)
from models.research.evaluation.logins import Logins, Mapper, ScoredAttempt
from models.research.evaluation.protocols import Experiment
from models.research.evaluation.rates import Interval, LevelRates, Scores
from models.scoring.covariances import Covariances
from models.scoring.levels import Level
from models.scoring.model import CHECKPOINTS

REPORTED_FMRS = (0.01, 0.001)
#: `trials_used` and `decision` are at level intermediate. `attempt` is OWNER/WEARER/SESSION/FIRST-LAST, by
#: its trials, and so is the same for every method that had those trials.
ATTEMPT_COLUMNS = (
    "method",
    "owner",
    "wearer",
    "session",
    "trials_used",
    "score",
    "decision",
    "decision_reduced",
    "decision_maximum",
    "attempt",
)


@dataclass(frozen=True)
class PairRates:
    """Decisions on single left and right pairs, which is how the classic rule was published."""

    far: float
    frr: float
    tsr: float


@dataclass(frozen=True)
class MethodResult:
    #: Ours, or the name of a compared one.
    method: Method | str
    scores: Scores
    eer: float
    eer_interval: Interval
    levels: dict[Level, LevelRates]
    by_age: list[RatesByAge]
    pairs: PairRates | None
    #: The share of enrolled features that D'Agostino-Pearson accepts as Gaussian.
    normality: float | None
    #: The attempts on which a compared method raised an exception or gave no number. They count as refused.
    failed_attempts: int = 0

    def as_json(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "eer": self.eer,
            "eer_interval": self.eer_interval,
            "levels": {level: asdict(rates) for level, rates in self.levels.items()},
            "fnmr_at_fmr": {f"{fmr:g}": self.scores.fnmr_at(fmr) for fmr in REPORTED_FMRS},
            "failure_to_acquire": self.scores.failure_to_acquire,
            "days_since_enrolment": [asdict(rates) for rates in self.by_age],
            "pairs": self.pairs and asdict(self.pairs),
            "normality": self.normality,
            "failed_attempts": self.failed_attempts,
        }


@dataclass(frozen=True)
class Evaluation:
    experiment: Experiment
    #: The chosen method first.
    methods: list[MethodResult]
    covariances: Covariances

    @cached_property
    def identification(self) -> IdentificationRates:
        return measure_identification(self.experiment, self.covariances)

    @cached_property
    def task(self) -> TaskRates:
        return measure_task_check(self.experiment)

    @property
    def compared(self) -> list[MethodResult]:
        return [result for result in self.methods if not isinstance(result.method, Method)]

    def attempts(self) -> Iterator[tuple[str | int | float, ...]]:
        """A row of ATTEMPT_COLUMNS for each attempt of the chosen method, and of each compared one."""
        names = [person.name for person in self.experiment.people]
        for result in (self.methods[0], *self.compared):
            for each in result.scores.outcomes:
                usual = each.verdicts[Level.INTERMEDIATE]
                who = str(result.method), names[each.owner], names[each.wearer], each.session
                others = (each.verdicts[level].decision.value for level in (Level.REDUCED, Level.MAXIMUM))
                attempt = f"{'/'.join(who[1:])}/{each.span.start + 1}-{each.span.stop}"
                yield *who, usual.trials_used, float(each.score), usual.decision.value, *others, attempt

    def difference(self, result: MethodResult) -> dict[str, Any]:
        """Its EER less the chosen method's, so above 0 where it is worse."""
        difference, interval = result.scores.eer_difference(self.methods[0].scores)
        return {"eer_difference": difference, "eer_difference_interval": interval}

    def as_json(self) -> dict[str, Any]:
        return {
            "people": len(self.experiment.people),
            "names": [person.name for person in self.experiment.people],
            "people_met": self.experiment.met,
            "owners": len(self.experiment.owners),
            "left_out": self.experiment.left_out,
            "failure_to_enrol": self.experiment.failure_to_enrol,
            "notes": self.experiment.notes,
            "options": asdict(self.experiment.options),
            **self.methods[0].as_json(),
            "compared": [result.as_json() | self.difference(result) for result in self.compared],
            "rank1": self.identification.rank1,
            "identification": asdict(self.identification),
            "task_accuracy": self.task.accuracy,
            "task_check": asdict(self.task),
        }


def _result_of(experiment: Experiment, method: Method | str, attempts: list[ScoredAttempt]) -> MethodResult:
    scores = Scores(attempts, [person.name for person in experiment.people])
    levels, by_age = {level: scores.at(level) for level in Level}, rates_by_age(experiment, attempts)
    pairs = _pair_rates(scores) if method is Method.CLASSIC or method is Method.BAYES else None
    normality = _normality(experiment) if method is Method.CLASSIC else None
    return MethodResult(method, scores, scores.eer(), scores.eer_interval(), levels, by_age, pairs, normality)


def measure_method(
    experiment: Experiment, method: Method, progress: Callable[[float], None], parallel_map: Mapper = map
) -> MethodResult:
    return _result_of(experiment, method, Logins(experiment, method).run(progress, parallel_map))


def measure_compared(
    experiment: Experiment, name: str, make: Callable[[], ComparedMethod], failures: Failures | None = None
) -> MethodResult:
    failures = failures or Failures()
    length = CHECKPOINTS[-1] if experiment.options.method is Method.CALIBRATED else 2 * PAIRS
    attempts = compared_outcomes(experiment, make, length, failures)
    return replace(_result_of(experiment, name, attempts), failed_attempts=failures.count)


def _pair_rates(scores: Scores) -> PairRates:
    passed = np.maximum(scores.values, 0) / PAIRS
    right = np.where(scores.genuine, passed, 1 - passed)
    return PairRates(
        float(passed[~scores.genuine].mean()), float(1 - passed[scores.genuine].mean()), float(right.mean())
    )


def _normality(experiment: Experiment) -> float | None:
    templates = (template for fold in experiment.folds for template in fold.templates)
    gaussian = [
        flag
        for template in templates
        for flag in ClassicVerifier(template, experiment.options.katz).normality()
    ]
    return float(np.mean(gaussian)) if gaussian else None
