"""The grades of contact, on a well fitted Cyton."""

from dataclasses import replace

import numpy as np

from acquisition.files import read_recording
from models.eeg.fit import Fit, fit_of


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
