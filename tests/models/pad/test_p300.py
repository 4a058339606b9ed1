"""The pad's decoder on real recordings, and its parts on simulated ones."""

from collections import Counter
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from acquisition.clock import SampleClock
from acquisition.files import ReadOptions, read_recording
from acquisition.wearers import SimulatedPerson
from app.demo import simulated_selections
from controllers.flows.common.exports import write_recording
from controllers.flows.research.people import load_pad_people
from harness.experiments.pad import in_bursts, rates_with, shifted
from models.eeg.montage import CENTRAL_MONTAGE, PAD_MONTAGE
from models.errors import InputError
from models.pad.flashes import PAD, SPELLER, recording_of, selections_of
from models.pad.pin import check_pin, reaches_the_back


def test_p300_keys_meets_its_targets(data, eegauth, tmp_path):
    result = eegauth("evaluate-pin", data / "p300-keys", "--json", "--report", tmp_path / "pin.html").json
    assert (result["people"], result["symbols"], result["idle_selections"]) == (5, 77, 77)
    assert result["symbol_accuracy"] >= 0.97
    assert result["mean_rounds"] <= 3.5
    assert result["idle_typed_rate"] <= 0.05
    assert result["pin_success"] >= 0.9
    assert result["pin_seconds"] <= 35
    assert result["replay_pass_rate"] <= 1e-4
    assert result["rules"]["fixed"]["mean_rounds"] == 8
    assert result["rules"]["classic"]["idle_typed_rate"] == 1
    assert "Computed from single symbols" in (tmp_path / "pin.html").read_text()


def test_p300_grid_meets_its_target(data, eegauth):
    result = eegauth("evaluate-pin", data / "p300-grid", "--json").json
    assert result["symbol_accuracy"] >= 0.8
    assert result["idle_typed_rate"] is None
    assert "target:K" in eegauth("evaluate-pin", data / "cyton4", expect=2).err


@pytest.mark.parametrize("seconds", [-0.06, 0.06])
def test_a_changed_delay_and_bursts_cost_little(data, seconds):
    loaded, _ = load_pad_people(data / "p300-keys", ReadOptions())
    people = {who: [file.selections for file in one.files] for who, one in loaded.items()}
    assert rates_with(people, lambda one: in_bursts(shifted(seconds)(one))).symbol_accuracy >= 0.95


@pytest.mark.parametrize("error", [-0.005, 0, 0.005])
def test_the_clock_sees_through_bursts_and_a_wrong_oscillator(error):
    clock, random, pace = SampleClock(250), np.random.default_rng(0), 250 * (1 + error)
    for at in np.arange(0.5, 60, 0.5):
        clock.arrived(int(at * pace) + 1, 1000 + at + random.uniform(0, 0.01) + 0.2 * (random.random() < 0.2))
    times = np.array([50.1, 55.3, 58.7])
    assert clock.samples_at(1000 + times) == pytest.approx(times * pace, abs=1.5)


@pytest.mark.parametrize("grid", [PAD, SPELLER])
def test_each_round_lights_every_key_twice_and_no_line_twice_running(grid):
    shuffled = grid.shuffled(Random(0))
    rounds = shuffled.rounds(30, Random(1))
    assert shuffled != grid
    assert all(Counter("".join(order)) == Counter(2 * grid.keys) for order in rounds)
    assert all(first != second for first, second in pairwise(line for order in rounds for line in order))


def test_a_saved_session_comes_back(tmp_path):
    selections = simulated_selections(SimulatedPerson(0, 8, 0), PAD, 3)
    write_recording(tmp_path / "a_raw.fif", recording_of(selections, PAD_MONTAGE))
    for saved, read in zip(selections, selections_of(read_recording(tmp_path / "a_raw.fif")), strict=True):
        assert (read.lit, read.target) == (saved.lit, saved.target)
        at = [round(one.onsets[0] * 250) for one in (saved, read)]
        assert np.allclose(saved.samples[:, at[0] :][:, :500], read.samples[:, at[1] :][:, :500])


GUESSABLE = "0000", "1234", "8765", "7890", "1212", "1122", "1984", "2580", "123123"


@pytest.mark.parametrize("pin", ["", "491", "491749174", "49a7", "४९१७", *GUESSABLE])
def test_trivial_pins_are_refused(pin):
    with pytest.raises(InputError):
        check_pin(pin)


def test_ordinary_pins_and_the_pad_montage_pass():
    assert [check_pin(pin) for pin in ("4917", "0583", "44917", "80512673")] == [None] * 4
    assert reaches_the_back(PAD_MONTAGE)
    assert not reaches_the_back(CENTRAL_MONTAGE)
