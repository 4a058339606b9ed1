"""What is really attached, boards besides the Cyton, and computers where BrainFlow does not load."""

import os
import select
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
import serial

from acquisition.boards import Board, Headset, Link
from acquisition.drivers import BrainFlowDriver
from acquisition.impedance import measure_impedances
from acquisition.native import describe
from acquisition.ports import COMMAND_GAP_SECONDS
from acquisition.reader import BoardReader
from acquisition.wearers import Sines
from controllers.preferences import Preferences
from controllers.workstation.workstation import Workstation
from harness.boards import NEVER, streaming
from harness.faulty_cyton import Faults, FaultyCyton
from harness.servers import wait_until
from models.errors import DeviceError

pytestmark = pytest.mark.usefixtures("posix")
SINES = [(10, 50)] * 8


@pytest.mark.parametrize(
    ("board", "told"), [(Board.CYTON, "has a Daisy fitted"), (Board.DAISY, "has no Daisy")]
)
def test_the_greeting_says_what_is_attached(board, told):
    with (
        FaultyCyton(Sines(SINES), daisy=board is Board.CYTON) as cyton,
        BoardReader(Headset(board, cyton.port)) as reader,
        pytest.raises(DeviceError, match=told),
    ):
        reader.wait_for(1, NEVER)


def test_the_emulator_restarts_its_counter_and_drops_a_hasty_command():
    with FaultyCyton(Sines(SINES)) as cyton, serial.Serial(cyton.port, timeout=5) as line:
        line.write(b"b")
        # By the board's own samples, so that the command is not itself a hasty one.
        before = line.read(33 * 50)[1::33]
        line.write(b"z101Z")
        counters = list(before)
        wait_until(lambda: counters.extend(line.read(33 * 10)[1::33]) or counters.count(0) > 1)
        assert counters[counters.index(0, 1) - 1] != 255

        def hasty():
            time.sleep(COMMAND_GAP_SECONDS)
            line.write(b"z100Z")
            time.sleep(0.002)
            line.write(b"z201Z")
            return cyton.dropped

        assert set(wait_until(hasty)) == {b"z201Z"}


@pytest.mark.parametrize("faults", [Faults(), Faults(lose_every=8), Faults(burst_seconds=0.1)], ids=str)
def test_impedance_is_true_across_counter_restarts(faults):
    with streaming(Sines(SINES), 4, faults) as (cyton, reader):
        cyton.electrode_ohms[:3] = 5_000, 20_000, 100_000
        reader.wait_for(1, NEVER)
        assert measure_impedances(reader, NEVER) == pytest.approx([5_000, 20_000, 100_000], rel=0.08)
        assert cyton.dropped == []


def test_a_ganglions_dongle_is_spoken_to(monkeypatch):
    monkeypatch.setattr("acquisition.drivers.SEARCH_SECONDS", 1)
    dongle, host = os.openpty()
    with BoardReader(Headset(Board.GANGLION, os.ttyname(host))) as reader, pytest.raises(DeviceError):
        reader.wait_for(1, NEVER)
    assert select.select([dongle], [], [], 0)[0]
    assert os.read(dongle, 64)
    os.close(dongle), os.close(host)


@pytest.mark.parametrize("board", [board for board in Board if not board.relays and board is not Board.LSL])
def test_rate_and_channels_are_brainflows_own(board):
    described = describe(board.brainflow_id)
    assert (board.rate, board.inputs) == (described["sampling_rate"], len(described["eeg_channels"]))
    assert board.rate >= 100
    assert board.inputs >= 3


def test_a_bluetooth_board_takes_an_address_or_a_serial_number_and_brings_its_montage(eegauth):
    eegauth("config", "set", "board", "muse-2")
    headset = Workstation().preferences.headset
    assert headset.channels == ("TP9", "AF7", "AF8", "TP10")
    assert not headset.is_simulated
    for port, given in (("00:55:DA:B0:0B:01", "mac_address"), ("Muse-0B01", "serial_number")):
        assert getattr(BrainFlowDriver(replace(headset, port=port))._parameters(), given) == port


def test_playback_streaming_and_synthetic_are_simulated(tmp_path):
    for board in (board for board in Board if board.link is Link.SIMULATED):
        Workstation().save(Preferences(board=board))
        assert Workstation().source_kind == "simulated"
        assert Workstation().reader().simulated
    rows = np.zeros((2500, 24))
    rows[:, 2], rows[:, 22] = np.arange(2500), np.arange(2500) / 2500
    np.savetxt(tmp_path / "played.csv", rows, delimiter="\t")
    with BoardReader(Headset(Board.PLAYBACK, str(tmp_path / "played.csv"))) as reader:
        assert (np.diff(reader.take(0, 100, NEVER)[0][1]) == 1).all()


@pytest.mark.skipif(sys.platform != "linux", reason="the message is Linux's")
def test_on_arm_linux_the_cause_is_named_and_the_demo_runs(eegauth, monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow.board_shim", None)
    monkeypatch.setattr("platform.machine", lambda: "aarch64")
    assert "x86-64 only" in eegauth("doctor", expect=3).out
    assert "ACCEPT" in eegauth("demo", "--headless").out
