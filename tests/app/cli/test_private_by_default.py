"""Whatever eegauth writes is its owner's alone, and whatever it reads has a limit."""

import os

import pytest

from controllers.flows.research.study import StudyFolder
from controllers.workstation.logs import append_to_log
from harness.lab import recording
from harness.writers import data_set
from models.accounts.study import Task


@pytest.fixture
def open_umask(posix):
    usual = os.umask(0)
    yield
    os.umask(usual)


def open_to_others(*folders):
    found = [path for folder in folders for path in (folder, *folder.rglob("*"))]
    assert len(found) > len(folders)
    return [path for path in found if path.stat().st_mode & 0o077]


@pytest.mark.slow
def test_recordings_exports_reports_and_logs(open_umask, eegauth, cyton, home, tmp_path):
    out = tmp_path / "out"
    eegauth("record", out / "set", "P01", "--trials", 2)
    (study := StudyFolder(home / "study")).add("P01", "Agreed.", sharing=True)
    study.keep("P01", Task.IMAGERY, recording(0))
    eegauth("study", "export", out / "bids")
    results = "--report", out / "report.html", "--scores", out / "scores.csv", "--figures", out / "figures"
    eegauth("evaluate", data_set(tmp_path / "set", {"a": 0, "b": 1}), *results)
    eegauth("inspect", tmp_path / "set" / "a" / "day1.mat", "--plot", out / "traces.png")
    (home / "guard.log").write_text("An earlier release left this open.")
    (home / "guard.log").chmod(0o644)
    append_to_log(home / "guard.log", "started")
    assert open_to_others(out, home) == []


def test_those_who_never_answered_stay_unshared_when_the_only_no_withdraws(eegauth, home, tmp_path):
    study = StudyFolder(home / "study")
    for name, answer in (("P01", None), ("P02", False)):
        study.add(name, "Agreed.", sharing=answer)
        study.keep(name, Task.IMAGERY, recording(0))
    study.withdraw("P02")
    assert "Nobody who agreed" in eegauth("study", "export", tmp_path / "bids", expect=2).err
    assert not (tmp_path / "bids").exists()


@pytest.mark.parametrize(
    ("file", "command", "status"),
    [
        ("settings.json", ("config", "show"), 5),
        ("key.json", ("identify", "--as", "admin"), 5),
        ("study/roster.json", ("study", "show"), 2),
        ("backup", ("store", "restore"), None),
    ],
)
def test_deep_nesting_is_named(eegauth, lab, home, file, command, status):
    (path := home / file).parent.mkdir(exist_ok=True)
    path.write_text("[" * 200_000)
    said = eegauth(*command, *([path] if file == "backup" else []), expect=status)
    assert said.status
    assert "unexpected" not in said.err
    assert not (home / "errors.log").exists()


def test_a_consent_and_a_line_have_limits(eegauth, tmp_path):
    (long := tmp_path / "long.txt").write_text("C3,Cz,C4\n" + "1.5,2.5,3.5\n" * 500 + "1," * 5_000_000)
    assert "limit" in eegauth("study", "add", "P01", "--consent", long, expect=2).err
    assert "a million characters" in eegauth("inspect", long, "--rate", 250, expect=2).err
