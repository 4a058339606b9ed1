"""A Cyton on a pseudo-terminal, speaking the serial protocol to BrainFlow's real driver.

It follows OpenBCI_32bit_Library (`boardReset`, `streamStart` and the `streamSafe` commands), and for the
dongle OpenBCI_Radios and the replies that OpenBCI's Cyton guide shows.
"""

import os
import re
import select
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field, replace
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
_GREETING = (
    b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n%bLIS3DH Device ID: 0x33\nFirmware: v%b\n$$$"
)
_DAISY_LINE = b"On Daisy ADS1299 Device ID: 0x3E\n"
#: The dongle clears its buffer up to two polls of 49 ms after a write, and drops what came meanwhile.
_POLL_SECONDS = 2 * 0.049
_MOST_PACKETS_A_WRITE = 100
_SLACK_SAMPLES = 250


@dataclass
class Faults:
    """What goes wrong with real boards. Each can be changed while the emulator runs."""

    board_off: bool = False
    #: Nothing is sent or answered, like a board out of range or a port with something else on it.
    silent: bool = False
    #: The board streams on, and none of its packets arrive.
    radio_gap: bool = False
    chatter: bool = False
    lose_every: int = 0
    stale_samples: int = 0
    burst_seconds: float = 0.0
    leftover_bytes: bool = False
    #: How many times too large the values are, until the next `d`.
    gain_error: float = 1.0
    #: One write of the host's in so many never reaches the board.
    lose_write_every: int = 0
    #: The next write that begins with each of these is lost.
    lose_next: list[bytes] = field(default_factory=list)
    #: With a Daisy: the first packet of one pair in so many.
    lose_half_every: int = 0
    #: How long the board takes over the next `v`.
    next_reset_seconds: float = 0.0


