"""The guard and the gate, in a real window."""

import time
from dataclasses import replace

import pytest

from acquisition.emulator import CytonEmulator
from acquisition.files.reading import read_recording
from acquisition.wearers import Playback
from app.window import open_shell
from controllers.flows.presence.signed_in import allow_stopping
from db.audit import AuditFilter
from models.accounts.account import Safeguard
from models.errors import NotPermittedError
from tests.support.desktop import CountingLocker
from tests.support.lab import PASSWORD
from tests.support.unseen import with_model
from tests.support.user import User

pytestmark = pytest.mark.usefixtures("screen", "posix")


def guard_log(lab):
    entries = reversed(lab.admin.audit(AuditFilter()))
    return [
        (entry.action, entry.detail, entry.outcome) for entry in entries if entry.action.startswith("guard")
    ]


def test_a_real_locker_stays_open_for_the_owner_and_locks_on_removal_and_on_a_swap(
    lab, data, screen_saver, monkeypatch
):
    owner, other = (
        read_recording(data / "sittings-cyton8" / name / "day001_min000.bdf") for name in ("p01", "p02")
    )
    unseen = with_model(lab.site, "headset-cyton").prior
    monkeypatch.setattr("app.workstation.shipped_prior", lambda: unseen)
    with CytonEmulator(Playback(owner), 6) as cyton:
        preferences = replace(lab.workstation.preferences, port=cyton.port)
        lab.workstation.save(preferences.setting("montage", ",".join(owner.channels)))
        with User(lab.workstation) as user:
            user.sign_in_with_password("admin", PASSWORD)
            user.click("Turn on")
            user.waits_for("Watching")
            user.click("My account")
            reader = user.nav.open_board()
            user.until(lambda: reader.count > 120 * 250)
            assert user.sees("Watching") and not screen_saver.locked
            cyton.take_off()
            user.waits_for("The headset came off.")
            assert screen_saver.locked and not user.nav.signed_in_as

            screen_saver.unlock()
            cyton.put_on(Playback(owner))
            user.sign_in_with_password("admin", PASSWORD)
            user.waits_for("Watching")
            assert not screen_saver.locked
            cyton.put_on(Playback(other))
            user.until(lambda: not user.nav.signed_in_as)
            assert screen_saver.locked
    assert [detail for _, detail, _ in guard_log(lab)] == [
        "asked",
        "contact_lost",
        "resumed",
        "offsets_jumped",
    ]


@pytest.fixture
def guarded(lab, user, monkeypatch):
    locker = CountingLocker()
    monkeypatch.setattr(lab.workstation, "locker", lambda: locker)
    user.sign_in_with_password("admin", PASSWORD)
    user.click("Turn on")
    user.waits_for("Watching")
    return locker


def test_idleness_waits_up_to_twelve_hours_and_then_it_locks(user, guarded):
    user.nav.last_input = time.monotonic() - 11 * 3600
    user.pause(1.2)
    assert user.nav.signed_in_as
    user.nav.last_input = time.monotonic() - 12 * 3600
    user.until(lambda: guarded.locks)
    assert not user.nav.signed_in_as


def test_stopping_takes_the_password_and_renews_no_proof(lab, user, guarded):
    proof = user.nav.proof
    user.click("Turn off")
    user.fill(password="not the password")
    user.click("Continue")
    assert user.sees("Watching") and lab.site.account("admin").failures == 1
    user.fill(password=PASSWORD)
    user.click("Continue")
    user.control("Turn on")
    assert user.nav.proof is proof and not guarded.locks
    assert guard_log(lab) == [("guard-start", "asked", "done"), ("guard-stop", "password", "done")]


def test_a_required_guard_starts_by_itself_and_a_failed_lock_is_loud(lab, user, board):
    lab.admin.set_policy("guard", "on")
    user.sign_in_with_password("admin", PASSWORD)
    user.waits_for("Watching")
    assert user.sees("No screen locker was found")
    with pytest.raises(NotPermittedError, match="requires the guard"):
        allow_stopping(lab.site, user.nav.proof, PASSWORD)
    board.take_off()
    user.waits_for("THE DESKTOP WAS NOT LOCKED.")
    assert not user.nav.signed_in_as
    assert user.until(lambda: guard_log(lab)[1:]) == [("guard-lock", "contact_lost", "failed")]


def at_the_gate(monkeypatch, act):
    """`act` is given a person at the gate's window, in place of its main loop."""

    def opened(workstation, small):
        shell = open_shell(workstation, small)
        person = User.at(shell)

        def once():
            del shell.root.mainloop
            act(person)

        shell.root.mainloop = once
        return shell

    monkeypatch.setattr("app.gate.open_shell", opened)


def test_the_gate_lists_names_says_its_purpose_and_falls_back_without_a_board(lab, eegauth, monkeypatch):
    def act(person):
        person.waits_for("Signing in opens: {purpose}", purpose="the {lab} notebook")
        assert not person.sees("Enrol a new person")
        person.click("Sign in with EEG")
        person.waits_for("No signal from the board")
        person.click("Use my password instead")
        person.fill(password=PASSWORD)
        person.click("Continue")
        person.waits_for("Welcome, {name}", name="admin")

    at_the_gate(monkeypatch, act)
    result = eegauth(
        "verify", "--window", "--allow-password", "--purpose", "the {lab}\nnotebook", "--json"
    ).json
    assert (result["decision"], result["user"], result["way"]) == ("accept", "admin", "password")


@pytest.mark.parametrize("needs_eeg", [False, True])
def test_the_gate_offers_no_password_unasked_or_against_the_accounts_rule(
    lab, eegauth, monkeypatch, needs_eeg
):
    def act(person):
        person.waits_for("No signal from the board")
        assert not person.sees("Use my password instead")

    lab.own("admin").require(Safeguard.PASSWORD, needs_eeg)
    at_the_gate(monkeypatch, act)
    options = ["--allow-password"] * needs_eeg
    assert (
        eegauth("verify", "admin", "--window", "--json", *options, passwords=[PASSWORD], expect=3).json["way"]
        is None
    )
