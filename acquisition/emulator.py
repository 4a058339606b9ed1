"""A Cyton on a pseudo-terminal, speaking the serial protocol to BrainFlow's real driver.

It follows OpenBCI_32bit_Library (`boardReset`, `streamStart` and the `streamSafe` commands).
"""

import os
import re
import select
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import Event, Thread
from typing import Self

import numpy as np

from acquisition.boards import CYTON_MICROVOLTS_A_COUNT, GAINS, INPUT_LETTERS, Board, Headset
from acquisition.drivers import InProcessDriver
from acquisition.impedance import SERIES_OHMS, TEST_AMPERES, TEST_HZ
from acquisition.native import brainflow_loads
from acquisition.reader import BoardReader
from acquisition.wearers import WEARER_RATE, Attending, Wearer
from models.errors import DeviceError
from models.p300.flashes import Step
from models.signal import Array

HAS_PSEUDO_TERMINALS = hasattr(os, "openpty")
_COMMAND = re.compile(rb"x.{7}X|z.{3}Z|[^xz]", re.DOTALL)
_GREETING = (
    b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n%b"
    b"LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n$$$"
)
_DAISY_LINE = b"On Daisy ADS1299 Device ID: 0x3E\n"
#: The dongle holds one write until the board polls for it, and drops what comes meanwhile.
_POLL_SECONDS = 0.01
_MOST_PACKETS_A_WRITE = 100
_SLACK_SAMPLES = 250


@dataclass
class Faults:
    """What goes wrong with real boards. Each can be changed while the emulator runs."""

    board_off: bool = False
    #: Nothing is sent or answered, like a board out of range or a port with something else on it.
    silent: bool = False
    chatter: bool = False
    lose_every: int = 0
    stale_samples: int = 0
    burst_seconds: float = 0.0
    leftover_bytes: bool = False
    #: How many times too large the values are, until the next `d`.
    gain_error: float = 1.0


