"""The four journeys, through real widgets."""

import csv
import gc
import json
import threading
import weakref
from dataclasses import replace

import pytest
from PIL import Image

from acquisition.emulator import CytonEmulator
from acquisition.files import read_recording
from acquisition.ports import PortClaim
from acquisition.wearers import Playback, SimulatedPerson
from app.demo import ENROLLED, STRANGER
from controllers.workstation.workstation import Workstation
from harness.lab import NEW_PASSWORD, PASSWORD, recording, refuse_until_locked
from harness.servers import wait_until
from harness.user import User, choose_file, in_small_windows
from harness.writers import save
from models.accounts.account import SiteSize
from models.accounts.policy import Method
from models.scoring.levels import Level
from views.head import Head
from views.plots import ScorePlot
from views.table import PAGE_ROWS, Column, Table
from views.widgets import Screen, field
from views.words import percent

pytestmark = pytest.mark.usefixtures("screen")


@pytest.mark.usefixtures("posix")
def test_from_first_run_to_real_logins_on_a_server(server, data):
    def day(person, number):
        return Playback(read_recording(data / "graz2b" / person / f"day{number}.mat"))

    database = server.new_database().rpartition("/")[2]
    with CytonEmulator(day("s3", 1), speed=15) as board, User(Workstation()) as user:
        user.click("On a MySQL server")
        user.fill(host="127.0.0.1", port=str(server.port), database="absent", user="root")
        user.click("Test connection")
        assert user.sees("Unknown database")
        user.fill(database=database)
        user.click("Test connection")
        assert user.sees("Connected. The database is ready for a new site.")
        user.click("Continue")
        assert user.named("preset").get() == "C3 Cz C4 Fz Pz PO7 Oz PO8"
        user.pick("preset", "C3 Cz C4")
        user.fill(port=board.port)
        user.click("Test the headset")
        user.waits_for("Every electrode is good.")
        user.click("Continue")
        user.apply("s3", PASSWORD)
        user.click(
            "Remind me later",
            "I have kept them",
            "Record my EEG",
            "Record now",
            "Allow it",
            "Back",
            "Record later",
        )
        for number, action in ((1, "Record my EEG"), (2, "Add a session")):
            board.wearer = day("s3", number)
            user.click("Home", action, "Record now", "Start")
            if number == 1:
                user.click("Skip (Esc)")
            user.waits_for("{name} is enrolled", name="s3")
            user.click("Done")
        user.click("Sign out")
        board.wearer = day("s3", 3)
        user.sign_in_with_eeg("s3")
        assert user.sees("Welcome, {name}", name="s3")
        user.click("Sign out")
        board.wearer = day("s7", 3)
        user.sign_in_with_eeg("s3")
        assert user.sees("Not recognised")
        assert not user.sees("My account")
    assert server.sql("SELECT name, role, sessions FROM accounts", database) == [("s3", "admin", 2)]


def test_enrolling_and_logging_in_from_files(lab, user, tmp_path, monkeypatch):
    Image.new("RGB", (80, 60), "teal").save(tmp_path / "me.jpg")
    choose_file(monkeypatch, tmp_path / "me.jpg")
    name = 'Zoë {x} "q" \\n [y]'
    user.click("Enrol a new person")
    user.fill(name=name, password=PASSWORD, again=PASSWORD)
    user.waits_for("Hard enough to guess.")
    user.click("Choose a picture…", "Continue")
    assert user.sees("needs your consent")
    user.apply(name, PASSWORD)
    user.click("Other ways to enrol", "Use recording files")
    user.fill(paths=str(save(recording(1, 12), tmp_path / "a.csv")))
    user.click("Add another file")
    user.submit(paths=str(save(recording(1, 12), tmp_path / "b.mat")))
    assert user.sees("24 trials on C3, C4, Cz")
    user.click("Done")
    user.fill(search="zoe")
    user.click("Use a recording file")
    user.submit(paths=str(save(recording(1), tmp_path / "c.edf")))
    assert any(f"Welcome, {name}" in text for text in user.texts())
    profile = lab.own(name).profile()
    assert (profile.level, profile.days, bool(profile.picture)) == ("intermediate", 2, True)
    user.click("Sign out")
    user.administer("Users")
    assert [row[0] for row in user.rows("users")] == ["admin", name]


