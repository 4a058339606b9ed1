"""A selection's flashes: the plan that a display follows, and the times at which it really did.

An emulator in another process can see them, so that its simulated person answers. Only a pseudo-terminal has
such a link. It is a socket on this computer, in a folder of this user's.
"""

import json
import os
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event, Thread

from platformdirs import user_cache_path

from acquisition.clock import now
from models.pad.flashes import FLASH_SECONDS, LIT_SECONDS, PAD, Step


@dataclass(eq=False)
class FlashRun:
    """The flow's thread makes it and reads `onsets`. The display's thread plays it."""

    step: Step
    rounds: list[list[str]]
    #: Above 1 only for a simulated wearer who runs fast.
    speed: float = 1.0
    seen: Callable[[Step, str, float], None] = lambda step, keys, at: None
    #: By `clock.now`.
    onsets: list[float] = field(default_factory=list)
    #: Asks the display to stop at the end of the round that it is in.
    enough: Event = field(default_factory=Event)
    over: Event = field(default_factory=Event)

    def changes(self) -> Iterator[tuple[float, str]]:
        """When to light which keys, or none. Ask for the next as soon as one is on the screen."""
        due = now() + self.step.pause_seconds / self.speed
        for order in self.rounds:
            if self.enough.is_set():
                break
            for keys in order:
                yield due, keys
                self.onsets.append(shown := now())
                self.seen(self.step, keys, shown)
                # After a stall the flashes keep their spacing, rather than hurry to catch up.
                due = max(due, shown - LIT_SECONDS / 2 / self.speed)
                yield due + LIT_SECONDS / self.speed, ""
                due += FLASH_SECONDS / self.speed
        self.over.set()


Display = Callable[[FlashRun], None]


def unseen_display(run: FlashRun) -> None:
    """Keeps a run's time with no screen, for a simulated wearer."""

    def play() -> None:
        for due, _ in run.changes():
            time.sleep(max(0.0, due - now()))

    Thread(target=play, name="flashes", daemon=True).start()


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