class CytonEmulator:
    def __init__(
        self, wearer: Wearer, speed: float = 1.0, daisy: bool = False, faults: Faults | None = None
    ) -> None:
        if not HAS_PSEUDO_TERMINALS:
            raise DeviceError(
                "This system has no pseudo-terminals, so it cannot run the emulator. Use the demo."
            )
        import tty

        self.wearer, self.speed = wearer, speed
        self.faults = faults or Faults()
        self.electrode_ohms = np.full(16 if daisy else 8, 8000.0)
        self.streaming = False
        self._daisy = daisy
        self._gains = np.ones(len(self.electrode_ohms))
        self._testing = np.zeros(len(self.electrode_ohms), dtype=bool)
        self._sent, self._restarted, self._clock, self._heard = 0, 0, 0.0, b""
        self._flashes: deque[tuple[Step, str, float]] = deque()
        self._quiet_at, self._busy_until = 0.0, 0.0
        #: Writes that the dongle lost for coming too soon after another.
        self.dropped: list[bytes] = []
        self._board_end, self._host_end = os.openpty()
        tty.setraw(self._host_end)
        os.set_blocking(self._board_end, False)
        self.port = os.ttyname(self._host_end)
        self._stop = Event()
        self._thread = Thread(target=self._run, name="cyton-emulator", daemon=True)
        self._thread.start()

    def flashed(self, step: Step, keys: str, at: float) -> None:
        """From any thread: the wearer saw these keys light up at this time."""
        self._flashes.append((step, keys, at))

    def unplug(self) -> None:
        self._stop.set()
        self._thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.unplug()

    def _run(self) -> None:
        try:
            while not self._stop.is_set():
                looked = time.monotonic()
                if select.select([self._board_end], [], [], 0.002)[0]:
                    self._listen()
                else:
                    self._quiet_at = looked
                if self.faults.chatter:
                    self._write(b"temperature 21.5\r\n")
                elif self.streaming and not self.faults.silent:
                    self._stream()
        finally:
            os.close(self._board_end)
            os.close(self._host_end)

    def _write(self, data: bytes) -> None:
        """Wait a little for a slow host; after that the bytes are lost, as on a real line."""
        while data and select.select([], [self._board_end], [], 0.5)[1]:
            with suppress(BlockingIOError):
                data = data[os.write(self._board_end, data) :]

    def _listen(self) -> None:
        with suppress(BlockingIOError):
            written = os.read(self._board_end, 256)
            if time.monotonic() < self._busy_until:
                self.dropped.append(written)
                return
            self._heard += written
        # From when the line was last seen quiet, so that a stalled emulator drops nothing unjustly.
        self._busy_until = self._quiet_at + _POLL_SECONDS
        while match := _COMMAND.match(self._heard):
            self._heard = self._heard[match.end() :]
            if not (self.faults.silent or self.faults.chatter):
                self._obey(match[0].decode("latin-1"))
        if len(self._heard) > 8:
            self._heard = b""

    def _obey(self, command: str) -> None:
        if self.faults.board_off:
            self._busy_until = 0.0
            self._write(b"Failure: Communications timeout - Device failed to poll Host$$$")
        elif command == "v":
            self.streaming = False
            self._gains[:], self._testing[:] = 1, False
            self._reply(_GREETING % (_DAISY_LINE if self._daisy else b""))
        elif command == "b":
            self.streaming, self._sent, self._restarted, self._clock = True, 0, 0, time.monotonic()
        elif command == "s":
            if self.streaming and self.faults.leftover_bytes:
                time.sleep(0.05)
                self._write(b"\xa0\xff\xfe\x80" * 20)
            self.streaming = False
        elif command == "d":
            self._gains[:], self._testing[:], self.faults.gain_error = 1, False, 1.0
            self._reply(b"updating channel settings to default$$$")
        elif command[0] in "xz":
            self._set_channel(command)

    def _set_channel(self, command: str) -> None:
        index = INPUT_LETTERS.find(command[1])
        if not 0 <= index < len(self._gains) or (command[0] == "x" and command[3] not in "0123456"):
            return self._reply(b"Failure: Err: too many chars$$$")
        if command[0] == "x":
            self._gains[index] = GAINS[int(command[3])] / 24
        else:
            self._testing[index] = "1" in command[2:4]
        self._restarted = self._sent  # The firmware stops and starts the stream, and its counter with it.
        return self._reply(b"Success: Channel set$$$")

    def _reply(self, text: bytes) -> None:
        if not self.streaming:
            self._busy_until = 0.0  # A reply shows that the board has polled.
            self._write(text)

    def _stream(self) -> None:
        pace = WEARER_RATE * self.speed
        # A host that falls behind slows the board down, rather than being flooded later.
        self._clock = max(self._clock, time.monotonic() - self.faults.burst_seconds - _SLACK_SAMPLES / pace)
        behind = time.monotonic() - self._clock
        if behind < self.faults.burst_seconds:
            return
        count = int(behind * pace) // 2 * 2
        if not self.faults.burst_seconds:
            count = min(count, _MOST_PACKETS_A_WRITE)
        while self._flashes:
            step, keys, at = self._flashes.popleft()
            if isinstance(self.wearer, Attending):
                self.wearer.see(step, keys, round((at - self._clock) * pace))
        if count:
            self._clock += count / pace
            self._write(self._packets(count))

    def _packets(self, count: int) -> bytes:
        numbers = np.arange(self._sent, self._sent + count)
        self._sent += count
        counts = np.clip(np.round(self._microvolts(numbers) / CYTON_MICROVOLTS_A_COUNT), -(2**23), 2**23 - 1)
        if self._daisy:
            # The Daisy's eight inputs travel in the even packets, the board's own in the odd ones.
            counts = np.where(numbers % 2, np.repeat(counts[:8, ::2], 2, axis=1), counts[8:])
        packets = np.zeros((count, 33), dtype=np.uint8)
        packets[:, 0], packets[:, 1], packets[:, 32] = 0xA0, (numbers - self._restarted) % 256, 0xC0
        words = np.ascontiguousarray(counts.T, dtype=">i4").view(np.uint8).reshape(count, 8, 4)
        packets[:, 2:26] = words[:, :, 1:].reshape(count, 24)
        if self.faults.lose_every:
            packets = packets[(numbers // (2 if self._daisy else 1) + 1) % self.faults.lose_every > 0]
        return packets.tobytes()

    def _microvolts(self, numbers: Array) -> Array:
        worn = self.wearer.read(len(numbers))[: len(self._gains)]
        samples = np.pad(worn, ((0, len(self._gains) - len(worn)), (0, 0)))
        test_microvolts = self._testing * (self.electrode_ohms + SERIES_OHMS) * TEST_AMPERES * 1e6
        samples += test_microvolts[:, None] * np.sin(2 * np.pi * TEST_HZ * numbers / WEARER_RATE)
        samples[:, numbers < self.faults.stale_samples] = 150_000
        amplified: Array = samples * self._gains[:, None] * self.faults.gain_error
        return amplified


def emulated_reader(
    wearer: Wearer, headset: Headset, speed: float = 1.0, faults: Faults | None = None
) -> BoardReader:
    """A reader whose board the wearer wears: through BrainFlow, where that and pseudo-terminals exist."""
    headset = replace(headset, board=Board.CYTON)
    if not (HAS_PSEUDO_TERMINALS and brainflow_loads()):
        driver = InProcessDriver(wearer, speed)
        return BoardReader(headset, driver, wearer.prompt, flashed=driver.flashed, speed=speed)
    emulator = CytonEmulator(wearer, speed, faults=faults)
    return BoardReader(
        replace(headset, port=emulator.port), None, wearer.prompt, emulator.unplug, emulator.flashed, speed
    )