def test_choosing_a_level_by_keyboard_alone_with_a_fresh_proof(lab, user):
    user.press("a", "d", "Return")
    user.control("Start")
    user.press("space")
    user.waits_for("Welcome, {name}", name="admin")
    user.click("My account")
    rates = lab.workstation.trade_offs.at(Method.CALIBRATED, SiteSize.ALONE, 1)[Level.INTERMEDIATE]
    figures = f"Turns away {' – '.join(map(percent, rates.frr_range))} of owners who keep going."
    assert user.sees("We recommend Intermediate.")
    assert not user.sees(figures)
    user.control("Show the figures").invoke()
    user.settle()
    assert user.sees(figures)
    lab.wait(500)
    user.nav.site.store._clock = lab.store._clock
    user.press("Tab", "Tab", "Tab", "space")
    assert user.sees("Changes and exports take your password. It then holds for two minutes.")
    assert lab.site.account("admin").level == "intermediate"
    user.press(*PASSWORD, "Return")
    user.waits_for("Your level is saved.")
    assert lab.site.account("admin").level == "maximum"


def test_reviewing_records(lab, user, tmp_path, monkeypatch):
    lab.enrol("member", 1)
    lab.log_in("member", 1)
    refuse_until_locked(lab, "member")
    user.administer("Users")
    for order in (["admin", "member"], ["member", "admin"]):
        user.pick("users_sort", "Name")
        assert [row[0] for row in user.rows("users")] == order
    user.fill(search="MEM")
    assert user.rows("users")[0][:6] == ["member", "User", "Intermediate", "Imagery", "1", "Locked"]
    user.click("Open record")
    assert len(user.one(ScorePlot).find_withtag("attempt")) == 6
    user.click("Unlock", "Disable", "Change it", "Enable", "Change it", "Make administrator", "Change it")
    user.click("Require a new enrolment", "Erase the template", "Reset password")
    user.fill(password=NEW_PASSWORD, again=NEW_PASSWORD)
    user.click("Save password")
    member = lab.site.account("member")
    assert (member.failures, member.is_admin, member.is_enrolled) == (0, True, False)
    user.click("Delete account", "Delete")
    user.tab("Audit log")
    user.fill(audit_user="deleted")
    user.pick("audit_action", "Sign-in rejected")
    user.until(lambda: len(user.rows("audit")) == 5)
    choose_file(monkeypatch, tmp_path / "log.csv")
    user.click("Export CSV…")
    assert len(list(csv.reader((tmp_path / "log.csv").read_text().splitlines()))) == 6
    user.click("Check the log")
    assert user.sees("The audit log is whole")
    assert lab.site.names() == ["admin"]


def test_a_member_manages_and_deletes_their_account_but_sees_no_administration(
    lab, user, tmp_path, monkeypatch
):
    lab.enrol("member", 1)
    user.sign_out()
    user.sign_in_with_password("member")
    assert not user.sees("Administration")
    user.click("My account")
    user.tab("Profile and data")
    user.click("Change password")
    user.fill(password=NEW_PASSWORD, again=NEW_PASSWORD)
    user.click("Save password")
    choose_file(monkeypatch, tmp_path / "me.json")
    user.click("Export my data…")
    assert json.loads((tmp_path / "me.json").read_text())["account"]["name"] == "member"
    (tmp_path / "me.json").write_text("someone's notes")
    user.click("Export my data…")
    assert user.sees("exists and was left as it is")
    assert (tmp_path / "me.json").read_text() == "someone's notes"
    user.click("Delete my account", "Delete")
    assert user.sees("Who are you?")
    assert lab.site.names() == ["admin"]


def test_an_idle_session_is_signed_out(user):
    user.sign_in_with_password()
    user.nav.visitor.count_as_idle(5 * 60)
    user.waits_for("You were signed out after a while without activity.")
    assert not user.nav.visitor.name
    user.click("Enrol a new person")
    user.fill(password=PASSWORD)
    user.nav.visitor.count_as_idle(5 * 60)
    user.waits_for("Who are you?")
    user.click("Use my password instead")
    user.fill(password=PASSWORD)
    user.nav.visitor.count_as_idle(5 * 60)
    user.until(lambda: user.sees("Who are you?"), seconds=15)


def test_theme_and_language_change_in_place_and_keep_what_was_typed(lab, user):
    user.click("Enrol a new person")
    user.fill(name="half typed")
    user.click("Dark", "Español")
    assert "Inscribir a una persona" in user.texts()
    assert user.named("name").get() == "half typed"
    assert (Workstation().preferences.theme, Workstation().preferences.language) == ("dark", "es")


