"""A study's folder and its export, when things go wrong or happen at once."""

import json
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta

import pytest

from acquisition.boards import Board
from controllers.flows.research.study import StudyFolder, today
from harness.data import ROOT
from harness.guards import Started
from harness.lab import recording
from harness.servers import wait_until
from models.accounts.study import Task
from models.eeg.montage import PAD_MONTAGE
from models.errors import InputError


@pytest.fixture
def study(home):
    (study := StudyFolder(home / "study")).add("P01", "Agreed.", sharing=True)
    return study


def test_ten_people_added_at_once_are_all_there(study):
    with ThreadPoolExecutor(10) as pool:
        list(pool.map(lambda number: StudyFolder(study.folder).add(f"Q{number}", "Agreed."), range(10)))
    assert len(study.people()) == 11


@pytest.mark.parametrize(
    "wrong",
    [
        {"days": "three"},
        {"days": 10**9},
        {"days": True},
        {"withdrawn": []},
        {"exports": [1]},
        {"format": "1"},
    ],
)
def test_a_roster_with_a_wrong_value_is_named(study, eegauth, wrong):
    path = study.folder / "roster.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | wrong))
    assert "cannot be read" in eegauth("study", "show", expect=2).err


@pytest.mark.parametrize("fixture", ["format-0004/study", "study-roster-2"])
def test_each_released_roster_opens_and_can_be_added_to(tmp_path, fixture):
    study = StudyFolder(shutil.copytree(ROOT / "tests" / "fixtures" / fixture, tmp_path / "study"))
    study.add("P02", "Agreed.", sharing=False)
    newer = fixture == "study-roster-2"
    assert [(one.consent, one.sharing) for one in study.people()] == [
        ("Simulated consent.", newer or None),
        ("Agreed.", False),
    ]
    assert study.headset.board == (Board.CYTON if newer else None)


def test_neither_a_free_sitting_nor_a_session_with_no_usable_trial_makes_a_day(study):
    made = recording(0)
    study.keep("P01", Task.SITTING, replace(made, cues=()))
    study.keep("P01", Task.IMAGERY, replace(made, samples=0 * made.samples))
    assert study.people()[0].days == {today(): [Task.SITTING]}
    assert study.people()[0].is_due(today(), 1)
    study.keep("P01", Task.IMAGERY, made)
    assert not study.people()[0].is_due(today(), 3)


@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_closed_terminal_keeps_what_was_recorded(study, cyton, tmp_path, name):
    with Started(tmp_path, "study", "record", "P01", "--trials", 999) as command:
        command.says("[ 4/999]")
        command.press(getattr(signal, name))
        command.ends()
    assert study.people()[0].days == {today(): [Task.IMAGERY]}
    assert study.headset == (Board.CYTON, ("C3", "Cz", "C4"))


def test_nothing_is_kept_of_someone_who_withdraws_during_their_recording(study, cyton, tmp_path):
    with Started(tmp_path, "study", "record", "P01", "--trials", 999) as command:
        command.says("[ 2/999]")
        study.withdraw("P01")
        command.press(signal.SIGINT)
        assert command.ends() == 2
    assert "has withdrawn" in command.err
    assert list(tmp_path.rglob("*.fif")) == []


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_an_export_that_is_ended_leaves_nothing_past_a_withdrawal(study, tmp_path, posix, name):
    made = recording(0)
    for _ in range(12):
        study.keep("P01", Task.SITTING, made)
    with Started(tmp_path, "study", "export", tmp_path / "bids") as command:
        wait_until(lambda: list(tmp_path.glob(".bids-*/set/sub-P01")))
        command.press(getattr(signal, name))
        command.ends()
    assert bool(list(tmp_path.glob(".bids-*"))) == (name == "SIGKILL")
    study.withdraw("P01")
    assert list(tmp_path.glob("*bids*")) == []


@pytest.mark.slow
def test_an_export_says_what_is_true_and_evaluate_knows_the_headset(study, eegauth, tmp_path, monkeypatch):
    for name, sharing in (("P02", True), ("P03", False), ("P04", None)):
        study.add(name, "Agreed.", sharing=sharing)
    for day in (date.today(), date.today() + timedelta(days=9)):
        monkeypatch.setattr("controllers.flows.research.study.today", lambda day=day: day)
        for number in range(1, 5):
            (made := recording(number, channels=PAD_MONTAGE)).samples[4] += 1e6 * (number == 1)
            made.samples.clip(max=187_500, out=made.samples)
            study.keep(f"P0{number}", Task.IMAGERY, made, Board.CYTON)
        study.keep("P01", Task.SITTING, replace(recording(1, channels=PAD_MONTAGE), cues=()))
    told = eegauth(
        "study", "export", bids := tmp_path / "bids", "--name", "Nine days", "--author", "The lab"
    ).err
    assert "no consent to sharing: P03, P04" in told
    assert sorted(path.name for path in bids.glob("sub-*")) == ["sub-P01", "sub-P02"]
    described = json.loads((bids / "dataset_description.json").read_text())
    assert (described["Name"], described["Authors"]) == ("Nine days", ["The lab"])
    first = bids / "sub-P01" / "ses-01" / "eeg"
    sidecar = json.loads(next(first.glob("*imagery*_eeg.json")).read_text())
    assert (sidecar["Manufacturer"], sidecar["ManufacturersModelName"]) == ("OpenBCI", "Cyton")
    assert "earlobe" in sidecar["EEGReference"]
    assert "imagines squeezing" in sidecar["TaskDescription"]
    rows = next(first.glob("*imagery*_channels.tsv")).read_text("utf-8-sig").splitlines()
    assert [row.split("\t")[0] for row in rows if "\tbad\t" in row] == [PAD_MONTAGE[4]]
    assert (bids / "sub-P01" / "sub-P01_sessions.tsv").read_text().split()[2:] == [
        "ses-01",
        "0",
        "ses-02",
        "9",
    ]
    for folder, people in ((study.folder, 4), (bids, 2)):
        found = eegauth("evaluate", folder, "--json").json
        assert (found["headset"]["kind"], found["channels"]) == ("dry", sorted(PAD_MONTAGE))
        assert found["levels"]["intermediate"]["genuine_attempts"] == people
    assert "still holds copies" in eegauth("study", "sharing", "P02", "off").err


def test_with_no_consent_to_sharing_nothing_is_exported(study, eegauth, tmp_path):
    study.keep("P01", Task.IMAGERY, recording(0))
    study.set_sharing("P01", False)
    assert "Nobody who agreed" in eegauth("study", "export", tmp_path / "bids", expect=2).err
    assert list(tmp_path.glob("*bids*")) == []
    with pytest.raises(InputError, match="not on the roster"):
        study.set_sharing("P09", True)
