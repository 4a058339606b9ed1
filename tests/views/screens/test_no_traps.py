"""What a new administrator or wearer would trip over in the window."""

import time
import tkinter as tk

import pytest

from acquisition import radio
from acquisition.wearers import SimulatedPerson, Sines
from controllers.flows.common import access
from harness.lab import PASSWORD, leave_room_for_a_strict_login
from harness.user import User
from models.accounts.account import Safeguard
from models.scoring.verdict import Decision, Reason, Verdict
from views.scrolling import Scroller

pytestmark = pytest.mark.usefixtures("screen")


def test_tab_goes_from_a_password_to_its_repetition_and_return_submits(user):
    user.click("Enrol a new person", "I agree to this being stored")
    user.named("name").focus_force()
    user.press(*"new", "Tab", *PASSWORD, "Tab", *PASSWORD)
    assert user.named("again").get() == PASSWORD
    assert user.named("again").cget("show")
    user.press("Return")
    user.waits_for("Record your EEG")


def test_the_account_is_named_throughout_and_stays_selected_after_escape(lab, board, user):
    lab.enrol("member", 1)
    board.wearer, board.speed = SimulatedPerson(3), 4
    user.sign_out()
    user.fill(search="member")
    user.click("Sign in with EEG")
    user.control("Start")
    assert "member" in user.texts()
    user.click("Start")
    user.waits_for("{number} of {total}", number=4, total=8)
    assert "member" in user.texts()
    assert user.sees("Stopping can cost one of your tries.")
    user.press("Escape")
    user.waits_for("Cancelled. Tries left before a wait: {tries}.", tries=2)
    assert user.window.shell.screen.chosen == "member"


def test_an_administrators_welcome_offers_administration_and_home_counts_cancelled_tries(lab, user):
    leave_room_for_a_strict_login(lab)
    for _ in range(2):
        charged = access.charge(lab.site, lab.proof("admin").uid, "live")
        with lab.store.write() as transaction:
            cancelled = Verdict(Decision.RETRY, Reason.CANCELLED, 2, 0.0)
            transaction.accounts.save(access.settle(transaction, charged, cancelled))
    user.sign_in_with_eeg("admin")
    assert user.sees("Welcome, {name}", name="admin")
    assert user.sees("Administration")
    assert user.sees("Failed attempts before it: 2.")


def test_start_waits_until_enough_electrodes_give_a_signal(board, user):
    board.wearer = Sines([(10, 0)] * 3)
    user.click("Sign in with EEG")
    user.waits_for("Too many electrodes give no signal to start.")
    assert all(w.instate(["disabled"]) for w in user.widgets("TButton") if w.cget("text") == "Start")
    board.wearer = SimulatedPerson(0)
    user.control("Start")


def test_an_administrator_who_needs_eeg_is_warned_of_a_montage_and_can_bring_the_old_one_back(lab, user):
    lab.admin.set_policy("file-login", "off")
    user.sign_in_with_password()
    lab.make_codes()
    lab.own("admin").require(Safeguard.PASSWORD, True)
    user.click("Administration")
    user.tab("Upkeep")
    user.click("Headset settings")
    user.pick("input1", "O1")
    user.click("Save")
    assert user.sees("including you")
    assert user.sees("After: a recovery code.")
    user.click("Change it", "Sign out", "Headset settings")
    user.pick("input1", "C3")
    user.click("Save")
    user.submit(name="admin", password=PASSWORD)
    user.control("Sign in with EEG")
    assert not user.nav.visitor.name


def test_sleep_counts_as_idle_time(user, monkeypatch):
    user.sign_in_with_password()
    wall = time.time
    monkeypatch.setattr(time, "time", lambda: wall() + 3600)
    user.until(lambda: user.sees("Who are you?"), seconds=10)
    assert not user.nav.visitor.name


def test_the_smallest_window_shows_consent_and_results_and_follows_the_wheel_and_the_focus(lab):
    with User(lab.workstation, "900x560") as user:
        user.click("Enrol a new person")
        assert user.named("consent").winfo_rooty() < 540
        user.click("Back", "Headset settings")
        scroller = user.one(Scroller)
        user.named("port").focus_force()
        user.settle()
        scroller.container.event_generate("<Enter>")
        x11 = user.root.tk.call("tk", "windowingsystem") == "x11" and tk.TkVersion < 8.7
        wheel, turn = ("<Button-5>", {}) if x11 else ("<MouseWheel>", {"delta": -120})
        user.named("port").event_generate(wheel, **turn)
        user.settle()
        assert scroller.winfo_y() < 0
        user.named("board").focus_force()
        user.settle()
        assert user.named("board").winfo_rooty() >= scroller.container.winfo_rooty()
        user.click("Back")
        user.administer("Audit log")
        table = user.until(lambda: user.rows("audit") and user.named("audit")).tree
        assert [row[2] for row in user.rows("audit") if row[2].startswith("Sign-in")] == ["Sign-in accepted"]
        left, _, width, _ = table.bbox(table.get_children()[0], table.cget("columns")[-1])
        assert left + width <= table.winfo_width()


@pytest.mark.usefixtures("posix")
def test_a_board_on_another_radio_channel_is_found_and_takes_an_administrator(board, user, monkeypatch):
    monkeypatch.setattr(radio, "_LISTEN_SECONDS", 0)
    board.board_channel = 9
    user.click("Headset settings", "Radio channel…")
    user.waits_for("The dongle is on channel {channel}, where no board answers.", channel=1)
    user.click("Scan for boards", "Use the board on channel 9")
    assert user.sees("may be a neighbour's")
    user.click("Use it")
    assert board.dongle_channel == 1
    user.submit(name="admin", password=PASSWORD)
    user.waits_for("The dongle and a board are on channel {channel}.", channel=9)


def test_interrupted_work_goes_on_for_whoever_returns_by_eeg_and_gives_the_password(lab, user):
    user.sign_in_with_password()
    user.click("Add a session")
    user.nav.interrupt()
    user.sign_in_with_eeg("admin")
    user.submit(password=PASSWORD)
    assert user.sees("You are back where the lock interrupted you.")


def test_the_scroll_bar_comes_and_goes_without_changing_the_contents_width(user):
    """Otherwise text that wraps shorter beside the bar would make it come and go for ever."""
    window, widths = tk.Toplevel(user.root), set()
    window.geometry("300x200")
    (scroller := Scroller(window)).pack(fill="both", expand=True)
    (content := tk.Frame(scroller.inside)).pack(fill="x")
    for height, needed in ((250, True), (150, False), (250, True), (150, False)):
        content.configure(height=height)
        user.until(lambda needed=needed: scroller.vbar.winfo_viewable() == needed)
        user.root.update()
        widths.add(content.winfo_width())
    assert len(widths) == 1
