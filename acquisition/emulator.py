"""A Cyton on a pseudo-terminal, speaking the serial protocol to BrainFlow's real driver.

It follows OpenBCI_32bit_Library (`boardReset`, `streamStart` and the `streamSafe` commands), and for the
dongle OpenBCI_Radios and the replies that OpenBCI's Cyton guide shows.
"""

import os
import re
import select
from collections import deque
from contextlib import suppress
from dataclasses import replace
from threading import Event, Thread
from typing import Self

import numpy as np

from acquisition.boards import CYTON_MICROVOLTS_A_COUNT, GAINS, INPUT_LETTERS, Board, Headset
from acquisition.clock import now
from acquisition.drivers import InProcessDriver
from acquisition.impedance import SERIES_OHMS, TEST_AMPERES, TEST_HZ
from acquisition.native import brainflow_loads
from acquisition.radio import RADIO_CHANNELS
from acquisition.reader import BoardReader
from acquisition.wearers import WEARER_RATE, Attending, OffTheHead, Wearer
from models.eeg.signal import Array
from models.errors import DeviceError
from models.pad.flashes import Step

HAS_PSEUDO_TERMINALS = hasattr(os, "openpty")
_COMMAND = re.compile(rb"x.{7}X|z.{3}Z|\xf0[\x01\x02].|\xf0[^\x01\x02]|[^xz\xf0]", re.DOTALL)
#: The dongle clears its buffer up to two polls of 49 ms after a write, and drops what came meanwhile.
_POLL_SECONDS = 2 * 0.049
_MOST_PACKETS_A_WRITE = 100
_SLACK_SAMPLES = 250


