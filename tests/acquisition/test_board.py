"""BrainFlow's real drivers against the emulator, with each trap of a real Cyton staged."""

import threading
from threading import Event

import numpy as np
import pytest

from acquisition import emulator as emulator_module
from acquisition.boards import Board, Headset
from acquisition.emulator import emulated_reader
from acquisition.impedance import measure_impedances
from acquisition.native import load_brainflow
from acquisition.ports import probe_cyton
from acquisition.reader import SILENCE_SECONDS, BoardReader
from acquisition.sources import LiveSource
from acquisition.wearers import SimulatedPerson, Sines
from harness.boards import NEVER, streaming
from harness.command import python
from harness.faulty_cyton import Faults, FaultyCyton
from harness.servers import wait_until
from models.eeg.features import Features
from models.eeg.prompts import Ask, Prompt
from models.eeg.quality import Fault
from models.errors import CancelledError, DeviceError
from models.scoring.screening import screen

pytestmark = pytest.mark.usefixtures("posix")
TONES = [(5.0 + index, 10.0 * (index + 1)) for index in range(16)]


def assert_sines(reader, start=0):
    """Every sample lies within 0.05 µV of the sine that its input was given."""
    samples, lost = reader.take(start, start + round(4 * reader.rate), NEVER)
    seconds = np.arange(samples.shape[1]) / reader.rate
    for signal, index in zip(samples, reader.headset.inputs, strict=True):
        hertz, amplitude = TONES[index]
        basis = np.array([np.sin(2 * np.pi * hertz * seconds), np.cos(2 * np.pi * hertz * seconds)]).T[
            lost == 0
        ]
        weights = np.linalg.lstsq(basis, signal[lost == 0])[0]
        assert np.hypot(*weights) == pytest.approx(amplitude, abs=0.05)
        assert np.abs(basis @ weights - signal[lost == 0]).max() < 0.05
    return lost


def failure(headset):
    with BoardReader(headset) as reader, pytest.raises(DeviceError) as caught:
        reader.wait_for(1, NEVER)
    return str(caught.value)


CYTON = {"montage": {0: "C3", 3: "Cz", 7: "C4"}}
DAISY = {"board": Board.DAISY, "montage": {1: "C3", 8: "Cz", 15: "C4"}}


@pytest.mark.parametrize("headset", [CYTON, DAISY], ids=["cyton", "daisy"])
def test_sines_arrive_on_their_channels(headset):
    with streaming(Sines(TONES), **headset) as (_, reader):
        assert not assert_sines(reader).any()


def test_the_synthetic_board_streams_and_two_can_run_at_once():
    with BoardReader(Headset(Board.SYNTHETIC)) as first, BoardReader(Headset(Board.SYNTHETIC)) as second:
        assert first.take(0, 100, NEVER)[0].shape == second.take(0, 100, NEVER)[0].shape == (3, 100)
        assert first.simulated


def test_a_ganglion_without_its_dongle_says_so(tmp_path):
    assert "needs its serial port" in failure(Headset(Board.GANGLION))
    assert "no serial port" in failure(Headset(Board.GANGLION, str(tmp_path / "absent")))


def test_without_pseudo_terminals_a_wearer_is_played_in_process(monkeypatch):
    monkeypatch.setattr(emulator_module, "HAS_PSEUDO_TERMINALS", False)
    with emulated_reader(Sines(TONES[:8]), Headset(**CYTON), speed=20) as reader:
        assert_sines(reader)
        assert reader.simulated
        assert not reader.headset.port


def test_brainflow_without_pkg_resources_names_the_cure():
    script = (
        "import sys; sys.modules['pkg_resources'] = sys.modules['brainflow.board_shim'] = None\n"
        "from acquisition.native import load_brainflow; load_brainflow()"
    )
    assert "setuptools<81" in python("-c", script).stderr


@pytest.mark.parametrize("loss", ["pulled", "silent"])
def test_a_lost_board_is_reported_and_the_next_attempt_works(loss):
    assert SILENCE_SECONDS < 2
    with streaming(Sines(TONES)) as (emulator, reader):
        reader.wait_for(100, NEVER)
        if loss == "pulled":
            emulator.unplug()
        emulator.faults.silent = True
        with pytest.raises(DeviceError, match="stopped sending"):
            reader.wait_for(10**9, NEVER)
        reader.close()
        if loss == "silent":
            emulator.faults.silent = False
            with BoardReader(reader.headset) as again:
                assert_sines(again)
    with streaming(Sines(TONES)) as (_, replugged):
        assert_sines(replugged)


@pytest.mark.parametrize(
    ("fault", "message"),
    [("board_off", "board does not"), ("silent", "No Cyton answers"), ("chatter", "No Cyton answers")],
)
def test_a_board_that_is_off_and_a_wrong_port_are_told_apart(fault, message):
    with FaultyCyton(Sines(TONES), faults=Faults(**{fault: True})) as emulator:
        assert message in failure(Headset(port=emulator.port))


