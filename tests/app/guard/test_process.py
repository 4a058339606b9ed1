"""The guard as it is used: its own processes, BrainFlow's driver on the emulator, and a real screen saver."""

import os
import shlex
import signal
import stat
import subprocess
import sys
from contextlib import closing, nullcontext
from multiprocessing.connection import Client
from threading import Event

import numpy as np
import psutil
import pytest

from acquisition.clock import now
from acquisition.wearers import SimulatedPerson
from controllers.workstation.desktop.system import this_system
from controllers.workstation.workstation import Workstation
from harness.data import ROOT
from harness.desktop import PrivateDesktop, RealScreenSaver, screen_is_covered
from harness.guards import Started, audited, guard_process, processes_of, reaches, report, state
from harness.lab import PASSWORD
from harness.servers import VirtualScreen, installed, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it locks a Linux desktop of its own")
SLEEPS = [sys.executable, "-c", "import time; time.sleep(600)"]


@pytest.fixture
def guard(cyton, screen_saver, tmp_path):
    with Started(tmp_path, "guard", "--json") as started:
        started.says("[watching]")
        yield started


def running(tmp_path, *options, program=SLEEPS):
    return Started(
        tmp_path, "run", "--user", "admin", "--password-stdin", *options, "--", *program, password=PASSWORD
    )


def locks(screen_saver):
    wait_until(lambda: screen_saver.locked)


def test_a_wearer_is_locked_out_unlocks_and_is_locked_out_again(
    lab, cyton, screen_saver, eegauth, tmp_path, home
):
    shown = screen_saver.notifications()
    assert eegauth("guard", "--status", "--json").json["state"] == "off"
    with Started(tmp_path, "guard", "--json") as guard:
        for time_round in (1, 2):
            guard.says("[watching]", time_round)
            assert not screen_saver.locked
            cyton.take_off()
            guard.says("[locked]", time_round)
            assert screen_saver.locked
            screen_saver.unlock()
            cyton.put_on()
        wait_until(lambda: shown().count("body: 'The headset came off.'") == 2)
        guard.says("[watching]", 3)
        status = eegauth("guard", "--mistaken", 2, "--json").json
        guard.press(signal.SIGTERM)
        assert guard.ends() == 0
    assert screen_saver.locked
    assert guard.reasons == [(why, "confirmed") for why in ("contact_lost", "contact_lost", "guard_ended")]
    assert (status["state"], status["since"][-1]) == ("watching", "Z")
    assert [lock["mistaken"] for lock in status["locks"]] == [False, True]
    assert status["mistaken_an_hour"] == 1 / status["hours_watched"]
    assert [detail for _, detail, _ in audited(lab)] == ["contact_lost", "contact_lost", "guard_ended"]
    assert "cannot be a mistake" in eegauth("guard", "--mistaken", 3, expect=2).err
    log = (home / "guard.log").read_text()
    assert "The board is open" in log
    assert "locked contact_lost" in log
    assert str(home / "guard.log") in eegauth("doctor", "--json", expect=None).out
    assert processes_of(home) == []


@pytest.mark.parametrize("name", ["SIGHUP", "SIGTSTP", "SIGKILL", "SIGSTOP"])
def test_however_it_is_ended_the_desktop_locks(lab, guard, screen_saver, home, name):
    guard.press(getattr(signal, name))
    locks(screen_saver)
    killed = name in ("SIGKILL", "SIGSTOP")
    assert guard.ends() == -signal.SIGKILL * killed
    wait_until(lambda: not processes_of(home))
    assert audited(lab) == [("guard-lock", "guard_died" if killed else "guard_ended", "done")]


def test_a_watcher_that_is_killed_is_replaced(guard, screen_saver, home):
    (first,) = processes_of(home, "app.guard.watcher")
    first.kill()
    wait_until(lambda: set(processes_of(home, "app.guard.watcher")) - {first})
    guard.press(signal.SIGKILL)
    locks(screen_saver)


def test_a_guard_that_crashes_locks_and_does_not_exit_0(eegauth, cyton, screen_saver, monkeypatch):
    monkeypatch.setattr("models.guard.guard.Guard.take", lambda guard, seen: 1 / 0)
    assert "errors.log" in eegauth("guard", expect=5).err
    assert screen_saver.locked


