"""Throwaway MariaDB and MySQL servers and a virtual screen, all on this machine alone."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from itertools import count
from pathlib import Path

import mysql.connector

SEARCH_PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin"])


def installed(program):
    return shutil.which(program, path=SEARCH_PATH)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return result


#: Where `.ci/run` puts conda-forge's build. MariaDB has a `mysqld` too, so the PATH is no guide.
MYSQLD = Path(os.environ.get("EEGAUTH_MYSQLD") or Path(__file__).parents[1] / ".mysql" / "bin" / "mysqld")


class MariaDb:
    def __init__(self, *options):
        self.folder = Path(tempfile.mkdtemp(prefix="eegauth-server-"))
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        as_root = ["--user=root"] if os.geteuid() == 0 else []
        self._common = [
            "--no-defaults",
            f"--datadir={self.folder / 'data'}",
            f"--tmpdir={self.folder}",
            *as_root,
        ]
        self._options, self._numbers = options, count()
        subprocess.run(self._installing(), check=True, capture_output=True, timeout=180)
        self.start()

    def _installing(self):
        options = "--skip-test-db", "--auth-root-authentication-method=normal"
        return [installed("mariadb-install-db"), *self._common, *options]

    def _serving(self):
        return [installed("mariadbd"), *self._common]

    def start(self):
        listening = [f"--port={self.port}", "--bind-address=127.0.0.1", f"--socket={self.folder / 'socket'}"]
        command = [*self._serving(), *listening, f"--log-error={self.folder / 'log'}", *self._options]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_until(self._answers)

    def _answers(self):
        assert self._process.poll() is None, (self.folder / "log").read_text()
        try:
            return self.sql("SELECT 1")
        except mysql.connector.Error:
            return None

    def sql(self, statement, database=None):
        login = {"user": "root", "unix_socket": str(self.folder / "socket"), "collation": "utf8mb4_bin"}
        with mysql.connector.connect(database=database, autocommit=True, **login) as connection:
            cursor = connection.cursor()
            cursor.execute(statement)
            return cursor.fetchall()

    def new_database(self):
        name = f"site{next(self._numbers)}"
        self.sql(f"CREATE DATABASE {name}")
        return f"mysql://root@127.0.0.1:{self.port}/{name}"

    def kill(self):
        self._process.kill()
        self._process.wait(60)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()
        shutil.rmtree(self.folder)


class MySql(MariaDb):
    def _installing(self):
        return [MYSQLD, *self._common, "--initialize-insecure"]

    def _serving(self):
        return [MYSQLD, *self._common, "--mysqlx=OFF", "--skip-log-bin", "--performance-schema=OFF"]


class VirtualScreen:
    """Xvfb, with DISPLAY pointing at it. It ends with this process, as Tk cannot let go of a display."""

    def __init__(self, size="1280x720", dpi=96, passing=False):
        """A `passing` one is for other processes only, and ends at `close`."""
        ours, theirs = os.pipe()
        options = [
            "-screen",
            "0",
            f"{size}x24",
            "-dpi",
            str(dpi),
            "-nolisten",
            "tcp",
            "-noreset" if passing else "-terminate",
        ]
        command = [installed("Xvfb"), "-displayfd", str(theirs), *options]
        self._process = subprocess.Popen(
            command, pass_fds=[theirs], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        os.close(theirs)
        with os.fdopen(ours) as pipe:
            os.environ["DISPLAY"] = f":{pipe.readline().strip()}"
        if not passing:
            import tkinter

            # Xvfb stops when its last client leaves, and Tk's connection outlives this window.
            tkinter.Tk().destroy()

    def close(self):
        self._process.terminate()
        self._process.wait(60)
