"""`emulate`."""

import signal
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event

from acquisition.emulator import CytonEmulator
from acquisition.files import ReadOptions, read_recording
from acquisition.flashing import seeing_flashes
from acquisition.wearers import Attending, OnEveryInput, Playback, Sines, Wearer
from app.cli.common import arguments as o
from app.cli.common.terminal import say, tell
from models.eeg.montage import PAD_MONTAGE, choose_channels, format_montage
from models.errors import InputError

_ORDERS = "off, on, person NUMBER or from FILE"


def _played(file: Path, reading: ReadOptions) -> tuple[Wearer, tuple[str, ...]]:
    recording = read_recording(file, reading)
    recording = choose_channels(recording) if len(recording.channels) > 8 else recording
    for note in recording.notes:
        tell(note)
    return Playback(recording), recording.channels[:8]


def _obey(emulator: CytonEmulator, line: str, reading: ReadOptions, pin: str) -> None:
    match line.strip().split(maxsplit=1):
        case ["off"]:
            emulator.take_off()
        case ["on"]:
            emulator.put_on()
        case ["person", number] if number.isdecimal():
            emulator.put_on(Attending(OnEveryInput(int(number)), pin))
        case ["from", path]:
            emulator.put_on(_played(Path(path), reading)[0])
        case _:
            raise InputError("Type one of: {orders}.", orders=_ORDERS)


@o.reads_files
def emulate(
    file: Path | None = o.option("Play this recording.", "FILE", name="--from"),
    person: int | None = o.option("Play the simulated person with this number.", min=0),
    speed: float = o.option("Times real speed.", default=1.0, min=0.1, max=100),
    reading: ReadOptions = o.AS_SAVED,
    pin: str = o.option("What the simulated person enters on the pad.", "DIGITS", default=""),
) -> None:
    """Be a Cyton on a pseudo-terminal until Ctrl+C, and print its port. By default it plays a 10 Hz sine."""
    simulated: Wearer = Sines([(10, 50)] * 8) if person is None else Attending(OnEveryInput(person), pin)
    wearer, names = _played(file, reading) if file else (simulated, PAD_MONTAGE)
    with (
        CytonEmulator(wearer, speed) as emulator,
        seeing_flashes(emulator.port, emulator.flashed),
        suppress(KeyboardInterrupt),
    ):
        say(emulator.port)
        tell(
            f"Set the port to that, and the montage to {format_montage(dict(enumerate(names)))}. "
            "Logins through it take the policy simulated-sources. Ctrl+C stops.\n"
            f"To take the headset off or change its wearer, type {_ORDERS}."
        )
        if hasattr(signal, "SIGTTIN"):  # Reading the terminal would stop a job in the background.
            signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        with suppress(OSError):
            for line in sys.stdin or ():
                try:
                    _obey(emulator, line, reading, pin)
                except InputError as error:
                    tell(error)
        Event().wait()
