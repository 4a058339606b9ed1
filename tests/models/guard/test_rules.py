"""Each rule of the detector, on simulated people. They prove the rules, and say nothing of its accuracy."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from acquisition.wearers import OffTheHead, SimulatedPerson
from controllers.flows.common.shipped import shipped_family
from models.eeg.signal import Trial
from models.guard import change_detector
from models.guard.artefacts import Artefact, ArtefactClassifier
from models.guard.guard import Guard
from models.guard.life_cycle import LifeCycle, take_recorded
from models.guard.observation import observe
from models.guard.worn_time import worn_instalments

CHANNELS = ("C3", "Cz", "C4", "Pz")
RATE = 250


def signal(seconds, person=1):
    return SimulatedPerson(person, len(CHANNELS), 7).read(round(seconds * RATE))


def seen_in(samples):
    return [
        observe(Trial(samples[:, at : at + 500], RATE, None)) for at in range(0, samples.shape[1] - 499, 500)
    ]


def locks(samples):
    cycle = LifeCycle(lambda: Guard(shipped_family().model(), CHANNELS))
    found = ((2 * number, take_recorded(cycle, seen)) for number, seen in enumerate(seen_in(samples), 1))
    return [(seconds, reason) for seconds, reason in found if reason]


@pytest.mark.parametrize("at", [20.0, 20.5, 20.9, 21.1, 21.9])
def test_a_headset_that_floats_without_railing_locks_within_five_seconds_and_the_desk_is_not_learned(at):
    worn, off = signal(at), OffTheHead(4, railed_seconds=0).read(20 * RATE)
    ((seconds, reason),) = locks(np.hstack([worn, off - off[:, :1] + worn[:, -1:]]))
    assert (reason, seconds - at <= 5) == ("contact_lost", True)


@pytest.mark.parametrize(("seconds", "locked"), [(0.5, False), (2.0, True)])
def test_a_lift_locks_and_a_knock_does_not(seconds, locked):
    samples = signal(30)
    samples[:, 19 * RATE : round((19 + seconds) * RATE)] = 187_500
    assert bool(locks(samples)) == locked


@pytest.mark.parametrize(
    ("millivolts", "reasons"),
    [
        (lambda t: np.outer([8, -6, 5, -9], t > 20), ["offsets_jumped"]),
        (lambda t: np.outer([8, 8, 8, 8], t > 20), []),
        (lambda t: np.outer([20, 0, 0, 0], t > 20), []),
        (lambda t: np.outer([2, -2, 3, -1], t), []),
        (lambda t: np.outer([90, -60, 40, -80], np.exp(-t / 5)), []),
    ],
    ids=["each its own way", "all alike", "one electrode", "a steady drift", "a filter that settles"],
)
def test_which_changes_of_offset_lock(millivolts, reasons):
    assert [why for _, why in locks(signal(30) + 1000 * millivolts(np.arange(30 * RATE) / RATE))] == reasons


@pytest.mark.parametrize("ours", [False, True])
def test_a_jump_at_our_own_gain_step_does_not_lock(ours):
    guard = Guard(shipped_family().model(), CHANNELS)
    for number, seen in enumerate(windows()[:14]):
        guard.gain_stepped(range(4) if ours and number == 10 else ())
        guard.take(replace(seen, offsets=seen.offsets + np.array([8e3, -6e3, 5e3, -9e3]) * (number >= 10)))
    assert guard.reason == (None if ours else "offsets_jumped")


def test_unused_inputs_are_no_lost_contact_and_one_worn_window_begins_no_sitting():
    eight = np.vstack([signal(70)[:3], np.full((5, 70 * RATE), -187_500.0)])
    cycle = LifeCycle(lambda: Guard(shipped_family().model(), [*CHANNELS, "Fz", "Oz", "O1", "O2"]))
    states = [take_recorded(cycle, seen) or cycle.state for seen in seen_in(eight)]
    assert (states[:2], states[-1], cycle.worn_seconds) == (["waiting", "learning"], "watching", 70)


@cache
def windows():
    return seen_in(signal(400))


@pytest.fixture
def scripted(monkeypatch):
    """Runs a guard whose windows score `score(number)`. Returns it, and the number at which it locked."""

    def run(score, strict=False, disturbed_at=None, artefact=Artefact.NONE, count=200):
        guard, now = Guard(None, CHANNELS, strict), [0]
        monkeypatch.setattr(
            change_detector.ChangeDetector, "_score", lambda self, probe, reference: score(now[0])
        )
        monkeypatch.setattr(
            ArtefactClassifier, "of", lambda self, seen: artefact if seen in later else Artefact.NONE
        )
        later = set(windows()[60:])
        for now[0], seen in enumerate(windows()[:count]):
            guard.take(replace(seen, offsets=seen.offsets + 5000) if disturbed_at == now[0] else seen)
            if guard.reason:
                return guard, now[0]
        return guard, None

    return run


def falling(own, other):
    return lambda number: own if number < 60 else other


def test_the_neutral_score_is_the_sittings_own(scripted):
    assert scripted(falling(8.0, 2.6))[1] < 90
    assert scripted(falling(4.0, 2.6))[1] is None


def test_strict_locks_sooner(scripted):
    assert scripted(falling(6.0, 2.0), strict=True)[1] < scripted(falling(6.0, 2.0))[1] - 5


def test_a_low_score_counts_for_more_just_after_a_disturbance(scripted):
    calm = scripted(falling(6.0, 1.0))[1]
    assert scripted(falling(6.0, 1.0), disturbed_at=60)[1] < calm - 2
    assert scripted(falling(6.0, 1.0), disturbed_at=30)[1] == calm


def test_no_artefact_is_passed_over_for_much_over_a_minute_and_a_half(scripted):
    guard, locked_at = scripted(falling(6.0, 0.0), artefact=Artefact.GESTURE)
    assert guard.reason == "another_wearer"
    assert 60 < 2 * (locked_at - 60) <= 100


def test_it_learns_only_a_settled_signal_and_waits_two_minutes_at_most(scripted):
    def settling(number):
        return 1.0 if number < 40 else 6.0

    assert scripted(settling, count=40)[0].state == "learning"
    assert scripted(settling, count=42)[0].state == "watching"
    for score, learned_at in ((3.45, 32), (2.0, 60)):
        states = [
            scripted(lambda _, score=score: score, count=learned_at + more)[0].state for more in (-1, 0)
        ]
        assert states == ["learning", "watching"]


@pytest.mark.parametrize(("score", "follows"), [(3.4, True), (2.6, False), (1.5, False)])
def test_the_reference_follows_a_slight_drift_and_never_an_intruder(scripted, score, follows):
    guard, _ = scripted(falling(6.0, score), count=90)
    assert bool(set(guard._detector._reference) & set(windows()[60:])) == follows


def test_it_is_sure_only_of_a_calm_match_and_unsure_before_it_locks(scripted):
    def ends(score, count, **script):
        guard = scripted(falling(6.0, score), count=count, **script)[0]
        return guard.state, guard.is_sure

    assert ends(6.0, 70) == ("watching", True)
    assert ends(6.0, 70, disturbed_at=66) == ends(3.0, 64) == ("watching", False)
    assert ends(1.0, 64) == ("unsure", False)


def test_the_neutral_score_begins_at_a_usual_one_and_waits_for_scores_as_for_windows(scripted):
    assert scripted(lambda number: 8.0, count=16)[0]._detector.neutral == pytest.approx(0.6 * 5)
    detector = scripted(lambda number: 5.0 if number < 30 else 8.0, count=44)[0]._detector
    assert detector.neutral == pytest.approx(0.6 * 5)


def test_noise_is_passed_over_only_briefly(scripted):
    plain, noise, gesture = (
        scripted(falling(6.0, 0.0), artefact=kind)[1]
        for kind in (Artefact.NONE, Artefact.NOISE, Artefact.GESTURE)
    )
    assert plain < noise <= plain + 8 < gesture


def test_a_signal_that_cannot_be_judged_is_unsure_and_then_locks_whether_or_not_it_learns():
    for learns in (True, False):
        guard = Guard(shipped_family().model(), CHANNELS, learns=learns)
        assert {guard.take(seen) for seen in windows()[:70]} == (
            {"learning", "watching"} if learns else {"unsure"}
        )
        states = [guard.take(replace(seen, features=None)) for seen in windows()[70:130]]
        assert (states[9], states[57], guard.reason) == ("unsure", "unsure", "cannot_judge")


def test_a_fork_goes_on_by_itself():
    cycle = LifeCycle(lambda: Guard(shipped_family().model(), CHANNELS))
    for seen in windows()[:40]:
        take_recorded(cycle, seen)
    twin = cycle.fork()
    stranger = [replace(seen, offsets=windows()[0].offsets) for seen in seen_in(signal(60, 3))]
    assert next(filter(None, (take_recorded(twin, seen) for seen in stranger))) == "another_wearer"
    assert (
        cycle.guard.cusum,
        [take_recorded(cycle, seen) for seen in windows()[40:50]],
        cycle.guard.is_sure,
    ) == (0, [None] * 10, True)


def test_worn_time_comes_only_from_a_recordings_first_sitting():
    first, off = windows()[:120], [replace(windows()[0], unworn=True)] * 2
    instalments, reason = worn_instalments(
        lambda: Guard(shipped_family().model(), CHANNELS), [*first, *off, *windows()[120:]]
    )
    kept = {window for some in instalments for window in some}
    assert (reason, len(kept) > 30) == ("contact_lost", True)
    assert kept <= {seen.window for seen in first[:-29]}


def test_the_wearer_is_judged_by_the_windows_between_their_gestures(monkeypatch):
    gestures = set(windows()[60::2])
    monkeypatch.setattr(
        ArtefactClassifier, "of", lambda self, seen: Artefact.GESTURE if seen in gestures else Artefact.NONE
    )
    monkeypatch.setattr(
        change_detector.ChangeDetector,
        "_score",
        lambda self, probe, reference: 0.0 if gestures & set(probe) else 6.0,
    )
    guard = Guard(None, CHANNELS)
    assert [guard.take(seen) for seen in windows()][-1] == "watching"


def test_with_fewer_than_three_good_channels_nobody_is_vouched_for():
    guard = Guard(shipped_family().model(), CHANNELS)
    for number, seen in enumerate(windows()[:140]):
        bad = dict.fromkeys((0, 1) if number >= 60 and number % 2 else (), "noisy")
        guard.take(replace(seen, features=replace(seen.features, bad=bad)))
    assert guard.reason == "cannot_judge"
