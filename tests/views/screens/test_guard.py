"""The guard and the gate, in a real window."""

import signal
import sys
from dataclasses import replace

import pytest

from acquisition.emulator import CytonEmulator
from acquisition.files.reading import read_recording
from acquisition.wearers import Playback, SimulatedPerson
from controllers.flows.guard.signed_in import allow_stopping
from controllers.workstation.doctor import examine
from harness.guards import audited, end_guards, guard_process, in_this_process, reaches, state
from harness.lab import PASSWORD
from harness.servers import wait_until
from harness.unseen import with_model
from harness.user import User, in_small_windows
from models.accounts.account import Safeguard
from models.errors import NotPermittedError
from models.guard.states import GuardState
from views.looks import STATE_LOOKS

pytestmark = pytest.mark.usefixtures("screen")


def turn_on(user, name="admin"):
    user.sign_in_with_password(name)
    user.click("Turn on")
    user.waits_for("Watching")


def test_a_real_locker_stays_open_for_the_owner_and_locks_on_removal_and_on_a_swap(
    lab, data, screen_saver, monkeypatch
):
    owner, other = (
        read_recording(data / "sittings-cyton8" / name / "day001_min000.bdf") for name in ("p01", "p02")
    )
    unseen = with_model(lab.site, "headset-cyton").family
    monkeypatch.setattr("controllers.workstation.workstation.shipped_family", lambda: unseen)
    with CytonEmulator(Playback(owner), 6) as cyton, in_this_process(lab.workstation) as guards:
        preferences = replace(lab.workstation.preferences, port=cyton.port)
        lab.workstation.save(preferences.setting("montage", ",".join(owner.channels)))
        with User(lab.workstation) as user:
            turn_on(user)
            assert user.until(lambda: all(map(user.sees, owner.channels)))
            user.click("My account")
            user.until(lambda: guards[0].watch.feed.seconds > 120)
            assert user.sees("Watching")
            assert not screen_saver.locked
            cyton.take_off()
            user.waits_for("The headset came off.")
            assert screen_saver.locked
            assert not user.nav.visit.name

            screen_saver.unlock()
            user.waits_for("Not protected")
            cyton.put_on(Playback(owner))
            user.waits_for("Watching")
            assert not screen_saver.locked
            cyton.put_on(Playback(other))
            user.waits_for("The electrodes moved")
            assert screen_saver.locked
    assert [detail for _, detail, _ in audited(lab)] == ["asked", "contact_lost", "offsets_jumped"]


def test_closing_the_window_locks_and_the_guard_stays_on_in_sight(lab, board, screen_saver, home):
    with User(lab.workstation) as user:
        turn_on(user)
    assert screen_saver.locked
    screen_saver.unlock()
    reaches("watching")
    from Xlib.display import Display

    windows = (display := Display()).screen().root.query_tree().children
    assert [w for w in windows if w.get_attributes().override_redirect and w.get_attributes().map_state == 2]
    display.close()
    with User(lab.workstation) as user:
        user.sign_in_with_password()
        user.give_password("Turn off")
        user.control("Turn on")
    assert (state(), screen_saver.locked) == ("off", False)


@pytest.mark.parametrize("name", ["SIGHUP", "SIGKILL", "SIGTSTP"])
def test_a_window_that_is_killed_or_stopped_leaves_no_open_desktop(
    lab, board, screen_saver, name, monkeypatch
):
    lab.admin.set_policy("guard", "on")
    script = (
        "from controllers.workstation.workstation import Workstation as W;"
        "from harness.user import User;"
        f"user = User(W()); user.sign_in_with_password('admin', {PASSWORD!r}); user.pause(600)"
    )
    window = screen_saver.start(sys.executable, "-c", script)
    reaches("watching")
    window.send_signal(signal.SIGSTOP if name == "SIGTSTP" else getattr(signal, name))
    if name == "SIGTSTP":  # An orphaned group ignores that one. The guard watches on without the window.
        board.take_off()
    wait_until(lambda: screen_saver.locked)


def test_a_guard_that_dies_under_the_window_locks_signs_out_and_starts_again(lab, screen_saver, user, home):
    turn_on(user)
    guard_process().kill()
    user.waits_for("The guard stopped working.")
    user.until(lambda: screen_saver.locked and state() != "off")
    assert not user.nav.visit.name
    screen_saver.unlock()
    user.waits_for("Watching")
    end_guards(home)


@pytest.fixture
def locker(lab):
    with in_this_process(lab.workstation, counting=True) as guards:
        yield guards.locker


def test_an_imagery_sign_in_works_while_it_watches_and_a_break_locks(lab, locker, user):
    lab.admin.set_policy("guard", "on")
    user.sign_in_with_password()
    user.waits_for("Watching")
    user.click("Take a break")
    user.waits_for("You took a break.")
    assert (locker.locks, user.nav.visit.name) == (1, "")
    locker.locked = False
    user.waits_for("Watching")
    user.sign_in_with_eeg("admin")
    assert user.sees("Welcome, {name}", name="admin")
    assert (user.sees("Watching"), locker.locks) == (True, 1)


def test_idleness_waits_up_to_twelve_hours_and_then_it_locks(locker, user):
    turn_on(user)
    user.nav.visit.count_as_idle(11 * 3600)
    user.pause(1.2)
    assert user.nav.visit.name
    user.nav.visit.count_as_idle(12 * 3600)
    user.waits_for("Locked")
    assert (locker.locks, user.nav.visit.name) == (1, "")


