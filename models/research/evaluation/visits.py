"""Whole visits: all that one person tries at a workstation, under the login's own rules for refusals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from models.accounts.refusals import (
    FREE_BAD_SIGNALS,
    MOST_REFUSALS,
    Cost,
    UnclaimedAttempt,
    caution_for,
    cost_of,
)
from models.research.evaluation.logins import ScoredAttempt
from models.scoring.levels import Level
from models.scoring.verdict import Decision

#: A visit is over well within the hour, so any one moment serves.
_NOW = datetime(2000, 1, 1)
_MOST_TRIES = MOST_REFUSALS + FREE_BAD_SIGNALS


class Visit(NamedTuple):
    #: The account that it began at.
    owner: int
    wearer: int
    got_in: bool
    trials: int


def _visit(tries: Sequence[ScoredAttempt], level: Level) -> Visit:
    """It takes each of `tries` in turn, until one lets it in or the workstation pauses."""
    unclaimed, trials = list[UnclaimedAttempt](), 0
    for each in tries:
        account = str(each.owner)
        if (caution := caution_for(unclaimed, account, "", _NOW)).paused_until or not each.visit:
            break
        for verdict in each.visit[level, caution.strict]:
            trials += verdict.trials_used
            if verdict.decision is Decision.ACCEPT:
                return Visit(tries[0].owner, each.wearer, True, trials)
            if cost := cost_of(verdict, caution_for(unclaimed, account, "", _NOW)):
                unclaimed.append(UnclaimedAttempt(account, "", _NOW, cost, verdict.score is not None))
            if cost is Cost.REFUSAL:
                break
    return Visit(tries[0].owner, tries[0].wearer, False, trials)


def owners_visits(outcomes: Iterable[ScoredAttempt], level: Level) -> list[Visit]:
    """An owner keeps going to the end of one attempt, and then gives up."""
    return [_visit([one], level) for one in outcomes if one.visit and one.owner == one.wearer]


def strangers_visits(outcomes: Iterable[ScoredAttempt], level: Level, down_the_list: bool) -> Iterator[Visit]:
    """One for each account and each visit's worth of a stranger's session, with every try that is allowed.

    A further try takes the session's next trials, and its first again where it has no more. It is made on the
    same account, or `down_the_list` on the next one.
    """
    sessions = defaultdict[tuple[int, str], dict[int, list[ScoredAttempt]]](lambda: defaultdict(list))
    for one in sorted(outcomes, key=lambda one: (one.owner, one.span.start)):
        if one.visit and one.owner != one.wearer:
            sessions[one.wearer, one.session][one.owner].append(one)
    for by_owner in sessions.values():
        table = list(by_owner.values())  # Accounts × the session's visits.
        for account, runs in enumerate(table):
            for run in range(len(runs)):
                places = ((account + turn * down_the_list, run + turn) for turn in range(_MOST_TRIES))
                yield _visit([table[row % len(table)][at % len(runs)] for row, at in places], level)
