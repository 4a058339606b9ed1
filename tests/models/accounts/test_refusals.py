from datetime import datetime, timedelta

import pytest

from models.accounts.refusals import FREE_BAD_SIGNALS, Caution, Cost, UnclaimedAttempt, caution_for, cost_of
from models.eeg.quality import Fault
from models.scoring.verdict import Decision, Reason, Verdict

NOW = datetime(2030, 1, 1, 12)


def left(account="other", workstation="here", minutes_ago=1, cost=Cost.REFUSAL, scored=True):
    return UnclaimedAttempt(account, workstation, NOW - timedelta(minutes=minutes_ago), cost, scored)


def caution(*unclaimed):
    return caution_for(unclaimed, "own", "here", NOW)


@pytest.mark.parametrize(
    ("unclaimed", "strict"),
    [
        (left("own", "elsewhere", minutes_ago=10**6), True),
        (left(minutes_ago=59), True),
        (left(minutes_ago=-30), True),
        (left(minutes_ago=60), False),
        (left(workstation="elsewhere"), False),
        (left("own", cost=Cost.BAD_SIGNAL), False),
    ],
)
def test_what_makes_an_attempt_strict(unclaimed, strict):
    assert caution(unclaimed).strict is strict


def test_a_pause_lasts_until_fewer_than_three_refusals_are_of_the_last_hour():
    recent = [left(minutes_ago=minutes) for minutes in (5, 20, 50, 40)]
    assert caution(*recent[:2], left(minutes_ago=61), left(workstation="elsewhere")).paused_until is None
    assert caution(*recent[:3]).paused_until == NOW + timedelta(minutes=10)
    assert caution(*recent).paused_until == NOW + timedelta(minutes=20)


@pytest.mark.parametrize(
    ("decision", "reason", "score", "cost"),
    [
        (Decision.ACCEPT, Reason.MATCH, 3.0, None),
        (Decision.REJECT, Reason.NO_MATCH, 0.0, Cost.REFUSAL),
        (Decision.RETRY, Reason.CANCELLED, 0.0, Cost.REFUSAL),
        (Decision.RETRY, Reason.TOO_SHORT, 0.0, Cost.REFUSAL),
        (Decision.RETRY, Reason.CANCELLED, None, Cost.BAD_SIGNAL),
        (Decision.RETRY, Fault.NOISY, 0.0, Cost.BAD_SIGNAL),
        (Decision.RETRY, Fault.UNWORN, 0.0, Cost.BAD_SIGNAL),
        (Decision.RETRY, Fault.UNWORN, None, None),
    ],
)
def test_what_an_ending_costs(decision, reason, score, cost):
    assert cost_of(Verdict(decision, reason, 3, score), Caution()) is cost


def test_bad_signals_add_up_across_accounts_only_where_they_had_a_chance():
    def cost(earlier, score):
        return cost_of(Verdict(Decision.RETRY, Fault.NOISY, 5, score), caution(*[earlier] * FREE_BAD_SIGNALS))

    assert cost(left(cost=Cost.BAD_SIGNAL), 0.0) is Cost.REFUSAL
    assert cost(left(cost=Cost.BAD_SIGNAL), None) is Cost.BAD_SIGNAL
    assert cost(left(cost=Cost.BAD_SIGNAL, scored=False), 0.0) is Cost.BAD_SIGNAL
    assert cost(left("own", cost=Cost.BAD_SIGNAL, scored=False), None) is Cost.REFUSAL
