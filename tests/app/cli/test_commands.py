import csv
import json
import re
import subprocess
import sys
import unicodedata
from dataclasses import replace

import mne
import pytest
from PIL import Image

from acquisition import ports
from acquisition.wearers import SimulatedPerson
from app.cli import root
from harness.command import python
from harness.faulty_cyton import Faults
from harness.lab import NEW_PASSWORD, PASSWORD, recording
from harness.writers import save

AWKWARD_NAMES = [
    "José Ñandú",
    "测试 用户",
    'O\'Hara "x"; DROP TABLE accounts;--',
    "100%_\\",
    "<b>[red]bold[/red]</b>",
    "=1+1",
    "{name}",
]


def test_the_owner_gets_in_on_another_day_and_nobody_else(on_every_database, eegauth, data):
    s3, s7 = data / "graz2b" / "s3", data / "graz2b" / "s7"
    eegauth.enroll("s3", s3 / "day1.mat", s3 / "day2.mat")
    refused = eegauth("verify", "s3", "--from", s3 / "day3.mat", "--json", expect=4)
    assert refused.json["decision"] == "locked"
    assert "file-login" in refused.err
    eegauth.allow_files("s3")
    accepted = eegauth("verify", "s3", "--from", s3 / "day3.mat", "--json").json
    assert (accepted["decision"], accepted["reason"]) == ("accept", "match")
    assert accepted["trials_used"] <= 8
    assert eegauth("verify", "s3", "--from", s7 / "day3.mat", "--json", expect=1).json["decision"] == "reject"
    for person in ("a1", "a2", "a3", "a4"):
        eegauth.enroll(person, *sorted((data / "cyton4" / person).iterdir()))
    users = eegauth.as_admin("admin", "users", "--json", admin="s3").json
    assert [(u["name"], u["level"], u["admin"], u["locked"], u["sessions"]) for u in users[-2:]] == [
        ("a4", "intermediate", False, False, 2),
        ("s3", "intermediate", True, False, 2),
    ]
    found = eegauth.as_admin("identify", "--from", s3 / "day3.mat", "--json", admin="s3").json
    assert found["user"] == found["candidates"][0]["user"] == "s3"


def test_continuous_recordings_of_other_labs(eegauth, data):
    eegauth.enroll("admin", data / "formats" / "physionet_imagery_run4.edf")
    eegauth.allow_files()
    eegauth("verify", "admin", "--from", data / "formats" / "physionet_imagery_run8.edf")
    folder = data / "cyton-continuous"
    assert (
        "Channel 1, Channel 2, Channel 7, Channel 8" in eegauth.enroll("p1", folder / "p1" / "run1.csv").out
    )
    eegauth("verify", "p1", "--from", folder / "p1" / "run2.csv")
    for run in ("run1.csv", "run2.csv"):
        eegauth("verify", "p1", "--from", folder / "p2" / run, expect=1)
    assert "--montage" in eegauth("verify", "admin", "--from", folder / "p1" / "run2.csv", expect=2).err


def test_one_signal_in_three_formats_gets_one_decision(eegauth, data, tmp_path, monkeypatch):
    from acquisition.files import ReadOptions, read_recording

    folder, results = data / "cyton-continuous", []
    reading = ReadOptions(montage="1=C3,2=C1,7=C2,8=C4")
    for name in ("a.csv", "a.edf", "a_raw.fif"):
        monkeypatch.setenv("EEGAUTH_HOME", str(tmp_path / f"home-{name}"))
        eegauth.enroll("admin", folder / "p1" / "run1.csv", options=["--montage", reading.montage])
        eegauth.allow_files()
        for person, status in (("p1", 0), ("p2", 1)):
            path = save(read_recording(folder / person / "run2.csv", reading), tmp_path / f"{person}{name}")
            eegauth("verify", "admin", "--from", path, expect=status)
        attempts = eegauth.as_admin("admin", "show", "admin", "--json").json["attempts"]
        results.append([attempt["score"] for attempt in attempts if attempt["score"] is not None])
    assert results[0] == pytest.approx(results[1], abs=0.02)
    assert results[0] == pytest.approx(results[2], abs=0.02)


