"""A study in the window, from consent to figures."""

import json
from datetime import date, timedelta

import pytest
from mne_bids import BIDSPath, read_raw_bids

from acquisition.wearers import SimulatedPerson
from controllers.flows.research.study import StudyFolder
from harness.lab import PASSWORD

pytestmark = pytest.mark.usefixtures("screen")
CONSENT = "Mi EEG puede compartirse; {x} [y] \\n"


def record(user, board, row, person, button="Record imagery"):
    board.wearer = SimulatedPerson(person, noise_seed=len(user.rows("study")[row][3]) + 10 * person)
    user.select("study", row)
    user.click(button)
    user.start()
    user.control("Add a person")


@pytest.mark.longest
def test_two_people_on_two_days_a_withdrawal_and_an_export(
    lab, board, user, home, tmp_path, eegauth, monkeypatch
):
    board.speed, days = 30, [date.today()]
    monkeypatch.setattr("controllers.flows.research.study.today", lambda: days[-1])
    user.administer("Research")
    user.click("Open the study")
    assert user.sees("They are not sealed")
    for number in range(3):
        user.click("Add a person")
        user.named("consent").insert("1.0", CONSENT * (number == 0))
        user.click("They also agreed to their recordings being shared", "They have agreed")
    for row in range(2):
        record(user, board, row, row + 1)
    assert [row[2] for row in user.rows("study")] == ["✓", "✓", "● Due"]
    record(user, board, 2, 3, "Free sitting")
    days.append(days[0] + timedelta(days=1))
    for row in range(2):
        record(user, board, row, row + 1)
    user.select("study", 2)
    assert any((home / "study" / "P03").iterdir())
    user.click("Withdraw…", "Delete")
    assert not (home / "study" / "P03").exists()
    roster = eegauth("study", "show", "--json").json
    assert [(each["pseudonym"], each["consent"], len(each["days"])) for each in roster] == [
        ("P01", CONSENT, 2),
        ("P02", CONSENT, 2),
    ]
    monkeypatch.setattr("tkinter.filedialog.askdirectory", lambda **options: str(tmp_path / "bids"))
    user.click("Export as BIDS…")
    user.fill(title="Two days", authors="First author; Second author")
    user.click("Choose a folder…")
    user.waits_for("Wrote")
    described = json.loads((tmp_path / "bids" / "dataset_description.json").read_text())
    assert (described["Name"], described["Authors"]) == ("Two days", ["First author", "Second author"])

    raw = read_raw_bids(BIDSPath("P01", "02", "imagery", run="01", root=tmp_path / "bids"), verbose="error")
    assert sorted(raw.annotations.description).count("left") == 20
    assert raw.info["line_freq"] in (50, 60)
    assert list(raw.get_montage().ch_names) == ["C3", "Cz", "C4"]
    own, exported = (
        eegauth("evaluate", folder, "--json").json for folder in (home / "study", tmp_path / "bids")
    )
    assert own["people"] == 2
    assert own["levels"]["intermediate"]["genuine_attempts"] == 10
    assert own["levels"] == json.loads(json.dumps(exported["levels"]).replace("sub-", ""))
    assert not any("P0" in entry.detail + entry.subject for entry in lab.audit("study"))


def test_a_study_in_the_terminal(lab, board, tmp_path, eegauth):
    (consent := tmp_path / "consent.txt").write_text(CONSENT, "utf-16")
    assert "not on the roster" in eegauth("study", "record", "P01", expect=2).err
    eegauth("study", "add", "../P01", "--consent", consent, expect=2)
    eegauth("study", "add", "P01", "--consent", consent, "--date", "2026-01-02", "--sharing")
    eegauth("study", "record", "P01", "--trials", 4)
    eegauth("study", "export", tmp_path / "bids", "--line-frequency", 60)
    eegauth("study", "export", tmp_path / "bids", expect=2)
    (person,) = eegauth("study", "show", "--json").json
    assert (person["consented_on"], person["consent"], person["due"]) == ("2026-01-02", CONSENT, False)
    eegauth("study", "withdraw", "P01", expect=2)
    assert "still holds copies" in eegauth("study", "withdraw", "P01", "--yes").err
    assert "has been used" in eegauth("study", "add", "p01", "--consent", consent, expect=2).err


def test_opening_the_recording_screen_is_not_logged_as_a_recording(lab, board, user, home):
    StudyFolder(home / "study").add("P01", CONSENT)
    user.administer("Research")
    user.click("Open the study", "Record imagery")
    user.control("Start")
    user.press("Escape")
    assert lab.audit("study") == []
    board.speed = 60
    record(user, board, 0, 1)
    assert [(e.detail, e.outcome) for e in lab.audit("study")] == [("record", "done")]


def test_a_recording_starts_once_an_old_password_is_given_again(lab, user, home):
    StudyFolder(home / "study").add("P01", CONSENT)
    user.administer("Research")
    user.click("Open the study")
    user.let_pass(200)
    user.click("Record imagery")
    user.submit(password=PASSWORD)
    assert user.sees("Signal check")
