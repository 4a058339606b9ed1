"""Is it on a head? Simulated signals hold each rule, and the real clips hold the result."""

import numpy as np
import pytest

from acquisition.files import read_recording
from acquisition.sources import FileSource
from acquisition.wearers import OffTheHead, SimulatedPerson
from controllers.flows.research.inspection import describe
from harness.hum import hum
from harness.lab import enrol, log_in
from models.eeg.quality import Fault, bad_channels
from models.eeg.signal import Recording, Trial
from models.eeg.wearing import is_off_the_head, lifted_seconds, wearing
from models.errors import SignalError

NOISE = np.random.default_rng(0)
UNWORN = [f"cyton_unworn_{number}.bdf" for number in (1, 2, 3, 6, 8)] + ["muse_unworn_1.bdf"]


def head(channels=8):
    return SimulatedPerson(1, channels, 1).read(500)


def centred(samples):
    return samples - samples.mean(axis=1, keepdims=True)


def floating(channels=8):
    return OffTheHead(channels, railed_seconds=0).read(500)


def with_rows(samples, rows, value):
    samples[rows] = value
    return samples


SIGNALS = {
    "a head": (head(), None),
    "three channels": (head(3), None),
    "as quiet as bipolar gel": (centred(head(3)) / 8, None),
    "drifting": (head() + 3000 * np.linspace(0, 1, 500), None),
    "in strong hum": (head() + hum(8, 500, 250, 50, 7000), None),
    "five unused inputs": (with_rows(head(), [3, 4, 5, 6, 7], -187_500), None),
    "a bridge of gel": (with_rows(head(3), [1], head(3)[0]), None),
    "floating": (floating(), "floating"),
    "floating on three": (floating(3), "floating"),
    "floating with both signs": (floating() * np.resize([1, -1], 8)[:, None], "floating"),
    "floating with no ramp": (centred(floating()) - np.linspace(1000, -1000, 500), "floating"),
    "floating beside railed inputs": (with_rows(floating(), [0, 1, 2, 3, 4], 187_500), "floating"),
    "an amplifier's own noise": (NOISE.normal(20_000, 2, (8, 500)), "floating"),
    "railed": (with_rows(head(), [2, 3, 4, 5, 6, 7], -187_500), "railed"),
    "hum at full scale": (np.clip(centred(head(4)) + hum(4, 500, 250, 50, 3000), -1000, 1000), "railed"),
    "flat": (np.zeros((3, 500)), "flat"),
}


@pytest.mark.parametrize(("samples", "unworn"), SIGNALS.values(), ids=SIGNALS)
def test_what_is_on_a_head(samples, unworn):
    assert wearing(Trial(samples, 250, None)).unworn == unworn


def test_one_channel_of_clipped_hum_is_bad_although_the_hum_can_be_fitted_away():
    samples = centred(head(4))
    samples[3] = np.clip(samples[3] + 1100 * np.sin(2 * np.pi * 50 * np.arange(500) / 256), -1000, 1000)
    assert bad_channels(Trial(samples, 256, None)) == {3: Fault.RAILED}


def test_the_time_on_the_rails_counts_only_while_most_inputs_are_there():
    samples, every = head(), np.ones(8, dtype=bool)
    samples[:4, :400] = samples[4:, 125:250] = 187_500
    assert lifted_seconds(Trial(samples, 250, None), every) == pytest.approx(0.75, abs=0.01)


def test_an_unworn_headset_is_told_so_and_costs_no_try_however_often(lab):
    for seed in range(12):
        samples = OffTheHead(3, railed_seconds=8 * (seed % 2), seed=seed).read(40 * 250).clip(max=187_500)
        unworn = FileSource(Recording("simulated", samples, 250, ("C3", "Cz", "C4")))
        verdict = log_in(lab.site, "admin", unworn).verdict
        assert (verdict.decision, verdict.reason) == ("retry", "unworn")
        assert "not on a head" in str(verdict.message)
    account = lab.site.account("admin")
    with lab.store.read() as transaction:
        assert (account.failures, transaction.attempts.unclaimed()) == (0, [])


@pytest.mark.parametrize("name", UNWORN)
def test_a_real_unworn_headset_is_never_good_and_never_enrols(lab, eegauth, data, name):
    described = describe(recording := read_recording(data / "removals" / name))
    assert not described["worn"]
    assert {channel["contact"] for channel in described["quality"].values()} == {"poor"}
    assert "not on a head" in eegauth("inspect", data / "removals" / name).err
    with pytest.raises(SignalError, match="not on a head"):
        enrol(lab.site, "desk", FileSource(recording))
    assert "not on a head" in eegauth.enroll("desk", data / "removals" / name, expect=3).err


@pytest.mark.parametrize(
    "pattern", ["graz2b/*/day1.mat", "cyton-weeks/*/*", "four-class/*/*", "work-muse/k*/*"]
)
def test_real_heads_are_taken_for_heads(data, pattern):
    windows = [
        window for path in sorted(data.glob(pattern)) for window in read_recording(path).windows()[:40]
    ]
    assert len(windows) > 150
    assert sum(bool(wearing(window).unworn) for window in windows) <= len(windows) / 1000


def test_inputs_that_race_between_the_rails_are_on_no_head_but_a_step_is(data):
    racing = read_recording(data / "bench" / "cyton_unworn_7.bdf").windows()
    assert sum(map(is_off_the_head, racing)) > 0.7 * len(racing)
    stepping = SimulatedPerson(0).read(500) + 50_000 * (np.arange(500) > np.array([[60], [120], [180]]))
    assert not is_off_the_head(Trial(stepping, 250, None))
