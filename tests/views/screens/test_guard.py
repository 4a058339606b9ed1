"""The guard and the gate, in a real window."""

import signal
import sys
from dataclasses import replace
from functools import partial

import pytest

from acquisition.files.reading import read_recording
from acquisition.wearers import Playback, SimulatedPerson
from controllers.flows.guard.signed_in import allow_stopping
from controllers.workstation.desktop.system import this_system
from controllers.workstation.doctor import examine
from harness.faulty_cyton import FaultyCyton
from harness.guards import audited, end_guards, guard_process, in_this_process, reaches, report, state
from harness.lab import PASSWORD
from harness.servers import wait_until
from harness.unseen import with_model
from harness.user import User, in_small_windows
from models.accounts.account import Safeguard
from models.errors import NotPermittedError
from models.guard.states import GuardState
from views.indicator import Indicator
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
    with FaultyCyton(Playback(owner), 6) as cyton, in_this_process(lab.workstation) as guards:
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
            assert not user.nav.visitor.name

            screen_saver.unlock()
            user.waits_for("Not protected")
            cyton.put_on(Playback(owner))
            user.waits_for("Watching")
            assert not screen_saver.locked
            cyton.put_on(Playback(other))
            user.waits_for("The electrodes moved")
            assert screen_saver.locked
    assert [detail for _, detail, _ in audited(lab)] == ["asked", "contact_lost", "offsets_jumped"]


def test_closing_the_window_leaves_the_guard_watching_and_in_sight(lab, board, screen_saver, home):
    with User(lab.workstation) as user:
        turn_on(user)
    wait_until(lambda: report().left_on and this_system().covering_windows())
    assert (state(), report().wearer, screen_saver.locked) == ("watching", "admin", False)
    with User(lab.workstation) as user:
        user.sign_in_with_password()
        user.give_password("Turn off")
        user.control("Turn on")
    assert (state(), screen_saver.locked) == ("off", False)


