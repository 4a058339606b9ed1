"""Measures beyond the match score: identification, the task check, and errors by days since enrolment."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from random import Random
from statistics import fmean

import numpy as np

from models.eeg.features import Features
from models.imagery import task_check
from models.imagery.attempt import MOST_SPOILED, cue_order
from models.imagery.identification import Identification, identify_among, probe_of, shortlist
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.research.evaluation.band_power import BandPowerSvm
from models.research.evaluation.logins import ScoredAttempt
from models.research.evaluation.people import ScreenedSession, usable
from models.research.evaluation.protocols import Experiment, Fold
from models.scoring.cohort import EARLIEST_USERS
from models.scoring.covariances import Covariances
from models.scoring.levels import Level
from models.scoring.model import USUAL_TRIALS
from models.scoring.verdict import Decision

_REPLAYS_AN_ATTEMPT = 20


@dataclass(frozen=True)
class IdentificationRates:
    rank1: float | None
    svm_rank1: float | None
    users_named: float | None
    strangers_unknown: float | None
    probes: int


@dataclass(frozen=True)
class TaskRates:
    accuracy: float | None
    by_person: dict[str, float]
    eligible: list[str]
    replays_stopped: float | None
    honest_logins_lost: float | None
    honest_attempts: int


def _share(values: list[bool] | list[float]) -> float | None:
    return float(np.mean(values)) if values else None


def _probes(sessions: tuple[ScreenedSession, ...]) -> list[tuple[Features, ...]]:
    probes = [usable(trials) for session in sessions for trials in session.attempts(USUAL_TRIALS)]
    return [trials for trials in probes if len(trials) >= USUAL_TRIALS - MOST_SPOILED]


def measure_identification(experiment: Experiment, covariances: Covariances) -> IdentificationRates:
    """Each probe is tried twice: with its wearer among the site's users, and as a stranger."""
    first, svm_first, named, unknown = [], [], [], []
    size = experiment.options.site_size or len(experiment.people)
    names = [person.name for person in experiment.people]
    powers = {
        k: v
        for person in experiment.people
        for session in person.sessions
        for k, v in session.band_powers.items()
    }

    def identify(fold: Fold, wearer: int, site: list[int], trials: Sequence[Features]) -> Identification:
        centroids = np.array([fold.templates[user].centroid for user in site])
        nearest = (site[place] for place in shortlist(covariances, centroids, *probe_of(trials)))
        comparer = experiment.comparer_without(wearer, experiment.after(wearer)[0])
        shortlisted = {names[user]: fold.templates[user] for user in nearest}

        def tightening(name: str) -> float:
            others = [fold.templates[user] for user in site if names[user] != name][:EARLIEST_USERS]
            return DefaultVerifier(comparer, shortlisted[name], others, experiment.headset_kind).tightening

        return identify_among(comparer, shortlisted, trials, len(site), tightening)

    for fold in experiment.folds:
        svm = BandPowerSvm(
            [np.concatenate([powers[t] for t in template.trials]) for template in fold.templates]
        )
        for wearer in fold.owners:
            with_wearer, without = [wearer, *experiment.after(wearer)][:size], experiment.after(wearer)[:size]
            for trials in _probes(fold.tests[wearer]):
                user, stranger = (identify(fold, wearer, site, trials) for site in (with_wearer, without))
                first.append(user.candidates[0].user == names[wearer])
                named.append(user.user == names[wearer])
                unknown.append(stranger.user is None)
                svm_first.append(
                    svm.best_of(np.concatenate([powers[t] for t in trials]), with_wearer) == wearer
                )
    if size < 2:  # A site's only user always ranks first, which says nothing.
        first, svm_first = [], []
    return IdentificationRates(_share(first), _share(svm_first), _share(named), _share(unknown), len(named))


def measure_task_check(experiment: Experiment) -> TaskRates:
    """A cue-blind replay is the owner's own attempt, held against freshly drawn cues."""
    random = Random(0)
    hits: dict[str, list[bool]] = {}
    eligible: set[str] = set()
    stopped, lost = [], []
    for fold in experiment.folds:
        for owner in fold.owners:
            person, template, sessions = experiment.people[owner], fold.templates[owner], fold.tests[owner]
            if not task_check.can_train(template.trials):
                continue
            decoder = task_check.HandDecoder(template.trials)
            hits.setdefault(person.name, []).extend(decoder.hits([t for s in sessions for t in s.usable]))
            if not task_check.is_eligible(task_check.decodability(template.trials)):
                continue
            eligible.add(person.name)
            for trials in _probes(sessions):
                if len({trial.hand for trial in trials}) < 2:
                    continue  # The end of a file can hold one hand only; a live login never does.
                lost.append(not decoder.followed_cues(trials))
                evidence = decoder.evidence(trials)
                cues = (cue_order(len(trials), random) for _ in range(_REPLAYS_AN_ATTEMPT))
                stopped += [not task_check.agrees(evidence, order) for order in cues]
    by_person = {name: float(np.mean(own)) for name, own in hits.items() if own}
    accuracy = _share(list(by_person.values()))
    return TaskRates(accuracy, by_person, sorted(eligible), _share(stopped), _share(lost), len(lost))


#: Each span's last day.
_SPANS = {"0": 0, "1": 1, "2-7": 7, "8-30": 30, "31+": inf}


@dataclass(frozen=True)
class RatesByAge:
    """At level intermediate."""

    days: str
    owners: int
    attempts: int
    frr: float
    fnmr: float | None


def rates_by_age(experiment: Experiment, attempts: Sequence[ScoredAttempt]) -> list[RatesByAge]:
    """Of the sessions whose days are known."""
    spans: dict[str, list[ScoredAttempt]] = {name: [] for name in _SPANS}
    for one in attempts:
        days = experiment.days_since_enrolment(one.owner, one.session) if one.owner == one.wearer else None
        if days is not None:
            spans[next(name for name, last in _SPANS.items() if days <= last)].append(one)

    def refused(some: Sequence[ScoredAttempt]) -> float:
        return fmean(one.verdicts[Level.INTERMEDIATE].decision is not Decision.ACCEPT for one in some)

    def rates(name: str, some: Sequence[ScoredAttempt]) -> RatesByAge:
        scored = [one for one in some if one.score > -inf]
        owners = len({one.owner for one in some})
        return RatesByAge(name, owners, len(some), refused(some), refused(scored) if scored else None)

    return [rates(name, some) for name, some in spans.items() if some]
