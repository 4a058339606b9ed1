"""Run eegauth from this checkout with nothing but Python. The first run makes .venv and fills it.

python run.py demo      or any other eegauth command; none opens the window
python run.py test      the tests that need no recording, server or locker; further arguments go to pytest
python run.py test --all
python run.py windows   the tests of whatever depends on the system, under Wine; it takes root on Linux
python run.py check     ruff, mypy and the import rules
python run.py minimums  the tests, on the oldest versions that pyproject.toml allows
"""

from __future__ import annotations

import hashlib
import os
import re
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
    install(ENVIRONMENT, ["--editable", f".{extras}"])
    stamp.write_text(wanted)


def install(environment: Path, packages: list[str]) -> str:
    """Returns the environment's Python."""
    if subprocess.call([sys.executable, "-m", "venv", str(environment)], stdout=sys.stderr):
        sys.exit(
            "Python could not make an environment. On Debian or Ubuntu: apt install python3-venv python3-tk"
        )
    python = str(environment / TOOLS.name / "python")
    # An older wheel beats a newer source that needs a compiler, as cryptography does on an Intel Mac.
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    result = subprocess.run([*pip, *packages], cwd=ROOT, capture_output=True, text=True, errors="replace")
    if result.returncode:
        said = "\n".join((result.stdout + result.stderr).strip().splitlines()[-25:])
        sys.exit(f"The packages could not be installed. Mend what pip says, and run this again:\n\n{said}")
    return python


def lowest_versions() -> list[str]:
    """Each dependency, pinned to the minimum that pyproject.toml declares, for the systems that it names."""
    import tomllib

    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    return [re.sub(r">=([\d.]+)[^;]*", r"==\1", line) for line in declared if ">=" in line]


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("eegauth needs Python 3.11 or newer.")
    task = arguments[0] if arguments else ""
    if task == "minimums":
        python = install(ROOT / ".venv-minimums", [*lowest_versions(), "--editable", ".[dev]"])
        return subprocess.call([python, "-m", "pytest", "--numprocesses=2", *arguments[1:]], cwd=ROOT)
    prepare("[dev]" if task in ("test", "check", "windows") else "")
    if task == "test":
        rest = [argument for argument in arguments[1:] if argument != "--all"]
        # The slow tests mostly wait for a board that runs in real time, so more of them run than cores.
        chosen = ["-n4"] if "--all" in arguments else ["-m", "not slow or essential", "-n2"]
        return subprocess.call([PYTHON, "-m", "pytest", "--dist=worksteal", *chosen, *rest], cwd=ROOT)
    if task == "windows":
        return subprocess.call([PYTHON, "-m", "scripts.windows", *arguments[1:]], cwd=ROOT)
    if task == "check":
        checks = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])
        return max(subprocess.call([str(TOOLS / tool), *rest], cwd=ROOT) for tool, *rest in checks)
    with subprocess.Popen([PYTHON, "-P", "-m", "eegauth", *arguments]) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # eegauth gets the same Ctrl+C, and needs a moment to release the board.


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