def test_a_stopped_terminal_does_not_stop_it(cyton, screen_saver, tmp_path):
    import termios

    keyboard, terminal = os.openpty()
    with Started(tmp_path, "guard", stdin=terminal, stdout=terminal, stderr=terminal) as guard:
        reaches("learning")
        termios.tcflow(terminal, termios.TCOOFF)  # What Ctrl+S does.
        guard.press(signal.SIGTTIN)
        reaches("watching")
        assert not screen_saver.locked
        cyton.take_off()
        reaches("locked")
        assert screen_saver.locked
    for end in (keyboard, terminal):
        os.close(end)


@pytest.mark.parametrize("server_class", ["mysql"], indirect=True)
def test_a_hung_database_does_not_stop_it_and_gets_the_locks_later(server_class, monkeypatch, request):
    with server_class() as server:
        monkeypatch.setenv("EEGAUTH_DB", server.new_database())
        lab, cyton, screen_saver, guard = map(
            request.getfixturevalue, ("lab", "cyton", "screen_saver", "guard")
        )
        psutil.Process(server._process.pid).suspend()
        for time_round in (1, 2):
            guard.says("[watching]", time_round)
            cyton.take_off()
            guard.says("[locked]", time_round)
            screen_saver.unlock()
            cyton.put_on()
        psutil.Process(server._process.pid).resume()
        wait_until(lambda: len(audited(lab)) == 2)


def test_a_lock_that_fails_is_said_aloud_and_tried_until_it_holds(guard, cyton, screen_saver):
    shown = screen_saver.notifications()
    screen_saver.kill_saver()
    cyton.take_off()
    guard.says("NOT LOCKED")
    cyton.put_on(SimulatedPerson(2))
    wait_until(lambda: "NOT LOCKED" in shown())
    screen_saver.start_saver(idle=False)
    guard.says("[locked]")
    assert screen_saver.locked
    assert guard.err.count("[learning]") == 1


def test_an_open_menu_does_not_keep_the_desktop_open(guard, cyton, screen_saver, tmp_path):
    script = "import tkinter as t; m = t.Menu(r := t.Tk()); m.add_command(label='Open'); r.update();"
    script += "r.focus_force(); r.update();"  # As a window manager would.
    script += f"m.tk_popup(9, 9); r.update(); open({str(opened := tmp_path / 'opened')!r}, 'w'); r.mainloop()"
    screen_saver.start(sys.executable, "-c", script)
    wait_until(opened.exists)
    cyton.take_off()
    guard.says("[locked]")
    assert screen_saver.locked


def test_a_screen_that_merely_blanks_does_not_disarm_it(cyton, screen_saver, tmp_path):
    cyton.speed = 2
    with Started(tmp_path, "guard") as guard:
        guard.says("[learning]")
        screen_saver.blank()
        blanked_at = report().worn_seconds
        wait_until(lambda: report().worn_seconds > blanked_at + 4)
        cyton.take_off()
        guard.says("[locked] The headset came off.")


@pytest.mark.parametrize("command", ["sleep 15", "true", "false"])
def test_a_command_that_locks_nothing_is_followed_by_the_desktops_own_lock(
    cyton, screen_saver, tmp_path, command
):
    with Started(tmp_path, "guard", "--on-lock", command) as guard:
        guard.says("[learning]")
        cyton.take_off()
        guard.says("[locked]")
        assert screen_saver.locked


@pytest.mark.parametrize("command", ["i3lock", "i3lock --nofork"])
def test_a_command_that_covers_the_screen_is_seen_to_lock_and_to_be_unlocked(
    cyton, screen, tmp_path, home, command
):
    if not installed("i3lock"):
        pytest.skip("i3lock is not installed")
    with Started(tmp_path, "guard", "--on-lock", command) as guard:
        guard.says("[watching]")
        cyton.take_off()
        try:
            guard.says("[locked]")
            assert screen_is_covered()
            assert state() == "locked"
        finally:
            for process in psutil.process_iter(["name", "environ"]):
                if process.info["name"] == "i3lock" and (process.info["environ"] or {}).get(
                    "EEGAUTH_HOME"
                ) == str(home):
                    process.kill()
        cyton.put_on()
        guard.says("[watching]", 2)
        assert "NOT LOCKED" not in guard.err


