"""A researcher's own method, on the same attempts as ours. It serves `evaluate`, and never a login."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import inf, isnan
from typing import Protocol

import numpy as np

from models.eeg.features import Features
from models.eeg.quality import Fault
from models.eeg.signal import Trial
from models.errors import InputError
from models.imagery.attempt import MOST_SPOILED
from models.research.evaluation.logins import Outcome
from models.research.evaluation.people import usable
from models.research.evaluation.protocols import Study
from models.scoring.levels import Level
from models.scoring.verdict import Decision, Reason, Verdict


class ComparedMethod(Protocol):
    """One is made for each template. A trial's `samples` is channels × samples in µV, raw, at `rate` Hz."""

    def enrol(self, sessions: list[list[Trial]]) -> None:
        """The owner's enrolled trials, session by session."""

    def score(self, trials: list[Trial]) -> float:
        """One attempt's usable trials. Higher means the owner."""


def compared_outcomes(study: Study, make: Callable[[], ComparedMethod], attempt_trials: int) -> list[Outcome]:
    """It has no boundaries, so each level's is read off these impostors' scores. That flatters it."""
    scored = list(_scored(study, make, attempt_trials))
    impostors = np.sort([outcome.score for outcome, _ in scored if outcome.owner != outcome.wearer])[::-1]
    limits = {
        level: impostors[int(level.target_far * len(impostors))] if len(impostors) else inf for level in Level
    }

    def verdict(score: float, trials: int, limit: float) -> Verdict:
        if score == -inf:
            return Verdict(Decision.RETRY, Fault.NOISY, trials)
        decision = (Decision.ACCEPT, Reason.MATCH) if score > limit else (Decision.REJECT, Reason.NO_MATCH)
        return Verdict(*decision, trials, score, limit)

    return [
        replace(
            outcome,
            verdicts={level: verdict(outcome.score, trials, limit) for level, limit in limits.items()},
        )
        for outcome, trials in scored
    ]


def _scored(study: Study, make: Callable[[], ComparedMethod], length: int) -> Iterator[tuple[Outcome, int]]:
    raw = {kept: trial for person in study.people for s in person.sittings for kept, trial in s.raw.items()}

    def copies(trials: Sequence[Features]) -> list[Trial]:
        """So that a method which filters in place changes nothing for the next attempt."""
        return [Trial(raw[trial].samples.copy(), raw[trial].rate, raw[trial].hand) for trial in trials]

    for fold in study.folds:
        for owner in study.owners:
            method = make()
            method.enrol([copies(session.trials) for session in fold.templates[owner].sessions])
            for wearer, sittings in enumerate(fold.tests):
                for sitting in sittings:
                    for trials in map(usable, sitting.attempts(length)):
                        enough = len(trials) >= length - MOST_SPOILED
                        score = float(method.score(copies(trials))) if enough else -inf
                        if isnan(score) or score == inf:
                            raise InputError(
                                "The compared method gave the score {score}. Return a finite number.",
                                score=score,
                            )
                        yield Outcome(owner, wearer, score, {}, sitting.name), length
