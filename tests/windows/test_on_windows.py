"""What only Windows Python can show. Other systems do not collect this file."""

import json
import os
import subprocess
import sys
from pathlib import Path
from threading import Event, Timer
from tkinter import TclError
from unittest.mock import Mock

import pytest

from db.file_rules import make_private, others_can_read
from db.private_files import writing_privately
from harness.guards import Started, guard_process, reaches, report
from harness.lab import PASSWORD, recording
from harness.servers import wait_until
from harness.user import User
from harness.writers import save

pytestmark = pytest.mark.windows


def command(*arguments, typed=None, expect=0):
    """A process of its own, with pipes for streams, and NUL for input unless something is typed."""
    given = {"stdin": subprocess.DEVNULL} if typed is None else {"input": typed}
    words = [sys.executable, "-m", "eegauth", *map(str, arguments)]
    ended = subprocess.run(words, capture_output=True, timeout=300, **given)
    assert ended.returncode == expect, ended.stderr
    return ended.stdout.decode("mbcs"), ended.stderr.decode("mbcs")


def test_the_demo_runs_without_a_warning():
    out, err = command("demo", "--headless")
    assert out.index("ACCEPT") < out.index("REJECT")
    assert "Warning" not in err


def test_a_sites_life_from_the_command_line(tmp_path, monkeypatch):
    secret = "mañana señorita piñata".encode()
    first, second = (save(recording(0, 20), tmp_path / f"día {day}.mat") for day in (1, 2))
    enrol = "enroll", "Año", "--from", first, "--password-stdin"
    admin = "--as", "Año", "--password-stdin"
    assert "UTF-8" in command(*enrol, typed=secret.decode().encode("oem"), expect=2)[1]
    command(*enrol, typed=secret)
    command("admin", "set", "file-login", "on", *admin, typed=secret.decode().encode("oem"))
    assert json.loads(command("verify", "Año", "--from", second, "--json")[0])["decision"] == "accept"
    command("key", "rotate", *admin, typed=secret)
    command("store", "backup", tmp_path / "copia", *admin, typed=secret)
    monkeypatch.setenv("EEGAUTH_DB", f"sqlite:///{tmp_path / 'restored.sqlite'}")
    command("store", "restore", tmp_path / "copia")
    table = command("admin", "users", *admin, typed=secret)[0]
    assert "Año" in table
    assert "\\u" not in table
    assert "no terminal" in command("admin", "users", "--as", "Año", expect=2)[1]


@pytest.mark.parametrize("name", ["what?.bak", "copy:stream", "CON", "nul.bak", "dots."])
def test_a_name_that_windows_does_not_allow_is_named(lab, eegauth, tmp_path, name):
    assert (
        "Windows allows no file" in eegauth.as_admin("store", "backup", f"{tmp_path}\\{name}", expect=2).err
    )
    assert [path.name for path in tmp_path.iterdir()] == ["home"]


def test_a_file_that_is_open_is_waited_for_and_then_named(lab, eegauth, tmp_path):
    (path := tmp_path / "audit.csv").write_text("old")
    with path.open():
        refused = eegauth.as_admin("admin", "audit", "--csv", path, expect=None)
    assert "open in another program" in refused.err
    Timer(0.2, path.open().close).start()
    with writing_privately(path) as file:
        file.write(b"new")
    assert path.read_text() == "new"


def test_a_key_that_everyone_may_read_is_refused(lab, eegauth, home):
    import ntsecuritycon
    import win32security as security

    key = home / "key.json"
    assert not others_can_read(key)
    everyone = security.ACL()
    everyone.AddAccessAllowedAce(
        2, ntsecuritycon.FILE_ALL_ACCESS, security.CreateWellKnownSid(security.WinWorldSid)
    )
    security.SetNamedSecurityInfo(
        str(key), security.SE_FILE_OBJECT, security.DACL_SECURITY_INFORMATION, None, None, everyone, None
    )
    assert "Others can read the key" in eegauth.as_admin("admin", "users", expect=5).err
    make_private(key)
    eegauth.as_admin("admin", "users")


