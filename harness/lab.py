"""A site with simulated people, and a clock that tests can move. It proves plumbing, never accuracy."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count
from pathlib import Path

import pytest
from sqlalchemy import text

from acquisition.sources import FileSource
from acquisition.wearers import SimulatedPerson
from app.demo import simulated_recording
from controllers.flows.admin import recovery
from controllers.flows.admin.administration import Administration
from controllers.flows.admin.own_account import OwnAccount
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.enrolment.enrolment import Applicant, Enrolment
from controllers.flows.login import login
from controllers.flows.login.needs import requirements
from db.audit import AuditFilter
from db.private_files import writing_privately
from models.accounts.account import clean_name
from models.eeg.montage import DEFAULT_MONTAGE
from models.errors import LockedError, NotPermittedError
from models.scoring.levels import Level

PASSWORD, NEW_PASSWORD = "lantern gravel otter piano", "walnut ferry candle mosaic"
DAY = 24 * 3600
#: Each test starts this afresh, so its recordings are the same in every run.
seeds = count(1)
_founded = {}


def recording(person, trials=8, seed=None, channels=DEFAULT_MONTAGE):
    wearer = SimulatedPerson(person, len(channels), next(seeds) if seed is None else seed)
    return simulated_recording(wearer, channels, trials)


class Unlike(SimulatedPerson):
    """Refused at person 0's account, and either plainly noisier than them or plainly not."""

    def __init__(self, noisy=False):
        super().__init__(3, noise_seed=next(seeds))
        self._gain = 2 if noisy else 0.6

    def read(self, count):
        return self._gain * super().read(count)


class Unsettled(SimulatedPerson):
    """Person 0, whose rhythms are quite unlike their enrolment until they have `settled`."""

    def __init__(self):
        super().__init__(0, noise_seed=next(seeds))
        self.settled, self._at_first = False, SimulatedPerson(2, noise_seed=next(seeds))

    def read(self, count):
        return super().read(count) if self.settled else self._at_first.read(count)


@cache
def _applicant():
    return Applicant.of("anyone", PASSWORD)


def applicant(name):
    """Everyone shares one password hash, which benchmarks make at its full cost."""
    return replace(_applicant(), name=clean_name(name))


def enrol(site, name, source):
    enrolment = Enrolment(site, applicant(name))
    enrolment.record(source)
    return enrolment.save()


def log_in(site, name, source, password=None, trying=None, **options):
    """A login's two steps, as the window and the terminal take them."""
    try:
        needs = requirements(site, name, source.kind, trying, source.pad is not None)
    except LockedError as error:
        return login.locked(error)
    return login.log_in(site, needs, source, password, **options)


class Lab:
    def __init__(self, workstation):
        self.workstation, self.site = workstation, workstation.site()
        self.store, today = self.site.store, datetime.now(UTC).date()
        files = Path(self.store.location), self.store.key_path
        # Founding a site takes half a second, and copying one that was founded today next to nothing.
        copies = self.store.is_local and not any(path.exists() for path in files)
        if copies and today in _founded:
            next(seeds)
            for path, content in zip(files, _founded[today], strict=True):
                with writing_privately(path) as file:
                    file.write(content)
            self.store.open()
            return
        self.store.open()
        self.enrol("admin", 0)
        self.admin.set_policy("file-login", "on")
        if copies:
            _founded[today] = [path.read_bytes() for path in files]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.store.close()

    def wait(self, seconds):
        """Stop the store's clock, this far ahead."""
        now = (self.store._clock() if self.store._clock else datetime.now(UTC)) + timedelta(seconds=seconds)
        self.store._clock = lambda: now

    def enrol(self, name, person, trials=20):
        return enrol(self.site, name, FileSource(recording(person, trials)))[0]

    def log_in(self, name, signal, password=None):
        """`signal` is a simulated person's number, or a recording."""
        source = FileSource(recording(signal) if isinstance(signal, int) else signal)
        return log_in(self.site, name, source, password).verdict

    def guess(self, name, times=1):
        """Wrong passwords, which count towards the account's wait but not the workstation's pause."""
        for _ in range(times):
            with pytest.raises(NotPermittedError):
                access.sign_in_with_password(self.site, name, "a wrong guess")

    def proof(self, name):
        with self.store.read() as transaction:
            return Proof.of(transaction.accounts.named(name), transaction.now)

    @property
    def admin(self):
        return Administration(self.site, self.proof("admin"))

    def make_codes(self, name="admin"):
        """Without them, the only administrator may not come to depend on a headset."""
        return recovery.make_codes(self.site, self.proof(name))

    def own(self, name):
        return OwnAccount(self.site, self.proof(name))

    def audit(self, action=""):
        """Newest first."""
        return self.admin.audit(AuditFilter(action=action))

    def adding(self, name, person, trials=20, afresh=False):
        """A further session, recorded and not yet saved."""
        enrolment = Enrolment(self.site, self.proof(name), afresh=afresh)
        enrolment.record(FileSource(recording(person, trials)))
        return enrolment

    def template(self, name):
        with self.store.read() as transaction:
            return transaction.templates.load(transaction.accounts.named(name)).template

    def sql(self, statement, **values):
        """What someone with a database login, but no key, can do."""
        with self.store._engine.begin() as connection:
            result = connection.execute(text(statement), values)
            return result.all() if result.returns_rows else None


def refuse_until_locked(lab, name):
    """Five refusals by EEG. The password comes first, or the workstation would pause after three."""
    for _ in range(5):
        lab.log_in(name, 3, PASSWORD)


def leave_room_for_a_strict_login(lab, name="admin"):
    """After a refusal, intermediate asks 3.5 of a Cyton. A simulated owner who is shown no cues scores under
    that about once in 200 logins, and reduced asks 3.0.
    """
    lab.own(name).set_level(Level.REDUCED)