def test_a_hanging_command_is_no_lock(cyton, tmp_path):
    with Started(tmp_path, "guard", "--json", "--on-lock", shlex.join(SLEEPS)) as guard:
        guard.says("[learning]")
        cyton.take_off()
        guard.says("NOT LOCKED")
        hanging = psutil.Process(guard.process.pid).children()
        assert state() == "locking"
    psutil.wait_procs(hanging, 60)


def test_it_locks_before_the_computer_sleeps(cyton, screen_saver, tmp_path):
    from harness.logind import Logind

    with Logind() as logind, Started(tmp_path, "guard") as guard:
        for time_round in (1, 2):
            guard.says("[learning]", time_round)
            wait_until(lambda: logind.sleep_is_held_back)
            logind.prepare_for_sleep(True)
            wait_until(lambda: not logind.sleep_is_held_back)
            assert screen_saver.locked
            logind.prepare_for_sleep(False)
            guard.says("[locked] The computer went to sleep.", time_round)
            screen_saver.unlock()


def test_a_sign_in_gets_its_signal_from_the_guard_and_does_not_make_it_lock(
    lab, guard, eegauth, screen_saver
):
    assert "simulated" in eegauth("verify", "admin", expect=4).err
    lab.admin.set_policy("simulated-sources", "on")
    assert eegauth("verify", "admin", "--json").json["decision"] == "accept"
    assert "Streaming" in eegauth("doctor", expect=None).out
    assert (state(), report().locks, screen_saver.locked) == ("watching", (), False)
    eegauth("config", "set", "montage", "C3,C4,Cz")
    assert "other settings" in eegauth("verify", "admin", expect=3).out


def test_shared_samples_keep_their_time(cyton, screen_saver, tmp_path):
    class Clock(SimulatedPerson):
        def read(self, count):
            samples = super().read(count)
            samples[0] = (cyton._sent - count + np.arange(count)) % 10_000
            return samples

    cyton.speed, cyton.wearer = 1, Clock(0)
    with Started(tmp_path, "guard") as guard:
        guard.says("It locks through")
        with Workstation().reader() as reader:
            reader.wait_for(750, Event())
            sent, taken_at, moment = cyton._sent, cyton._clock, now()
            number = round(float(reader.clock.samples_at(np.array([moment]))[0]))
            (value,) = reader.take(number, number + 1, Event())[0][0]
    # Within the emulator's own packets of up to three samples.
    assert value == pytest.approx(sent + 250 * (moment - taken_at), abs=4)


def test_only_who_can_read_its_private_file_reaches_it(guard, home):
    import json

    record = Workstation().guard_address.file("json")
    address = json.loads(record.read_text())["address"]
    assert stat.S_IMODE(record.stat().st_mode) == 0o600
    assert stat.S_IMODE(os.stat(os.path.dirname(address)).st_mode) == 0o700  # noqa: PTH116, PTH120
    with Client(address) as without_the_secret:
        without_the_secret.recv_bytes()
        without_the_secret.send_bytes(b'{"request": "follow", "number": 1}\n')
        assert without_the_secret.recv_bytes() == b"#FAILURE#"
    assert state() == "watching"


def test_run_and_a_second_terminal_share_the_one_guard(lab, guard, screen_saver, tmp_path, home):
    with running(tmp_path, program=[sys.executable, "-c", "exit(7)"]) as run:
        assert run.ends() == 7
    assert (state(), screen_saver.locked, processes_of(home, "app.guard")) == ("watching", False, [])
    with Started(tmp_path, "guard", "--stop") as stop:
        assert (stop.ends(), guard.ends()) == (0, 0)
    assert screen_saver.locked


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_run_that_is_interrupted_locks(lab, cyton, screen_saver, tmp_path, name):
    with running(tmp_path) as run:
        run.says("[learning]")
        run.press(getattr(signal, name))
        run.ends()
        locks(screen_saver)
        reaches("locked" if name == "SIGKILL" else "off")


def test_a_run_whose_guard_dies_is_locked_and_guarded_again(lab, cyton, screen_saver, tmp_path):
    with running(tmp_path) as run:
        run.says("[learning]")
        (first := guard_process()).kill()
        locks(screen_saver)
        wait_until(lambda: report() and guard_process() != first)
        screen_saver.unlock()
        reaches("watching")
        cyton.take_off()
        locks(screen_saver)