@pytest.mark.parametrize("name", ["SIGHUP", "SIGKILL", "SIGTSTP"])
def test_a_window_that_is_killed_or_stopped_leaves_the_desktop_guarded(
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
    wait_until(lambda: name == "SIGTSTP" or report().left_on)
    board.take_off()
    wait_until(lambda: screen_saver.locked)
    assert [lock.reason for lock in report().locks] == ["contact_lost"]


def test_a_guard_that_dies_under_the_window_locks_signs_out_and_starts_again(lab, screen_saver, user, home):
    turn_on(user)
    guard_process().kill()
    user.waits_for("The guard stopped working.")
    user.until(lambda: screen_saver.locked and state() != "off")
    assert not user.nav.visitor.name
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
    assert (locker.locks, user.nav.visitor.name) == (1, "")
    locker.locked = False
    user.waits_for("Watching")
    user.sign_in_with_eeg("admin")
    assert user.sees("Welcome, {name}", name="admin")
    assert (user.sees("Watching"), locker.locks) == (True, 1)


def test_idleness_waits_up_to_twelve_hours_and_then_signs_out_under_a_guard_that_watches_on(locker, user):
    turn_on(user)
    user.nav.visitor.count_as_idle(11 * 3600)
    user.pause(1.2)
    assert user.nav.visitor.name
    user.nav.visitor.count_as_idle(12 * 3600)
    user.until(lambda: not user.nav.visitor.name and not report().wearer)
    assert (locker.locks, state()) == (0, "watching")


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


def test_signing_out_says_that_it_locks_and_the_account_remembers_its_guard(lab, locker, user):
    turn_on(user)
    user.click("Sign out", "Cancel")
    assert (locker.locks, user.nav.visitor.name) == (0, "admin")
    user.click("Sign out", "Lock and sign out")
    user.until(lambda: state() == "off" and ("guard-lock", "signed_out", "done") in audited(lab))
    locker.locked = False
    user.sign_in_with_password()
    user.waits_for("Watching")
    user.give_password("Turn off")
    user.control("Turn on")
    assert (locker.locks, lab.site.account("admin").guard_on) == (1, False)


def test_lock_and_stop_stops_it_under_an_open_window_unless_the_site_requires_it(lab, locker, user, eegauth):
    turn_on(user)
    user.click("Lock and stop")
    user.waits_for("The guard was ended.")
    user.until(lambda: state() == "off")
    lab.admin.set_policy("guard", "on")
    locker.locked = False
    user.sign_in_with_password()
    user.waits_for("Watching")
    assert not user.sees("Lock and stop")
    assert "requires the guard" in eegauth("guard", "--stop", expect=4).err
    assert (locker.locks, state()) == (1, "watching")


def test_a_lock_during_an_enrolment_loses_none_of_it(lab, locker, user, board):
    turn_on(user)
    user.click("Add a session", "Record now")
    assert user.sees("lifting the headset will lock")
    board.take_off()
    user.waits_for("The headset came off.")
    locker.locked = False
    board.put_on()
    user.sign_in_with_password()
    user.waits_for("You are back where the lock interrupted you.")
    user.start()
    user.until(lambda: lab.site.account("admin").sessions == 2)


def test_a_lock_loses_no_form_and_shows_it_to_nobody_else(lab, locker, user):
    lab.enrol("member", 1)
    user.sign_out()
    turn_on(user)
    user.click("Administration")
    user.tab("Upkeep")
    user.click("Measure recordings…")
    user.fill(folder="half typed")
    user.window.desktop.guarding.take_a_break()
    user.waits_for("You took a break.")
    locker.locked = False
    user.sign_in_with_password("member")
    assert user.sees("Welcome, {name}", name="member")
    user.sign_out()
    user.sign_in_with_password()
    assert user.named("folder").get() == "half typed"


def test_a_silent_board_shows_no_good_electrodes(lab, locker, user, board):
    turn_on(user)
    user.waits_for("C3")
    board.faults.silent = True
    user.waits_for("The board stopped sending.")
    locker.locked = False
    user.sign_in_with_password()
    user.until(lambda: not user.window.desktop.guarding.report.electrodes)
    assert not user.sees("C3")


def test_two_people_share_a_computer_for_a_morning(lab, board, screen_saver, home):
    from harness.logind import Logind

    def comes_off():
        locks = len(report().locks)
        board.take_off()
        user.until(lambda: screen_saver.locked and len(report().locks) > locks and not user.nav.visitor.name)
        reaches("locked")
        screen_saver.unlock()
        reaches("waiting")
        assert report().wearer == ""

    lab.enrol("second", 2)
    with Logind(), User(lab.workstation) as user:
        turn_on(user)
        assert report().wearer == "admin"
        comes_off()
        board.put_on(SimulatedPerson(2))
        user.waits_for("Watching")
        comes_off()
        board.put_on(SimulatedPerson(2))
        user.sign_in_with_password("second")
        user.waits_for("Watching")
        assert report().wearer == "second"
        comes_off()
        user.until(lambda: len(lab.audit("guard-lock")) == 3)
    assert [entry.actor for entry in reversed(lab.audit("guard-lock"))] == ["admin", "", "second"]


@pytest.mark.parametrize("width", [1180, 1366])
def test_the_mark_names_the_wearer_and_covers_no_button(lab, user, width):
    user.root.geometry(f"{width}x688+{(1366 - width) // 2}+0")
    user.sign_in_with_password()
    pressed = []
    mark = Indicator(*(partial(pressed.append, act) for act in ("open", "break", "stop")), (0, 0, 1366, 768))
    mark.show(GuardState.HANDED_OVER, 900, "A name that is rather long", can_stop=False)
    mark.update()
    right, bottom = mark.winfo_rootx() + mark.winfo_width(), mark.winfo_rooty() + mark.winfo_height()
    covered = [w for w in user.widgets("TButton") if w.winfo_rootx() < right and w.winfo_rooty() < bottom]
    label = mark.winfo_children()[0]
    for event in ("<ButtonPress-1>", "<ButtonRelease-1>"):
        label.event_generate(event, x=5, y=5)
    mark.update()
    for key in ("space", "Tab", "space", "Tab", "space"):
        mark.focus_get().event_generate(f"<{key}>")
        mark.after(150, mark.quit)
        mark.mainloop()
    text = label.cget("text")
    mark.destroy()
    assert (covered, "A name" in text, pressed) == ([], True, ["open", "break", "open"])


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
    user.click("Take the headset back")
    assert user.sees("{name} handed the headset over, and only they can take it back.", name="admin")
    assert not user.sees("Enter your password")
    user.click("Sign out")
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
    assert [cells[1:] for cells in user.rows("locks")] == [["The headset came off.", "Locked", "Mistaken"]]
    assert [lock["mistaken"] for lock in lab.own("other").export()["guard_history"]["locks"]] == [True]
    assert lab.own("admin").export()["guard_history"]["locks"] == []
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
    assert not user.nav.visitor.name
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
    assert (user.nav.visitor.name, audited(lab)) == ("", [("guard-start", "policy", "failed")])


def test_the_lock_counts_as_tested_only_if_it_took_a_password(lab, screen_saver, user):
    user.sign_in_with_password()
    for answer, shown in (
        ("No", "anyone can unlock this desktop"),
        ("Yes, it did", "The guard can lock this"),
    ):
        assert user.sees("First, see that this desktop can be locked.")
        user.control("Test the lock").invoke()
        user.until(lambda: screen_saver.locked)
        user.pause(1.5)
        screen_saver.unlock()
        user.click(answer)
        assert user.sees(shown)
    assert user.sees("Test the lock")
    assert not user.sees("First, see that this desktop can be locked.")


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
