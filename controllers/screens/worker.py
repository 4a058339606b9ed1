"""Jobs on other threads, whose results come back through a queue that Tk drains."""

import tkinter as tk
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from queue import SimpleQueue
from threading import Event
from typing import TypeVar

Result = TypeVar("Result")
_DRAIN_MS = 8
_DEFER_SECONDS = 0.1


class Worker:
    def __init__(self, root: tk.Misc) -> None:
        self._root = root
        self._stopping = Event()
        self._pool = ThreadPoolExecutor(4, "window-job")
        self._queue: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._timer = root.after(_DRAIN_MS, self._drain)

    def post(self, callback: Callable[[], object]) -> None:
        """From any thread: have the window's thread call this."""
        self._queue.put(callback)

    def submit(
        self,
        job: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[Exception], object],
    ) -> None:
        def run() -> None:
            try:
                self.post(partial(done, job()))
            except Exception as error:
                self.post(partial(failed, error))

        self._pool.submit(run)

    def defer(self, job: Callable[[], object], failed: Callable[[Exception], object]) -> None:
        def run() -> None:
            self._stopping.wait(_DEFER_SECONDS)
            job()

        self.submit(run, lambda _: None, failed)

    def stop(self) -> None:
        """Waits for running jobs, so that a write in progress ends whole."""
        self._root.after_cancel(self._timer)
        self._stopping.set()
        self._pool.shutdown(cancel_futures=True)

    def _drain(self) -> None:
        self._timer = self._root.after(_DRAIN_MS, self._drain)
        while not self._queue.empty():
            self._queue.get()()


class Timers:
    """Calls that can be cancelled together."""

    def __init__(self, root: tk.Misc) -> None:
        self._root, self._pending = root, set[str]()

    def later(self, milliseconds: int, action: Callable[[], object]) -> None:
        def fire() -> None:
            self._pending.discard(timer)
            action()

        timer = self._root.after(milliseconds, fire)
        self._pending.add(timer)

    def cancel(self) -> None:
        while self._pending:
            self._root.after_cancel(self._pending.pop())
