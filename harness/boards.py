"""Boards for tests: the emulator behind BrainFlow's driver, and a stand-in where that cannot run."""

from contextlib import contextmanager
from threading import Event

import numpy as np

from acquisition.boards import Board, Headset
from acquisition.clock import now
from acquisition.drivers import InProcessDriver
from acquisition.reader import BoardReader
from acquisition.wearers import WEARER_RATE, OffTheHead
from harness.faulty_cyton import FaultyCyton

#: For a wait that nobody cancels.
NEVER = Event()


@contextmanager
def streaming(wearer, speed=8, faults=None, **headset):
    """The emulator, and a reader on its port."""
    daisy = headset.get("board") is Board.DAISY
    with (
        FaultyCyton(wearer, speed, daisy, faults) as cyton,
        BoardReader(Headset(port=cyton.port, **headset)) as reader,
    ):
        yield cyton, reader


class BoardInProcess(InProcessDriver):
    """It has as much of `CytonEmulator` as most of those tests use, and stands in for BrainFlow too."""

    port = "COM99"

    def __init__(self, wearer, speed, monkeypatch):
        self.wearer, self.speed, self.streaming, self._off = wearer, speed, False, None
        monkeypatch.setattr("acquisition.reader.BrainFlowDriver", lambda headset: self)

    def take_off(self, handled=True):
        self._off = OffTheHead(8) if handled else OffTheHead(8, 0)

    def put_on(self, wearer=None):
        self.wearer, self._off = wearer or self.wearer, None

    def open(self, stop):
        self.streaming, self._polled = True, now()

    def poll(self):
        due = min(int((now() - self._polled) * WEARER_RATE * self.speed), 4 * WEARER_RATE)
        self._polled = now() if due else self._polled
        samples = (self._off or self.wearer).read(due).clip(-187_500, 187_500)
        return np.pad(samples, ((0, 8 - len(samples)), (0, 0))), None

    def send(self, command):
        pass

    def close(self):
        self.streaming = False