def test_electrodes_are_mapped_by_clicking_the_head(user):
    user.click("Headset settings")
    head = user.one(Head)
    for electrode in ("Cz", "O1", "Fp2"):
        x, y = head.coords(head.find_withtag(electrode)[0])
        for event in ("<Motion>", "<Button-1>", "<ButtonRelease-1>"):
            head.event_generate(event, x=int(x), y=int(y))
    user.click("Save")
    assert user.sees("Accounts that can no longer sign in here with EEG on this montage: {count}.", count=1)
    assert Workstation().preferences.montage == "1=C3,2=Cz,3=C4"
    user.submit(name="admin", password=PASSWORD)
    assert Workstation().preferences.montage == "1=C3,2=O1,3=C4,4=Fp2"
    user.waits_for("The montage does not match")
    assert user.sees("Sign in with my password")
    assert not user.sees("Sign in with EEG")


@pytest.mark.usefixtures("posix")
def test_escape_cancels_and_closing_mid_recording_releases_the_board(lab, board):
    board.speed = 2
    with User(lab.workstation) as user:
        for cancel in (True, False):
            user.click("Sign in with EEG", "Start")
            user.waits_for("Imagine squeezing")
            if cancel:
                user.press("Escape")
                user.waits_for("Who are you?")
    PortClaim(board.port).release()
    wait_until(lambda: not board.streaming)
    assert "board-reader" not in [thread.name for thread in threading.enumerate()]
    assert [attempt.reason for attempt in lab.own("admin").profile().attempts] == ["cancelled"] * 2


def test_a_clench_starts_a_hands_free_login(lab, board, user):
    class Signalling(SimulatedPerson):
        def read(self, count):
            clenching = 8 * 250 < self._at < 10.5 * 250
            return super().read(count) + clenching * self._noise.normal(0, 80, (3, count))

    lab.workstation.save(replace(lab.workstation.preferences, hands_free=True))
    board.wearer, board.speed = Signalling(0), 3
    user.click("Sign in with EEG")
    user.waits_for("Welcome, {name}", name="admin")
    assert user.nav.visitor.name == "admin"


def test_the_demo_is_one_click_from_the_first_run_and_leaves_nothing(home):
    with User(Workstation()) as user:
        user.click("Try the demo")
        user.waits_for("Who are you?")
        user.nav.workstation.speed = 15
        assert user.sees("DEMO with simulated people")
        user.sign_in_with_eeg(ENROLLED[1])
        assert user.sees("Welcome, {name}", name=ENROLLED[1])
        user.click("Sign out")
        user.pick("wearer", STRANGER)
        user.sign_in_with_eeg(ENROLLED[0])
        assert user.sees("Not recognised")
        folder = user.nav.workstation.home
    assert not folder.exists()
    assert not home.exists()


@pytest.mark.parametrize(("person", "status"), [(0, 0), (3, 1)])
def test_the_small_window_is_a_gate(board, eegauth, monkeypatch, person, status):
    def act(wearer):
        wearer.start()
        wearer.waits_for("Not recognised") if status else wearer.root.mainloop()  # An accept closes it.

    board.wearer = SimulatedPerson(person)
    in_small_windows(monkeypatch, act)
    found = eegauth("verify", "admin", "--window", "--json", expect=status).json
    assert found["decision"] == ("accept", "reject")[status]


def test_a_table_pages_keeps_names_whole_and_leaves_the_focus_where_it_is(user):
    names = ["a\\b {c", *(f"person {number:03}" for number in range(PAGE_ROWS + 20))]
    user.nav.shell.open_dialog(Screen)
    entry = field(user.nav.shell.front, "Search", "typed")
    table = Table(user.nav.shell.front, "many", [Column("Name", 200, str)], "Nobody", paged=True)
    user.settle()
    entry.focus_force()
    table.show(names)
    user.settle()
    assert [row[0] for row in user.rows("many")] == names[:PAGE_ROWS]
    assert (table.selected, user.root.focus_get()) == (names[0], entry)
    for _ in range(2):
        user.pick("many_sort", "Name")
    assert table.selected == names[-1]
    table.show(names[:9])
    assert table.selected == names[8], "a search keeps the order that was chosen"
    assert user.widgets("TEntry") == [entry], "a page number that is typed could be any text"

    gone = weakref.ref(table.tree.master.master)
    user.nav.shell.close_dialog()
    del table, entry
    gc.collect()
    assert gone() is None, "a closed table would keep its records in memory"
