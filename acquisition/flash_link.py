"""Lets an emulator in another process see the flashes, so that its simulated person can answer them.

Only a pseudo-terminal has such a link. It is a socket on this computer, in a folder of this user's.
"""

import json
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread

from platformdirs import user_cache_path

from models.pad.flashes import PAD, Step


def _address(port: str) -> Path:
    return user_cache_path("eegauth") / f"emulator-{Path(os.path.realpath(port)).name}"


def send_flash(port: str, step: Step, keys: str, at: float) -> None:
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
        link.setblocking(False)
        link.sendto(json.dumps([step.number, step.cue, keys, at]).encode(), str(_address(port)))


@contextmanager
def seeing_flashes(port: str, flashed: Callable[[Step, str, float], None]) -> Iterator[None]:
    def listen(link: socket.socket) -> None:
        with suppress(OSError, ValueError):
            while True:
                number, cue, keys, at = json.loads(link.recv(1024))
                flashed(Step(PAD, number, 0, cue), keys, at)

    (address := _address(port)).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    address.unlink(missing_ok=True)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
        link.bind(str(address))
        Thread(target=listen, args=(link,), name="flash-link", daemon=True).start()
        try:
            yield
        finally:
            address.unlink(missing_ok=True)
