"""The guard's history on one computer."""

import shutil
from datetime import datetime, timedelta

import pytest

from controllers.flows.guard.status import Lock
from db.guard_history import GuardHistory, Wearer
from harness.data import ROOT
from models.errors import InputError, StoreError
from models.guard.states import LockReason

WRITTEN = datetime(2026, 12, 25)


@pytest.fixture
def released(tmp_path, monkeypatch):
    monkeypatch.setattr("db.guard_history._now", lambda: WRITTEN + timedelta(days=2))
    return GuardHistory(
        shutil.copy(ROOT / "tests/fixtures/guard-history-1/guard-history.sqlite", tmp_path / "h")
    )


def test_format_1_opens_whole(released):
    history = released.read()
    assert (history.hours_watched, history.mistaken_an_hour) == (2.0, 0.5)
    assert [(lock.reason, lock.failed, lock.mistaken) for lock in history.locks] == [
        ("another_wearer", False, True),
        ("contact_lost", True, False),
    ]
    assert [(lock.failed, wearer) for _, lock, wearer in released.unaudited()] == [(True, Wearer())]


def test_an_account_sees_and_marks_only_its_own_and_nobodys(released):
    assert [len(released.read(account).locks) for account in ("one", "another")] == [2, 1]
    with pytest.raises(InputError, match="no lock number 1"):
        released.mark(1, False, "another")
    released.forget("one")
    assert (released.read().hours_watched, len(released.read().locks)) == (0.5, 1)


def test_entries_go_after_ninety_days(released, monkeypatch):
    monkeypatch.setattr("db.guard_history._now", lambda: WRITTEN + timedelta(days=92))
    assert (released.read().hours_watched, released.read().locks) == (0, ())


def test_looking_makes_no_file_and_a_damaged_one_is_named(tmp_path):
    history = GuardHistory(tmp_path / "history.sqlite")
    assert (history.read().locks, history.path.exists()) == ((), False)
    history.path.write_text("not a database, " * 100)
    with pytest.raises(StoreError, match="Move that file aside"):
        history.add_lock(Wearer(), Lock(0, LockReason.BREAK))
