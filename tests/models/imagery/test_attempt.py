from dataclasses import replace

import numpy as np
import pytest

from acquisition.wearers import OffTheHead, SimulatedPerson
from controllers.flows.common.shipped import shipped_family
from harness.lab import recording
from models.eeg.features import extract
from models.eeg.prompts import Ask
from models.eeg.quality import ChannelState, Fault, assess_channels
from models.eeg.signal import Trial
from models.imagery.attempt import Attempt
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.imagery.verifiers.published import PairVerifier
from models.scoring.comparer import Comparer
from models.scoring.levels import Level
from models.scoring.model import USUAL_PROBE_SLOPE
from models.scoring.screening import screen
from models.scoring.template import MOST_LEARNED_DAYS, MOST_LEARNED_TRIALS_A_DAY, Session, Template
from models.scoring.verdict import Decision, Reason


def features(person, trials=8):
    return [screen(trial) for trial in recording(person, trials).trials()]


@pytest.fixture(scope="module")
def template():
    return Template((), (Session("first", tuple(map(screen, recording(1, 20, seed=0).trials()))),))


def decide(template, trials, **options):
    verifier = DefaultVerifier(Comparer(shipped_family().model()), template)
    verdict = Attempt(verifier, verifier.boundary(Level.INTERMEDIATE), **options).run(trials)
    return verdict.decision, verdict.reason, verdict.trials_used


def test_decisive_evidence_stops_early_and_a_stranger_is_rejected_after_forty(template):
    assert decide(template, features(1)) == (Decision.ACCEPT, Reason.MATCH, 2)
    assert decide(template, features(2, 44)) == (Decision.REJECT, Reason.NO_MATCH, 40)


def test_spoiled_trials_count_towards_the_eight_and_a_third_ends_the_attempt(template):
    assert decide(template, [Fault.FLAT] * 2 + features(1)) == (Decision.ACCEPT, Reason.MATCH, 4)
    assert decide(template, [Fault.FLAT] * 2 + features(2)[:6]) == (Decision.REJECT, Reason.NO_MATCH, 8)
    assert decide(template, [Fault.FLAT] * 3 + features(1)) == (Decision.RETRY, Fault.FLAT, 3)
    assert decide(template, features(2)[:3]) == (Decision.RETRY, Reason.TOO_SHORT, 3)


def test_the_task_check_takes_every_trial_and_can_overrule_a_match(template):
    assert decide(template, features(1), task_check=lambda trials: True) == (Decision.ACCEPT, Reason.MATCH, 8)
    assert decide(template, features(1), task_check=lambda trials: False) == (Decision.REJECT, Reason.TASK, 8)


def test_a_later_stretch_is_scored_only_at_its_end_and_a_spoiled_one_is_no_retry(template):
    attempt = Attempt(DefaultVerifier(Comparer(shipped_family().model()), template), np.inf)
    assert attempt.run([*features(1, 16), *[Fault.FLAT] * 7, *features(1, 4)]).trials_used == 27
    assert list(attempt.scores) == [2, 3, 4, 6, 8, 16, 17, 20]
    assert decide(template, features(2) + [Fault.FLAT] * 8) == (Decision.REJECT, Reason.NO_MATCH, 16)


def test_a_long_probe_gives_up_its_allowance(template):
    model, trials = shipped_family().model(), features(2, 32)
    usual, without = (
        DefaultVerifier(Comparer(one), template) for one in (model, replace(model, probe_slope=0))
    )
    taken = [without.score(trials[:count], True) - usual.score(trials[:count], True) for count in (8, 32)]
    assert taken == pytest.approx([0, model.probe_slope / 2], abs=1e-5)
    assert model.probe_slope == pytest.approx(USUAL_PROBE_SLOPE, abs=0.01)


def test_a_playback_gets_one_guess_at_the_cues(template):
    guesses = iter([False, True])
    assert decide(template, features(1, 16), task_check=lambda _: next(guesses))[:2] == (
        "reject",
        Reason.TASK,
    )


@pytest.mark.parametrize("good_pairs", range(6))
def test_the_classic_levels_need_one_three_and_five_pairs(good_pairs):
    trials = sorted(features(1, 10), key=lambda trial: trial.hand)
    trials = [trial for pair in zip(trials[:5], trials[5:], strict=True) for trial in pair]

    class Rigged(PairVerifier):
        def passes(self, trial, hand):
            return trials.index(trial) < 2 * good_pairs or hand == "left"

    verdicts = [Attempt(Rigged(), Rigged().boundary(level)).run(trials) for level in Level]
    assert [verdict.decision is Decision.ACCEPT for verdict in verdicts] == [
        good_pairs >= n for n in (1, 3, 5)
    ]


def test_learning_is_bounded_keeps_the_enrolment_and_never_outweighs_it(template):
    learned, other = template, features(2)
    for login in range(40):
        learned = learned.learning(f"day {login // 4}", other)
    assert learned.enrolment.sessions == template.sessions
    assert len(learned.trials) == 20 + MOST_LEARNED_DAYS * MOST_LEARNED_TRIALS_A_DAY
    halfway = (template.centroid + learned.sessions[-1].inliers.mean(axis=0)) / 2
    assert learned.centroid == pytest.approx(halfway)
    assert template.learning("one day", other).centroid == pytest.approx(
        template.centroid + (halfway - template.centroid) / 3
    )


def test_a_wild_enrolment_trial_is_left_out(template):
    wild = extract(Trial(recording(1).trials()[0].samples * np.array([[30], [1], [0.1]]), 250, None))
    assert len(Session("", (*template.trials, wild)).inliers) == 20


def test_each_channel_state_is_told_apart():
    samples = SimulatedPerson(0, 5, 0).read(500)
    samples[1] += np.random.default_rng(0).normal(0, 200, 500)
    samples[2] += 100 * np.sin(2 * np.pi * 60 * np.arange(500) / 250)
    samples[3], samples[4] = 12.0, 187_500
    floating = OffTheHead(3, railed_seconds=0).read(500)
    qualities = [*assess_channels(samples, 250), assess_channels(floating, 250)[0]]
    assert [quality.state for quality in qualities] == list(ChannelState)


@pytest.mark.parametrize(("ask", "gain", "fault"), [(Ask.JAW, 2, Fault.JAW), (Ask.BLINK, 4, Fault.BLINK)])
def test_a_spoiled_trial_names_the_gesture(ask, gain, fault):
    person = SimulatedPerson(0, 3, 0)
    lead_in = person.read(500)
    person.prompt(ask)
    assert screen(Trial(person.read(500) * gain, 250, None, lead_in=lead_in * gain)) is fault