class CytonEmulator:
    inputs = 8
    greeting = (
        b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n"
        b"LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n"
    )
    success = b"Success: "
    #: How long the serial port holds samples back.
    burst_seconds = 0.0

    def __init__(self, wearer: Wearer, speed: float = 1.0) -> None:
        if not HAS_PSEUDO_TERMINALS:
            raise DeviceError(
                "This system has no pseudo-terminals, so it cannot run the emulator. Use the demo."
            )
        import tty

        self.wearer, self.speed, self.streaming = wearer, speed, False
        self.electrode_ohms = np.full(self.inputs, 8000.0)
        #: On the radio.
        self.dongle_channel = self.board_channel = 1
        self.powered, self._testing = np.full(self.inputs, True), np.full(self.inputs, False)
        self._gains = np.ones(self.inputs)
        self._off: OffTheHead | None = None
        self._sent, self._restarted, self._clock, self._heard = 0, 0, 0.0, b""
        self._flashes: deque[tuple[Step, str, float]] = deque()
        self._quiet_at, self._busy_until = 0.0, 0.0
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

    def take_off(self) -> None:
        self._off = OffTheHead(self.inputs)

    def put_on(self, wearer: Wearer | None = None) -> None:
        """On another head, or else on the same one."""
        self.wearer, self._off = wearer or self.wearer, None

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
                looked = now()
                if select.select([self._board_end], [], [], 0.002)[0]:
                    self._listen()
                else:
                    self._quiet_at = looked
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
            if self._loses(written):
                return
            self._heard += written
        # From when the line was last seen quiet, so that a stalled emulator drops nothing unjustly.
        self._busy_until = self._quiet_at + _POLL_SECONDS
        while match := _COMMAND.match(self._heard):
            self._heard = self._heard[match.end() :]
            self._obey(match[0].decode("latin-1"))
        if len(self._heard) > 8:
            self._heard = b""

    def _loses(self, written: bytes) -> bool:
        return now() < self._busy_until

    def _is_linked(self) -> bool:
        return self.dongle_channel == self.board_channel

    def _hears_a_board(self) -> bool:
        return self._is_linked()

    def _answer_as_dongle(self, command: bytes) -> bytes:
        up, code = self._hears_a_board(), command[1]
        if code == 7:
            return b"Success: System is Up" if up else b"Failure: System is Down"
        if code in (1, 2) and command[2] not in RADIO_CHANNELS:
            return b"Failure: Verify channel number is 1-25"
        if code == 1 and not self._is_linked():
            return b"Failure: Communications timeout - Device failed to poll Host"
        if code == 1:
            self.board_channel = self.dongle_channel = command[2]
        elif code == 2:
            self.dongle_channel = command[2]
        opening = {1: b"Success:", 2: b"Success: Host override -"}.get(
            code, b"Success: Host and Device on" if up else b"Failure: Host on"
        )
        return b"%b Channel Number %d%c" % (opening, self.dongle_channel, self.dongle_channel)

    def _obey(self, command: str) -> None:
        if command[0] == "\xf0":
            self._busy_until = 0.0
            self._write(self._answer_as_dongle(command.encode("latin-1")) + b"$$$")
        elif not self._is_linked():
            self._busy_until = 0.0
            self._write(b"Failure: Communications timeout - Device failed to poll Host$$$")
        elif command == "v":
            self.streaming = False
            self._gains[:], self._testing[:], self.powered[:] = 1, False, True
            self._reply(self.greeting + b"$$$")
        elif command == "b":
            self.streaming, self._sent, self._restarted, self._clock = True, 0, 0, now()
        elif command == "s":
            self.streaming = False
        elif command == "d":
            self._gains[:], self._testing[:], self.powered[:] = 1, False, True
            self._reply(b"updating channel settings to default$$$")
        elif command[0] in "xz":
            self._set_channel(command)

    def _set_channel(self, command: str) -> None:
        index = INPUT_LETTERS.find(command[1])
        if not 0 <= index < self.inputs or (command[0] == "x" and command[3] not in "0123456"):
            return self._reply(b"Failure: Err: too many chars$$$")
        if command[0] == "x":
            self._gains[index], self.powered[index] = GAINS[int(command[3])] / 24, command[2] == "0"
        else:
            self._testing[index] = "1" in command[2:4]
        self._restarted = self._sent  # The firmware stops and starts the stream, and its counter with it.
        what = b"Channel" if command[0] == "x" else b"Lead off"
        return self._reply(b"%b%b set for %d$$$" % (self.success, what, index + 1))

    def _reply(self, text: bytes) -> None:
        if not self.streaming:
            self._busy_until = 0.0  # A reply shows that the board has polled.
            self._write(text)

    def _stream(self) -> None:
        pace = WEARER_RATE * self.speed
        # A host that falls behind slows the board down, rather than being flooded later.
        self._clock = max(self._clock, now() - self.burst_seconds - _SLACK_SAMPLES / pace)
        behind = now() - self._clock
        if behind < self.burst_seconds or not (self.streaming and self._is_linked()):
            return
        count = int(behind * pace) // 2 * 2
        if not self.burst_seconds:
            count = min(count, _MOST_PACKETS_A_WRITE)
        while self._flashes:
            step, keys, at = self._flashes.popleft()
            if isinstance(self.wearer, Attending):
                self.wearer.see(step, keys, round((at - self._clock) * pace))
        if count:
            self._clock += count / pace
            numbers, self._sent = np.arange(self._sent, self._sent + count), self._sent + count
            counts = np.round(self._microvolts(numbers) / CYTON_MICROVOLTS_A_COUNT)
            self._write(self._packets(numbers, np.clip(counts, -(2**23), 2**23 - 1)).tobytes())

    def _packets(self, numbers: Array, counts: Array) -> Array:
        """Samples × 33 bytes, from the converter's counts: inputs × samples."""
        packets = np.zeros((count := len(numbers), 33), dtype=np.uint8)
        packets[:, 0], packets[:, 1], packets[:, 32] = 0xA0, (numbers - self._restarted) % 256, 0xC0
        words = np.ascontiguousarray(counts.T, dtype=">i4").view(np.uint8).reshape(count, 8, 4)
        packets[:, 2:26] = words[:, :, 1:].reshape(count, 24)
        return packets

    def _microvolts(self, numbers: Array) -> Array:
        worn = self.wearer.read(len(numbers))[: self.inputs]
        samples = np.pad(worn, ((0, self.inputs - len(worn)), (0, 0)))
        if off := self._off:
            samples = off.read(len(numbers))
        test_microvolts = self._testing * (self.electrode_ohms + SERIES_OHMS) * TEST_AMPERES * 1e6
        samples += test_microvolts[:, None] * np.sin(2 * np.pi * TEST_HZ * numbers / WEARER_RATE)
        amplified: Array = samples * (self._gains * self.powered)[:, None]
        return amplified


def emulated_reader(wearer: Wearer, headset: Headset, speed: float = 1.0) -> BoardReader:
    """A reader whose board the wearer wears: through BrainFlow, where that and pseudo-terminals exist."""
    headset = replace(headset, board=Board.CYTON)
    if not (HAS_PSEUDO_TERMINALS and brainflow_loads()):
        driver = InProcessDriver(wearer, speed)
        return BoardReader(headset, driver, wearer.prompt, flashed=driver.flashed, speed=speed)
    emulator = CytonEmulator(wearer, speed)
    return BoardReader(
        replace(headset, port=emulator.port), None, wearer.prompt, emulator.unplug, emulator.flashed, speed
    )
