"""A Cyton whose radio loses commands and packets, through BrainFlow's real driver."""

import numpy as np
import pytest

from acquisition import clock, radio
from acquisition.boards import Board, Headset
from acquisition.reader import BoardReader
from acquisition.sources import LiveSource
from acquisition.wearers import SimulatedPerson
from harness.boards import NEVER, streaming
from harness.faulty_cyton import Faults, FaultyCyton
from harness.lab import log_in
from harness.offsets import Offset, assert_true_microvolts
from models.eeg.prompts import Ask
from models.errors import DeviceError
from models.gestures.detection import find_events

pytestmark = pytest.mark.usefixtures("posix")


@pytest.mark.parametrize("lost", [[b"v"], [b"v", b"v"], [b"x"], [b"s"], [b"b"], [b"x", b"x", b"b"]], ids=str)
def test_any_lost_command_is_sent_again(lost):
    wearer, faults = Offset(20, -270, 100), Faults(lose_next=list(lost))
    with streaming(wearer, 8, faults) as (_, reader):
        assert_true_microvolts(reader, wearer, 0)
        assert not faults.lose_next
        assert reader.gains.values == [24, 12, 24]


def test_a_login_keeps_its_microvolts_while_one_command_in_five_is_lost(lab):
    class Offsets(SimulatedPerson):
        millivolts = np.array([0, 250, -450])

        def read(self, count):
            return super().read(count) - self._offset + 1000 * self.millivolts[:, None]

    lab.admin.set_policy("simulated-sources", "on")
    with FaultyCyton(Offsets(0), 10, faults=Faults(lose_write_every=5)) as cyton:
        for _ in range(3):
            with BoardReader(Headset(port=cyton.port)) as reader:
                assert log_in(lab.site, "admin", LiveSource(reader)).verdict.decision == "accept"
                assert reader.latest(2).mean(axis=1) == pytest.approx(1000 * Offsets.millivolts, abs=20)
        assert len(cyton.dropped) >= 5


def test_a_board_that_never_confirms_hands_out_nothing():
    with (
        streaming(Offset(0), 8, Faults(lose_next=[b"x"] * 9)) as (_, reader),
        pytest.raises(DeviceError, match="did not confirm"),
    ):
        reader.wait_for(1, NEVER)


def test_a_spike_lowers_no_gain_and_unused_inputs_are_off():
    class Spiking(Offset):
        def read(self, count):
            spike = np.isin(np.arange(self._at, self._at + count), range(600, 610))
            return super().read(count) + 180_000 * spike

    headset = {"montage": {0: "C3", 2: "Cz", 7: "C4"}}
    with streaming(Spiking(0), 8, **headset) as (cyton, reader):
        samples, _ = reader.take(0, 1000, NEVER)
        assert samples.max() > 170_000
        assert reader.gains.values == [24] * 3
        assert np.flatnonzero(cyton.powered).tolist() == [0, 2, 7]


def test_half_a_daisy_pair_lost_is_one_sample_lost():
    with streaming(Offset(0), 8, Faults(lose_half_every=50), board=Board.DAISY) as (_, reader):
        _, lost = reader.take(0, 1000, NEVER)
    assert set(np.diff(np.flatnonzero(lost))) == {50}


@pytest.mark.parametrize("millivolts", [0, 250, -700])
def test_a_clench_is_found_at_any_offset(millivolts):
    person = SimulatedPerson(0, noise_seed=1)
    rest = person.read(2500)
    person.prompt(Ask.JAW)
    samples = np.hstack([rest, person.read(1000)]) + 1000 * millivolts
    assert [event.kind for event in find_events(samples, 250, ["C3", "Cz", "C4"])] == ["jaw"]


def test_flashes_are_timed_by_a_clock_that_ticks_within_a_sample():
    ticks = np.diff([clock.now() for _ in range(1000)])
    assert ticks.min() >= 0
    assert ticks[ticks > 0].min() < 1e-4


def test_a_board_on_another_channel_is_found_and_kept_only_when_asked(lab, eegauth, monkeypatch):
    monkeypatch.setattr(radio, "_LISTEN_SECONDS", 0)
    with FaultyCyton(Offset(0), 8) as cyton:
        cyton.board_channel, cyton.neighbours = 7, {12}
        eegauth("config", "set", "port", cyton.port)
        result = eegauth("doctor", "--scan", "--json", expect=3)
        assert "Boards answer on: 7, 12" in result.err
        assert cyton.dongle_channel == 1
        assert "another radio channel" in str(result.json)
        assert "Channel 1" in str(result.json)
        eegauth("doctor", "--use-channel", 7)
        for refused in (12, 26):
            eegauth("doctor", "--move-to", refused, expect=2)
        eegauth("doctor", "--move-to", 20)
        assert cyton.dongle_channel == cyton.board_channel == 20
    assert lab.audit()[0].detail == "radio 20"
