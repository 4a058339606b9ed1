"""An administrator never needs a terminal, and a wearer is never stuck."""

import shlex
import shutil
from dataclasses import replace

import pandas
import pytest

import eegauth as library
from acquisition.wearers import SimulatedPerson
from controllers.workstation.workstation import Workstation
from db.keys import Keyring
from harness.lab import NEW_PASSWORD, PASSWORD, Unlike, refuse_until_locked
from harness.user import User, choose_file
from harness.writers import data_set
from models.accounts.account import Safeguard
from views.head import Wiring
from views.screens.overview import LoginsPlot

pytestmark = pytest.mark.usefixtures("screen")


def test_the_overview_and_the_home_page(lab, user):
    lab.enrol("member", 1)
    lab.enrol("twin", 1)
    lab.log_in("member", 1)
    lab.guess("admin")
    refuse_until_locked(lab, "member")
    user.sign_in_with_password()
    assert user.sees("If they were not yours")
    assert user.sees("You have no recovery codes")
    user.click("Administration")
    user.waits_for("member: 5 of 6 attempts. Days enrolled: 1.")
    assert user.sees("member  ↔  twin")
    assert user.sees("member: 0:")
    assert user.sees("No backup is on record.")
    assert user.sees("Accounts left out for matching another too closely: 1.")
    assert [len(user.one(LoginsPlot).find_withtag(tag)) for tag in ("accepted", "rejected")] == [1, 1]


def test_backing_up_rotating_restoring_and_moving(lab, user, server, tmp_path, monkeypatch):
    user.administer("Upkeep")
    choose_file(monkeypatch, tmp_path / "backup")
    user.click("Back up…")
    lab.enrol("later", 1)
    user.click("Rotate the key", "Rotate the key")
    choose_file(monkeypatch, tmp_path / "key")
    user.click("Save a copy…")
    assert Keyring.load(tmp_path / "key").active[0].key_id == lab.store.key_id()
    user.click("Import key…", "Check the audit log")
    assert user.sees("The audit log is whole")
    choose_file(monkeypatch, tmp_path / "backup")
    user.click("Restore a backup…")
    assert user.sees("Accounts: 1. Administrators: admin.")
    user.click("Restore it")
    user.waits_for("The backup is restored.")
    assert user.nav.site.names() == ["admin"]
    assert lab.site.names() == ["admin", "later"]
    user.administer("Upkeep")
    user.click("Move to MySQL…")
    database = server.new_database().rpartition("/")[2]
    user.submit(host="127.0.0.1", port=str(server.port), database=database, user="root")
    user.waits_for("This computer now uses the server.")
    assert server.sql("SELECT name FROM accounts", database) == [("admin",)]


def test_a_damaged_store_is_restored_on_the_word_of_the_backups_administrator(
    lab, home, tmp_path, monkeypatch
):
    lab.enrol("member", 1)
    lab.admin.back_up(tmp_path / "backup")
    lab.store.close()
    (home / "eegauth.sqlite").write_bytes(b"damaged" * 1000)
    choose_file(monkeypatch, tmp_path / "backup")
    with User(Workstation()) as user:
        user.click("Restore a backup…")
        for name in ("member", "admin"):
            assert len(list(home.glob("*.sqlite"))) == 1
            user.submit(name=name, password=PASSWORD)
        user.waits_for("Who are you?")


def test_a_new_computer_is_set_up_from_a_key_and_a_backup(lab, tmp_path, monkeypatch):
    lab.admin.back_up(tmp_path / "backup")
    shutil.copyfile(lab.store.key_path, tmp_path / "key")
    with User(Workstation(tmp_path / "new")) as user:
        user.click("I have a site already")
        for file, action in (("key", "Import key…"), ("backup", "Restore a backup…")):
            choose_file(monkeypatch, tmp_path / file)
            user.click(action)
        user.click("Restore it")
        user.waits_for("Who are you?")
        assert user.nav.site.names() == ["admin"]


def test_measuring_a_folder_opens_its_report(user, tmp_path, monkeypatch):
    data_set(tmp_path / "set", {"0": 0, "1": 1})
    opened = []
    monkeypatch.setattr("webbrowser.open", lambda address: opened.append(address) or True)
    user.administer("Upkeep")
    user.click("Measure recordings…")
    for folder, shown in (("absent", "is not a folder"), ("set", "2 people.")):
        user.fill(folder=str(tmp_path / folder))
        user.click("Measure")
        user.waits_for(shown)
    user.click("Open the report")
    (report,) = (user.nav.workstation.home / "reports").iterdir()
    assert opened == [report.as_uri()]
    assert "Evaluation of set" in report.read_text()


def test_the_wheel_changes_nothing_and_the_method_asks_first(lab, user):
    user.administer("Site policy")
    for event, more in (("<Button-5>", {}), ("<MouseWheel>", {"delta": -120})):
        user.named("method").event_generate(event, **more)
    user.settle()
    assert user.named("method").current() == 0
    for answer, method in (("Cancel", "calibrated"), ("Change it", "classic")):
        user.pick("method", "Classic (the published rule)")
        assert user.sees("turns away about nine in ten")
        user.click(answer)
        assert lab.site.policy().method == user.named("method").value == method


