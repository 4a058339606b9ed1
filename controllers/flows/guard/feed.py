"""The guard's supply of windows. No call here waits for the board."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from math import inf
from threading import Event, Thread

from acquisition.reader import BoardReader
from models.eeg.signal import WINDOW_SECONDS, Trial
from models.errors import EegAuthError, Message
from models.guard.life_cycle import LONGEST_SILENCE_SECONDS

_RETRY_SECONDS = 1.0


class Feed:
    def __init__(self, board: Callable[[], BoardReader]) -> None:
        """`board` gives a started reader. It is called on another thread, and again after a failure."""
        self._board = board
        self._opening: Future[BoardReader] | None = None
        self._retry_at = 0.0
        self.reader: BoardReader | None = None
        #: Where set, the reader may idle between windows, and calls this when one is whole.
        self.wake: Callable[[], object] | None = None
        #: Why there is no signal.
        self.problem: Message | None = None
        #: Of signal that it has passed, over all readers.
        self.seconds = 0.0
        self._position = 0
        self._gains: list[int] = []
        self._stepped_at: dict[int, int] = {}

    @property
    def silent_seconds(self) -> float:
        return self.reader.silent_seconds if self.reader else inf

    def keep_open(self) -> None:
        """Raises what opening the board did not expect."""
        if self.reader and (self.reader.error or self.reader.is_closed):
            self._failed(self.reader.error)
        elif self.reader and self.reader.count:
            self.problem = None
        elif self._opening and self._opening.done():
            opened, self._opening = self._opening, None
            try:
                self.reader = opened.result()
            except EegAuthError as error:
                self._failed(error)
                return
            # The life cycle decides first what a silence means.
            self.reader.patience = LONGEST_SILENCE_SECONDS + _RETRY_SECONDS
            self._position, self._gains = self.reader.count, list(self.reader.gains.values)
            self._stepped_at = {}
        elif not (self.reader or self._opening) and time.monotonic() >= self._retry_at:
            self._opening = Future()
            Thread(target=self._open, args=(self._opening,), name="guard-opening", daemon=True).start()

    def let_go(self) -> None:
        if self._opening and self._opening.done():
            self.keep_open()
        if self.reader:
            self.reader.close(wait=False)
        self.reader = self.problem = None

    def next_window(self) -> Trial | None:
        """None until a whole one has arrived."""
        if (reader := self.reader) is None:
            return None
        start, end = self._position, self._position + round(WINDOW_SECONDS * reader.rate)
        if reader.count < end:
            reader.awaited = (end, self.wake) if self.wake else None
            return None
        try:
            samples, lost = reader.take(start, end, Event())
        except EegAuthError as error:
            self._failed(error)
            return None
        gains, self._position = list(reader.gains.values), end
        self._stepped_at = {row: at for row, at in self._stepped_at.items() if at >= start}
        self._stepped_at |= {row: reader.count for row, gain in enumerate(gains) if gain != self._gains[row]}
        self._gains, self.seconds = gains, self.seconds + WINDOW_SECONDS
        return Trial(samples, reader.rate, None, float(lost.mean()))

    @property
    def stepped(self) -> list[int]:
        """Channels whose gain was changed. The reader may be ahead, so each stays until we have passed it."""
        return list(self._stepped_at)

    def _open(self, opening: Future[BoardReader]) -> None:
        try:
            opening.set_result(self._board())
        except BaseException as error:
            opening.set_exception(error)

    def _failed(self, error: EegAuthError | None) -> None:
        self.reader, self.problem = None, error.message if error else None
        self._retry_at = time.monotonic() + (_RETRY_SECONDS if error else 0)