def test_no_command_dodges_the_policy_and_a_damaged_model_does_not_stop_it(
    lab, cyton, screen_saver, tmp_path
):
    lab.admin.set_policy("guard", "on")
    with lab.store.write() as transaction:
        transaction.site.update(models=["0" * 64])
    with running(tmp_path, "--on-lock", "true") as run:
        run.says("model is damaged")
        run.says("[watching]")
        assert report().compulsory
        cyton.take_off()
        locks(screen_saver)


def test_the_watcher_owes_its_lock_until_an_absent_saver_is_back(lab, guard, screen_saver, home):
    screen_saver.kill_saver()
    guard.press(signal.SIGKILL)
    wait_until(lambda: "Its lock: failed" in (home / "guard.log").read_text())
    screen_saver.start_saver(idle=False)
    locks(screen_saver)
    wait_until(lambda: not processes_of(home))
    assert [outcome for *_, outcome in audited(lab)] == ["failed", "done"]


def test_an_experiments_full_screen_window_is_no_lock(cyton, screen_saver, tmp_path):
    from harness.logind import Logind

    with Logind(), Started(tmp_path, "guard") as guard:
        screen_saver.show_full_screen()
        for time_round in (1, 2):
            guard.says("[watching]", time_round)
            cyton.take_off()
            guard.says("[locked]", time_round)
            assert screen_saver.locked
            screen_saver.unlock()
            reaches("waiting")
            cyton.put_on()


@pytest.mark.parametrize("idle_daemon", [False, True])
def test_where_nothing_obeys_logind_no_lock_is_claimed_and_it_can_be_stopped(
    lab, cyton, eegauth, monkeypatch, tmp_path, home, idle_daemon
):
    from harness.logind import IdleDaemon, Logind

    monkeypatch.delenv("DISPLAY", raising=False)
    with (
        PrivateDesktop(monkeypatch),
        Logind("wayland") as logind,
        IdleDaemon() if idle_daemon else nullcontext(),
        Started(tmp_path, "guard", "--json") as guard,
    ):
        guard.says("[learning]")
        cyton.take_off()
        guard.says("[lock_unconfirmed]")
        status = eegauth("guard", "--status", "--json").json
        eegauth("guard", "--stop")
        assert guard.ends() == 0
        wait_until(lambda: not processes_of(home))
    assert (status["state"], status["locks"][0]["result"], logind.locks) == (
        "lock_unconfirmed",
        "unconfirmed",
        2,
    )
    assert "[locked]" not in guard.err
    assert [outcome for *_, outcome in audited(lab)] == ["unconfirmed"] * 2


@pytest.mark.parametrize("what", ["session", "display", "bus"])
def test_it_ends_with_its_desktop_and_the_next_login_gets_a_guard_that_locks(
    lab, cyton, screen, monkeypatch, tmp_path, home, what
):
    from harness.logind import Logind

    monkeypatch.setenv("DISPLAY", os.environ["DISPLAY"])
    with (
        closing(VirtualScreen(passing=True)) as display,
        RealScreenSaver(monkeypatch) as saver,
        Logind() as logind,
        Started(tmp_path, "guard") as guard,
    ):
        guard.says("[learning]")
        {"session": logind.log_out, "display": display.close, "bus": saver.end_bus}[what]()
        wait_until(lambda: not processes_of(home))
    assert what == "bus" or audited(lab) == []
    with (
        closing(VirtualScreen(passing=True)),
        RealScreenSaver(monkeypatch) as saver,
        Started(tmp_path, "guard") as guard,
    ):
        guard.says("[learning]")
        cyton.take_off()
        guard.says("[locked]")
        assert saver.locked


def test_its_address_does_not_change_with_the_hosts_name(monkeypatch):
    before = Workstation().guard_address.file("json")
    monkeypatch.setattr("platform.node", lambda: "on-another-network.local")
    assert Workstation().guard_address.file("json") == before


def test_the_indicator_tells_of_the_guards_death_and_ends_in_order(guard, screen_saver, home):
    shown = screen_saver.notifications()
    wait_until(lambda: this_system().covering_windows())
    with subprocess.Popen([sys.executable, "-m", "app.guard.indicator"], cwd=ROOT) as second:
        wait_until(lambda: len(this_system().covering_windows()) == 2)
        guard.press(signal.SIGKILL)
        assert second.wait(60) == 0
    assert "The guard stopped working." in shown()
