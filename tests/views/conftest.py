from contextlib import nullcontext
from dataclasses import replace

import pytest

from acquisition.emulator import HAS_PSEUDO_TERMINALS
from acquisition.wearers import SimulatedPerson
from harness.boards import BoardInProcess
from harness.faulty_cyton import FaultyCyton
from harness.user import User


@pytest.fixture
def board(lab, monkeypatch):
    lab.admin.set_policy("simulated-sources", "on")
    wearer = SimulatedPerson(0)
    made = (
        FaultyCyton(wearer, speed=15)
        if HAS_PSEUDO_TERMINALS
        else nullcontext(BoardInProcess(wearer, 15, monkeypatch))
    )
    with made as emulator:
        lab.workstation.save(replace(lab.workstation.preferences, port=emulator.port))
        yield emulator


@pytest.fixture
def user(lab, board):
    with User(lab.workstation) as user:
        yield user
    assert not (lab.workstation.home / "errors.log").exists()
