"""`emulate`."""

from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Annotated

import typer

from acquisition.emulator import CytonEmulator
from acquisition.files import ReadOptions, read_recording
from acquisition.wearers import OnEveryInput, Playback, Sines, Wearer
from app.cli.common import arguments as o
from app.cli.common.terminal import say, tell
from models.eeg.montage import PAD_MONTAGE, choose_channels, format_montage


@o.reads_files
def emulate(
    file: Annotated[Path | None, typer.Option("--from", metavar="FILE", help="Play this recording.")] = None,
    person: Annotated[
        int | None, typer.Option(min=0, help="Play the simulated person with this number.")
    ] = None,
    speed: Annotated[float, typer.Option(min=0.1, max=100, help="Times real speed.")] = 1.0,
    reading: ReadOptions = o.AS_SAVED,
) -> None:
    """Be a Cyton on a pseudo-terminal until Ctrl+C, and print its port. By default it plays a 10 Hz sine."""
    wearer: Wearer = Sines([(10, 50)] * 8) if person is None else OnEveryInput(person)
    names: tuple[str, ...] = PAD_MONTAGE
    if file:
        recording = read_recording(file, reading)
        recording = choose_channels(recording) if len(recording.channels) > 8 else recording
        for note in recording.notes:
            tell(note)
        wearer, names = Playback(recording), recording.channels[:8]
    with CytonEmulator(wearer, speed) as emulator, suppress(KeyboardInterrupt):
        say(emulator.port)
        tell(
            f"Set the port to that, and the montage to {format_montage(dict(enumerate(names)))}. "
            "Logins through it take the policy simulated-sources. Ctrl+C stops."
        )
        Event().wait()
