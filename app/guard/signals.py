"""Whatever would end or suspend this process."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def _known(*names: str) -> list[signal.Signals]:
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


@contextmanager
def hearing_signals(heard: Callable[[int], object]) -> Iterator[None]:
    """So that it can lock first."""
    ending = _known("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")
    before = {number: signal.signal(number, lambda number, _: heard(number)) for number in ending}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def deaf_to_the_terminal() -> Iterator[None]:
    """A job in the background that touches its terminal would be stopped."""
    before = {number: signal.signal(number, signal.SIG_IGN) for number in _known("SIGTTIN", "SIGTTOU")}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
