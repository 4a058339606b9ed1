"""Run eegauth from this checkout with nothing but Python. The first run makes .venv and fills it.

python run.py demo      or any other eegauth command; none opens the window
python run.py test      further arguments go to pytest
python run.py check     ruff, mypy and the import rules
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(TOOLS / "python")
OLDEST_PYTHON = (3, 11)


def prepare(extras: str) -> None:
    """Install again only when pyproject.toml has changed."""
    stamp = ENVIRONMENT / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)], stdout=sys.stderr):
        sys.exit(
            "Python could not make an environment. On Debian or Ubuntu: apt install python3-venv python3-tk"
        )
    install = [
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--editable",
        f".{extras}",
    ]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed. Check the network, and run this again.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("eegauth needs Python 3.11 or newer.")
    task = arguments[0] if arguments else ""
    prepare("[dev]" if task in ("test", "check") else "")
    if task == "test":
        return subprocess.call([PYTHON, "-m", "pytest", "--numprocesses=2", *arguments[1:]], cwd=ROOT)
    if task == "check":
        checks = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])
        return max(subprocess.call([str(TOOLS / tool), *rest], cwd=ROOT) for tool, *rest in checks)
    with subprocess.Popen([PYTHON, "-P", "-m", "app", *arguments]) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # eegauth gets the same Ctrl+C, and needs a moment to release the board.


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
