"""The guard's real processes, as a wearer starts and sees them."""

import json
import os
import signal
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from threading import Thread

import psutil

from controllers.flows.common.shipped import shipped_family
from controllers.flows.guard.link import attach
from controllers.flows.guard.service import GuardService
from controllers.workstation.workstation import Workstation
from harness.data import ROOT
from harness.desktop import CountingLocker
from harness.servers import wait_until
from models.errors import DeviceError


def processes_of(home, module=None):
    """eegauth's own that use this data folder. `module` is what follows `-m`."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            words = process.cmdline()
            runs = words[words.index("-m") + 1] if "-m" in words[:-1] else ""
            if runs.split(".")[0] == "app" and runs == (module or runs):
                found += [process] * (process.environ().get("EEGAUTH_HOME") == str(home))
    return found


def end_guards(home):
    """Watchers first, so that nothing locks."""
    while (home / "guard").exists() and (
        found := processes_of(home, "app.guard.watcher") + processes_of(home)
    ):
        for process in found:
            with suppress(psutil.Error):
                process.kill()


class _Guards(list):
    locker = None


@contextmanager
def in_this_process(workstation, counting=False):
    """The workstation starts its guards on threads, where a test can reach them. They have no watcher."""
    guards, threads = _Guards(), []
    if counting:
        guards.locker = CountingLocker()
        workstation.guards_locker = lambda command: guards.locker

    def start():
        if (guard := GuardService(workstation, shipped_family().model())).start():
            guards.append(guard)
            threads.append(Thread(target=guard.close))
            threads[-1].start()
        return lambda: guard.watch.is_running

    workstation.start_guard = start
    try:
        yield guards
    finally:
        for guard, thread in zip(guards, threads, strict=True):
            guard.end()
            thread.join()
    assert [guard.watch.fault for guard in guards] == [None] * len(guards)


def report():
    """None where no guard answers."""
    with suppress(DeviceError):
        if link := attach(Workstation().guard_address):
            with closing(link):
                return link.report
    return None


def state():
    return found.status.state if (found := report()) else "off"


def reaches(wanted):
    wait_until(lambda: state() == wanted)


def guard_process():
    return psutil.Process(json.loads(Workstation().guard_address.file("json").read_bytes())["pid"])


def _hear_signals():
    """Under `nohup`, or in a script's background, they would be inherited as ignored."""
    for number in (signal.SIGHUP, signal.SIGINT):
        signal.signal(number, signal.SIG_DFL)


class Started:
    """A command in a process of its own, with what it writes kept in files."""

    def __init__(self, folder, *arguments, password=None, **options):
        self._out, self._err = folder / f"out{id(self)}", folder / f"err{id(self)}"
        with self._out.open("wb") as out, self._err.open("wb") as err:
            streams = {"stdin": subprocess.PIPE, "stdout": out, "stderr": err} | options
            streams |= {"preexec_fn": _hear_signals} if os.name == "posix" else {}
            command = [sys.executable, "-m", "eegauth", *map(str, arguments)]
            self.process = subprocess.Popen(command, cwd=ROOT, start_new_session=True, **streams)
        if self.process.stdin:
            with self.process.stdin as typed:
                typed.write(f"{password or ''}\n".encode())

    @property
    def err(self):
        return self._err.read_text("utf-8", "replace")

    def says(self, text, times=1):
        wait_until(lambda: self.err.count(text) >= times or self.process.poll() is not None)
        assert self.err.count(text) >= times, self.err

    def press(self, number):
        """As a terminal does: to the command and to the program that it runs."""
        os.killpg(self.process.pid, number)

    def ends(self):
        return self.process.wait(60)

    @property
    def reasons(self):
        return [(lock["reason"], lock["result"]) for lock in json.loads(self._out.read_text())["locks"]]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with suppress(psutil.Error):
            for process in (*psutil.Process(self.process.pid).children(recursive=True), self.process):
                process.kill()
        self.process.wait(60)


def audited(lab):
    return [(e.action, e.detail, e.outcome) for e in reversed(lab.audit()) if e.action.startswith("guard")]