class CytonEmulator:
    def __init__(
        self,
        wearer: Wearer,
        speed: float = 1.0,
        daisy: bool = False,
        faults: Faults | None = None,
        firmware: str = "3.1.2",
    ) -> None:
        if not HAS_PSEUDO_TERMINALS:
            raise DeviceError(
                "This system has no pseudo-terminals, so it cannot run the emulator. Use the demo."
            )
        import tty

        self.wearer, self.speed, self.firmware = wearer, speed, firmware
        self.faults = faults or Faults()
        self.electrode_ohms = np.full(16 if daisy else 8, 8000.0)
        self.streaming = False
        #: Radio channels. Neighbours answer the dongle's question whether a board is there, and no more.
        self.dongle_channel = self.board_channel = 1
        self.neighbours: set[int] = set()
        self.powered = np.ones(len(self.electrode_ohms), dtype=bool)
        self._daisy, self._writes = daisy, 0
        self._off: OffTheHead | None = None
        self._gains = np.ones(len(self.electrode_ohms))
        self._testing = np.zeros(len(self.electrode_ohms), dtype=bool)
        self._sent, self._restarted, self._clock, self._heard = 0, 0, 0.0, b""
        self._flashes: deque[tuple[Step, str, float]] = deque()
        self._quiet_at, self._busy_until = 0.0, 0.0
        #: Writes that were lost: for coming too soon after another, or as a fault.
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

    def take_off(self, handled: bool = True) -> None:
        """Without `handled`, its inputs float at once and never touch their rails."""
        self._off = OffTheHead(len(self._gains)) if handled else OffTheHead(len(self._gains), 0)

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
                if self.faults.chatter:
                    self._write(b"temperature 21.5\r\n")
                elif self.streaming and not self.faults.silent and self.dongle_channel == self.board_channel:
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
            if now() < self._busy_until or self._loses(written):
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

    def _loses(self, written: bytes) -> bool:
        if written.startswith(b"\xf0"):  # For the dongle itself, so it crosses no radio link.
            return False
        self._writes += 1
        if chosen := next((start for start in self.faults.lose_next if written.startswith(start)), None):
            self.faults.lose_next.remove(chosen)
        return bool(
            chosen or (self.faults.lose_write_every and self._writes % self.faults.lose_write_every == 0)
        )

    def _answer_as_dongle(self, command: bytes) -> bytes:
        linked = self.dongle_channel == self.board_channel and not self.faults.board_off
        up, code = linked or self.dongle_channel in self.neighbours, command[1]
        if code == 7:
            return b"Success: System is Up" if up else b"Failure: System is Down"
        if code in (1, 2) and command[2] not in RADIO_CHANNELS:
            return b"Failure: Verify channel number is 1-25"
        if code == 1 and not linked:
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
        elif self.faults.board_off or self.dongle_channel != self.board_channel:
            self._busy_until = 0.0
            self._write(b"Failure: Communications timeout - Device failed to poll Host$$$")
        elif command == "v":
            self._stop.wait(self.faults.next_reset_seconds)
            self.streaming, self.faults.next_reset_seconds = False, 0.0
            self._gains[:], self._testing[:], self.powered[:] = 1, False, True
            self._reply(_GREETING % (_DAISY_LINE if self._daisy else b"", self.firmware.encode()))
        elif command == "b":
            self.streaming, self._sent, self._restarted, self._clock = True, 0, 0, now()
        elif command == "s":
            if self.streaming and self.faults.leftover_bytes:
                time.sleep(0.05)
                self._write(b"\xa0\xff\xfe\x80" * 20)
            self.streaming = False
        elif command == "d":
            self._gains[:], self._testing[:], self.faults.gain_error = 1, False, 1.0
            self.powered[:] = True
            self._reply(b"updating channel settings to default$$$")
        elif command[0] in "xz":
            self._set_channel(command)

    def _set_channel(self, command: str) -> None:
        index = INPUT_LETTERS.find(command[1])
        if not 0 <= index < len(self._gains) or (command[0] == "x" and command[3] not in "0123456"):
            return self._reply(b"Failure: Err: too many chars$$$")
        if command[0] == "x":
            self._gains[index], self.powered[index] = GAINS[int(command[3])] / 24, command[2] == "0"
        else:
            self._testing[index] = "1" in command[2:4]
        self._restarted = self._sent  # The firmware stops and starts the stream, and its counter with it.
        opening = b"" if self.firmware.startswith("2.") else b"Success: "
        return self._reply(
            b"%b%b set for %d$$$" % (opening, b"Channel" if command[0] == "x" else b"Lead off", index + 1)
        )

    def _reply(self, text: bytes) -> None:
        if not self.streaming:
            self._busy_until = 0.0  # A reply shows that the board has polled.
            self._write(text)

    def _stream(self) -> None:
        pace = WEARER_RATE * self.speed
        # A host that falls behind slows the board down, rather than being flooded later.
        self._clock = max(self._clock, now() - self.faults.burst_seconds - _SLACK_SAMPLES / pace)
        behind = now() - self._clock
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
        kept, samples = np.full(count, not self.faults.radio_gap), numbers // (2 if self._daisy else 1) + 1
        if self.faults.lose_every:
            kept &= samples % self.faults.lose_every > 0
        if self.faults.lose_half_every:
            kept &= (samples % self.faults.lose_half_every > 0) | (numbers % 2 == 1)
        return bytes(packets[kept].tobytes())

    def _microvolts(self, numbers: Array) -> Array:
        worn = self.wearer.read(len(numbers))[: len(self._gains)]
        samples = np.pad(worn, ((0, len(self._gains) - len(worn)), (0, 0)))
        if off := self._off:
            samples = off.read(len(numbers))
        test_microvolts = self._testing * (self.electrode_ohms + SERIES_OHMS) * TEST_AMPERES * 1e6
        samples += test_microvolts[:, None] * np.sin(2 * np.pi * TEST_HZ * numbers / WEARER_RATE)
        samples[:, numbers < self.faults.stale_samples] = 150_000
        amplified: Array = samples * (self._gains * self.powered)[:, None] * self.faults.gain_error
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