def test_stopping_takes_the_password_and_renews_no_proof(lab, locker, user):
    turn_on(user)
    proof = user.nav.proof
    user.give_password("Turn off", "not the password")
    assert user.sees("Watching")
    assert lab.site.account("admin").failures == 1
    user.submit(password=PASSWORD)
    user.control("Turn on")
    assert (user.nav.proof, locker.locks) == (proof, 0)
    assert audited(lab) == [("guard-start", "asked", "done"), ("guard-stop", "password", "done")]


def test_signing_out_locks_and_ends_it(lab, locker, user):
    turn_on(user)
    user.click("Sign out")
    user.until(lambda: state() == "off")
    assert locker.locks == 1


@pytest.mark.usefixtures("posix")
def test_a_hand_over_frees_the_board_for_another_person_who_cannot_keep_it(lab, locker, user, board):
    lab.enrol("visitor", 2)
    lab.admin.set_policy("guard", "on")
    user.sign_in_with_password()
    user.waits_for("Watching")
    user.give_password("Hand over the headset")
    user.waits_for("locks in 14:")
    board.put_on(SimulatedPerson(2))
    user.until(lambda: not board.streaming)
    assert not any(finding.status for finding in examine(lab.workstation, in_window=True, board_only=True))
    user.click("Sign out")
    user.sign_in_with_eeg("visitor")
    user.give_password("Take the headset back")
    assert user.sees("Only the account that handed the headset over")
    user.click("Cancel", "Sign out")
    user.sign_in_with_password()
    user.waits_for("Watching")
    assert locker.locks == 0
    assert ("guard-hand-over", "15 min", "done") in audited(lab)


def test_the_card_counts_down_and_the_history_takes_a_mistake(lab, locker, user, board):
    lab.enrol("other", 2)
    user.sign_out()
    turn_on(user, "other")
    board.take_off()
    user.waits_for("The headset came off.")
    lab.admin.set_policy("guard", "on")
    locker.locked = False
    user.waits_for("Not protected")
    user.sign_in_with_password("other")
    user.waits_for("locks in 1:5")
    user.click("History", "Mark as mistaken")
    user.waits_for("Mistaken locks: 1")
    assert [cells[1:] for cells in user.rows("locks")] == [["The headset came off.", "Mistaken"]]
    assert [lock["mistaken"] for lock in lab.own("other").export()["guard_history"]["locks"]] == [True]
    assert lab.own("admin").export()["guard_history"]["locks"] == ()
    lab.admin.delete("other")
    assert lab.workstation.guard_history.read().locks == ()


@pytest.mark.usefixtures("posix")
def test_a_required_guard_starts_by_itself_and_a_failed_lock_is_loud(lab, user, board, home):
    lab.admin.set_policy("guard", "on")
    user.sign_in_with_password()
    user.waits_for("Watching")
    assert user.sees("No screen locker was found")
    with pytest.raises(NotPermittedError, match="requires the guard"):
        allow_stopping(lab.site, user.nav.proof, PASSWORD)
    board.take_off()
    user.waits_for("THE DESKTOP WAS NOT LOCKED.")
    assert not user.nav.visit.name
    assert user.until(lambda: audited(lab)[1:]) == [("guard-lock", "contact_lost", "failed")]
    board.put_on()
    user.sign_in_with_password()
    user.waits_for("Watching")
    end_guards(home)


def test_where_a_required_guard_cannot_start_nobody_stays_signed_in(lab, user, monkeypatch):
    monkeypatch.setattr(lab.workstation, "start_guard", lambda: lambda: False)
    lab.admin.set_policy("guard", "on")
    user.sign_in_with_password()
    user.waits_for("The guard could not be started.")
    assert (user.nav.visit.name, audited(lab)) == ("", [("guard-start", "policy", "failed")])


def test_the_lock_is_offered_for_testing_until_it_has_been_seen_to_work(lab, screen_saver, user):
    user.sign_in_with_password()
    user.control("Test the lock").invoke()
    user.until(lambda: screen_saver.locked)
    user.pause(1.5)
    screen_saver.unlock()
    user.waits_for("The lock and the unlock were both seen")
    assert not user.sees("Test the lock")


def test_only_watching_is_green():
    assert [state for state in GuardState if STATE_LOOKS[state][2] == "success"] == ["watching"]


def test_the_gate_lists_names_says_its_purpose_and_falls_back_without_a_board(lab, eegauth, monkeypatch):
    def act(person):
        person.waits_for("Signing in opens: {purpose}", purpose="the {lab} notebook")
        assert not person.sees("Enrol a new person")
        person.click("Sign in with EEG")
        person.waits_for("No signal from the board")
        person.give_password("Use my password instead")
        person.waits_for("Welcome, {name}", name="admin")

    in_small_windows(monkeypatch, act)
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

    lab.make_codes()
    lab.own("admin").require(Safeguard.PASSWORD, needs_eeg)
    in_small_windows(monkeypatch, act)
    options = ["--allow-password"] * needs_eeg
    assert (
        eegauth("verify", "admin", "--window", "--json", *options, passwords=[PASSWORD], expect=3).json["way"]
        is None
    )
