"""What locks for contact, on one simulated window that each case changes."""

from dataclasses import replace

import numpy as np
import pytest

from acquisition.wearers import SimulatedPerson
from models.eeg.signal import Trial
from models.guard.contact import Contact, is_worn
from models.guard.observation import observe

SAMPLES = SimulatedPerson(1, 4, 1).read(500)


def seen_with(rows=slice(0), columns=slice(None), lost=0.0):
    """These samples are on a rail."""
    samples = SAMPLES.copy()
    samples[rows, columns] = 187_500
    return observe(Trial(samples, 250, None, lost))


def usual(rms=10.0, mains=5.0, **changes):
    return replace(USUAL, rms=np.full(4, rms), mains=np.full(4, mains), **changes)


USUAL = seen_with()
OFF, ELSEWHERE = usual(unworn=True), usual(offsets=USUAL.offsets + np.array([8e3, -6e3, 5e3, -9e3]))
LIFTED_LATE, LIFTED_EARLY = (seen_with(slice(None), part) for part in (slice(330, 500), slice(170)))


def after(*windows, before=None):
    contact = Contact()
    reasons = [contact.take(seen) for seen in (*[before or usual()] * 5, *windows)]
    return next(filter(None, reasons), None), contact.disturbed


@pytest.mark.parametrize(
    ("windows", "reason"),
    [
        ([usual(rms=1.0)] * 2, "contact_lost"),
        ([usual(rms=2.0)] * 2, None),
        ([usual(mains=300.0)] * 2, "contact_lost"),
        ([usual(mains=100.0)] * 2, None),
        ([usual(rms=100.0, mains=1500.0)] * 2, "contact_lost"),
        ([usual(rms=1.0, broken=True)] * 2, None),
        ([OFF, usual(), OFF], None),
        ([OFF, ELSEWHERE], "offsets_jumped"),
        ([ELSEWHERE, OFF], "contact_lost"),
        ([replace(ELSEWHERE, broken=True)] * 2, None),
        ([replace(LIFTED_LATE, dead=USUAL.dead, unworn=False)], None),
        (
            [
                replace(seen, dead=USUAL.dead, unworn=False, offsets=USUAL.offsets)
                for seen in (LIFTED_LATE, LIFTED_EARLY)
            ],
            "contact_lost",
        ),
    ],
)
def test_what_locks(windows, reason):
    assert after(*windows)[0] == reason


def test_hum_that_was_always_there_does_not_lock():
    assert after(*[usual(mains=600.0)] * 2, before=usual(mains=300.0))[0] is None


def test_a_knock_a_gap_and_a_lost_window_are_disturbances():
    knock = replace(
        seen_with(slice(None), slice(20)), dead=USUAL.dead, offsets=USUAL.offsets, rms=usual().rms
    )
    windows = usual(), knock, seen_with(lost=0.3), OFF
    assert [after(seen) for seen in windows] == [(None, False), *[(None, True)] * 3]


def test_which_channels_are_dead_and_which_windows_begin_a_sitting():
    assert seen_with(0, slice(250, None)).dead.tolist() == [True, False, False, False]
    assert not seen_with(0, slice(250, None), lost=0.5).dead.any()
    assert [is_worn(seen) for seen in (USUAL, seen_with(0), seen_with(slice(2)), OFF)] == [
        True,
        True,
        False,
        False,
    ]
