"""The guard's history on one computer, and its locks on their way to the audit log."""

import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from controllers.flows.guard.journal import Journal
from controllers.flows.guard.lock_log import LockLog
from db.guard_history import GuardHistory
from db.sealing import IdSealer
from harness.data import ROOT
from harness.guards import audited
from harness.servers import wait_until
from models.errors import InputError, StoreError
from models.guard.states import NOBODY, LockReason, LockResult, SittingOwner

WRITTEN, IDS = datetime(2026, 12, 25), IdSealer("ab" * 64)


@pytest.fixture(params=[1, 2])
def released(request, tmp_path, monkeypatch):
    monkeypatch.setattr("db.guard_history.now", lambda: WRITTEN + timedelta(days=2))
    fixture = ROOT / f"tests/fixtures/guard-history-{request.param}/guard-history.sqlite"
    return GuardHistory(shutil.copy(fixture, tmp_path / "h"), IDS)


def test_each_format_opens_whole_and_is_sealed(released):
    history = released.read()
    assert (history.hours_watched, history.mistaken_an_hour) == (2.0, 0.5)
    assert [(lock.reason, lock.result, lock.mistaken) for lock in history.locks] == [
        ("another_wearer", "unconfirmed", True),
        ("contact_lost", "failed", False),
    ]
    assert [(lock.result, wearer) for _, lock, wearer in released.unaudited()] == [("failed", NOBODY)]
    assert replace(released, ids=IdSealer("cd" * 64)).read("one").hours_watched == 0.5


def test_an_account_sees_and_marks_only_its_own_and_nobodys(released):
    assert [len(released.read(account).locks) for account in ("one", "another")] == [2, 1]
    with pytest.raises(InputError, match="no lock number 1"):
        released.mark(1, False, "another")
    released.forget("one")
    assert (released.read().hours_watched, len(released.read().locks)) == (0.5, 1)


def test_entries_go_after_ninety_days(released, monkeypatch):
    monkeypatch.setattr("db.guard_history.now", lambda: WRITTEN + timedelta(days=92))
    assert (released.read().hours_watched, released.read().locks) == (0, ())


def test_looking_makes_no_file(tmp_path):
    history = GuardHistory(tmp_path / "history.sqlite")
    assert (history.read().locks, history.path.exists()) == ((), False)


def test_no_join_with_the_store_tells_whose_an_entry_is_and_rotation_keeps_it_theirs(lab):
    uid = lab.proof("admin").uid
    lab.site.sealed_history().add_watched(SittingOwner(uid), 3600)
    assert uid.encode() not in lab.site.guard_history.path.read_bytes()
    lab.admin.rotate_key()
    assert lab.own("admin").export()["guard_history"]["hours_watched"] == 1
    assert lab.site.sealed_history().read("someone else").hours_watched == 0


def test_a_running_guard_does_not_write_a_deleted_account_back(lab):
    lab.enrol("member", 1)
    wearer, told = SittingOwner(lab.proof("member").uid), []
    journal = Journal(lab.site.guard_history, print, lab.workstation.site, lambda *_: None)
    journal.deleted = told.append
    journal.start()
    journal.site_tried.wait()
    lab.admin.delete("member")
    journal.watched(wearer, 3600)
    wait_until(lambda: told)
    journal.watched(wearer, 1800)
    journal.close(60)
    assert (told, lab.site.sealed_history().read("someone else").hours_watched) == ([wearer.account], 0.5)
    assert lab.site.guard_history.read().hours_watched == 0.5


def a_lock(lab, history):
    """Whatever the history does, as the guard's journal carries on."""
    locks = LockLog(history)
    for step in (
        lambda: locks.began(SittingOwner(lab.proof("admin").uid, "password"), LockReason.BREAK, 0),
        lambda: locks.ended(LockResult.CONFIRMED),
    ):
        with suppress(StoreError):
            step()
    return locks


@pytest.mark.parametrize("trouble", ["damaged", "unwritable"])
def test_a_history_that_cannot_be_used_stops_no_audit_export_or_deletion(lab, trouble):
    lab.enrol("member", 1)
    path = lab.site.guard_history.path

    def spoil():
        path.write_text("not a database, " * 100) if trouble == "damaged" else path.mkdir(exist_ok=True)

    spoil()
    a_lock(lab, lab.site.sealed_history()).audit(lab.site)
    assert (audited(lab), lab.audit()[0].actor) == ([("guard-lock", "break", "done")], "admin")
    spoil()
    assert lab.own("member").export()["guard_history"] is None
    spoil()
    lab.admin.delete("member")
    assert not path.with_suffix(".damaged").exists()


def test_a_lock_waits_for_a_store_whose_file_is_away(lab, tmp_path):
    locks, file = a_lock(lab, lab.site.sealed_history()), Path(lab.store.location)
    lab.store.close()
    file.rename(tmp_path / "away")
    locks.audit(lab.workstation.site())
    (tmp_path / "away").rename(file)
    for _ in range(2):
        locks.audit(lab.site)
    assert audited(lab) == [("guard-lock", "break", "done")]
