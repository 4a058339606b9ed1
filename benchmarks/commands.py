"""Time and peak memory of whole commands: reading long files, the main evaluation and the demo."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.data import DATA

READ = "import sys, pathlib, acquisition.files as f; f.read_recording(pathlib.Path(sys.argv[1]))"


def measure(title: str, *arguments: object) -> None:
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, title
    print(f"{title}: {time.perf_counter() - started:.1f} s, {usage.ru_maxrss / 1000:.0f} MB", flush=True)


def write_gui_text(path: Path, minutes: int) -> None:
    """The GUI's wordiest layout: the rows of a real file, over and over."""
    lines = (DATA / "formats" / "gui_v5_cyton_user_railed.txt").read_text().splitlines()
    rows = lines[6:-1]
    with path.open("w") as file:
        file.writelines(f"{line}\n" for line in lines[:5])
        file.writelines(f"{rows[row % len(rows)]}\n" for row in range(minutes * 60 * 250))


def main() -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "long.txt"
        for minutes in (6, 30, 60):
            write_gui_text(path, minutes)
            measure(
                f"Reading {minutes} min of GUI text ({path.stat().st_size / 1e6:.0f} MB)", "-c", READ, path
            )
        measure("Inspecting the hour, with quality and events", "-m", "app", "inspect", path)
    measure(
        "Evaluating graz2b",
        "-m",
        "app",
        "evaluate",
        DATA / "graz2b",
        "--protocol",
        "leave-one-out",
        "--refit-prior",
    )
    measure("Headless demo", "-m", "app", "demo", "--headless")


if __name__ == "__main__":
    main()
