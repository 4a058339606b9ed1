"""Formats, keys, backups and moving."""

import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from acquisition.sources import FileSource
from controllers.flows.common.passwords import is_right
from controllers.workstation.workstation import Workstation
from db import schema, transfer
from db.audit import AuditFilter
from db.file_rules import make_private
from db.store import Store
from db.tables import REVISION, metadata
from harness.data import ROOT
from harness.lab import NEW_PASSWORD, PASSWORD, log_in, recording
from harness.scripted_pad import Wearing
from models.errors import StoreError


def put_in_place(fixture, eegauth, home, through, *options):
    shutil.copytree(ROOT / "tests" / "fixtures" / fixture, home)
    make_private(home / "key.json")
    if through != "database":
        (home / "eegauth.sqlite").unlink()
        eegauth("store", "restore", home / "backup", *options)


def from_a_file(person, seed):
    return FileSource(recording(person, seed=seed))


def only_the_owner_gets_in(site, name="admin", owner=0, source=from_a_file):
    tried = [log_in(site, name, source(person, seed=900 + person)) for person in (3, owner)]
    return [bool(result.proof) for result in tried] == [False, True]


def test_migrations_build_the_declared_tables(on_every_database, lab):
    assert ScriptDirectory.from_config(schema.alembic_config()).get_current_head() == REVISION
    with lab.store.read() as transaction:
        assert compare_metadata(MigrationContext.configure(transaction.connection), metadata) == []


def test_schema_sql_is_current():
    assert (ROOT / "schema.sql").read_text() == schema.mysql_schema()


def test_an_interrupted_first_migration_is_finished(on_server):
    with Workstation().site().store as store, store.write() as transaction:
        for statement in ("DROP TABLE audit_log", "DELETE FROM site", "DELETE FROM alembic_version"):
            transaction.connection.exec_driver_sql(statement)
    with Workstation().site().store as store, store.read() as transaction:
        assert transaction.audit.check().entries == 0


@pytest.mark.parametrize("through", ["database", "backup on sqlite", "backup on mariadb", "backup on mysql"])
def test_what_the_first_format_stored_opens_whole(eegauth, home, through, running, monkeypatch):
    if (kind := through.split()[-1]) in ("mariadb", "mysql"):
        monkeypatch.setenv("EEGAUTH_DB", running(kind).new_database())
    put_in_place("format-0001", eegauth, home, through)
    users = eegauth.as_admin("admin", "users", "--json").json
    assert [(user["name"], user["level"], user["admin"], user["sessions"]) for user in users] == [
        ("admin", "intermediate", True, 1),
        ("Simulated ñ", "reduced", False, 1),
    ]
    assert eegauth("config", "show", "--json").json["theme"] == "dark"
    assert (
        eegauth("verify", "admin", "--from", home / "used.mat", "--json", expect=1).json["reason"] == "replay"
    )
    eegauth("verify", "Simulated ñ", "--from", home / "unused.mat", expect=1)
    eegauth("verify", "admin", "--from", home / "unused.mat")
    eegauth.as_admin("admin", "audit-check")


def test_a_store_from_a_newer_release_is_refused_untouched(on_every_database, lab, eegauth):
    lab.sql("UPDATE alembic_version SET version_num = '9999'")
    before = [lab.sql(f"SELECT * FROM {table.name}") for table in metadata.sorted_tables]
    assert "newer eegauth" in eegauth.as_admin("admin", "users", expect=5).err
    assert before == [lab.sql(f"SELECT * FROM {table.name}") for table in metadata.sorted_tables]


def test_a_missing_key_is_never_replaced(on_every_database, lab, eegauth, home, tmp_path):
    eegauth.as_admin("key", "export", tmp_path / "copy")
    (home / "key.json").unlink()
    assert "key import" in eegauth.as_admin("admin", "users", expect=5).err
    assert not (home / "key.json").exists()
    eegauth("key", "import", tmp_path / "copy")
    assert lab.log_in("admin", 0).decision == "accept"


def test_a_key_that_others_can_read_is_refused(lab, eegauth, home, posix):
    (home / "key.json").chmod(0o644)
    assert "chmod 600" in eegauth.as_admin("admin", "users", expect=5).err


def test_a_rotated_key_is_carried_to_another_workstation(on_server, lab, eegauth, tmp_path, monkeypatch):
    lab.log_in("admin", 0)
    lab.own("admin").set_picture(b"picture")
    eegauth.as_admin("key", "export", tmp_path / "old")
    eegauth.as_admin("key", "rotate")
    eegauth.as_admin("key", "export", tmp_path / "new")
    monkeypatch.setenv("EEGAUTH_HOME", str(tmp_path / "second"))
    assert "does not open" in eegauth("key", "import", tmp_path / "old", expect=5).err
    eegauth("key", "import", tmp_path / "new")
    eegauth.as_admin("admin", "audit-check")
    assert lab.log_in("admin", 0).decision == "accept"
    assert lab.site.pictures(["admin"]) == {"admin": b"picture"}


def test_a_rotation_that_fails_halfway_loses_nothing(lab, monkeypatch):
    batches = transfer.batches

    def failing(transaction):
        yield next(batches(transaction))
        raise StoreError("the power went")

    monkeypatch.setattr(transfer, "batches", failing)
    with pytest.raises(StoreError):
        lab.admin.rotate_key()
    assert lab.log_in("admin", 0).decision == "accept"


