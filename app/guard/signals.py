"""Whatever would end or suspend this process."""

import signal
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import current_thread, main_thread
from typing import Any


def _known(*names: str) -> list[signal.Signals]:
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


@contextmanager
def _handling(numbers: list[signal.Signals], handler: Any) -> Iterator[None]:
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)


def hearing_signals(heard: Callable[[int], object]) -> AbstractContextManager[None]:
    """So that it can lock first."""
    ending = _known("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")
    return _handling(ending, lambda number, _: heard(number))


def before_ending(heard: Callable[[], object]) -> AbstractContextManager[None]:
    """For a closed terminal, or a request to end. Only the first is heard, so none spoils the saving."""
    ending = _known("SIGTERM", "SIGHUP", "SIGBREAK") if current_thread() is main_thread() else []
    # Under nohup, a closed terminal is meant to change nothing.
    ending = [number for number in ending if signal.getsignal(number) is not signal.SIG_IGN]

    def once(*_: object) -> None:
        for number in ending:
            signal.signal(number, signal.SIG_IGN)
        heard()

    return _handling(ending, once)


def ending_as_ctrl_c() -> AbstractContextManager[None]:
    """So that whatever is saved or tidied after Ctrl+C is then too."""

    def interrupt() -> None:
        raise KeyboardInterrupt

    return before_ending(interrupt)


def deaf_to_the_terminal() -> AbstractContextManager[None]:
    """A job in the background that touches its terminal would be stopped."""
    return _handling(_known("SIGTTIN", "SIGTTOU"), signal.SIG_IGN)
