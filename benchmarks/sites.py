"""Throwaway sites of simulated people, for timing."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from acquisition.sources import FileSource
from acquisition.wearers import SimulatedPerson
from app.workstation import LocalWorkstation
from db.templates import StoredTemplate
from models.accounts import Account, Role
from models.features import extract
from models.policy import Level
from models.signal import Trial
from models.template import Session, Template
from tests.support.lab import Lab, enrol, recording

EIGHT_CHANNELS = ("C1", "C2", "C3", "C4", "CP3", "CP4", "CPz", "Cz")
OWNER, OWNER_PERSON = "owner", 1


@contextmanager
def eight_channel_lab(database: str = "", crowd: int = 0) -> Iterator[Lab]:
    """`crowd` more users get one trial each: a login reads none of their trials, only their centroids."""
    os.environ["EEGAUTH_DB"] = database
    with TemporaryDirectory() as home, Lab(LocalWorkstation(Path(home))) as lab:
        lab.admin.set_policy("simulated-sources", "on")
        enrol(lab.site, OWNER, FileSource(recording(OWNER_PERSON, 40, channels=EIGHT_CHANNELS)))
        with lab.store.write() as transaction:
            for number in range(crowd):
                trial = extract(Trial(SimulatedPerson(100 + number, 8).read(500), 250, None))
                account = Account(
                    uuid4().hex, f"user {number}", "", Level.INTERMEDIATE, Role.USER, transaction.now
                )
                transaction.accounts.add(account)
                template = Template(EIGHT_CHANNELS, (Session("day", (trial,)),))
                transaction.accounts.save(transaction.templates.save(account, StoredTemplate(template, None)))
        yield lab
