"""The radio channel between a Cyton and its dongle. The dongle itself answers these commands."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

import serial

from acquisition.ports import PortClaim, ask, open_line, resolve_port
from models.errors import CancelledError, DeviceError, InputError

RADIO_CHANNELS = range(1, 26)
_ASK_CHANNEL, _MOVE_PAIR, _MOVE_DONGLE, _ASK_STATUS = (b"\xf0" + bytes([code]) for code in (0, 1, 2, 7))
#: The dongle calls the link up for a while after the board's last poll, so a scan has to outwait that.
_LISTEN_SECONDS = 0.3


class Dongle:
    def __init__(self, line: serial.Serial) -> None:
        self._line = line

    def channel(self) -> int:
        found = re.search(rb"Channel Number:? ?(\d+)", self._ask(_ASK_CHANNEL), re.IGNORECASE)
        if found is None:
            raise DeviceError(
                "The dongle does not tell its radio channel. Its firmware must be version 2 or later."
            )
        return int(found[1])

    def hears_a_board(self) -> bool:
        return b"Success" in self._ask(_ASK_STATUS)

    def scan(self, cancel: Event) -> list[int]:
        """Every channel on which a board answers. Any may be a neighbour's, so the dongle is put back."""
        own, found = self.channel(), []
        try:
            for channel in RADIO_CHANNELS:
                if cancel.is_set():
                    raise CancelledError
                self.tune(channel)
                if self.hears_a_board():
                    found.append(channel)
        finally:
            self.tune(own)
        return found

    def tune(self, channel: int) -> None:
        """Move the dongle alone."""
        if b"Success" not in self._ask(_MOVE_DONGLE + _checked(channel)):
            raise DeviceError("The dongle did not change its radio channel. Replug it, and try again.")
        time.sleep(_LISTEN_SECONDS)

    def move_pair(self, channel: int) -> None:
        """Move the dongle and its board, unless another board is there: the dongle would hear both."""
        command, own = _MOVE_PAIR + _checked(channel), self.channel()
        if not self.hears_a_board():
            raise DeviceError(
                "No board answers on radio channel {channel}. Switch it on, or scan for it first.",
                channel=own,
            )
        if channel == own:
            return
        try:
            self.tune(channel)
            taken = self.hears_a_board()
        finally:
            self.tune(own)
        if taken:
            raise InputError(
                "Another board answers on radio channel {channel}. Choose a free one.", channel=channel
            )
        if b"Success" not in self._ask(command):
            raise DeviceError("The board did not confirm the new radio channel. Scan for it, and try again.")

    def _ask(self, command: bytes) -> bytes:
        return ask(self._line, command, Event())


def _checked(channel: int) -> bytes:
    if channel not in RADIO_CHANNELS:
        raise InputError("A radio channel is a number from 1 to 25.")
    return bytes([channel])


@contextmanager
def opened_dongle(port: str) -> Iterator[Dongle]:
    """An empty `port` is the one dongle that is plugged in."""
    claim = PortClaim(port := resolve_port(port))
    try:
        with open_line(port, Event()) as line:
            yield Dongle(line)
    finally:
        claim.release()
