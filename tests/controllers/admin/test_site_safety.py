"""No user can damage the site, and the audit log says what really happened."""

import os
import re
import shlex
import sys
from dataclasses import replace

import pytest

from controllers.flows.admin import recovery
from controllers.flows.common import access
from controllers.flows.enrolment.enrolment import Enrolment
from controllers.workstation import settings
from db.store import Store
from harness.command import finished
from harness.data import ROOT
from harness.lab import NEW_PASSWORD, PASSWORD, applicant, recording
from harness.writers import save
from models.accounts.account import Role, Safeguard
from models.errors import EegAuthError, InputError, LockedError, NotPermittedError


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix != ".sqlite"}


@pytest.mark.parametrize(
    "own", ["key.json", "eegauth.sqlite", "settings.json", "eegauth.sqlite-journal", "KEY.JSON"]
)
def test_no_writer_replaces_the_products_files_by_any_spelling(lab, eegauth, home, tmp_path, own, posix):
    (tmp_path / "folder").symlink_to(home)
    (tmp_path / "link.png").symlink_to(home / own)
    spellings = [
        home / own,
        tmp_path / "folder" / ".." / "home" / own,
        tmp_path / "folder" / own,
        tmp_path / "link.png",
    ]
    if (home / own).exists():
        os.link(home / own, tmp_path / "hard")
        spellings.append(tmp_path / "hard")
    before = contents(home)
    for path in spellings:
        for write in (lab.own("admin").export_to, lab.admin.back_up, lab.admin.export_key):
            with pytest.raises(InputError, match="own files"):
                write(path)
        assert "own files" in eegauth("evaluate", tmp_path, "--report", path, expect=2).err
    link, signal = tmp_path / "link.png", save(recording(0), tmp_path / "a.mat")
    assert "own files" in eegauth.as_admin("admin", "audit", "--csv", link, expect=2).err
    assert "own files" in eegauth("inspect", signal, "--plot", link, expect=2).err
    assert contents(home) == before
    assert lab.admin.check_audit().broken_at is None


def test_a_backup_an_exported_key_and_the_program_are_not_replaced_either(lab, tmp_path):
    lab.admin.back_up(tmp_path / "backup")
    lab.admin.export_key(tmp_path / "key")
    for path in (tmp_path / "backup", tmp_path / "key", ROOT / "app" / "main.py"):
        with pytest.raises(InputError, match="own files"):
            lab.own("admin").export_to(path)


def test_settings_take_an_administrator_but_the_port_does_not(lab):
    lab.enrol("member", 1)
    workstation, old = lab.workstation, lab.workstation.preferences
    new = old.setting("montage", "O1,Oz,O2")
    for proof in (None, lab.proof("member")):
        with pytest.raises(NotPermittedError):
            settings.save_settings(workstation, lab.site, proof, new)
    assert settings.shut_out(lab.site, old, new) == 2
    assert settings.shut_out(lab.site, old, old.setting("montage", "central")) == 0
    settings.save_settings(workstation, lab.site, None, replace(old, port="COM7"))
    settings.save_settings(workstation, lab.site, lab.proof("admin"), new)
    assert workstation.preferences == new


def test_a_recovery_code_lets_the_only_administrator_back_in_once(on_every_database, lab, eegauth):
    codes = eegauth.as_admin("admin", "recovery-codes", "--json").json
    assert "untried" in eegauth.account("require", "admin", "password", "on").err
    eegauth("recover", "admin", passwords=[codes[0], "short"], expect=2)
    eegauth("recover", "admin", passwords=[codes[0].lower().replace("-", " "), NEW_PASSWORD])
    assert access.sign_in_with_password(lab.site, "admin", NEW_PASSWORD).name == "admin"
    eegauth("recover", "admin", passwords=[codes[0], PASSWORD], expect=4)
    entries = lab.audit("recover")
    assert [(entry.means, entry.outcome) for entry in entries] == [
        ("recovery-code", "failed"),
        ("recovery-code", "done"),
    ]
    with lab.store.read() as transaction:
        assert codes[1].replace("-", "") not in str(transaction.site.recovery)


def test_recovery_is_rate_limited_and_ends_with_the_role(lab):
    lab.enrol("second", 1)
    lab.admin.set_role("second", Role.ADMIN)
    codes, theirs = (recovery.make_codes(lab.site, lab.proof(name)) for name in ("admin", "second"))
    for _ in range(5):
        with pytest.raises(NotPermittedError):
            recovery.recover(lab.site, "admin", theirs[0], NEW_PASSWORD)
    with pytest.raises(LockedError):
        recovery.recover(lab.site, "admin", codes[0], NEW_PASSWORD)
    lab.wait(31)
    assert recovery.recover(lab.site, "admin", codes[0], NEW_PASSWORD).means == "recovery-code"
    lab.admin.set_role("second", Role.USER)
    with pytest.raises(NotPermittedError):
        recovery.recover(lab.site, "second", theirs[0], NEW_PASSWORD)