def test_each_exit_status_with_one_json_value(lab, eegauth, tmp_path):
    signal = recording(0)
    flat = save(replace(signal, samples=0 * signal.samples), tmp_path / "flat.mat")
    assert eegauth("verify", "admin", "--from", flat, "--json", expect=3).json["decision"] == "retry"
    for arguments in (
        ("nobody", "--from", flat),
        ("admin", "--from", tmp_path / "absent"),
        ("admin", "--nonsense"),
        ("doctor", "--nonsense"),
    ):
        assert eegauth("verify", *arguments, "--json", expect=2).json["error"]
    assert eegauth("doctor", "--nonsense", "--json", expect=2).json["error"]
    lab.guess("admin", 4)
    eegauth("verify", "admin", "--from", save(recording(3), tmp_path / "stranger.mat"), expect=1)
    locked = eegauth("verify", "admin", "--from", flat, "--json", expect=4).json
    assert locked["decision"] == "locked"
    assert 0 < locked["wait_seconds"] <= 30


def test_a_failed_enrolment_leaves_nothing(lab, eegauth, tmp_path):
    good = save(recording(1), tmp_path / "good.mat")
    assert "absent" in eegauth.enroll("member", good, tmp_path / "absent", expect=2).err
    assert "replay" in eegauth.enroll("member", good, good, expect=2).err
    assert (
        "easy to guess" in eegauth("enroll", "member", "--from", good, passwords=["password1"], expect=2).err
    )
    assert "--password-stdin" in eegauth("enroll", "member", "--from", good, expect=2).err
    assert "--add" in eegauth.enroll("ADMIN", good, expect=2).err
    eegauth("enroll", "admin", "--add", "--from", good, passwords=["a wrong guess"], expect=4)
    assert [(a.name, a.sessions) for a in lab.admin.accounts().accounts] == [("admin", 1)]


