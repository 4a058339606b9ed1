"""The command line, run in this process, and other programs."""

import io
import json
import subprocess
import sys
from dataclasses import dataclass

from app.cli.root import run
from harness.data import ROOT
from harness.lab import PASSWORD


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Command:
    def __init__(self, capsys, monkeypatch):
        self._capsys, self._monkeypatch = capsys, monkeypatch

    def __call__(self, *arguments, passwords=(), expect=0):
        lines = "".join(f"{password}\n" for password in passwords)
        self._monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(lines.encode())))
        self._capsys.readouterr()
        status = run([*map(str, arguments), *(["--password-stdin"] if passwords else [])])
        result = Result(status, *self._capsys.readouterr())
        assert expect is None or status == expect, result
        return result

    def enroll(self, name, *files, options=(), expect=0):
        sources = [part for file in files for part in ("--from", file)]
        return self("enroll", name, *sources, *options, passwords=[PASSWORD], expect=expect)

    def as_admin(self, *arguments, admin="admin", then=(), expect=0):
        return self(*arguments, "--as", admin, passwords=[PASSWORD, *then], expect=expect)

    def account(self, *arguments, expect=0):
        return self("account", *arguments, passwords=[PASSWORD], expect=expect)

    def allow_files(self, admin="admin"):
        self.as_admin("admin", "set", "file-login", "on", admin=admin)


def finished(*command, cwd=ROOT, **options):
    """Another process, run to its end, with its output as text."""
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=cwd, capture_output=True, text=True, timeout=1200, **options)


def python(*arguments, **options):
    return finished(sys.executable, *arguments, **options)
