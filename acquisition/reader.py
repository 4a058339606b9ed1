"""The one thread that talks to the board. Everyone else reads its buffer by sample number."""

from collections.abc import Callable
from queue import SimpleQueue
from threading import Condition, Event, Thread
from typing import Self

import numpy as np

from acquisition.boards import Board, Headset
from acquisition.clock import SampleClock, now
from acquisition.drivers import BrainFlowDriver, Driver, InProcessDriver
from acquisition.gain import Gains
from acquisition.lsl.driver import LslDriver
from models.eeg.prompts import Ask
from models.eeg.signal import SETTLE_SECONDS, Array
from models.errors import CancelledError, DeviceError, EegAuthError
from models.pad.flashes import Step
from models.scoring.verdict import Decision

#: BrainFlow reports no error when a board goes away, so silence this long stands for one.
SILENCE_SECONDS = 1.2
_FIRST_SAMPLE_SECONDS = 3.0
_BUFFER_SECONDS = 300
_POLL_SECONDS, _IDLE_POLL_SECONDS = 0.005, (0.05, 0.7)
#: A Cyton's packet counter starts again after so many, which take a little over so long.
_COUNTER_WRAP, _WRAP_SECONDS = 256, 1.0
#: Told each new block, whose last row marks lost samples, and when it arrived: None where that is unknown.
Listener = Callable[[Array, float | None], object]