def test_awkward_names_stay_text(on_every_database, lab, eegauth, tmp_path):
    for number, name in enumerate(AWKWARD_NAMES):
        lab.enrol(name, number + 1, trials=8)
    file = save(recording(20), tmp_path / "a.mat")
    for same in ("JOSÉ ÑANDÚ", unicodedata.normalize("NFD", "José Ñandú"), "ａｄｍｉｎ", " admin "):
        assert "is taken" in eegauth.enroll(same, file, expect=2).err
    eegauth.enroll("Jose Nandu", file)
    assert {user["name"] for user in eegauth.as_admin("admin", "users", "--json").json} > set(AWKWARD_NAMES)
    table = eegauth.as_admin("admin", "users").out
    assert all(name in table for name in AWKWARD_NAMES)
    eegauth.as_admin("admin", "audit", "--action", "create", "--csv", tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8-sig", newline="") as exported:
        subjects = {row["subject"] for row in csv.DictReader(exported)}
    assert subjects == {*AWKWARD_NAMES, "'=1+1", "admin", "Jose Nandu"} - {"=1+1"}
    assert {e["subject"] for e in eegauth.as_admin("admin", "audit", "--user", "%", "--json").json} == {
        "100%_\\"
    }


def test_each_administrative_command(lab, eegauth, tmp_path):
    lab.enrol("member", 1)

    def member():
        return eegauth.as_admin("admin", "show", "member", "--json").json

    lab.guess("member", 5)
    assert member()["locked"]
    for command, key, value in (
        (["unlock", "member"], "locked", False),
        (["disable", "member"], "disabled", True),
        (["enable", "member"], "disabled", False),
        (["role", "member", "admin"], "admin", True),
        (["require-enrolment", "member"], "sessions", 0),
    ):
        eegauth.as_admin("admin", *command)
        assert member()[key] == value
    eegauth.as_admin("admin", "reset-password", "member", then=[NEW_PASSWORD])
    eegauth("enroll", "member", "--from", save(recording(1), tmp_path / "a.mat"), passwords=[NEW_PASSWORD])
    assert "sessions" in eegauth.as_admin("admin", "show", "member").out
    assert member()["sessions"] == 1
    eegauth.as_admin("admin", "delete", "member")
    assert "last administrator" in eegauth.as_admin("admin", "delete", "admin", expect=4).err
    assert "lowest-level" in eegauth.as_admin("admin", "set", "colour", "red", expect=2).err
    assert eegauth.as_admin("admin", "policy", "--json").json["file-login"] == "on"
    eegauth.as_admin("admin", "users", admin="nobody", expect=4)


def test_each_command_on_ones_own_account(lab, eegauth, tmp_path):
    lab.enrol("member", 1)
    Image.new("RGB", (50, 50)).save(tmp_path / "me.png")
    eegauth.enroll("member", save(recording(1), tmp_path / "more.mat"), options=["--add"])
    for command in (
        ["level", "maximum"],
        ["require", "liveness", "on"],
        ["picture", tmp_path / "me.png"],
        ["export", tmp_path / "me.json"],
    ):
        eegauth.account(command[0], "member", *command[1:])
    exported = json.loads((tmp_path / "me.json").read_text())
    assert (exported["account"]["level"], exported["account"]["require_liveness"]) == ("maximum", True)
    assert [len(session["trials"]) for session in exported["sessions"]] == [20, 8]
    assert exported["picture_png_base64"]
    assert "argon2" not in json.dumps(exported)
    eegauth.enroll("member", save(recording(1), tmp_path / "anew.mat"), options=["--afresh"])
    assert eegauth.account("show", "member", "--json").json["sessions"] == 1
    eegauth("account", "password", "member", passwords=[PASSWORD, NEW_PASSWORD])
    eegauth("account", "delete", "member", passwords=[NEW_PASSWORD])
    assert lab.site.names() == ["admin"]


@pytest.mark.essential
def test_live_enrolment_and_login_in_the_terminal(cyton, eegauth):
    cyton.wearer, cyton.speed = SimulatedPerson(1), 20
    eegauth("admin", "init", "admin", passwords=[PASSWORD])
    assert "simulated-sources" in eegauth.enroll("admin", expect=4).err
    eegauth.as_admin("admin", "set", "simulated-sources", "on")
    assert "8 trials" in eegauth.enroll("admin", options=["--quick"]).out
    result = eegauth("verify", "admin", "--json")
    cues = re.findall("Imagine squeezing your (?:LEFT|RIGHT) hand", result.err)
    assert result.json["decision"] == "accept"
    assert len(cues) == result.json["trials_used"] >= 2
    eegauth.as_admin("admin", "recovery-codes")
    eegauth.account("require", "admin", "password", "on")
    assert "needs EEG as well" in eegauth.as_admin("admin", "users").err
    cyton.wearer = SimulatedPerson(3)
    eegauth.as_admin("admin", "users", expect=4)
    cyton.faults.board_off = True
    assert (
        eegauth("verify", "admin", "--json", passwords=[PASSWORD], expect=3).json["reason"] == "device_lost"
    )


def test_recorded_sessions_open_in_mne_and_evaluate(cyton, eegauth, tmp_path):
    for person, name in enumerate(["<b>é&", "<b>é&", "two", "two"]):
        cyton.wearer, cyton.speed = SimulatedPerson(person // 2), 20
        eegauth("record", tmp_path / "set", name.strip("<").replace(">", ""), "--trials", 10)
    (tmp_path / "set" / "bé&").rename(tmp_path / "set" / "<b>é&")
    raw = mne.io.read_raw(next((tmp_path / "set" / "two").iterdir()), verbose="error")
    assert raw.ch_names == ["C3", "Cz", "C4"]
    assert sorted(raw.annotations.description) == ["left"] * 5 + ["right"] * 5
    result = eegauth("evaluate", tmp_path / "set", "--json", "--report", tmp_path / "report.html").json
    assert result["people"] == 2
    assert {"eer", "rank1", "task_accuracy"} < set(result)
    keys = {"far", "frr", "tsr", "retry_rate", "mean_trials", "genuine_attempts", "impostor_attempts"}
    assert list(result["levels"]) == ["reduced", "intermediate", "maximum"]
    assert keys < set(result["levels"]["maximum"])
    report = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;é&amp;" in report
    assert "<b>" not in report
    assert report.count("data:image/png") == 3
    assert "classic" in report
    assert "http" not in report.split("base64")[0]
    assert "FRR" in eegauth("evaluate", tmp_path / "set", "--method", "classic").out
    assert set(eegauth("bands", tmp_path / "set", "--json").json["personal"]) == {"<b>é&", "two"}
    assert "flatters" not in eegauth("evaluate", tmp_path / "set", "--refit-prior").err
    assert "FOLDER/PERSON" in eegauth("evaluate", tmp_path / "set" / "two", expect=2).err
    eegauth("record", tmp_path / "set", "../outside", expect=2)


def test_inspect(eegauth, data, tmp_path):
    facts = eegauth(
        "inspect", data / "formats" / "gui_v4_cyton.txt", "--json", "--plot", tmp_path / "a.png"
    ).json
    assert (facts["format"], facts["sampling_rate"]) == ("openbci-gui", 250)
    assert (len(facts["channels"]), facts["samples"]) == (8, 22490)
    assert facts["trials"] == {"left": 0, "right": 0}
    assert any("plain" in note for note in facts["notes"])
    assert any(event["kind"] == "jaw" and event["start"] < 9 < event["end"] for event in facts["events"])
    assert Image.open(tmp_path / "a.png").width > 1000
    assert "railed" in eegauth("inspect", data / "formats" / "gui_v5_cyton_user_railed.txt").out
    for path in (data / "formats").iterdir():
        assert eegauth("inspect", path, "--json", expect=2 * (path.name == "SOURCES.txt")).json


def test_doctor_says_how_to_mend_each_fault(cyton, lab, eegauth, home, tmp_path, monkeypatch):
    def faults(expect):
        return {
            f["check"]: f["detail"] for f in eegauth("doctor", "--json", expect=expect).json if f["status"]
        }

    assert faults(0) == {}
    (tmp_path / "latency_timer").write_text("16\n")
    monkeypatch.setattr(
        "controllers.workstation.doctor.latency_file", lambda port: tmp_path / "latency_timer"
    )
    cyton.faults = Faults(board_off=True)
    (home / "key.json").unlink()
    found = faults(5)
    assert "echo 1" in found["Latency"]
    assert "battery" in found["Board"]
    assert "key import" in found["Key"]
    (home / "eegauth.sqlite").write_text("damaged")
    claim = ports.PortClaim(cyton.port)
    found = faults(5)
    claim.release()
    assert "Close that one" in found["Port"]
    assert "store restore" in found["Database"]


def test_the_emulate_command_is_a_board(eegauth, posix):
    with subprocess.Popen(
        [sys.executable, "-m", "eegauth", "emulate", "--person", "1"], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            eegauth("config", "set", "port", process.stdout.readline().strip())
            assert "C3 good" in eegauth("doctor").out
        finally:
            process.kill()


def test_an_unexpected_error_fails_closed_and_logs_no_secret(lab, eegauth, home, monkeypatch):
    def broken(password, password_hash):
        raise RuntimeError(f"choked on {password}")

    monkeypatch.setattr("controllers.flows.common.passwords.is_right", broken)
    result = eegauth.as_admin("admin", "users", expect=5)
    log = (home / "errors.log").read_text()
    assert "errors.log" in result.err
    assert "RuntimeError" in log
    assert PASSWORD not in log + result.err


HEAVY = {"numpy", "scipy", "sklearn", "mne", "matplotlib", "brainflow", "tkinter", "rich"}
HEAVY |= {"sqlalchemy", "alembic", "argon2", "cryptography"}


@pytest.mark.parametrize(
    ("command", "needed"),
    [
        ("--help", ""),
        ("--version", ""),
        ("config show --json", "numpy"),
        ("inspect {table} --json", "numpy"),
        ("verify admin --from {table}", "numpy sqlalchemy argon2 cryptography"),
    ],
)
def test_no_command_loads_what_it_does_not_use(lab, tmp_path, command, needed):
    table = save(recording(0), tmp_path / "a.csv")
    arguments = [word.format(table=table) for word in command.split()]
    code = f"import sys, app.cli.root as r; assert r.run({arguments}) == 0; sys.exit(' '.join(sys.modules))"
    loaded = python("-c", code).stderr
    assert "app.cli.root" in loaded.split(), loaded
    assert HEAVY & set(loaded.split()) == set(needed.split())


def test_every_listed_command_has_its_help(eegauth):
    assert all(f"eegauth {name}" in eegauth(name, "--help").out for name in root.COMMANDS)


def test_help_groups_the_everyday_commands_and_leaves_the_makers_tools_out(eegauth):
    shown = eegauth("--help").out
    assert shown.index("Getting started:") < shown.index("  demo ") < shown.index("Every day:")
    unlisted = {name for name in root.COMMANDS if f"\n  {name} " not in shown}
    assert unlisted == {"enrol", "bands", "fit-prior", "fit-pad-prior"}