def test_each_entry_says_how_where_and_with_what_outcome(on_every_database, lab, tmp_path):
    lab.make_codes()
    access.sign_in_with_password(lab.site, "admin", PASSWORD)
    lab.own("admin").require(Safeguard.PASSWORD, True)
    lab.log_in("admin", 0, PASSWORD)
    access.charge(lab.site, lab.proof("admin").uid, "live")
    (tmp_path / "taken").touch()
    nowhere = Store(f"sqlite:///{tmp_path}/taken/store", lab.store.key_path)
    for refused in (lambda: lab.admin.back_up(tmp_path / "taken"), lambda: lab.admin.copy_to(nowhere)):
        with pytest.raises(EegAuthError):
            refused()
    entries = lab.audit()[::-1]
    assert [(e.action, e.means, e.outcome) for e in entries if e.outcome != "started"][-6:] == [
        ("login-accept", "password", "accept"),
        ("safeguard", "password", "done"),
        ("login-accept", "file+password", "accept"),
        ("login-start", "live", "unfinished"),
        ("backup", "password", "failed"),
        ("move", "password", "failed"),
    ]
    assert all(entry.workstation for entry in entries)
    assert lab.admin.check_audit().broken_at is None


def test_the_new_fields_are_part_of_the_chain(on_server, lab):
    lab.sql("UPDATE audit_log SET means = NULL, workstation = NULL, outcome = NULL WHERE number = 2")
    assert lab.admin.check_audit().broken_at == 2


BLANK = "\u3164", "\u2800", "\u0301", "\uffa0\u115f"


@pytest.mark.parametrize("name", [*BLANK, "s1\ufe0f", "s\u034f1", "s1\u2800", "\u04551", "s1\U000e0100"])
def test_a_new_name_must_be_visible_and_look_like_no_other(lab, name):
    lab.enrol("s1", 1)
    with pytest.raises(InputError, match=r"blank|looks the same"):
        Enrolment(lab.site, applicant(name))


def test_such_names_keep_working_where_they_exist_and_others_stay_free(lab, monkeypatch):
    with monkeypatch.context() as before:
        before.setattr("controllers.flows.enrolment.enrolment.check_new_name", lambda name, existing: None)
        lab.enrol("admin\ufe0f", 1)
    assert lab.adding("admin\ufe0f", 1, 8).save()[0].days == 2
    assert lab.log_in("admin\ufe0f", 1).decision == "accept"
    for name in ("ádmin", "Сергей", "❤\ufe0f", "admln"):
        assert Enrolment(lab.site, applicant(name)).channels is None


@pytest.mark.parametrize("name", ["--help", "-h", "--version", "--", "", "admin --help", "nobody"])
def test_the_documented_gate_stays_shut_for_any_typed_name(lab, posix, name):
    (line,) = re.findall(
        r"^    (eegauth verify .* && ).*$", (ROOT / "docs" / "commands.md").read_text(), re.MULTILINE
    )
    script = f'eegauth() {{ {shlex.quote(sys.executable)} -m eegauth "$@"; }}; {line} echo OPENED'
    result = finished("sh", "-c", script, env=os.environ | {"name": name})
    assert "OPENED" not in result.stdout
    assert "no account named" in result.stderr


def test_the_failure_that_starts_a_wait_says_so_and_a_reset_ends_it(lab, eegauth):
    lab.enrol("member", 1)
    lab.guess("member", 3)
    assert "too many" not in str(lab.log_in("member", 3).message)
    told = eegauth("account", "show", "member", passwords=["not the password"], expect=4).err
    assert "Wait 30 s" in told
    assert "Try again" not in told
    lab.wait(31)
    assert "Wait 60 s" in str(lab.log_in("member", 3).message)
    assert "not locked" in eegauth.as_admin("admin", "reset-password", "member", then=[NEW_PASSWORD]).out
    assert lab.log_in("member", 1).decision == "accept"


def test_closed_input_and_full_output_are_named(lab, posix):
    def shell(command):
        return finished("sh", "-c", f"{shlex.quote(sys.executable)} -m eegauth {command}").stderr

    assert "input is closed" in shell("account show admin --password-stdin <&-")
    for command in ("config show", "config show --json", "--version"):
        assert shell(f"{command} >/dev/full").startswith(
            "eegauth: Standard output cannot be written (No space"
        )
    assert not (lab.workstation.home / "errors.log").exists()


def test_a_read_only_store_is_not_called_damaged(lab):
    lab.sql("PRAGMA query_only = ON")
    with pytest.raises(EegAuthError, match="read-only for this user"):
        lab.admin.unlock("admin")


def test_deletion_erases_the_name_from_the_audit_log_and_keeps_the_chain(on_every_database, lab):
    lab.enrol("Zebedee", 1)
    lab.enrol("twin", 1)
    lab.log_in("Zebedee", 1)
    exported = lab.own("twin").export()["audit_log"]
    assert {"create", "look-alike"} <= {entry["action"] for entry in exported}
    assert "Zebedee" not in str(exported)
    assert lab.audit("look-alike")[0].detail == lab.audit("login-accept")[0].actor == "Zebedee"
    lab.own("Zebedee").delete()
    assert "Zebedee" not in f"{lab.audit()} {lab.sql('SELECT * FROM audit_log')}"
    assert lab.audit("delete")[0].subject == lab.audit("login-accept")[0].actor != ""
    assert lab.admin.check_audit().broken_at is None
    lab.enrol("Zebedee", 2)
    assert "login-accept" not in str(lab.own("Zebedee").export()["audit_log"])
