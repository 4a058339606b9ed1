"""The grades of contact, on a well fitted Cyton."""

from dataclasses import replace

import numpy as np
import pytest

from acquisition.files import read_recording
from models.eeg.fit import Fit, fit_of, next_step
from models.eeg.quality import ChannelState


def days(data):
    return map(read_recording, sorted((data / "cyton-weeks").glob("*/*.*")))


def test_a_good_rig_is_seldom_called_poor(data):
    grades = [grade for day in days(data) for grade in fit_of(day)]
    assert len(grades) > 50
    assert grades.count(Fit.POOR) <= 0.03 * len(grades)


def test_an_electrode_with_added_contact_noise_always_is(data):
    noise = np.random.default_rng(0)
    for day in days(data):
        for row in range(len(day.channels)):
            samples = day.samples.copy()
            samples[row] += noise.normal(0, 20, samples.shape[1])
            assert fit_of(replace(day, samples=samples))[row] is Fit.POOR


@pytest.mark.parametrize(
    ("found", "told"),
    [
        ("good good good", None),
        ("good fair poor", "C4: poor contact"),
        ("fair fair poor", "C4: poor contact"),
        ("fair poor poor", "ear clips"),
        ("mains mains railed", "ear clips"),
        ("good mains railed", "C4: no contact"),
        ("poor flat flat", "Cz, C4: flat"),
        ("unworn unworn unworn", "not on a head"),
    ],
)
def test_there_is_one_next_step_and_the_ear_clips_come_before_any_gel(found, told):
    kinds = [Fit(word) if word in list(Fit) else ChannelState(word) for word in found.split()]
    step = next_step(dict(zip(("C3", "Cz", "C4"), kinds, strict=True)))
    assert told in str(step[1]) if told else step is None
