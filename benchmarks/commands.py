"""Time and peak memory of whole commands: reading long files, the main evaluation and the demo."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from harness.data import DATA

READ = "import sys, pathlib, acquisition.files as f; f.read_recording(pathlib.Path(sys.argv[1]))"

WRITE_EDF = """
import sys, edfio
from acquisition.wearers import SimulatedPerson
from models.eeg.montage import PAD_MONTAGE
rows = SimulatedPerson(1, 8, 1).read(250 * int(sys.argv[2]))
signals = [edfio.EdfSignal(r, 250, label=n, physical_dimension="uV") for r, n in zip(rows, PAD_MONTAGE)]
edfio.Edf(signals).write(sys.argv[1])
"""
# `evaluate` leaves out a file that repeats another, and these repeats are there on purpose.
WITH_COPIES = """
from controllers.flows.research import people
people.find_copies = lambda files: {}
from app.main import main
main()
"""


def measure(title: str, *arguments: object, expect: int = 0) -> None:
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) == expect, title
    print(f"{title}: {time.perf_counter() - started:.1f} s, {usage.ru_maxrss / 1000:.0f} MB", flush=True)


def write_gui_text(path: Path, minutes: int) -> None:
    """The GUI's wordiest layout: the rows of a real file, over and over."""
    lines = (DATA / "formats" / "gui_v5_cyton_user_railed.txt").read_text().splitlines()
    rows = lines[6:-1]
    with path.open("w") as file:
        file.writelines(f"{line}\n" for line in lines[:5])
        file.writelines(f"{rows[row % len(rows)]}\n" for row in range(minutes * 60 * 250))


def sizes(folder: Path) -> None:
    """EDF of awkward lengths, and a table past the limit. Another process writes them, to spare memory."""
    for seconds in (307, 3067):
        subprocess.run(
            [sys.executable, "-c", WRITE_EDF, folder / "long.edf", str(seconds)], check=True, timeout=1200
        )
        measure(f"Inspecting {seconds / 60:.0f} min of EDF", "-m", "eegauth", "inspect", folder / "long.edf")
    with (folder / "huge.csv").open("w") as file:
        file.write("C3,Cz,C4,Fz,Pz,PO7,Oz,PO8\n")
        for _ in range(33):
            file.write("1,2,3,4,5,6,7,8\n" * 1_000_000)
    command = "-m", "eegauth", "inspect", folder / "huge.csv", "--rate", 250
    measure("Refusing a table of 264 million values", *command, expect=2)


def median_seconds(*arguments: object) -> float:
    times = []
    for _ in range(9):
        started = time.perf_counter()
        subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=True, timeout=1200)
        times.append(time.perf_counter() - started)
    return sorted(times)[4]


def growth() -> None:
    """Attempts grow with the square of the people. Memory is that of the largest process."""
    measure("Evaluating physionet", "-m", "eegauth", "evaluate", DATA / "physionet")
    with TemporaryDirectory() as folder:
        people = sorted((DATA / "physionet").iterdir())
        for number in range(177):
            Path(folder, str(number)).symlink_to(people[number % len(people)])
        measure(
            "Its people repeated to 177, for ten times the attempts", "-c", WITH_COPIES, "evaluate", folder
        )


def main() -> None:
    shown, imported = median_seconds("-m", "eegauth", "--help"), median_seconds("-c", "import numpy")
    print(f"--help: {shown:.2f} s, {shown / imported:.1f} times importing NumPy")
    growth()
    with TemporaryDirectory() as folder:
        sizes(Path(folder))
        path = Path(folder) / "long.txt"
        for minutes in (6, 30, 60):
            write_gui_text(path, minutes)
            measure(
                f"Reading {minutes} min of GUI text ({path.stat().st_size / 1e6:.0f} MB)", "-c", READ, path
            )
        measure("Inspecting the hour, with quality and events", "-m", "eegauth", "inspect", path)
    measure("Headless demo", "-m", "eegauth", "demo", "--headless")


if __name__ == "__main__":
    main()