def test_a_requirement_is_turned_on_only_by_a_successful_try(lab, board, user):
    user.sign_in_with_password()
    user.click("My account", "My password as well as EEG")
    assert user.sees("no administrator could get in without a working headset")
    lab.make_codes()
    for person, shown in ((3, "The try failed, so the requirement stays off."), (0, "Saved.")):
        board.wearer = SimulatedPerson(person)
        user.click("My account", "My password as well as EEG", "Try it now")
        user.submit(password=PASSWORD)
        user.click("Start")
        user.waits_for(shown)
        assert lab.site.account("admin").require_password == (person == 0)


def test_recovery_codes_are_made_and_spent_in_the_window(lab, user, tmp_path, monkeypatch):
    user.sign_in_with_password()
    user.click("Make recovery codes")
    choose_file(monkeypatch, tmp_path / "codes.txt")
    user.click("Save to a file…")
    lab.own("admin").require(Safeguard.PASSWORD, True)
    user.click("Sign out")
    user.control("Sign in with EEG")
    assert not user.sees("Use my password instead")
    user.click("Use a recovery code")
    user.fill(code=(tmp_path / "codes.txt").read_text().split()[0], password=NEW_PASSWORD, again=NEW_PASSWORD)
    user.click("Recover")
    user.waits_for("Welcome, {name}", name="admin")


def test_an_owner_who_was_not_recognised_is_offered_the_recording(lab, board, user):
    board.wearer = Unlike()
    user.sign_in_with_eeg("admin")
    user.give_password("Use my password instead")
    assert user.sees("to the account admin.")
    user.click("Add it")
    user.waits_for("Added as a provisional day. Days in your template: {days}.", days=2)
    user.click("My account")
    user.tab("My EEG")
    added = [row[1] for row in user.rows("sessions")].index("Added after a refusal; provisional")
    user.select("sessions", added)
    user.click("Remove this session", "Remove it")
    assert len(lab.template("admin").sessions) == 1


@pytest.mark.usefixtures("posix")
def test_no_signal_offers_the_findings_the_port_and_the_password(lab, board):
    lab.workstation.save(replace(lab.workstation.preferences, port="/no/such/port"))
    with User(lab.workstation) as user:
        user.click("Sign in with EEG")
        user.control("Use my password instead")
        user.click("Find out what is wrong")
        user.waits_for("There is no serial port /no/such/port")
        assert not user.sees("Database")
        user.click("Back", "Choose the port")
        user.fill(port=board.port)
        user.click("Save", "Start")
        user.waits_for("Welcome, {name}", name="admin")


def test_an_error_stands_by_its_field_until_mended_and_going_back_keeps_the_form(user):
    user.click("Enrol a new person")
    user.apply("ADMIN", PASSWORD)
    (error,) = (label for label in user.widgets("TLabel") if "is taken" in str(label.cget("text")))
    assert 0 < error.winfo_rooty() - user.named("name").winfo_rooty() < 60
    user.fill(name="newcomer")
    user.until(lambda: not error.winfo_exists())
    user.click("Continue")
    wiring = user.one(Wiring)
    drawn = {wiring.itemcget(item, "text") for item in wiring.find_all() if wiring.type(item) == "text"}
    assert {"1\nC3", "2\nCz", "3\nC4", "SRB", "BIAS"} <= drawn
    user.click("Back")
    assert user.window.shell.typed() == {
        "name": "newcomer",
        "password": PASSWORD,
        "again": PASSWORD,
        "consent": True,
    }
    user.click("Show")
    assert user.named("again").cget("show") == ""


def test_a_file_dialog_follows_the_language_and_closes_with_the_window(user):
    user.click("Español", "Enrol a new person")
    words = []

    def look_and_close():
        words.append(str(user.root.tk.eval(".__tk_filedialog.contents.f2.cancel cget -text")))
        user.root.tk.call(user.root.protocol("WM_DELETE_WINDOW"))

    user.root.after(1000, look_and_close)
    user.click("Choose a picture…")
    assert words == ["Cancelar"]
    assert not int(user.root.tk.call("winfo", "exists", ".__tk_filedialog"))


def test_the_window_the_command_and_the_library_give_the_same_figures(user, tmp_path, eegauth):
    folder = data_set(
        tmp_path / "a set", {"0": 0, "1": 1, "2": 2}, files=("day1.mat", "day2.mat", "day3.mat")
    )
    user.administer("Upkeep")
    user.click("Measure recordings…")
    user.fill(folder=str(folder))
    user.click("Measure")
    user.waits_for("3 people.")
    _, *arguments = shlex.split(user.named("command").get())
    printed = eegauth(*arguments, "--json", "--scores", scores := tmp_path / "scores.csv").json
    called = library.evaluate(folder, protocol="leave-one-out", board="cyton", model="site")
    assert (printed["levels"], printed["eer"]) == (called.levels, called.eer)
    shown = [row[5] for row in user.nav.controller._found[0].attempts()]
    assert shown == list(called.attempts.score) == pytest.approx(list(pandas.read_csv(scores).score))
