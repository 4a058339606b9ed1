"""Old firmware, Windows' serial ports, and boards that cannot work on a system."""

import pytest

from acquisition.boards import Board, Headset
from acquisition.impedance import measure_impedances
from acquisition.reader import BoardReader
from acquisition.sources import LiveSource
from acquisition.support import board_obstacle
from acquisition.wearers import SimulatedPerson
from harness.boards import NEVER, streaming
from harness.faulty_cyton import Faults, FaultyCyton
from harness.lab import log_in


def test_a_login_on_a_cyton_with_firmware_2(posix, lab):
    lab.admin.set_policy("simulated-sources", "on")
    with (
        FaultyCyton(SimulatedPerson(0, noise_seed=900), 10, firmware="2.0.0") as cyton,
        BoardReader(Headset(port=cyton.port)) as reader,
    ):
        assert (
            log_in(lab.site, "admin", LiveSource(reader, lambda prompt: None, NEVER)).verdict.decision
            == "accept"
        )
        assert cyton.powered.tolist() == [True] * 3 + [False] * 5


def test_leftover_bytes_are_drained_where_only_brainflow_can_read_the_port(posix, monkeypatch):
    monkeypatch.setattr("acquisition.ports.PortClaim.drain", lambda claim: False)
    with streaming(SimulatedPerson(0), 8, Faults(leftover_bytes=True)) as (_, reader):
        reader.wait_for(1, NEVER)
        assert measure_impedances(reader, NEVER) == pytest.approx([8000] * 3, rel=0.1)


@pytest.mark.parametrize(
    ("system", "bluez", "board", "words"),
    [
        ("darwin", True, Board.UNICORN, "no driver"),
        ("linux", True, Board.BRAINBIT, "no driver"),
        ("linux", False, Board.UNICORN, "libbluetooth"),
        ("linux", True, Board.EXPLORE_8, "Bluetooth address"),
    ],
)
def test_a_board_that_cannot_work_here_says_why(monkeypatch, system, bluez, board, words):
    monkeypatch.setattr("sys.platform", system)
    monkeypatch.setattr("acquisition.support._has_bluez", lambda: bluez)
    assert words in str(board_obstacle(board, ""))
    assert board_obstacle(Board.CYTON, "") is None
