"""Random sequences of acts on the real flows and store, held against the one rule after every step.

What opens an account is tried on a copy of the store, so that trying changes nothing.
EEGAUTH_TEST_SEQUENCES runs more of them, unseeded.
"""

import os
import shutil
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from acquisition.sources import FileSource
from controllers.flows.admin import backups, recovery
from controllers.flows.admin.administration import Administration
from controllers.flows.admin.own_account import OwnAccount
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.ways_in import access_facts_of
from controllers.flows.enrolment import pin
from controllers.flows.enrolment.enrolment import Applicant, Enrolment, found_site
from controllers.workstation import settings as workstation_settings
from controllers.workstation.workstation import Workstation
from db.audit import AuditFilter
from db.engines import sqlite_url
from db.transfer import import_key
from harness.lab import NEW_PASSWORD, PASSWORD, log_in
from harness.scripted_pad import PIN, Wearing, set_up_pin
from models.accounts.account import Role, Safeguard
from models.accounts.ways import Factor, Route
from models.eeg.montage import PAD_MONTAGE
from models.errors import InputError, NotPermittedError, StaleProofError
from models.pad.pin import PinUse
from models.scoring.boundaries import DRY_MARGIN, UNMEASURED_MARGIN, boundary_for

PEOPLE, STRANGER = {"first": 0, "second": 1}, 3
MONTAGES = (PAD_MONTAGE, PAD_MONTAGE[:3], PAD_MONTAGE[4:])
POLICIES = ("eeg-required", "pin", "pin-alone", "file-login", "liveness")
#: A refusal with a reason is a rightful end of any act. Nothing else may be raised.
REFUSALS = (InputError, NotPermittedError)
names = st.sampled_from(sorted(PEOPLE))


