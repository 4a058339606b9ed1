"""Throwaway sites of simulated people, for timing."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from acquisition.sources import FileSource
from acquisition.wearers import SimulatedPerson
from controllers.workstation.workstation import Workstation
from db.templates import StoredTemplate
from harness.lab import Lab, enrol, recording
from models.accounts.account import Account, Role
from models.eeg.features import extract
from models.eeg.signal import Trial
from models.scoring.levels import Level
from models.scoring.template import Session, Template

EIGHT_CHANNELS = ("C1", "C2", "C3", "C4", "CP3", "CP4", "CPz", "Cz")
OWNER, OWNER_PERSON = "owner", 1


@contextmanager
def emulated_port(*options: object) -> Iterator[str]:
    """In a process of its own, since a real board takes no time from the login's threads."""
    command = [sys.executable, "-m", "eegauth", "emulate", *map(str, options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as board:
        try:
            yield board.stdout.readline().strip()
        finally:
            board.kill()


@contextmanager
def eight_channel_lab(database: str = "", crowd: int = 0) -> Iterator[Lab]:
    """`crowd` more users get one trial each: a login reads only the earliest few."""
    os.environ["EEGAUTH_DB"] = database
    with TemporaryDirectory() as home, Lab(Workstation(Path(home))) as lab:
        lab.admin.set_policy("simulated-sources", "on")
        enrol(lab.site, OWNER, FileSource(recording(OWNER_PERSON, 40, channels=EIGHT_CHANNELS)))
        if crowd:
            _add_crowd(lab, crowd)
        yield lab


def _add_crowd(lab: Lab, size: int) -> None:
    with lab.store.write() as transaction:
        templates = transaction.templates
        for number in range(size):
            trial = extract(Trial(SimulatedPerson(100 + number, 8).read(500), 250, None))
            account = Account(
                uuid4().hex, f"user {number}", "", Level.INTERMEDIATE, Role.USER, transaction.now
            )
            transaction.accounts.add(account)
            template = Template(EIGHT_CHANNELS, (Session("day", (trial,)),))
            transaction.accounts.save(templates.save(account, StoredTemplate(template, None)))
        assert templates.count(EIGHT_CHANNELS) == size + 1