def test_a_missing_path_a_plain_file_and_no_port(tmp_path, monkeypatch):
    monkeypatch.setattr("acquisition.ports.find_dongles", list)
    (tmp_path / "plain").write_text("mine")
    assert "no serial port" in failure(Headset(port=str(tmp_path / "absent")))
    assert "not a serial port" in failure(Headset(port=str(tmp_path / "plain")))
    assert "No Cyton dongle" in failure(Headset())
    assert (tmp_path / "plain").read_text() == "mine"


def test_a_second_reader_or_process_is_refused_and_the_first_streams_on():
    with streaming(Sines(TONES)) as (emulator, reader):
        reader.wait_for(1, NEVER)
        assert "in use" in failure(reader.headset)
        script = f"from acquisition.ports import PortClaim; PortClaim({emulator.port!r})"
        assert "in use" in python("-c", script).stderr
        assert not assert_sines(reader, reader.count).any()


@pytest.mark.parametrize("headset", [CYTON, DAISY], ids=["cyton", "daisy"])
def test_lost_packets_are_counted_and_time_is_kept(headset):
    with streaming(Sines(TONES), 8, Faults(lose_every=20), **headset) as (_, reader):
        assert assert_sines(reader).mean() == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize(("lose_every", "usable"), [(200, True), (10, False)])
def test_heavy_loss_spoils_a_trial(lose_every, usable):
    with streaming(SimulatedPerson(0), 8, Faults(lose_every=lose_every)) as (_, reader):
        screened = screen(LiveSource(reader).next_trial(Prompt(Ask.LEFT, 1, 1)))
    assert isinstance(screened, Features) if usable else screened is Fault.MISSING


def test_impedance_survives_leftover_bytes_and_leaves_the_board_as_it_was():
    with streaming(Sines(TONES), 8, Faults(leftover_bytes=True)) as (emulator, reader):
        emulator.electrode_ohms[:3] = 5_000, 40_000, 300_000
        reader.wait_for(1, NEVER)
        assert measure_impedances(reader, NEVER) == pytest.approx([5_000, 40_000, 300_000], rel=0.05)
        assert_sines(reader, reader.count)


@pytest.mark.parametrize("fault", [{"gain_error": 24.0}, {"stale_samples": 125}], ids=["gain", "stale"])
def test_a_gain_left_behind_and_stale_samples_never_reach_a_trial(fault):
    with streaming(Sines(TONES), 8, Faults(**fault)) as (_, reader):
        assert_sines(reader)


def test_bursts_and_offsets_leave_trials_whole():
    prompts = []
    with streaming(SimulatedPerson(0), 3, Faults(burst_seconds=0.5)) as (_, reader):
        trial = LiveSource(reader, prompts.append).next_trial(Prompt(Ask.RIGHT, 1, 1))
    assert [prompt.ask for prompt in prompts] == [Ask.FIXATE, Ask.RIGHT]
    assert trial.samples.shape == (3, 500)
    assert np.abs(trial.samples).max() > 5000
    assert screen(trial).dispersion.max() < 30


def test_cancelling_ends_a_wait_and_closing_stops_the_board():
    cancel = Event()
    with streaming(Sines(TONES), 1) as (emulator, reader):
        with pytest.raises(CancelledError):
            LiveSource(reader, lambda prompt: prompt.ask is Ask.LEFT and cancel.set(), cancel).next_trial(
                Prompt(Ask.LEFT, 1, 1)
            )
        reader.close()
        wait_until(lambda: not emulator.streaming)
    assert not [
        thread for thread in threading.enumerate() if thread.name in ("board-reader", "cyton-emulator")
    ]


def test_a_long_clench_cancels_only_when_hands_free():
    class Clenching(SimulatedPerson):
        def read(self, count):
            return super().read(count) + (self._asked[0] is Ask.RIGHT) * self._noise.normal(0, 80, (3, count))

    with emulated_reader(Clenching(0), Headset(), speed=5) as reader:
        assert screen(LiveSource(reader).next_trial(Prompt(Ask.RIGHT, 1, 1))) in (Fault.JAW, Fault.NOISY)
        source = LiveSource(reader, hands_free=True)
        source.next_trial(Prompt(Ask.LEFT, 1, 2))
        with pytest.raises(CancelledError):
            source.next_trial(Prompt(Ask.RIGHT, 2, 2))


def test_a_board_that_is_slow_to_reset_is_not_asked_twice(posix, monkeypatch):
    monkeypatch.setattr("acquisition.ports._TRIES", 1)
    with FaultyCyton(Sines([(10, 20)]), faults=Faults(next_reset_seconds=1.4)) as cyton:
        assert b"OpenBCI" in probe_cyton(cyton.port, Event())


def test_a_shim_that_is_collected_does_not_end_the_live_session():
    from brainflow.board_shim import BoardIds, BrainFlowInputParams

    left_by_a_failure, live = (
        load_brainflow()(BoardIds.SYNTHETIC_BOARD, BrainFlowInputParams()) for _ in range(2)
    )
    live.prepare_session()
    del left_by_a_failure
    assert live.is_prepared()
    live.release_session()