def test_an_absent_port_and_a_broken_tcl_are_not_ok(eegauth, monkeypatch):
    eegauth("config", "set", "port", "COM98")
    monkeypatch.setattr("tkinter.Tk", Mock(side_effect=TclError("Can't find a usable init.tcl")))
    found = {one["check"]: one for one in eegauth("doctor", "--json", expect=3).json}
    assert "no serial port COM98" in found["Port"]["detail"]
    assert found["Tk"]["status"]
    assert "DISPLAY" not in found["Tk"]["detail"]


def test_a_closed_pipe_is_no_full_disk():
    words = [sys.executable, "-m", "eegauth", "config", "show"]
    with subprocess.Popen(
        words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as shown:
        shown.stdout.close()
        assert b"space" not in shown.stderr.read()


def test_the_start_menu_gets_links_to_pythonw(eegauth, tmp_path, monkeypatch):
    import pythoncom
    from win32com.shell import shell

    monkeypatch.setenv("APPDATA", str(roaming := tmp_path / "Año Über"))
    eegauth("shortcut", "--guard-at-login")
    link = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.QueryInterface(pythoncom.IID_IPersistFile).Load(
        str(next(roaming.rglob("Startup/eegauth-guard.lnk")))
    )
    assert Path(link.GetPath(0)[0]).name == "pythonw.exe"
    assert link.GetArguments() == "-P -m eegauth guard"
    assert Path(link.GetIconLocation()[0]).is_file()
    eegauth("shortcut", "--remove")
    assert [path for path in roaming.rglob("*") if path.is_file()] == []


def test_run_finds_a_cmd_file(lab, eegauth, tmp_path, monkeypatch):
    (tmp_path / "code.cmd").write_text("@exit /b 7\n")
    monkeypatch.setenv("PATH", f"{tmp_path};{os.environ['PATH']}")
    monkeypatch.setattr(
        "app.cli.site.running._GuardedProgram.run", lambda _, command: subprocess.call(command)
    )
    monkeypatch.setattr("app.cli.site.running._sign_in", lambda *_: lab.proof("admin"))
    eegauth("run", "--on-lock", "code", "--", "code", expect=7)


def test_a_window_signs_in_through_brainflows_windows_driver(cyton, lab, screen):
    lab.workstation.reload()
    with User(lab.workstation) as user:
        user.sign_in_with_eeg("admin")
        user.waits_for("Welcome, {name}", name="admin")


def test_the_guard_shares_the_board_and_its_watcher_outlives_it(cyton, lab, eegauth, tmp_path, home):
    """Wine has no lock screen, so each lock must be said to have failed."""
    with Started(tmp_path, "guard"):
        reaches("watching")
        assert eegauth("verify", "admin", "--json").json["decision"] == "accept"
        assert eegauth("guard", "--status", "--json").json["state"] == "watching"
        (cyton / "off").touch()
        wait_until(lambda: (found := report()) and found.status.problem and found.status.reason)
        assert [(lock.reason, lock.result) for lock in report().locks] == [("contact_lost", "failed")]
        guard_process().kill()
        wait_until(lambda: "The watcher took over" in (home / "guard.log").read_text("utf-8"))
    assert PASSWORD not in (home / "guard.log").read_text("utf-8")


def test_a_process_without_a_console_hears_of_the_logoff():
    import win32con
    import win32gui

    from controllers.workstation.desktop import windows

    windows.follow_session((ended := Event()).set, lambda: None)
    hidden = wait_until(lambda: win32gui.FindWindow(None, windows.SESSION_WINDOW))
    win32gui.SendMessage(hidden, win32con.WM_ENDSESSION, False, 0)
    assert not ended.is_set()
    win32gui.SendMessage(hidden, win32con.WM_ENDSESSION, True, 0)
    assert ended.is_set()
