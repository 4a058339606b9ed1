from dataclasses import replace

import pytest

from acquisition.emulator import CytonEmulator
from acquisition.wearers import SimulatedPerson
from tests.support.user import User


@pytest.fixture
def board(lab):
    lab.admin.set_policy("simulated-sources", "on")
    with CytonEmulator(SimulatedPerson(0), speed=15) as emulator:
        lab.workstation.save(replace(lab.workstation.preferences, port=emulator.port))
        yield emulator


@pytest.fixture
def user(lab, board):
    with User(lab.workstation) as user:
        yield user
    assert not (lab.workstation.home / "errors.log").exists()
