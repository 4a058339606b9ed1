"""Acts that could let the wrong person in, or shut the right one out."""

from dataclasses import replace

import pytest

from controllers.flows.admin import backups, recovery
from controllers.flows.admin.overview import welcome
from controllers.flows.common import access
from controllers.flows.enrolment.additions import Declared, OtherAccountError
from controllers.flows.enrolment.pin import PinSetUp
from controllers.workstation.workstation import Workstation
from harness.lab import PASSWORD, recording
from harness.scripted_pad import Wearing
from harness.writers import save
from models.accounts.overview import Chore
from models.eeg.montage import PAD_MONTAGE
from models.errors import InputError, NotPermittedError
from models.pad.flashes import PAD


def test_another_accounts_signal_is_added_only_by_a_deliberate_and_audited_step(lab):
    lab.enrol("bob", 1)
    with pytest.raises(OtherAccountError):
        lab.adding("bob", 0).save()
    assert lab.site.account("bob").sessions == 1
    assert lab.log_in("bob", 0).decision == "reject"
    lab.adding("bob", 0).save(Declared(same_person=True))
    assert [entry.detail for entry in lab.audit("same-person")] == ["admin"]


def test_only_a_session_unlike_every_day_raises_a_question(lab):
    assert lab.adding("admin", 0).concern() is None
    assert lab.adding("admin", 3).concern().twin is None


def test_a_store_that_a_stray_command_made_takes_any_key(
    on_every_database, lab, eegauth, tmp_path, monkeypatch
):
    lab.admin.back_up(tmp_path / "backup")
    lab.admin.export_key(tmp_path / "key")
    monkeypatch.setenv("EEGAUTH_HOME", str(tmp_path / "new"))
    monkeypatch.delenv("EEGAUTH_DB", raising=False)
    eegauth("verify", "admin", expect=2)
    eegauth("key", "import", tmp_path / "key")
    eegauth("store", "restore", tmp_path / "backup")
    assert [user["name"] for user in eegauth.as_admin("admin", "users", "--json").json] == ["admin"]


def test_a_store_moves_into_one_that_another_key_made(server, lab, tmp_path):
    address = server.new_database()
    Workstation(tmp_path / "other").site(address).store.open().close()
    lab.admin.copy_to((moved := lab.workstation.site(address)).store)
    with moved.store:
        assert moved.names() == ["admin"]


def test_restored_codes_work_until_an_administrator_signs_in_otherwise(lab, tmp_path):
    codes = recovery.make_codes(lab.site, lab.proof("admin"))
    lab.admin.back_up(tmp_path / "backup")
    lab.site = lab.workstation.site(lab.workstation.new_local_database())
    lab.store.close()
    lab.store = lab.site.store
    backups.restore(lab.store, tmp_path / "backup")
    for code in codes[:2]:
        access.renew(lab.site, recovery.recover(lab.site, "admin", code, PASSWORD), PASSWORD)
    lab.wait(2 * 3600)
    proof = access.sign_in_with_password(lab.site, "admin", PASSWORD)
    assert Chore.REPLACE_CODES in welcome(lab.site, proof, proof).chores
    with pytest.raises(NotPermittedError):
        recovery.recover(lab.site, "admin", codes[2], PASSWORD)


def test_a_full_template_does_not_cost_verify_its_verdict(lab, eegauth, tmp_path, monkeypatch):
    def full(*arguments):
        raise InputError("The template is full.")

    monkeypatch.setattr("app.cli.site.verifying.add_day", full)
    stranger = save(recording(3), tmp_path / "day.mat")
    result = eegauth(
        "verify", "admin", "--from", stranger, "--add-day", "--json", passwords=[PASSWORD], expect=1
    )
    assert (result.json["decision"], result.json["day_added"]) == ("reject", False)
    assert "full" in result.err


@pytest.mark.parametrize("cure", ["password", "unlock"])
def test_fifty_failures_end_the_tries_at_the_headset(lab, cure):
    lab.enrol("bob", 1)
    with lab.store.write() as transaction:
        transaction.accounts.save(replace(transaction.accounts.named("bob"), failures=49))
    assert lab.log_in("bob", 3).decision == "reject"
    lab.wait(10**6)
    with pytest.raises(NotPermittedError, match="50 failures"):
        lab.log_in("bob", 1)
    access.sign_in_with_password(lab.site, "bob", PASSWORD) if cure == "password" else lab.admin.unlock("bob")
    assert lab.log_in("bob", 1).decision == "accept"


def test_a_hopeless_calibration_stops_early(lab, monkeypatch):
    class LookingAway(Wearing):
        shown = 0

        def calibration(self, grid, selections=None, after=0):
            for one in super().calibration(grid, selections, after):
                self.shown += 1
                yield replace(
                    one, samples=recording(0, 40, channels=PAD_MONTAGE).samples[:, : one.samples.shape[1]]
                )

    assert not PinSetUp(lab.site, lab.proof("admin")).calibrate(wearer := LookingAway(0))
    assert wearer.shown < PAD.calibration_selections
    assert wearer.outlook < 0.4
