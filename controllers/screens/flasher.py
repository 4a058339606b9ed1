"""Plays a run of flashes on the window's thread."""

from collections.abc import Iterator

from acquisition.clock import now
from acquisition.flashing import FlashRun
from controllers.screens.navigator import Navigator
from views.screens.pad import PadView


class Flasher:
    def __init__(self, nav: Navigator, view: PadView, run: FlashRun) -> None:
        self._nav, self._view, self._stopped = nav, view, False
        view.show(run.step)
        self._changes: Iterator[tuple[float, str]] = run.changes()
        self._wait()

    def stop(self) -> None:
        self._stopped = True
        if self._view.winfo_exists():
            self._view.grid_of_keys.light("")

    def _wait(self) -> None:
        if change := next(self._changes, None):
            due, keys = change
            self._nav.timers.later(max(0, round(1000 * (due - now()))), lambda: self._show(keys))

    def _show(self, keys: str) -> None:
        if not self._stopped:
            self._view.grid_of_keys.light(keys)
            self._wait()
