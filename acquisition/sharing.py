"""One board's signal in several processes. Whoever has the port `serve`s it, and a `SharedReader` follows.

Each block travels with the moment of its arrival. `clock.now` is the same in every process of a computer, so
cues and flashes keep their timing.
"""

from collections.abc import Callable
from contextlib import closing
from queue import Empty, SimpleQueue
from threading import Event
from typing import Any, Protocol

import numpy as np

from acquisition.boards import Headset
from acquisition.clock import now
from acquisition.reader import BoardReader
from models.eeg.signal import Array
from models.errors import DeviceError, EegAuthError, InputError, Message

_LOOK_SECONDS = 0.1
#: The serving end speaks at every look, so silence this long means that it has stopped.
_ANSWER_SECONDS = 5.0
#: A follower that is so many blocks behind is dropped: the reader never waits for one.
_MOST_BEHIND = 10_000


class SignalLine(Protocol):
    """Both raise OSError once the other end is gone."""

    def send(self, message: dict[str, Any], payload: bytes = b"") -> None: ...

    def receive(self, seconds: float) -> tuple[dict[str, Any], bytes] | None: ...

    def close(self) -> None: ...


def serve(line: SignalLine, find_reader: Callable[[], BoardReader | None]) -> None:
    """Until the follower or the board is gone. `find_reader` gives None while there is none yet."""
    blocks: SimpleQueue[tuple[Array, float | None]] = SimpleQueue()

    def listen(block: Array, at: float | None) -> None:
        if blocks.qsize() < _MOST_BEHIND:
            blocks.put((block, at))

    try:
        while (reader := find_reader()) is None or not (reader.count or reader.error):
            line.send({})
            Event().wait(_LOOK_SECONDS)
    except EegAuthError as error:
        line.send({"error": error.message.as_json()})
        return
    reader.listeners.append(listen)
    try:
        facts = {"rate": reader.rate, "speed": reader.speed, "origin": reader.origin}
        line.send(facts | {"simulated": reader.simulated})
        while not (reader.error or reader.is_closed) and blocks.qsize() < _MOST_BEHIND:
            try:
                block, at = blocks.get(timeout=_LOOK_SECONDS)
                line.send({"at": at}, block.astype(float).tobytes())
            except Empty:
                line.send({})
        if reader.error:
            line.send({"error": reader.error.message.as_json()})
    finally:
        reader.listeners.remove(listen)


def guard_has_the_board() -> InputError:
    return InputError("The guard is using the headset. Hand the headset over first, on the home page.")


def guard_is_gone() -> DeviceError:
    return DeviceError("The guard stopped passing the signal on. Try again.")


class SharedReader(BoardReader):
    """Follows the process that has the board. Where none has, it opens the board itself."""

    def __init__(self, headset: Headset, connect: Callable[[], SignalLine | None]) -> None:
        super().__init__(headset)
        self._connect = connect
        self._shared_origin: str | None = None

    @property
    def origin(self) -> str:
        return super().origin if self._shared_origin is None else self._shared_origin

    def command(self, text: str | None, cancel: Event) -> None:
        self.wait_for(1, cancel)
        if self._shared_origin is not None:
            raise guard_has_the_board()
        super().command(text, cancel)

    def _read(self) -> None:
        if (line := self._connect()) is None:
            super()._read()
            return
        self.noted = lambda text: None
        try:
            with closing(line):
                self._follow(line)
        except OSError:
            raise guard_is_gone() from None

    def _follow(self, line: SignalLine) -> None:
        heard = now()
        while not self._stop.is_set():
            if (received := line.receive(_LOOK_SECONDS)) is None:
                if now() - heard > _ANSWER_SECONDS:
                    raise guard_is_gone()
                continue
            (message, payload), heard = received, now()
            if "error" in message:
                raise DeviceError(Message.from_json(message["error"]))
            if "rate" in message:
                with self._arrived:
                    self.speed, self._shared_origin = message["speed"], message["origin"]
                    self.simulated |= message["simulated"]
                    self._run_at(message["rate"])
            elif payload:
                self._append(np.frombuffer(payload).reshape(len(self._ring), -1), message["at"])
