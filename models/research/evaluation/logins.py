"""Run every genuine and impostor attempt through the login's decision code."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from math import inf
from typing import Any

import numpy as np

from models.accounts.policy import Method
from models.eeg.features import Features
from models.eeg.quality import fault_of_run
from models.eeg.signal import Hand
from models.imagery.attempt import Attempt, FaultFinder
from models.imagery.verifiers.base import Verifier
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.imagery.verifiers.published import BayesVerifier, ClassicVerifier, by_hand
from models.research.band_search import BandModel, best_bands
from models.research.evaluation.people import ScreenedSession, usable
from models.research.evaluation.protocols import Experiment, Fold
from models.scoring.cohort import EARLIEST_USERS
from models.scoring.comparer import Probe, probes_of
from models.scoring.levels import Level
from models.scoring.model import MOST_TRIALS, USUAL_TRIALS
from models.scoring.screening import Screened
from models.scoring.template import Template
from models.scoring.verdict import Decision, Verdict

#: `map`, or something that does its work on several cores.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


@dataclass(frozen=True)
class ScoredAttempt:
    owner: int
    wearer: int
    #: The best probe of a full attempt; minus infinity where no boundary would have let it in.
    score: float
    verdicts: dict[Level, Verdict]
    #: The name of the wearer's session.
    session: str = ""
    #: Its trials' places in that session, from 0.
    span: range = range(0)
    #: Where a visit begins with these trials: its verdicts, by level and by whether it is judged strictly.
    #: There are several where a bad signal made it start again.
    visit: dict[tuple[Level, bool], list[Verdict]] | None = None


class _Remembering:
    """Lets one attempt be decided at every level while each probe is scored once."""

    def __init__(self, verifier: Verifier) -> None:
        self.full_trials, self.most_trials = verifier.full_trials, verifier.most_trials
        self.most_stretches, self.spares_bad_channels = verifier.most_stretches, verifier.spares_bad_channels
        self._verifier = verifier
        self._score = cache(verifier.score)

    def score(self, trials: Sequence[Features], final: bool) -> float | None:
        return self._score(tuple(trials), final)

    def boundary(self, level: Level, strict: bool = False) -> float:
        return self._verifier.boundary(level, strict)

    def is_confident(self, trials: Sequence[Features]) -> bool:
        return self._verifier.is_confident(trials)


def decide(
    verifier: Verifier,
    owner: int,
    wearer: int,
    trials: Sequence[Screened],
    find_fault: FaultFinder = fault_of_run,
) -> ScoredAttempt:
    def run(boundary: float) -> Verdict:
        return Attempt(verifier, boundary, find_fault=find_fault).run(trials)

    full = run(inf)
    best = -inf if full.score is None else full.score
    # A boundary above the best probe changes nothing but the figure in the verdict.
    verdicts = {level: run(at) if (at := verifier.boundary(level)) <= best else full for level in Level}
    if best == -inf or run(best).decision is not Decision.ACCEPT:
        return ScoredAttempt(owner, wearer, -inf, verdicts)
    # On the levels' own scale, which is the same at every site.
    score = best - verifier.tightening if isinstance(verifier, DefaultVerifier) else best
    return ScoredAttempt(owner, wearer, score, verdicts)


def decide_visit(
    verifier: Verifier, trials: Sequence[Screened], find_fault: FaultFinder = fault_of_run
) -> dict[tuple[Level, bool], list[Verdict]]:
    """For someone who keeps going, and starts again after a bad signal, for as long as these trials last."""

    def run(boundary: float) -> list[Verdict]:
        verdicts, rest = [], trials
        while len(rest) >= verifier.full_trials:
            verdicts.append(verdict := Attempt(verifier, boundary, find_fault=find_fault).run(rest))
            rest = rest[verdict.trials_used :] if verdict.decision is Decision.RETRY else ()
        return verdicts

    full = run(inf)
    best = max((verdict.score for verdict in full if verdict.score is not None), default=-inf)
    boundaries = {key: verifier.boundary(*key) for key in product(Level, (False, True))}
    return {key: run(boundary) if boundary <= best else full for key, boundary in boundaries.items()}


def _probes_in(sessions: Sequence[ScreenedSession]) -> tuple[Probe, ...]:
    """Those that the default method scores, but for the few that follow a bad signal."""
    first = probes_of(usable(trials) for session in sessions for trials in session.attempts(USUAL_TRIALS))
    later = (
        usable(trials[:count])
        for session in sessions
        for trials in session.visits(MOST_TRIALS).values()
        for count in range(2 * USUAL_TRIALS, len(trials) + USUAL_TRIALS, USUAL_TRIALS)
    )
    return (*first, *filter(None, later))


def learned_from(verifier: Verifier, trials: Sequence[Screened]) -> list[Features]:
    """What a login at the default level would add to the template."""
    attempt = Attempt(verifier, verifier.boundary(Level.INTERMEDIATE))
    accepted = attempt.run(trials).decision is Decision.ACCEPT
    return attempt.trials if accepted and verifier.is_confident(attempt.trials) else []


class Logins:
    def __init__(self, experiment: Experiment, method: Method) -> None:
        self._experiment, self._method = experiment, method
        self._find_fault = cache(fault_of_run)
        self._classic = cache(ClassicVerifier)
        self._probes = cache(_probes_in)
        self._band_models = cache(
            lambda template, hand: BandModel(by_hand(template.trials)[hand] or template.trials)
        )

    def run(
        self, progress: Callable[[float], None] = lambda fraction: None, parallel_map: Mapper = map
    ) -> list[ScoredAttempt]:
        tasks = [(fold, owner) for fold in self._experiment.folds for owner in fold.owners]
        outcomes: list[ScoredAttempt] = []
        turns = parallel_map(lambda turn: list(self._against(*tasks[turn], turn + 1)), range(len(tasks)))
        for done, some in enumerate(turns, 1):
            outcomes += some
            progress(done / len(tasks))
        return outcomes

    def _against(self, fold: Fold, owner: int, turn: int) -> Iterator[ScoredAttempt]:
        """Each genuine attempt counts once, at a site that lacks one of the impostors in turn."""
        template = fold.templates[owner]
        impostors = self._experiment.after(owner)

        @cache
        def prepared(template: Template, impostor: int) -> Verifier:
            verifier = self.verifier(fold, template, owner, impostor)
            if not isinstance(verifier, DefaultVerifier):
                return _Remembering(verifier)
            verifier.score_ahead(self._probes(fold.tests[impostor]))
            return verifier

        for day in range(max(map(len, fold.tests))):
            learned: dict[int, list[Features]] = {}
            for slot, impostor in enumerate(impostors):
                verifier = prepared(template, impostor)
                for session in fold.tests[impostor][day : day + 1]:
                    for number, trials in enumerate(session.attempts(verifier.full_trials)):
                        yield self._decided(verifier, owner, impostor, session, number, trials)
                for session in fold.tests[owner][day : day + 1]:
                    for number, trials in enumerate(session.attempts(verifier.full_trials)):
                        if (number + turn) % len(impostors) == slot:
                            yield self._decided(verifier, owner, owner, session, number, trials)
                            if self._experiment.options.update_templates:
                                learned[number] = learned_from(verifier, trials)
            # Learning counts from the next session on; within one, the same electrode fit would flatter it.
            if gained := [trial for number in sorted(learned) for trial in learned[number]]:
                template = template.learning(fold.tests[owner][day].name, gained)

    def _decided(
        self,
        verifier: Verifier,
        owner: int,
        wearer: int,
        session: ScreenedSession,
        number: int,
        trials: Sequence[Screened],
    ) -> ScoredAttempt:
        span = range(number * len(trials), (number + 1) * len(trials))
        outcome = replace(
            decide(verifier, owner, wearer, trials, self._find_fault), session=session.name, span=span
        )
        visit = session.visits(verifier.most_stretches * verifier.full_trials).get(span.start)
        return replace(outcome, visit=decide_visit(verifier, visit, self._find_fault)) if visit else outcome

    def verifier(self, fold: Fold, template: Template, owner: int, impostor: int) -> Verifier:
        experiment = self._experiment
        site = [fold.templates[person] for person in experiment.site_without(owner, impostor)]
        if self._method is Method.CALIBRATED:
            comparer = experiment.comparer_without(owner, impostor)
            return DefaultVerifier(comparer, template, site[:EARLIEST_USERS], experiment.headset_kind)
        if self._method is Method.BAYES:
            return BayesVerifier(template, site)
        if not (experiment.options.personal_bands and site):
            return self._classic(template, experiment.options.katz)
        model = self._band_models
        personal = {
            hand: best_bands(
                np.sum([model(template, hand).accuracy_against(model(o, hand)) for o in site], axis=0)
            )
            for hand in Hand
        }
        return ClassicVerifier(template, experiment.options.katz, personal)
