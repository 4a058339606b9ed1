"""The traps around what opens an account, one by one. test_any_sequence.py looks for the next ones."""

import pytest

from controllers.flows.admin import backups, recovery
from controllers.flows.common import access
from controllers.workstation import settings
from harness.lab import NEW_PASSWORD, PASSWORD
from models.accounts.account import Safeguard
from models.accounts.ways import opens_with
from models.errors import EegRequiredError, LockedError, NotPermittedError


def test_the_list_is_shown_and_a_change_shows_before_and_after(lab, eegauth):
    listed = "Opens with: your password; or imagery on the headset; or imagery from a file."
    assert str(opens_with(lab.own("admin").facts())) == listed
    assert listed in eegauth.account("show", "admin").out
    lab.make_codes()
    result = eegauth.account("require", "admin", "password", "on")
    assert "Before: your password; or" in result.out + result.err
    assert "After: your password together with imagery on the headset" in result.out + result.err


def test_requiring_eeg_takes_a_login_that_worked_and_leaves_recovery_codes(lab):
    codes = recovery.make_codes(lab.site, lab.proof("admin"))
    with pytest.raises(NotPermittedError, match="lock you out"):
        lab.admin.set_policy("eeg-required", "on")
    lab.log_in("admin", 0)
    lab.admin.set_policy("eeg-required", "on")
    with pytest.raises(EegRequiredError):
        access.sign_in_with_password(lab.site, "admin", PASSWORD)
    assert recovery.recover(lab.site, "admin", codes[0], NEW_PASSWORD).previous is not None
    assert access.sign_in_with_password(lab.site, "admin", NEW_PASSWORD)
    lab.wait(3601)
    with pytest.raises(EegRequiredError):
        access.sign_in_with_password(lab.site, "admin", NEW_PASSWORD)


def test_a_password_that_needs_eeg_brings_a_montage_back_and_does_nothing_else(lab):
    workstation, old = lab.workstation, lab.workstation.preferences
    lab.make_codes()
    lab.own("admin").require(Safeguard.PASSWORD, True)
    with pytest.raises(EegRequiredError):
        settings.save_with_password(workstation, lab.site, "admin", PASSWORD, old.setting("montage", "pad"))
    settings.save_settings(workstation, lab.site, lab.proof("admin"), old.setting("montage", "O1,Oz,O2"))
    for password, new in (
        ("a wrong guess", old),
        (PASSWORD, old.setting("montage", "F3,Fz,F4")),
        (PASSWORD, old.setting("database", "sqlite:///elsewhere")),
    ):
        with pytest.raises(NotPermittedError):
            settings.save_with_password(workstation, lab.site, "admin", password, new)
    settings.save_with_password(workstation, lab.site, "admin", PASSWORD, old)
    assert workstation.preferences == old
    assert lab.site.account("admin").failures == 1


def test_unlocking_ends_the_wait_for_recovery_codes(lab, eegauth):
    codes = recovery.make_codes(lab.site, lab.proof("admin"))
    for _ in range(5):
        with pytest.raises(NotPermittedError):
            recovery.recover(lab.site, "admin", "a guess", NEW_PASSWORD)
    with pytest.raises(LockedError):
        recovery.recover(lab.site, "admin", codes[0], NEW_PASSWORD)
    eegauth.as_admin("admin", "unlock", "admin")
    assert recovery.recover(lab.site, "admin", codes[0], NEW_PASSWORD)


def test_a_restore_says_what_comes_back_ends_the_codes_at_a_sign_in_and_keeps_the_reminder_true(
    lab, eegauth, home, tmp_path
):
    def key_is_kept():
        with lab.store.read() as transaction:
            return backups.is_kept(lab.store, transaction)

    codes = recovery.make_codes(lab.site, lab.proof("admin"))
    assert "data folder" in eegauth.as_admin("key", "export", home / "copy").err
    assert not key_is_kept()
    eegauth.as_admin("key", "export", tmp_path / "copy")
    assert key_is_kept()
    lab.admin.back_up(tmp_path / "backup")
    lab.admin.rotate_key()
    lab.store.close()
    (home / "eegauth.sqlite").unlink()
    told = eegauth("store", "restore", tmp_path / "backup").err
    assert "Accounts: 1. Administrators: admin." in told
    assert "No copy of the key" in told
    assert not key_is_kept()
    assert lab.audit()[0].action == "restore"
    assert "Make new ones" in eegauth.as_admin("admin", "users").err
    eegauth("recover", "admin", passwords=[codes[0], NEW_PASSWORD], expect=4)


def test_an_export_of_the_log_and_a_new_montage_are_logged_and_need_no_store(
    lab, eegauth, tmp_path, monkeypatch
):
    eegauth.as_admin("admin", "audit", "--csv", tmp_path / "log.csv")
    assert "no longer sign in" in eegauth("config", "set", "montage", "O1,Oz,O2").err
    newest = [(entry.action, entry.detail) for entry in lab.audit()[:2]]
    assert newest == [("settings", "montage"), ("audit-export", "")]
    monkeypatch.setenv("EEGAUTH_DB", f"sqlite:///{tmp_path}/log.csv")
    assert "not in its audit log" in eegauth("config", "set", "montage", "pad").err
    assert "PO7" in eegauth("config", "show").out


def test_upgrading_an_empty_database_says_so(server, eegauth):
    assert "is empty" in eegauth("store", "upgrade", server.new_database(), passwords=[""]).out


def test_doctor_shows_the_version_and_the_stores_format(lab, eegauth):
    found = {row["check"]: row["detail"] for row in eegauth("doctor", "--json", expect=None).json}
    assert eegauth("--version").out.strip() in found["Version"]
    assert "1.0.0" not in found["Version"]
    assert "in format 0006" in found["Database"]