class BoardReader:
    def __init__(
        self,
        headset: Headset,
        driver: Driver | None = None,
        prompted: Callable[[Ask], None] = lambda ask: None,
        closed: Callable[[], None] = lambda: None,
        flashed: Callable[[Step, str, float], None] = lambda step, keys, at: None,
        speed: float = 1.0,
    ) -> None:
        """The last four let an emulated wearer follow cues, be cleared away, see flashes and run fast."""
        self.headset = headset
        self.simulated = driver is not None or headset.is_simulated
        self.prompted, self.flashed, self.speed = prompted, flashed, speed
        #: Told how each login on this board ended.
        self.decided: Callable[[Decision], None] = lambda decision: None
        #: Told what the board did, for a log.
        self.noted: Callable[[str], object] = lambda text: None
        #: How long the board may be silent.
        self.patience = SILENCE_SECONDS
        #: For a user of whole windows: the count that it waits for, and how to wake it. While nobody else
        #: listens, the board is then looked at only a few times a window, which costs far less.
        self.awaited: tuple[int, Callable[[], object]] | None = None
        self.listeners: list[Listener] = []
        self.count = 0
        self._heard_at = now()
        self.error: EegAuthError | None = None
        self._closed = closed
        self._driver = driver or (LslDriver if headset.board is Board.LSL else BrainFlowDriver)(headset)
        self._run_at(headset.amplifier.rate)
        self._previous: tuple[int, Array] | None = None
        self.gains = Gains(headset)
        self._commands: SimpleQueue[tuple[str | None, Event]] = SimpleQueue()
        self._arrived = Condition()
        self._stop = Event()
        self._thread = Thread(target=self._run, name="board-reader", daemon=True)

    def _run_at(self, rate: float) -> None:
        """An LSL stream says its rate only once it is open, so wait for a sample before relying on it."""
        self.rate, self.clock = rate, SampleClock(rate * self.speed)
        # The last row marks samples that stand in for lost packets.
        self._ring = np.zeros((len(self.headset.montage) + 1, round(_BUFFER_SECONDS * rate)))
        self._stale = round(SETTLE_SECONDS * rate)

    @property
    def origin(self) -> str:
        """Which stream of which computer; empty for a board."""
        return self._driver.origin if isinstance(self._driver, LslDriver) else ""

    def start(self, after: "BoardReader | None" = None) -> Self:
        """`after` is a reader that may still be letting go of the same port."""
        self._predecessor = after
        self._thread.start()
        return self

    def close(self, wait: bool = True) -> None:
        self._stop.set()
        if wait and self._thread.is_alive():
            self._thread.join()

    @property
    def is_closed(self) -> bool:
        return self._stop.is_set()

    @property
    def silent_seconds(self) -> float:
        """Since the last sample. The pause that a command of ours causes does not count."""
        return now() - self._heard_at

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *exception: object) -> None:
        self.close()

    def latest(self, seconds: float) -> Array:
        """The newest samples, without waiting. There may be fewer than asked for."""
        with self._arrived:
            return self._slice(max(0, self.count - round(seconds * self.rate)), self.count)[:-1]

    def wait_for(self, count: int, cancel: Event) -> None:
        with self._arrived:
            while self._check(cancel) and self.count < count:
                self._arrived.wait(0.02)

    def take(self, start: int, end: int, cancel: Event) -> tuple[Array, Array]:
        """Wait for samples `start` to `end`. Returns channels × samples, and which of them were lost."""
        with self._arrived:
            self.wait_for(end, cancel)
            if start < self.count - self._ring.shape[1]:
                raise DeviceError("This computer fell behind the board. Close other programs and try again.")
            block = self._slice(start, end)
        return block[:-1], block[-1]

    def command(self, text: str | None, cancel: Event) -> None:
        """Have the reader's thread send a command; None resets the board's channel settings."""
        done = Event()
        self._commands.put((text, done))
        while not done.wait(0.02):
            self._check(cancel)

    def _check(self, cancel: Event) -> bool:
        if cancel.is_set() or self._stop.is_set():
            raise CancelledError
        if self.error:
            raise self.error
        return True

    def _slice(self, start: int, end: int) -> Array:
        return self._ring.take(np.arange(start, end), axis=1, mode="wrap")

    def _run(self) -> None:
        try:
            if self._predecessor:
                self._predecessor.close()
                self._predecessor = None
            self._read()
        except EegAuthError as error:
            self.error = error
        except Exception as error:
            self.error = DeviceError(
                "The board failed ({cause}). Replug the dongle and try again.", cause=error
            )
        finally:
            self._driver.close()
            self._closed()
            if self.count:
                self.noted(f"The board is closed. {self.error or ''}".strip())

    def _read(self) -> None:
        self._driver.open(self._stop)
        if isinstance(self._driver, LslDriver):
            with self._arrived:
                self._run_at(self._driver.rate)
        elif not isinstance(self._driver, InProcessDriver):
            self._send(self.gains.after_reset())
        self.noted(f"The board is open: {self.headset.board}, {', '.join(self.headset.channels)}.")
        self._stream()

    def _stream(self) -> None:
        deadline = now() + _FIRST_SAMPLE_SECONDS
        while not self._stop.wait(self._pause()):
            if not self._commands.empty():
                self._obey(*self._commands.get())
                deadline = now() + _FIRST_SAMPLE_SECONDS
            samples, counters = self._driver.poll()
            if samples.shape[1]:
                at = self._driver.taken_at if isinstance(self._driver, LslDriver) else now()
                self._store(samples[self.headset.inputs], counters, at)
                self._heard_at = now()
                deadline = self._heard_at + self.patience
                if self.awaited and self.count >= self.awaited[0]:
                    self.awaited[1]()
            elif now() > deadline:
                raise DeviceError(
                    "The board stopped sending. Check its power and the dongle, then try again."
                )

    def _pause(self) -> float:
        if self.listeners or not (self.awaited and self.count) or self.gains.undecided:
            return _POLL_SECONDS
        shortest, longest = _IDLE_POLL_SECONDS
        missing = (self.awaited[0] - self.count) / self.rate / self.speed
        if self.silent_seconds > shortest:  # The last look found nothing.
            return shortest
        return longest if missing <= 0 else min(missing + shortest / 2, longest)

    def _obey(self, text: str | None, done: Event) -> None:
        if text is None:
            self._driver.reset()
            self._unsettle()
        self._send(self.gains.after_reset() if text is None else text)
        done.set()

    def _send(self, command: str) -> None:
        if command:
            self._heard_at = now() + _FIRST_SAMPLE_SECONDS
            self._driver.send(command)
            self._unsettle()

    def _unsettle(self) -> None:
        """The board starts its stream and its counter anew, while older samples may still be on their way."""
        self._stale, self._previous = round(SETTLE_SECONDS * self.rate), None
        self.clock.restart()

    def _store(self, samples: Array, counters: Array | None, at: float) -> None:
        skipped = min(self._stale, samples.shape[1])
        self._stale -= skipped
        if skipped and self.count:
            # In mid-stream their time is kept, and they count as lost.
            self._append(
                np.vstack([self._slice(self.count - 1, self.count)[:-1], [1]]).repeat(skipped, axis=1), None
            )
        if skipped == samples.shape[1]:
            return
        samples = samples[:, skipped:]
        if counters is not None and (command := self.gains.step_down(samples, self.count > 0)):
            self.noted(f"An input neared its rail. The gains are now {self.gains.values}.")
            self._send(command)
            self._stale += samples.shape[1]
            self._store(samples, counters[skipped:], at)
            return
        if self.gains.undecided and not self.count:
            return  # Nothing is handed out until the gains are settled.
        block = np.vstack([samples, self.gains.clipped(samples)])
        block = block if counters is None else self._fill_gaps(block, counters[skipped:])
        if block.shape[1]:
            self._append(block, at)

    def _append(self, block: Array, at: float | None) -> None:
        if at is None:
            self.clock.restart()
        else:
            self.clock.arrived(self.count + block.shape[1], at)
        for listener in list(self.listeners):
            listener(block, at)
        with self._arrived:
            self._ring[:, np.arange(self.count, self.count + block.shape[1]) % self._ring.shape[1]] = block
            self.count += block.shape[1]
            self._arrived.notify_all()

    def _wraps_missed(self, counted: int, step: int) -> int:
        """The counter cannot show a gap of a second or more, so the clock does."""
        if not (self._previous and self.clock.is_set) or self.silent_seconds < _WRAP_SECONDS:
            return 0
        due = float(self.clock.samples_at(np.array([now()]))[0]) - self.count
        if wraps := max(0, round((due * step - counted) / _COUNTER_WRAP)):
            self.noted(f"The radio lost {(counted + wraps * _COUNTER_WRAP) / step / self.rate:.1f} s.")
        return wraps

    def _fill_gaps(self, block: Array, counters: Array) -> Array:
        """Draw a line across lost packets, so that a sample's number stays its time."""
        step = 2 if self.headset.board is Board.DAISY else 1
        counter, column = self._previous or (int(counters[0]) - step, block[:, :1])
        steps = np.diff(counters, prepend=counter)
        if self.headset.board.is_cyton:
            steps %= _COUNTER_WRAP
            steps[0] += _COUNTER_WRAP * self._wraps_missed(int(steps.sum()), step)
        if self.headset.board is Board.DAISY and not steps.all():
            # Half of the pair was lost, and BrainFlow repeats that half of the one before, with its counter.
            block, counters, steps = block[:, steps > 0], counters[steps > 0], steps[steps > 0]
            if not len(steps):
                return block
        self._previous = int(counters[-1]), block[:, -1:]
        places = np.append(0, np.cumsum(np.maximum(1, steps // step)))
        if places[-1] == block.shape[1]:
            return block
        if places[-1] > self._ring.shape[1]:
            raise DeviceError("The board stopped sending. Check its power and the dongle, then try again.")
        wanted = np.arange(1, places[-1] + 1)
        filled = np.array([np.interp(wanted, places, row) for row in np.hstack([column, block])])
        filled[-1, ~np.isin(wanted, places)] = 1
        return filled
