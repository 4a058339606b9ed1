"""The rules around a PIN. The pad is scripted here; test_pad.py runs the real one."""

from dataclasses import replace

import pytest

from acquisition.sources import FileSource, SourceKind
from acquisition.wearers import SimulatedPerson
from app.demo import give_pin
from controllers.flows.enrolment import pin
from harness.lab import PASSWORD, log_in, recording
from harness.writers import save
from models.accounts.account import Safeguard
from models.eeg.montage import DEFAULT_MONTAGE
from models.errors import NotPermittedError, TamperedError
from models.pad.pin import PinUse
from models.scoring.verdict import EXPLANATIONS, Reason

PIN = "4917"


class Typing(FileSource):
    kind = SourceKind.LIVE

    def __init__(self, person, digits):
        super().__init__(recording(person))
        self.digits, self.pad = digits, self

    def enter(self, length, decoder, channels):
        return self.digits


@pytest.fixture
def attempt(lab):
    lab.enrol("member", 1)
    give_pin(lab.site, "member", SimulatedPerson(1), DEFAULT_MONTAGE, PIN)
    return lambda person, digits, password=None: log_in(lab.site, "member", Typing(person, digits), password)


def test_no_failure_tells_which_factor_it_was_and_all_count(lab, attempt):
    lab.own("member").require(Safeguard.PASSWORD, True)
    assert attempt(1, PIN, PASSWORD).proof.means == "live+pin+password"
    failures = [attempt(*given) for given in ((1, "4918", PASSWORD), (3, PIN, PASSWORD), (1, PIN, "wrong"))]
    shown = {
        (r.verdict.reason, r.verdict.trials_used, str(r.verdict.message), r.unrecognised) for r in failures
    }
    assert shown == {("not_accepted", 8, EXPLANATIONS[Reason.FACTORS], None)}
    assert lab.site.account("member").failures == 3


def test_a_terminal_or_a_file_is_refused_at_no_charge(lab, attempt, eegauth, tmp_path):
    for source in ((), ("--from", save(recording(1), tmp_path / "a.mat"))):
        assert "flashing keys" in eegauth("verify", "member", *source, expect=4).err
    assert lab.site.account("member").failures == 0


def test_the_site_can_require_it_and_alone_needs_the_sites_leave(lab, attempt, eegauth):
    eegauth.account("pin", "member", "off")
    assert attempt(1, "0000").proof
    lab.admin.set_policy("pin", "on")
    assert not attempt(1, "0000").proof
    assert lab.log_in("admin", 0).decision == "accept"
    with pytest.raises(NotPermittedError):
        pin.set_use(lab.site, lab.proof("member"), PinUse.ALONE)
    lab.admin.set_policy("pin-alone", "on")
    assert "not a biometric" in eegauth.account("pin", "member", "alone").out
    assert attempt(3, PIN).proof.means == "pin"
    assert not attempt(1, "0000").proof
    lab.admin.set_policy("pin-alone", "off")
    assert not attempt(3, PIN).proof


def test_it_survives_rotation_and_a_backup_and_goes_when_cleared(
    on_every_database, lab, attempt, eegauth, tmp_path, monkeypatch
):
    lab.admin.back_up(tmp_path / "backup")
    lab.admin.rotate_key()
    assert attempt(1, PIN).proof
    assert PIN not in str(lab.sql("SELECT pin_use, pin FROM accounts"))
    assert "weights" in lab.own("member").export()["pin_decoder"]
    eegauth.as_admin("admin", "clear-pin", "member")
    assert lab.sql("SELECT pin FROM accounts") == [(None,)] * 2
    assert lab.log_in("member", 1).decision == "accept"
    monkeypatch.setenv("EEGAUTH_DB", f"sqlite:///{tmp_path}/restored")
    eegauth("store", "restore", tmp_path / "backup")
    restored = replace(lab.site, store=lab.workstation.site().store)
    with restored.store:
        assert log_in(restored, "member", Typing(1, PIN)).proof.means == "live+pin"


@pytest.mark.parametrize(
    "change", ["pin = NULL", "pin_use = 'off'", "pin = NULL, pin_use = NULL, pin_revision = NULL"]
)
def test_taking_it_out_of_the_database_fails_closed(lab, attempt, change):
    lab.sql(f"UPDATE accounts SET {change} WHERE name = 'member'")
    with pytest.raises(TamperedError):
        attempt(1, PIN)
