"""The emulated Cyton with what goes wrong with real boards, and with a Daisy or older firmware."""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from acquisition.boards import Board
from acquisition.emulator import CytonEmulator
from acquisition.reader import BoardReader
from acquisition.wearers import OffTheHead


@dataclass
class Faults:
    """Each can be changed while the emulator runs."""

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


class FaultyCyton(CytonEmulator):
    def __init__(self, wearer, speed=1.0, daisy=False, faults=None, firmware="3.1.2"):
        self.faults, self._daisy, self._writes = faults or Faults(), daisy, 0
        #: Radio channels on which other boards answer the dongle's question whether one is there.
        self.neighbours = set()
        #: Writes that were lost: for coming too soon after another, or as a fault.
        self.dropped = []
        self.greeting = self.greeting.replace(b"3.1.2", firmware.encode())
        if daisy:
            self.inputs = 16
            self.greeting = self.greeting.replace(b"LIS3DH", b"On Daisy ADS1299 Device ID: 0x3E\nLIS3DH")
        if firmware.startswith("2."):
            self.success = b""
        super().__init__(wearer, speed)

    def take_off(self, handled=True):
        """Without `handled`, its inputs float at once and never touch their rails."""
        self._off = OffTheHead(self.inputs) if handled else OffTheHead(self.inputs, 0)

    @property
    def burst_seconds(self):
        return self.faults.burst_seconds

    def _is_linked(self):
        return super()._is_linked() and not self.faults.board_off

    def _hears_a_board(self):
        return self._is_linked() or self.dongle_channel in self.neighbours

    def _loses(self, written):
        if lost := super()._loses(written) or self._radio_loses(written):
            self.dropped.append(written)
        return lost

    def _radio_loses(self, written):
        if written.startswith(b"\xf0"):  # For the dongle itself, so it crosses no radio link.
            return False
        self._writes += 1
        if chosen := next((start for start in self.faults.lose_next if written.startswith(start)), None):
            self.faults.lose_next.remove(chosen)
        return bool(
            chosen or (self.faults.lose_write_every and self._writes % self.faults.lose_write_every == 0)
        )

    def _obey(self, command):
        if self.faults.silent or self.faults.chatter:
            return
        if command == "v" and self._is_linked():
            self._stop.wait(self.faults.next_reset_seconds)
            self.faults.next_reset_seconds = 0.0
        elif command == "s" and self.streaming and self.faults.leftover_bytes:
            time.sleep(0.05)
            self._write(b"\xa0\xff\xfe\x80" * 20)
        elif command == "d" and self._is_linked():
            self.faults.gain_error = 1.0
        super()._obey(command)

    def _stream(self):
        if self.faults.chatter:
            self._write(b"temperature 21.5\r\n")
        elif not self.faults.silent:
            super()._stream()

    def _microvolts(self, numbers):
        samples = super()._microvolts(numbers)
        samples[:, numbers < self.faults.stale_samples] = 150_000 * (self._gains * self.powered)[:, None]
        return samples * self.faults.gain_error

    def _packets(self, numbers, counts):
        if self._daisy:
            # The Daisy's eight inputs travel in the even packets, the board's own in the odd ones.
            counts = np.where(numbers % 2, np.repeat(counts[:8, ::2], 2, axis=1), counts[8:])
        kept, samples = (
            np.full(len(numbers), not self.faults.radio_gap),
            numbers // (2 if self._daisy else 1) + 1,
        )
        if self.faults.lose_every:
            kept &= samples % self.faults.lose_every > 0
        if self.faults.lose_half_every:
            kept &= (samples % self.faults.lose_half_every > 0) | (numbers % 2 == 1)
        return super()._packets(numbers, counts)[kept]


def faulty_reader(wearer, headset, speed, faults):
    board = FaultyCyton(wearer, speed, faults=faults)
    headset = replace(headset, board=Board.CYTON, port=board.port)
    return BoardReader(headset, None, wearer.prompt, board.unplug, board.flashed, speed)
