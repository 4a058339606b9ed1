"""What a new user meets: deadlines, reasons, help and honest counts."""

from pathlib import Path
from urllib.parse import urldefrag, urlsplit
from urllib.request import url2pathname

import pytest

from app.demo import ENROLLED, DemoWorkstation
from harness.lab import PASSWORD, Unlike
from harness.user import User, choose_file, picture_of
from views.screens.overview import LoginsPlot

pytestmark = pytest.mark.usefixtures("screen")
DEADLINE = "To add this recording as a new day, give your password within"


def test_the_deadline_for_adding_a_day_shows_and_a_missed_one_is_explained(lab, board, user):
    board.wearer = Unlike()
    user.sign_in_with_eeg("admin")
    user.waits_for(DEADLINE)
    user.click("Use my password instead")
    user.waits_for(DEADLINE)
    user.nav.controller._ended_at -= 40
    user.let_pass(40)
    user.waits_for("It is too late to add this recording as a new day.")
    user.submit(password=PASSWORD)
    user.waits_for("This recording cannot be added as a day.")
    assert (user.sees("over 30 s"), user.sees("Add it"), user.sees("helps")) == (True, False, False)


def test_return_on_an_empty_password_costs_no_try(lab, user, eegauth):
    user.fill(search="admin")
    user.click("Use my password instead")
    user.press("Return")
    assert user.sees("Fill this in first.")
    eegauth("account", "show", "admin", passwords=[""], expect=4)
    assert (lab.site.account("admin").failures, lab.own("admin").profile().attempts) == (0, [])


def test_only_sign_ins_are_counted_and_the_legend_is_drawn_as_the_bars_are(
    lab, user, eegauth, tmp_path, monkeypatch
):
    eegauth.as_admin("admin", "users")
    lab.log_in("admin", 3)
    user.administer("Upkeep")
    user.let_pass(200)
    choose_file(monkeypatch, tmp_path / "site.backup")
    user.click("Back up…")
    assert user.sees("over two minutes ago")
    user.submit(password=PASSWORD)
    user.tab("Overview")
    user.waits_for("Sign-ins a day")
    plot = user.one(LoginsPlot)
    assert [sum(counts) for counts in zip(*plot._logins.values(), strict=True)] == [1, 1]
    for tag, option in (("accepted", "fill"), ("rejected", "outline")):
        assert plot.itemcget(f"{tag}-key", option) == plot.itemcget(tag, option) != ""


def test_a_backup_and_the_key_are_kept_apart(lab, user, tmp_path, monkeypatch):
    (folder := tmp_path / "stick").mkdir()
    lab.admin.export_key(folder / "copy.json")
    monkeypatch.setattr("controllers.workstation.places.user_documents_path", lambda: folder)
    offered = []
    monkeypatch.setattr(
        "tkinter.filedialog.asksaveasfilename",
        lambda initialdir, **_: offered.append(initialdir) or str(folder / "site.backup"),
    )
    user.administer("Upkeep")
    user.click("Back up…")
    assert user.sees("Choose another folder.")
    assert (offered[0] == folder, [path.name for path in folder.iterdir()]) == (False, ["copy.json"])


def test_help_opens_the_page_for_the_screen(user, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", lambda address: opened.append(address) or True)
    user.press("F1")
    user.until(lambda: opened)
    user.administer("Users")
    user.click("Help")
    user.until(lambda: opened[1:])
    first, second = (Path(url2pathname(urlsplit(address).path)).read_text("utf-8") for address in opened)
    assert "Your first login" in first
    assert f'id="{urldefrag(opened[1]).fragment}"' in second


def test_the_tabs_show_their_focus(user):
    user.administer("Users")
    (tabs,) = user.widgets("TNotebook")
    pictures = []
    for focused in (user.root, tabs):
        focused.focus_force()
        user.pause(0.2)
        pictures.append(picture_of(tabs).crop((0, 0, 400, 30)).tobytes())
    assert pictures[0] != pictures[1]


def test_the_demo_asks_for_no_copy_or_backup():
    with User(demo := DemoWorkstation()) as user:
        user.sign_in_with_password(ENROLLED[0], demo.password)
        assert user.sees("Add a session")
        assert not user.sees("What to do next")
