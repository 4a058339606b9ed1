"""Which windows of a sitting are kept. The guard is scripted, and each window is its own number."""

from types import SimpleNamespace

import numpy as np

from models.guard.states import GuardState
from models.guard.worn_time import WornTime
from models.scoring.template import MOST_WORN_WINDOWS, spread_evenly


def instalments(count, doubted=(), unsure=(), unscored=(), gaps=()):
    worn, taken = WornTime(), []
    for number in range(1, count + 1):
        state = GuardState.UNSURE if number in unsure else GuardState.WATCHING
        guard = SimpleNamespace(state=state, is_sure=number not in (*doubted, *unsure))
        worn.take(
            SimpleNamespace(seconds=2.0, window=number, features=number not in unscored, gap=number in gaps),
            guard,
        )
        taken += [worn.instalment()] if worn.is_due else []
    return [*taken, worn.instalment()]


def kept(count, **script):
    return [window for some in instalments(count, **script) for window in some]


def test_nothing_of_the_last_minute_is_kept():
    assert kept(30) == []
    assert kept(100) == list(range(1, 71))


def test_a_doubt_drops_the_signal_that_it_was_about_and_an_unsure_guard_the_whole_minute():
    assert kept(100, doubted=[50]) == [*range(1, 43), *range(51, 71)]
    assert kept(100, unsure=[50]) == [*range(1, 20), *range(51, 71)]


def test_a_window_with_a_gap_or_without_features_is_not_kept():
    assert kept(36, unscored=[2], gaps=[4]) == [1, 3, 5, 6]


def test_eight_hours_leave_three_minutes_that_are_spread_over_all_of_them():
    day, taken = (), instalments(8 * 1800)
    for some in taken:
        day = spread_evenly([*day, *some])
    assert len(taken) == 11
    assert len(day) == MOST_WORN_WINDOWS
    assert np.histogram(day, 8, (0, 8 * 1800))[0].min() >= MOST_WORN_WINDOWS / 8 / 2
