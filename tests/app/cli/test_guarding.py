"""`guard`, `run` and `shortcut`."""

import io
import plistlib
import shlex
import sys
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from app.cli import root
from app.cli.site.running import was_killed
from controllers.flows.guard.link import Holder, hold_guard
from controllers.workstation.desktop.lockers import find_locker
from controllers.workstation.workstation import Workstation
from harness.guards import audited, in_this_process
from harness.lab import PASSWORD, recording
from harness.servers import wait_until
from harness.writers import save
from models.errors import LockError


def python(script):
    return [sys.executable, "-c", script]


def test_without_a_locker_it_says_so_before_it_starts(eegauth):
    assert "No screen locker" in eegauth("guard", expect=2).err
    assert "no program" in eegauth("guard", "--on-lock", "no-such-locker --now", expect=2).err
    assert "No screen locker" in eegauth("doctor", expect=None).out


def test_a_file_is_a_dry_run(eegauth, tmp_path, home):
    worn = recording(1, 20)
    worn.samples[:, 60 * 250 :] = 187_500
    marker = tmp_path / "locked"
    found = eegauth(
        "guard", "--from", save(worn, tmp_path / "off.csv"), "--json", "--on-lock", f"touch {marker}"
    ).json
    (lock,) = found["locks"]
    assert 60 < lock["seconds"] <= 66
    assert lock["reason"] == "contact_lost"
    assert not marker.exists()
    assert not home.exists()


def test_a_command_gets_its_words_without_a_shell_and_its_failure_is_an_error(tmp_path, posix):
    written = tmp_path / "words"
    words = [*python(f"import sys; open({str(written)!r}, 'w').write(sys.argv[1])"), "$HOME; `id`"]
    locker = find_locker(shlex.join(words))
    locker.lock()
    assert wait_until(lambda: written.exists() and written.read_text()) == "$HOME; `id`"
    with pytest.raises(LockError, match="failed"):
        find_locker("false").lock()
    assert locker.is_locked() is None


def test_run_signs_in_guards_and_returns_the_programs_status(lab, eegauth, cyton, tmp_path, monkeypatch):
    def run(script, password=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(f"{password}\n".encode())))
        options = "--user", "admin", "--password-stdin", "--on-lock", f"touch {locked}"
        return root.run(["run", *options, "--", *python(script), "--json"])

    locked, started = tmp_path / "locked", tmp_path / "started"
    assert run(f"open({str(started)!r}, 'w')", "a wrong guess") == 4
    assert not started.exists()
    monkeypatch.setattr(
        "app.cli.site.guarding.tell_status", lambda status: status.state == "watching" and cyton.take_off()
    )
    waits = f"import os, time\nwhile not os.path.exists({str(locked)!r}): time.sleep(0.1)\nexit(7)"
    assert run(waits) == 7
    assert locked.exists()
    logged = [entry[:2] for entry in audited(lab)]
    assert logged == [("guard-start", "program"), ("guard-lock", "contact_lost"), ("guard-stop", "program")]


def test_run_refuses_to_go_unguarded_where_the_site_requires_the_guard(lab, eegauth):
    lab.admin.set_policy("guard", "on")
    for options in ([], ["--on-lock", sys.executable]):
        refused = eegauth("run", "--user", "admin", *options, "--", sys.executable, "-V", expect=4)
        assert "requires the guard" in refused.err


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_a_shortcut_comes_and_goes(eegauth, tmp_path, monkeypatch, platform):
    """tests/windows has that system's."""
    for name in ("HOME", "USERPROFILE", "XDG_DATA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "user"))
    monkeypatch.setattr(
        "controllers.workstation.desktop.shortcuts.sys",
        SimpleNamespace(platform=platform, executable="/my apps/100%/python"),
    )
    eegauth("shortcut", "--guard-at-login")
    files = {path.name: path.read_bytes() for path in (tmp_path / "user").rglob("*") if path.is_file()}
    assert len(files) >= 3
    if platform == "linux":
        assert b'Exec="/my apps/100%%/python" "-P" "-m" "eegauth"\nIcon=eegauth' in files["eegauth.desktop"]
        assert b'"guard"\nIcon=eegauth\nTerminal=false' in files["eegauth-guard.desktop"]
    else:
        agent = plistlib.loads(files["eegauth.guard.plist"])
        assert agent["ProgramArguments"] == ["/my apps/100%/python", "-P", "-m", "eegauth", "guard"]
        assert (agent["KeepAlive"], agent["ProcessType"]) == ({"SuccessfulExit": False}, "Interactive")
        about = plistlib.loads(files["Info.plist"])
        assert about["LSArchitecturePriority"]
        assert "Bluetooth" in about["NSBluetoothAlwaysUsageDescription"]
        assert agent["StandardErrorPath"].startswith(str(tmp_path))
    eegauth("shortcut", "--remove")
    assert not [path for path in (tmp_path / "user").rglob("*") if path.is_file()]


def test_strict_locks_sooner_on_another_wearer_by_flag_or_by_setting(eegauth, tmp_path):
    own, other = (recording(person, 25).samples for person in (1, 3))
    swapped = np.hstack([own, other - other.mean(axis=1, keepdims=True) + own.mean(axis=1, keepdims=True)])
    path = save(replace(recording(1, 50), samples=swapped), tmp_path / "swap.csv")

    def locked_at(*flags):
        lock = eegauth("guard", "--from", path, "--json", *flags).json["locks"][0]
        assert lock["reason"] == "another_wearer"
        return lock["seconds"]

    usual, strict = locked_at(), locked_at("--strict")
    eegauth("config", "set", "strict", "on")
    assert 100 < locked_at() == strict < usual


def test_strict_reaches_a_running_guard(cyton):
    with in_this_process(station := Workstation(), counting=True) as guards:

        def hold(**options):
            asked = {"holder": Holder.TERMINAL, **options}
            return hold_guard(station.guard_address, station.start_guard, lambda report: None, asked)

        with closing(hold()):
            sitting = wait_until(lambda: guards[0].watch.cycle.guard)
            assert not sitting.strict
            with closing(hold(strict=True)):
                wait_until(lambda: sitting.strict)


def test_run_refuses_where_nothing_can_lock(lab, eegauth, tmp_path):
    program = python(f"open({str(tmp_path / 'started')!r}, 'w')")
    assert "--on-lock" in eegauth("run", "--user", "admin", "--", *program, expect=2).err
    assert not (tmp_path / "started").exists()


@pytest.mark.parametrize(
    ("system", "status", "killed"),
    [
        ("linux", 1, False),
        ("linux", 137, True),
        ("win32", 0, False),
        ("win32", 1, True),
        ("win32", 0xC000013A, True),
    ],
)
def test_a_killed_program_is_known_by_its_status(system, status, killed):
    assert was_killed(status, system) == killed
