from itertools import combinations
from random import Random

import numpy as np

from acquisition.files import read_recording
from acquisition.wearers import SimulatedPerson
from harness.experiments.gestures import cued_gestures, replay_pass_rate
from models.eeg.filters import band_pass
from models.eeg.signal import Gesture
from models.gestures import liveness
from models.gestures.blink_projection import project_out_blinks
from models.gestures.detection import Detection, find_events


def test_cued_clenches_are_found_and_rest_is_quiet(data):
    jaw = cued_gestures()[Gesture.JAW]
    assert jaw.cued == 24
    assert jaw.found / jaw.cued >= 0.9
    assert jaw.false_a_minute <= 1


def test_blinks_and_clenches_of_the_vendors_sample_are_found(data):
    sample = read_recording(data / "formats" / "gui_v4_cyton.txt")
    events = find_events(sample.samples, sample.rate, sample.channels)
    labelled = {
        Gesture.BLINK: [(4, 6.5), (14, 16.5), (78, 81)],
        Gesture.JAW: [(8.3, 9.6), (11.6, 12.7), (82, 83), (84.4, 85.4)],
    }
    for kind, spans in labelled.items():
        for start, end in spans:
            assert any(e.kind is kind and e.start < end and e.end > start for e in events)


def test_closed_eyes_need_an_electrode_at_the_back():
    samples = SimulatedPerson(0, 3, 0).read(7500)
    samples[:, 2500:4000] += 40 * np.sin(2 * np.pi * 10 * np.arange(1500) / 250)
    (event,) = find_events(samples, 250, ["O1", "Cz", "C4"])
    assert event.kind is Gesture.EYES_CLOSED
    assert 8 < event.start < 11
    assert 15 < event.end < 19
    assert find_events(samples, 250, ["C3", "Cz", "C4"]) == []


def test_no_fixed_run_of_clenches_passes_more_than_one_challenge_in_twenty():
    random = Random(0)
    challenges = [liveness.draw_challenge(["C3"], random) for _ in range(2000)]
    rates = [
        np.mean(
            [
                liveness.passes(c, [Detection(Gesture.JAW, 3 * s + 1, 3 * s + 2) for s in slots])
                for c in challenges
            ]
        )
        for slots in [*combinations(range(7), 3), (), range(7)]
    ]
    assert 0 < max(rates) <= 0.05


def test_a_real_recording_full_of_gestures_rarely_passes_the_challenge(data):
    assert replay_pass_rate() <= 0.05


def test_projection_removes_a_blink_and_leaves_the_rest():
    clean = SimulatedPerson(0, 3, 0).read(500)
    blinking = clean + np.outer([1, 0.5, 0.2], 300 * np.exp(-(((np.arange(500) - 125) / 12) ** 2)))
    projected = project_out_blinks(blinking, 250)
    assert np.abs(band_pass(projected, 250, (1.5, 15))).max() < 40
    assert np.array_equal(projected[:, 350:], blinking[:, 350:])
    assert project_out_blinks(clean, 250) is clean
