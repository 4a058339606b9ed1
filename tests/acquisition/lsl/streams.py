"""What a stream gives the reader. Run by test_in_a_namespace.py."""

import time

import numpy as np
import pytest

from acquisition.boards import Board, Headset
from acquisition.clock import now
from acquisition.files import read_recording
from acquisition.reader import BoardReader
from acquisition.wearers import SimulatedPerson
from harness.boards import NEVER
from harness.outlets import Amplifier
from harness.user import User
from models.eeg.montage import DEFAULT_MONTAGE
from models.errors import DeviceError


class Tones:
    """10 Hz, of n units on channel n."""

    def __init__(self, channels=3, rate=250, unit=1.0):
        self._sizes, self._rate, self._at = unit * np.arange(1, channels + 1)[:, None], rate, 0

    def read(self, count):
        self._at += count
        return self._sizes * np.sin(2 * np.pi * 10 * np.arange(self._at - count, self._at) / self._rate)


class Powers:
    def read(self, count):
        return np.random.default_rng().exponential(size=(5, count))


def reader(name="amp"):
    return BoardReader(Headset(Board.LSL, name))


@pytest.mark.parametrize(
    ("wearer", "labels", "rate", "unit", "microvolts"),
    [
        (Tones(8), (), 250, "", [1, 2, 3]),
        (Tones(4, 100), ("c4", "Right AUX", "CZ", "EEG C3"), 100, "microvolts", [4, 3, 1]),
        (Tones(3, 10_000, 1e-6), DEFAULT_MONTAGE, 10_000, "0", [1, 2, 3]),
        (
            Tones(256, 500, 1e-3),
            (*(f"E{n}" for n in range(253)), *DEFAULT_MONTAGE),
            500,
            "mV",
            [254, 255, 256],
        ),
    ],
)
def test_rate_labels_and_units_come_from_the_stream(wearer, labels, rate, unit, microvolts):
    with Amplifier(wearer, labels, rate, unit), reader() as board:
        board.wait_for(1, NEVER)
        samples, lost = board.take(0, round(board.rate), NEVER)
    assert not lost.any()
    assert samples.std(axis=1) * 2**0.5 == pytest.approx(microvolts, rel=0.01)
    assert np.abs(np.fft.rfft(samples[0])).argmax() == 10


def test_a_gap_shows_as_lost_samples_and_a_dead_stream_as_a_lost_device():
    with Amplifier(Tones()) as amplifier, reader("") as board:
        board.wait_for(100, NEVER)
        amplifier.lose = 40
        assert board.take(0, board.count + 250, NEVER)[1].sum() == 40
        amplifier.close()
        with pytest.raises(DeviceError, match="stopped sending"):
            board.wait_for(10**6, NEVER)


@pytest.mark.parametrize(
    ("wearer", "stream", "words"),
    [
        (Tones(), {"stated_rate": 0}, "irregular"),
        (Tones(), {"rate": 125, "stated_rate": 250}, "does not keep the rate"),
        (Tones(), {"rate": 64}, "100 to 10,000"),
        (Tones(), {"kind": "FFT"}, "spectra"),
        (Powers(), {}, "spectra"),
        (Tones(), {"labels": ("O1", "Oz", "O2")}, "has no C3"),
        (Tones(), {"name": "other"}, "EEG streams found: other"),
    ],
)
def test_a_stream_that_will_not_do_is_refused_with_the_reason(wearer, stream, words):
    with Amplifier(wearer, **stream), reader() as board, pytest.raises(DeviceError, match=words):
        board.wait_for(1, NEVER)


def test_doctor_and_record_work_on_it(eegauth, tmp_path):
    eegauth("config", "set", "board", "lsl")
    with Amplifier(SimulatedPerson(0), DEFAULT_MONTAGE):
        found = str(eegauth("doctor", "--json").json)
        assert "EEG streams found: amp" in found
        assert "C3 good" in found
        eegauth("record", tmp_path / "set", "one", "--trials", 2)
    (saved,) = (tmp_path / "set" / "one").iterdir()
    assert len(read_recording(saved).trials()) == 2


def test_the_window_lists_streams_and_takes_their_electrodes(lab):
    """On the outer test's screen: a second Xvfb would take its socket."""
    with Amplifier(Tones(4), ("TP9", "AF7", "AF8", "TP10"), name="Muse"), User(lab.workstation) as user:
        user.click("Headset settings")
        user.pick("board", "Lab Streaming Layer")
        user.waits_for("EEG streams found: {names}.", names="Muse")
        assert (user.named("port").get(), user.named("input4").get()) == ("Muse", "TP10")


def test_a_senders_stall_loses_nothing():
    with Amplifier(Tones()) as amplifier, reader() as board:
        board.wait_for(100, NEVER)
        amplifier.stall = 0.1
        assert not board.take(0, board.count + 400, NEVER)[1].any()


@pytest.mark.parametrize("clock", [time.time, lambda: time.time() + 1e6])
def test_stamps_of_another_clock_still_place_a_flash(clock):
    with Amplifier(Tones(), clock=clock), reader() as board:
        board.wait_for(300, NEVER)
        assert board.clock.samples_at(np.array([now()]))[0] == pytest.approx(board.count, abs=100)


def test_a_biosemis_pins_are_inputs_and_not_the_scalps():
    labels = ("Trig1", *(f"{bank}{pin}" for bank in "ABCD" for pin in range(1, 33)))
    headset = Headset(Board.LSL, "amp", {0: "Cz", 53: "C4", 114: "C3"})
    with Amplifier(Tones(129), labels), BoardReader(headset) as board:
        assert board.take(0, 250, NEVER)[0].std(axis=1) * 2**0.5 == pytest.approx([2, 55, 116], rel=0.01)


def test_nanovolts_are_converted_and_an_unknown_unit_is_refused():
    with Amplifier(Tones(unit=1000), DEFAULT_MONTAGE, unit="nanovolts"), reader() as board:
        assert board.take(0, 250, NEVER)[0].std(axis=1) * 2**0.5 == pytest.approx([1, 2, 3], rel=0.01)
    with (
        Amplifier(Tones(), DEFAULT_MONTAGE, unit="counts", name="raw"),
        reader("raw") as board,
        pytest.raises(DeviceError, match="counts"),
    ):
        board.wait_for(1, NEVER)
