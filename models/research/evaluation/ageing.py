"""Owners' errors against the days since their enrolment."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from models.research.evaluation.logins import ScoredAttempt
from models.research.evaluation.protocols import Experiment
from models.scoring.levels import Level
from models.scoring.verdict import Decision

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
        return sum(one.verdicts[Level.INTERMEDIATE].decision is not Decision.ACCEPT for one in some) / len(
            some
        )

    def rates(name: str, some: Sequence[ScoredAttempt]) -> RatesByAge:
        scored = [one for one in some if one.score > -inf]
        owners = len({one.owner for one in some})
        return RatesByAge(name, owners, len(some), refused(some), refused(scored) if scored else None)

    return [rates(name, some) for name, some in spans.items() if some]
