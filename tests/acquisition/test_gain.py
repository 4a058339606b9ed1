"""Large electrode offsets, through an emulator that honours gain and BrainFlow's real driver."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import correlate

from acquisition.boards import Board, Headset
from acquisition.files import read_recording
from acquisition.gain import Gains
from acquisition.impedance import measure_impedances
from acquisition.wearers import Playback
from harness.boards import NEVER, streaming
from harness.offsets import Offset, assert_true_microvolts
from models.eeg.quality import assess_channels

pytestmark = pytest.mark.usefixtures("posix")


@pytest.mark.parametrize("board", [Board.CYTON, Board.DAISY])
def test_gain_steps_down_before_the_first_sample_and_survives_an_impedance_check(board):
    wearer = Offset(20, -270, 456)
    with streaming(wearer, board=board) as (_, reader):
        assert_true_microvolts(reader, wearer, 0)
        assert reader.gains.values == [24, 12, 6]
        assert measure_impedances(reader, NEVER) == pytest.approx([8000] * 3, rel=0.05)
        assert_true_microvolts(reader, wearer, reader.count + 300)


def test_a_step_in_mid_stream_marks_its_samples_lost():
    wearer = Offset(0)
    with streaming(wearer) as (_, reader):
        reader.wait_for(100, NEVER)
        wearer.millivolts[1], start = 200, reader.count
        samples, lost = reader.take(start, start + 1500, NEVER)
        offsets = np.abs(samples[1, lost == 0, None] - [0, 200_000]).min(axis=1)
        assert lost.any()
        assert offsets.max() < 51


@pytest.mark.parametrize(("gain", "state"), [(24, "railed"), (6, "good")])
def test_a_fixed_gain_stays(gain, state):
    with streaming(Offset(270), gain=gain) as (_, reader):
        samples, _ = reader.take(0, 500, NEVER)
        assert {quality.state for quality in assess_channels(samples, 250)} == {state}


def test_a_real_cytons_offsets_cost_its_signal_nothing(data):
    recording = read_recording(min((data / "cyton-days" / "d08").iterdir()))
    offsets, montage = np.median(recording.samples, axis=1), dict(enumerate(recording.channels))
    played = replace(recording, samples=offsets[:, None] + recording.joined(), trial_length=None)
    with streaming(Playback(played), 20, montage=montage) as (_, reader):
        samples, lost = reader.take(2500, 5000, NEVER)
        gains = np.array(reader.gains.values)
    assert gains.min() < 24
    assert (np.abs(offsets) * gains < 0.75 * 4.5e6).all()
    assert not lost.any()
    whole = Playback(played).read(2 * round(played.seconds * 250))
    at = correlate(np.diff(whole[0]), np.diff(samples[0]), "valid").argmax()
    assert np.abs(samples - whole[:, at : at + 2500]).max() < 0.2


def test_no_step_hides_from_the_guard_that_the_headset_came_off():
    gains, second = Gains(Headset()), np.full((3, 250), 187_500.0)
    assert [bool(gains.step_down(second, mid_stream=True)) for _ in range(6)] == [False] * 5 + [True]
