"""Hum that is off its nominal frequency, drifts and has harmonics."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample

from acquisition.boards import Headset
from acquisition.emulator import emulated_reader
from acquisition.files import read_recording
from acquisition.sources import FileSource, LiveSource
from acquisition.wearers import Playback, SimulatedPerson
from app.demo import simulated_selections
from harness.boards import streaming
from harness.hum import hum
from harness.lab import enrol, log_in
from harness.unseen import that_never_saw
from models.eeg.hum import without_hum
from models.eeg.signal import Trial
from models.gestures.detection import find_events
from models.pad.decoder import epochs_of
from models.pad.flashes import PAD
from models.scoring.screening import screen


def eeg(rate, seconds=2):
    samples = SimulatedPerson(1, 3, 1).read(250 * seconds)
    return resample(samples - samples.mean(axis=1, keepdims=True), rate * seconds, axis=1)


@pytest.mark.parametrize("rate", [125, 160, 250, 256, 500])
@pytest.mark.parametrize("hertz", [49.72, 50.05, 59.88, 60.27])
def test_700_microvolts_of_it_leave_the_bands_as_they_were(rate, hertz):
    clean = eeg(rate)
    humming = clean + hum(*clean.shape, rate, hertz, 700)
    quiet, loud = (screen(Trial(samples, rate, None)) for samples in (clean, humming))
    assert not loud.bad
    assert np.abs(np.log(loud.spectrum / quiet.spectrum))[:, 4:43].mean() < 0.15


def test_an_alias_among_the_rhythms_leaves_their_power_and_the_channels_differences_as_they_were():
    random, powers = np.random.default_rng(0), []
    for seed in range(200):
        clean = random.normal(0, 10, 250) + random.normal(0, 1, (3, 250))
        cleaned = without_hum(clean + hum(3, 250, 125, 49.9, 300, seed), 125)
        rows = [clean[0], clean[0] - clean[1], cleaned[0], cleaned[0] - cleaned[1]]
        # At this rate, 100 and 150 Hz both appear at 25.
        powers.append(np.square(np.abs(np.fft.rfft(rows)[:, 48:53])).sum(axis=1))
    before, after = np.mean(powers, axis=0).reshape(2, 2)
    assert after == pytest.approx(before, rel=0.2)


def test_a_signal_without_hum_is_left_exactly_as_it_is():
    assert np.array_equal(without_hum(clean := eeg(250), 250), clean)


def test_it_makes_no_gesture_and_does_not_reach_the_pad():
    clean = eeg(250, 20)
    assert find_events(clean + hum(*clean.shape, 250, 49.8, 700), 250, ["C3", "Cz", "C4"]) == []
    (one,) = simulated_selections(SimulatedPerson(1, 8, 1), PAD, 1)
    humming = replace(one, samples=one.samples + hum(*one.samples.shape, 250, 59.8, 700))
    assert np.corrcoef(epochs_of(one).ravel(), epochs_of(humming).ravel())[0, 1] > 0.98


@pytest.mark.parametrize("login", ["hum_login_59_88.edf", "hum_login_60.edf"])
def test_the_shared_owner_gets_in_at_either_frequency(eegauth, data, login):
    eegauth.enroll("admin", data / "awkward" / "hum_enrol.edf")
    eegauth.allow_files()
    assert (
        eegauth("verify", "admin", "--from", data / "awkward" / login, "--json").json["decision"] == "accept"
    )


def test_a_real_owner_gets_in_through_the_driver_with_drifting_hum_and_a_stranger_does_not(lab, data, posix):
    lab.admin.set_policy("simulated-sources", "on")
    site = that_never_saw(lab.site, data / "graz2b" / "s3", data / "graz2b" / "s7")
    enrol(site, "owner", FileSource(read_recording(data / "graz2b" / "s3" / "day1.mat")))
    for person, reason in (("s7", "no_match"), ("s3", "match")):
        day = read_recording(data / "graz2b" / person / "day3.mat")
        samples = day.joined() + hum(*day.joined().shape, day.rate, 49.85, 500)
        with streaming(Playback(replace(day, samples=samples, trial_length=None)), 15) as (_, reader):
            assert log_in(site, "owner", LiveSource(reader)).verdict.reason == reason


def test_a_login_fits_it_once_a_window(lab, posix, monkeypatch):
    lab.admin.set_policy("simulated-sources", "on")
    fitted = []
    monkeypatch.setattr("models.eeg.hum.hum_in", lambda window, rate: fitted.append(rate) or 0 * window)
    with emulated_reader(SimulatedPerson(5, noise_seed=99), Headset(), 20) as reader:
        verdict = log_in(lab.site, "admin", LiveSource(reader)).verdict
    assert len(fitted) == 2 * verdict.trials_used > 0