def test_a_backup_restores_after_a_rotation_but_never_over_accounts(lab, eegauth, home, tmp_path):
    backup = tmp_path / "backup"
    eegauth.as_admin("store", "backup", backup)
    assert b"argon2" not in backup.read_bytes()
    assert "exists" in eegauth.as_admin("store", "backup", backup, expect=2).err
    eegauth.as_admin("key", "rotate")
    assert "already holds accounts" in eegauth("store", "restore", backup, expect=2).err
    lab.store.close()
    (home / "eegauth.sqlite").unlink()
    for damaged in (
        backup.read_bytes()[:-40],
        backup.read_bytes().replace(b"\x00", b"\x01", 9),
        b"{}\n",
        b"\xff",
    ):
        (tmp_path / "damaged").write_bytes(damaged)
        assert "nothing was restored" in eegauth("store", "restore", tmp_path / "damaged", expect=2).err
    eegauth("store", "restore", backup)
    assert lab.log_in("admin", 0).decision == "accept"
    assert lab.admin.check_audit().broken_at is None


def test_a_sqlite_store_moves_to_mysql(server, lab, eegauth, home):
    lab.enrol("Ωmega 😀", 1)
    lab.log_in("admin", 0)
    eegauth.as_admin("store", "move", server.new_database(), then=[""])
    lab.site = Workstation().site()
    with lab.site.store as moved:
        assert not moved.is_local
        assert lab.log_in("ωMEGA 😀", 1).decision == "accept"
    eegauth.as_admin("admin", "audit-check")
    with closing(sqlite3.connect(home / "eegauth.sqlite")) as old:
        assert old.execute("SELECT COUNT(*) FROM accounts").fetchone() == (2,)


def test_servers_on_one_host_are_told_apart_by_port(tmp_path):
    usual, stated, other = (
        Store(f"mysql://u@127.0.0.1{port}/d", tmp_path / "key").location for port in ("", ":3306", ":3307")
    )
    assert usual == stated == "127.0.0.1/d"
    assert other == "127.0.0.1:3307/d"


@pytest.mark.parametrize("key", ["database", "Database"])
def test_a_database_password_is_never_an_argument_nor_shown(eegauth, key):
    assert (
        "Leave the password out"
        in eegauth("config", "set", key, "mysql://u:secret@localhost/d", expect=2).err
    )
    eegauth("config", "set", key, "mysql://u@localhost/d", passwords=[PASSWORD])
    assert "lantern" in Workstation().preferences.database
    assert "lantern" not in eegauth("config", "show").out


@pytest.mark.parametrize("through", ["database", "backup"])
def test_what_the_second_format_stored_opens_whole(eegauth, home, through):
    put_in_place("format-0002", eegauth, home, through, "--keep-recovery-codes")
    assert Workstation().preferences.headset.gain == 12
    with Workstation().site().store as store, store.read() as transaction:
        member = transaction.accounts.named("member")
        template = transaction.templates.load(member).template
        assert template.missing_channels == {4}
        assert template.trials[1].lead_in is not None
        assert is_right("4917", transaction.accounts.pin(member).pin_hash)
        assert transaction.audit.check().broken_at is None
    (code,) = re.findall(r"(?:\w{5}-){3}\w{5}", (home / "README.md").read_text())
    eegauth("recover", "admin", passwords=[code, NEW_PASSWORD])


@pytest.mark.parametrize("through", ["database", "backup"])
def test_what_the_third_format_stored_opens_whole(eegauth, home, through):
    put_in_place("format-0003", eegauth, home, through)
    listed = eegauth.account("sessions", "admin", "--json").json
    assert [(row["origin"], row["provisional"]) for row in listed] == [("enrolled", False), ("added", True)]
    with (site := Workstation().site()).store:
        with site.store.read() as transaction:
            assert transaction.accounts.pin(transaction.accounts.named("member")).decoder.whole_keys
        assert site.policy().lsl_login
        assert Workstation().preferences.lsl_markers is False
        assert only_the_owner_gets_in(site, "member", 1, Wearing)
    eegauth.as_admin("admin", "audit-check")


@pytest.mark.parametrize("through", ["database", "backup"])
def test_what_the_fourth_format_stored_opens_whole(eegauth, home, through):
    put_in_place("format-0004", eegauth, home, through)
    with (site := Workstation().site()).store:
        assert site.policy().guard
        assert site.family is not site.shipped_family
        assert only_the_owner_gets_in(site)
    assert [person["consented_on"] for person in eegauth("study", "show", "--json").json] == ["2026-01-02"]
    eegauth.as_admin("admin", "audit-check")


@pytest.mark.parametrize("through", ["database", "backup"])
def test_what_the_fifth_format_stored_opens_whole(eegauth, home, through):
    put_in_place("format-0005", eegauth, home, through)
    listed = eegauth.account("sessions", "admin", "--json").json
    assert [(row["origin"], row["trials"]) for row in listed] == [("enrolled", 20), ("worn", 20)]
    assert "0.7 min" in eegauth.account("sessions", "admin").out
    with (site := Workstation().site()).store:
        assert site.account("admin").worn_time
        assert only_the_owner_gets_in(site)
    eegauth.as_admin("admin", "audit-check")
    with closing(sqlite3.connect(home / "eegauth.sqlite")) as database:
        assert database.execute("SELECT * FROM site_statistics").fetchall() == []


@pytest.mark.parametrize("through", ["database", "backup"])
def test_what_the_sixth_format_stored_opens_whole(eegauth, home, through):
    put_in_place("format-0006", eegauth, home, through)
    with (site := Workstation().site()).store:
        with site.store.read() as transaction:
            assert [one.cost for one in transaction.attempts.unclaimed()] == ["refusal"]
            assert "admin" in {entry.actor for entry in transaction.audit.entries(AuditFilter())}
        assert site.account("admin").guard_on
        assert only_the_owner_gets_in(site)
    eegauth.as_admin("admin", "audit-check")
