"""Run every genuine and impostor attempt of a study through the login's decision code."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from math import inf
from typing import Any

import numpy as np

from models.attempt import Attempt, Screened
from models.band_search import BandModel, best_bands
from models.evaluation.people import usable
from models.evaluation.study import Fold, Study
from models.features import Features
from models.policy import Level, Method
from models.signal import Hand
from models.site import EARLIEST_USERS, Others
from models.template import Template
from models.verdict import Decision, Verdict
from models.verifiers.base import Verifier
from models.verifiers.bayes import BayesVerifier
from models.verifiers.calibrated import CalibratedVerifier
from models.verifiers.classic import ClassicVerifier
from models.verifiers.learned import LearnedVerifier, looks_of
from models.verifiers.pairs import by_hand

#: `map`, or something that does its work on several cores.
Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Outcome:
    owner: int
    wearer: int
    #: The best look of a full attempt; minus infinity where no boundary would have let it in.
    score: float
    verdicts: dict[Level, Verdict]


class _Remembering:
    """Lets one attempt be decided at every level while each look is scored once."""

    def __init__(self, verifier: Verifier) -> None:
        self.full_trials, self.most_trials = verifier.full_trials, verifier.most_trials
        self.spares_bad_channels = getattr(verifier, "spares_bad_channels", False)
        self._verifier = verifier
        self._score = cache(verifier.score)

    def score(self, trials: Sequence[Features], final: bool) -> float | None:
        return self._score(tuple(trials), final)

    def boundary(self, level: Level) -> float:
        return self._verifier.boundary(level)

    def is_confident(self, trials: Sequence[Features]) -> bool:
        return self._verifier.is_confident(trials)


def _decide(verifier: Verifier, owner: int, wearer: int, trials: Sequence[Screened]) -> Outcome:
    verdicts = {level: Attempt(verifier, verifier.boundary(level)).run(trials) for level in Level}
    full = Attempt(verifier, inf).run(trials)
    lenient = Attempt(verifier, full.score).run(trials) if full.score is not None else full
    score = full.score if full.score is not None and lenient.decision is Decision.ACCEPT else -inf
    return Outcome(owner, wearer, score, verdicts)


def learned_from(verifier: Verifier, trials: Sequence[Screened]) -> list[Features]:
    """What a login at the default level would add to the template."""
    attempt = Attempt(verifier, verifier.boundary(Level.INTERMEDIATE))
    accepted = attempt.run(trials).decision is Decision.ACCEPT
    return attempt.trials if accepted and verifier.is_confident(attempt.trials) else []


class Logins:
    def __init__(self, study: Study, method: Method) -> None:
        self._study, self._method = study, method
        self._classic = cache(ClassicVerifier)
        self._looks = cache(
            lambda sitting: looks_of(map(usable, sitting.attempts(LearnedVerifier.full_trials)))
        )
        self._band_models = cache(
            lambda template, hand: BandModel(by_hand(template.trials)[hand] or template.trials)
        )

    def run(
        self, progress: Callable[[float], None] = lambda fraction: None, spread: Spread = map
    ) -> list[Outcome]:
        tasks = [(fold, owner) for fold in self._study.folds for owner in self._study.owners]
        outcomes: list[Outcome] = []
        turns = spread(lambda turn: list(self._against(*tasks[turn], turn + 1)), range(len(tasks)))
        for done, some in enumerate(turns, 1):
            outcomes += some
            progress(done / len(tasks))
        return outcomes

    def _against(self, fold: Fold, owner: int, turn: int) -> Iterator[Outcome]:
        """Each genuine attempt counts once, at a site that lacks one of the impostors in turn."""
        template = fold.templates[owner]
        impostors = self._study.after(owner)
        for day in range(max(map(len, fold.tests))):
            learned: dict[int, list[Features]] = {}
            for slot, impostor in enumerate(impostors):
                scorer = self.verifier(fold, template, owner, impostor)
                verifier = _Remembering(scorer)
                for sitting in fold.tests[impostor][day : day + 1]:
                    if isinstance(scorer, LearnedVerifier):
                        scorer.foresee(self._looks(sitting))
                    for trials in sitting.attempts(verifier.full_trials):
                        yield _decide(verifier, owner, impostor, trials)
                for sitting in fold.tests[owner][day : day + 1]:
                    for number, trials in enumerate(sitting.attempts(verifier.full_trials)):
                        if (number + turn) % len(impostors) == slot:
                            yield _decide(verifier, owner, owner, trials)
                            if self._study.options.update_templates:
                                learned[number] = learned_from(verifier, trials)
            # Learning counts from the next sitting on; within one, the same electrode fit would flatter it.
            if gained := [trial for number in sorted(learned) for trial in learned[number]]:
                template = template.learning(fold.tests[owner][day].name, gained)

    def verifier(self, fold: Fold, template: Template, owner: int, impostor: int) -> Verifier:
        study = self._study
        site = [fold.templates[person] for person in study.site_without(owner, impostor)]
        if self._method is Method.CALIBRATED and (comparer := study.comparer_without(owner, impostor)):
            return LearnedVerifier(comparer, template, site[:EARLIEST_USERS])
        if self._method is Method.CALIBRATED:
            others = Others.of([other.centroid for other in site])
            return CalibratedVerifier(study.prior_without(owner, impostor), template, others)
        if self._method is Method.BAYES:
            return BayesVerifier(template, site)
        if not (study.options.personal_bands and site):
            return self._classic(template, study.options.katz)
        model = self._band_models
        personal = {
            hand: best_bands(
                np.sum([model(template, hand).accuracy_against(model(o, hand)) for o in site], axis=0)
            )
            for hand in Hand
        }
        return ClassicVerifier(template, study.options.katz, personal)
