"""A board for the window's tests, on a system that has no pseudo-terminal for the emulator."""

import numpy as np

from acquisition.clock import now
from acquisition.drivers import InProcessDriver
from acquisition.wearers import WEARER_RATE, OffTheHead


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