class Acts(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self._folder, self._files = TemporaryDirectory(), count()
        self.now = datetime(2030, 1, 1, tzinfo=UTC)
        self.workstation = Workstation(self.new_path())
        self.workstation.save(self.workstation.preferences.setting("montage", "pad"))
        self.site = self.opened(self.workstation)
        self.codes, self.dead_codes, self.saved_keys, self.backup, self.tried = {}, {}, set(), None, {}
        #: The unclaimed ones, as this test keeps count: the account, the workstation's folder and the time.
        self.refusals = []

    def teardown(self):
        self.site.store.close()
        self._folder.cleanup()

    def new_path(self):
        return Path(self._folder.name, str(next(self._files)))

    def opened(self, workstation):
        site = workstation.site()
        site.store._clock = lambda: self.now
        site.store.open()
        return site

    def facts(self, name, site=None):
        with (site := site or self.site).store.read() as transaction:
            return access_facts_of(transaction, transaction.accounts.named(name), site.station())

    def proof(self, name):
        return Proof.of(self.site.account(name), self.now.replace(tzinfo=None))

    @property
    def administrators(self):
        return [name for name in self.site.names() if self.site.account(name).is_admin]

    @property
    def admin(self):
        return Administration(self.site, self.proof(self.administrators[0]))

    @property
    def channels(self):
        return self.workstation.preferences.headset.channels

    @contextmanager
    def logged(self, action):
        before = len(self.admin.audit(AuditFilter(action=action)))
        with suppress(*REFUSALS):
            yield
            assert len(self.admin.audit(AuditFilter(action=action))) > before, action

    @initialize(eeg=st.sampled_from([None, "imagery", PinUse.RECOGNISED, PinUse.BESIDE]))
    def found(self, eeg):
        found_site(self.site, Applicant.of("first", PASSWORD))
        self.enrol("second", False)
        if eeg in ("imagery", PinUse.BESIDE):
            self.enrol("first", False)
        if isinstance(eeg, PinUse):
            self.set_pin("first", eeg)
        self.make_codes("first")
        self.sign_in("first")
        self.back_up()

    @rule(name=names, afresh=st.booleans())
    def enrol(self, name, afresh):
        with self.logged("enrol"):
            who = self.proof(name) if self.site.account(name) else Applicant.of(name, PASSWORD)
            enrolment = Enrolment(self.site, who, afresh=afresh)
            enrolment.record(Wearing(PEOPLE[name], channels=self.channels, trials=12), 12)
            enrolment.save()

    @rule(name=names, use=st.sampled_from([PinUse.RECOGNISED, PinUse.BESIDE, PinUse.ALONE]))
    def set_pin(self, name, use):
        with self.logged("pin"):
            set_up_pin(self.site, self.proof(name), PEOPLE[name], use, self.channels)

    @rule(name=names, use=st.sampled_from([*PinUse, "removed", "cleared"]))
    def change_pin(self, name, use):
        with self.logged("pin"):
            if use == "removed":
                pin.remove_own(self.site, self.proof(name))
            elif use == "cleared":
                self.admin.clear_pin(name)
            else:
                pin.set_use(self.site, self.proof(name), use)

    @rule(name=names, safeguard=st.sampled_from(Safeguard), on=st.booleans())
    def require(self, name, safeguard, on):
        with self.logged("safeguard"):
            OwnAccount(self.site, self.proof(name)).require(safeguard, on)

    @rule(key=st.sampled_from(POLICIES))
    def switch_policy(self, key):
        with self.logged("policy"):
            self.admin.set_policy(key, "on" if self.site.policy().as_text()[key] == "off" else "off")

    @rule(montage=st.sampled_from(MONTAGES))
    def change_montage(self, montage):
        if montage != self.channels:
            with self.logged("settings"):
                new, proof = self.workstation.preferences, self.proof(self.administrators[0])
                workstation_settings.save_settings(
                    self.workstation, self.site, proof, new.setting("montage", ",".join(montage))
                )

    @rule(name=names, role=st.sampled_from(Role))
    def set_role(self, name, role):
        with self.logged("role"):
            self.admin.set_role(name, role)

    @rule(name=names)
    def erase_template(self, name):
        with self.logged("require-enrolment"):
            self.admin.require_enrolment(name)

    @rule(name=names)
    def sign_in(self, name):
        if self.opens(self.site, name, Route.HEADSET):
            self.claim(name)

    def claim(self, name):
        self.refusals = [refusal for refusal in self.refusals if refusal[0] != name]

    def expected_caution(self, name):
        """Whether an attempt by EEG alone is strict, and whether it is paused."""
        since, home = self.now - timedelta(hours=1), self.workstation.home
        here = [at for _, where, at in self.refusals if where == home and at > since]
        return bool(here) or any(account == name for account, *_ in self.refusals), len(here) >= 3

    @rule(tried=st.lists(names, min_size=1, max_size=4), keeps_going=st.booleans())
    def a_stranger_visits(self, tried, keeps_going):
        for name in tried:
            facts, (strict, paused) = self.facts(name), self.expected_caution(name)
            takes = facts.open_ways.get(Route.HEADSET, [Factor.PASSWORD])
            if Factor.PASSWORD in takes or facts.account.wait_seconds(self.now.replace(tzinfo=None)):
                continue
            result = log_in(self.site, name, Wearing(STRANGER, "4918", self.channels))
            assert result.verdict.decision == ("locked" if paused else "reject")
            if paused:
                continue
            self.refusals.append((name, self.workstation.home, self.now))
            if keeps_going and result.keep_going:
                assert not result.keep_going(Wearing(STRANGER, "4918", self.channels)).proof
            if Factor.IMAGERY in takes:
                margin = result.verdict.boundary - boundary_for(0.001 if strict else 0.01)
                assert any(margin == pytest.approx(known) for known in (0, DRY_MARGIN, UNMEASURED_MARGIN))

    @rule(name=names)
    def give_the_password(self, name):
        if self.opens(self.site, name, Route.PASSWORD):
            self.claim(name)

    @rule(name=names)
    def change_something_after_eeg_alone(self, name):
        with self.copy() as (_, site), suppress(*REFUSALS):
            proof = log_in(site, name, Wearing(PEOPLE[name], PIN, self.channels)).proof
            if proof:
                with pytest.raises(StaleProofError):
                    OwnAccount(site, proof).change_password(NEW_PASSWORD)

    @rule(name=names)
    def fail(self, name):
        for _ in range(5):
            self.opens(self.site, name, Route.PASSWORD, wrong={Factor.PASSWORD})
            with suppress(NotPermittedError):
                recovery.recover(self.site, name, "no code", PASSWORD)

    @rule(name=names)
    def unlock(self, name):
        with self.logged("unlock"):
            self.admin.unlock(name)
        self.claim(name)
        if Route.RECOVERY in self.facts(name).open_ways:
            with self.copy() as (_, site):
                assert self.opens(site, name, Route.RECOVERY)

    @rule(minutes=st.sampled_from([25, 24 * 60]))
    def time_passes(self, minutes):
        self.now += timedelta(minutes=minutes)

    @rule(name=names)
    def make_codes(self, name):
        with self.logged("recovery-codes"):
            codes = recovery.make_codes(self.site, self.proof(name))
            self.kill_codes(name)
            self.codes[name] = codes

    def kill_codes(self, name, how_many=None):
        if gone := self.codes.get(name, [])[:how_many]:
            self.dead_codes[name], self.codes[name] = gone[0], self.codes[name][len(gone) :]

    @rule(name=names)
    def recover(self, name):
        if self.opens(self.site, name, Route.RECOVERY):
            self.kill_codes(name, 1)
            self.claim(name)
            assert self.admin.audit(AuditFilter(action="recover"))[0].outcome == "done"
            assert Route.PASSWORD in self.facts(name).open_ways

    @rule()
    def back_up(self):
        with self.logged("backup"):
            self.admin.back_up(path := self.new_path())
            self.backup, self.backed_up_refusals = path, list(self.refusals)
            self.backed_up_codes = {
                name: codes
                for name, codes in self.codes.items()
                if Route.RECOVERY in self.facts(name).open_ways
            }

    @rule(at_home=st.booleans())
    def export_key(self, at_home):
        path = self.new_path()
        with self.logged("key-export"):
            self.admin.export_key(self.workstation.home / path.name if at_home else path)
            self.saved_keys |= set() if at_home else {self.site.store.key_id()}

    @rule()
    def rotate(self):
        with self.logged("key-rotate"):
            self.admin.rotate_key()

    @precondition(lambda self: self.backup)
    @rule(new_computer=st.booleans())
    def restore(self, new_computer):
        if new_computer:
            elsewhere, key = Workstation(self.new_path()), self.site.store.key_path
            elsewhere.save(replace(self.workstation.preferences, database=""))
            with elsewhere.site().store as stray:
                import_key(stray, key)
            self.workstation = elsewhere
            self.saved_keys.add(self.site.store.key_id())
        workstation_settings.restore_store(self.workstation, self.backup, "", None)
        self.site.store.close()
        self.site = self.opened(self.workstation)
        self.codes, self.dead_codes, self.tried = dict(self.backed_up_codes), {}, {}
        self.refusals = list(self.backed_up_refusals)
        assert self.admin.audit(AuditFilter())[0].action == "restore"
        for name in self.administrators:
            assert self.opens_when_free(name, Route.RECOVERY) == bool(self.codes.get(name))

    @rule(name=names)
    def add_the_other_persons_signal(self, name):
        (other,) = set(PEOPLE) - {name}
        if all(self.facts(each).holdings.template_channels == self.channels for each in PEOPLE):
            enrolment = Enrolment(self.site, self.proof(name))
            enrolment.record(Wearing(PEOPLE[other], channels=self.channels, trials=12), 12)
            with pytest.raises(REFUSALS):
                enrolment.save()

    @rule(name=names)
    def fail_fifty_times(self, name):
        with self.site.store.write() as transaction:
            transaction.accounts.save(replace(transaction.accounts.named(name), failures=50))
        assert not self.opens(self.site, name, Route.HEADSET)
        assert not self.opens(self.site, name, Route.FILE)
        self.unlock(name)

    @contextmanager
    def copy(self):
        workstation = Workstation(home := self.new_path())
        home.mkdir()
        shutil.copy(self.site.store.key_path, home)
        shutil.copy(self.site.store.location, home / "copy")
        workstation.save(replace(self.workstation.preferences, database=sqlite_url(home / "copy")))
        with (site := self.opened(workstation)).store:
            yield workstation, site

    def opens(self, site, name, route, wrong=(), code=None):
        password = "not the password" if Factor.PASSWORD in wrong else PASSWORD
        with suppress(*REFUSALS):
            if route is Route.PASSWORD:
                return bool(access.sign_in_with_password(site, name, password))
            if route is Route.RECOVERY:
                return bool(
                    recovery.recover(site, name, code or [*self.codes.get(name, []), ""][0], PASSWORD)
                )
            person = STRANGER if {Factor.IMAGERY, Factor.RECOGNITION} & set(wrong) else PEOPLE[name]
            channels = site.station().channels if route is Route.HEADSET else PAD_MONTAGE
            source = Wearing(person, "4918" if Factor.PIN in wrong else PIN, channels)
            source = source if route is Route.HEADSET else FileSource(source.recording)
            return bool(log_in(site, name, source, password, later=lambda learn: None).proof)
        return False

    def opens_when_free(self, name, route, **how):
        with self.copy() as (_, site):
            Administration(site, self.proof(self.administrators[0])).unlock(name)
            return self.opens(site, name, route, **how)

    @invariant()
    def the_listed_ways_open_an_account_and_no_others(self):
        for name in self.site.names():
            facts = self.facts(name)
            account = replace(facts.account, failures=0, locked_until=None, last_login_at=None)
            state = replace(facts, account=account), self.dead_codes.get(name)
            if self.tried.get(name) != state:
                self.tried[name] = state
                self.try_every_way(name, facts)

    def try_every_way(self, name, facts):
        listed, account, policy = facts.open_ways, facts.account, facts.policy
        for route in Route:
            assert self.opens_when_free(name, route) == (route in listed), (name, route, listed)
            for factor in set(listed.get(route, ())) - {Factor.CODE, Factor.LIVENESS, Factor.TASK}:
                assert not self.opens_when_free(name, route, wrong={factor}), (name, route, factor)
        if name in self.dead_codes:
            assert not self.opens_when_free(name, Route.RECOVERY, code=self.dead_codes[name])
        # The promises in the policy's own words, apart from the rule.
        if policy.pin and account.pin_revision:
            assert Factor.PIN in listed.get(Route.HEADSET, [Factor.PIN])
            assert Route.FILE not in listed
        if policy.eeg_required and account.is_enrolled and not facts.holdings.recovering:
            assert Route.PASSWORD not in listed

    @invariant()
    def refusals_add_up_until_they_are_claimed(self):
        with self.site.store.read() as transaction:
            for account in transaction.accounts.all():
                caution = transaction.attempts.caution(account.uid)
                assert (caution.strict, bool(caution.paused_until)) == self.expected_caution(account.name)

    @invariant()
    def some_administrator_can_get_in(self):
        everyones_facts = {name: self.facts(name) for name in self.administrators}
        # Only spending codes, or signing in after a restore, can leave everything to a headset.
        used_up = [] in self.codes.values() or self.admin.audit(AuditFilter(action="restore"))
        assert used_up or any(
            {Route.PASSWORD, Route.RECOVERY} & set(one.open_ways) for one in everyones_facts.values()
        )
        if any({Route.PASSWORD, Route.HEADSET} & set(each.open_ways) for each in everyones_facts.values()):
            return
        name = self.administrators[0]
        with self.copy() as (workstation, site):
            Administration(site, self.proof(name)).unlock(name)
            back = workstation.preferences.setting("montage", "pad")
            workstation_settings.save_with_password(workstation, site, name, PASSWORD, back)
            assert self.opens(site, name, Route.HEADSET)

    @invariant()
    def the_chain_holds_and_the_key_reminder_is_true(self):
        with self.site.store.read() as transaction:
            assert transaction.audit.check().broken_at is None
            kept = backups.is_kept(self.site.store, transaction)
            assert kept == (transaction.sealer.key_id in self.saved_keys)


@pytest.mark.slow
def test_any_sequence_of_acts_keeps_the_promises():
    more = int(os.environ.get("EEGAUTH_TEST_SEQUENCES", 0))
    limits = settings(
        max_examples=more or 6,
        stateful_step_count=20,
        derandomize=not more,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Acts, settings=limits)
