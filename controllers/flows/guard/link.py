"""A program's end of the channel: it hears each report of the guard, and asks things of it."""

import time
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from itertools import count
from threading import Condition, Thread
from typing import Any

from controllers.flows.guard.channel import Address, Connection, not_answering
from controllers.flows.guard.status import REPORTS, StatusReport
from models.errors import DeviceError

_LOOK_SECONDS = 2.5
#: The guard speaks within each look. Looks are counted, not timed, so a stopped program does not blame it.
_MOST_SILENT_LOOKS = 3
_ANSWER_SECONDS, _START_SECONDS = 10.0, 60.0
_RESTART_SECONDS, _MOST_STARTS = 1.5, 3


class Request(StrEnum):
    """Whoever sends a permitted one has checked the password, or seen its program end."""

    #: The first message on a line, which says what it is for.
    FOLLOW = "follow"
    SIGNAL = "signal"
    #: The last.
    CLOSE = "close"
    #: Keep the guard on, until RELEASE. Whatever goes away without that leaves it on, and but for the
    #: window makes it lock.
    HOLD = "hold"
    RELEASE = "release"
    SIGNED_IN = "signed_in"
    #: The sitting is this account's, and its template may learn from it.
    TIE = "tie"
    #: Whoever had signed in is gone, and the guard watches on.
    VISIT_ENDED = "visit_ended"
    #: Bring eegauth's window to the front.
    SHOW_WINDOW = "show_window"
    #: These lock: the first only where something is protected.
    SIGN_OUT = "sign_out"
    INTERRUPT = "interrupt"
    BREAK = "break"
    HAND_OVER = "hand_over"
    #: Lock, and end the guard unless a program that runs or the site's policy keeps it on.
    STOP = "stop"


class Holder(StrEnum):
    WINDOW = "window"
    TERMINAL = "terminal"
    PROGRAM = "program"


class GuardLink:
    def __init__(
        self, line: Connection, hear: Callable[[StatusReport | None], object], electrodes: bool = False
    ) -> None:
        """`hear` is called on another thread with each report, and with None once the guard is gone."""
        self._line, self._hear = line, hear
        self._numbers, self._answered, self._changed = count(1), 0, Condition()
        self._closing = self.is_gone = False
        #: Whether it said that it was ending, rather than died.
        self.ended_in_order = False
        self._thread = Thread(target=self._listen, name="guard-link", daemon=True)
        self._thread.start()
        self.ask(Request.FOLLOW, electrodes=electrodes)

    def tell(self, request: Request, **details: Any) -> int:
        """Without waiting. Returns the request's number."""
        number = next(self._numbers)
        with suppress(OSError):
            self._line.send({"request": request, "number": number, **details})
        return number

    def ask(self, request: Request, **details: Any) -> StatusReport:
        """Returns the report that follows it."""
        number = self.tell(request, **details)
        with self._changed:
            self._changed.wait_for(lambda: self._answered >= number or self.is_gone, _ANSWER_SECONDS)
        if self._answered < number:
            self._closing = True
            raise not_answering()
        return self.report

    def wait(self, until: Callable[[StatusReport], object], seconds: float | None) -> None:
        """Or until the guard is gone."""
        with self._changed:
            self._changed.wait_for(lambda: self.is_gone or until(self.report), seconds)

    def close(self) -> None:
        self._closing = True
        self.tell(Request.CLOSE)
        self._thread.join(_ANSWER_SECONDS)

    def _listen(self) -> None:
        silent = 0
        with suppress(OSError):
            while not self._closing and silent < _MOST_SILENT_LOOKS:
                silent += 1
                if received := self._line.receive(_LOOK_SECONDS):
                    silent, message = 0, received[0]
                    self.report = REPORTS.validate_python(message["report"])
                    self.ended_in_order = bool(message["last"])
                    self._closing |= message["last"] is not None
                    self._hear(self.report)
                    with self._changed:
                        self._answered = max(self._answered, message["answers"])
                        self._changed.notify_all()
        self._line.close()
        with self._changed:
            self.is_gone = True
            self._changed.notify_all()
        self._hear(None)


def attach(
    address: Address,
    hear: Callable[[StatusReport | None], object] = lambda report: None,
    electrodes: bool = False,
) -> GuardLink | None:
    """None where no guard runs."""
    line = address.connect()
    return GuardLink(line, hear, electrodes) if line else None


def signal_line(address: Address, headset: str) -> Connection | None:
    """A line on which the guard passes its board's signal on. None where no guard has the board."""
    if line := address.connect():
        with suppress(OSError):
            line.send({"request": Request.SIGNAL, "headset": headset})
            if line.receive(_ANSWER_SECONDS):
                return line
        line.close()
    return None


def hold_guard(
    address: Address,
    start: Callable[[], Callable[[], bool]],
    hear: Callable[[StatusReport | None], object],
    hold: dict[str, object],
    link: GuardLink | None = None,
) -> GuardLink:
    """Keep this desktop's guard on. `start` starts one, and returns a way to ask whether that still runs."""
    deadline, starts = time.monotonic() + _START_SECONDS, list[tuple[float, Callable[[], bool]]]()
    while time.monotonic() < deadline:
        with suppress(DeviceError):  # One that is ending, or frozen, is gone in a moment.
            if link is None or link.is_gone:
                link = attach(address, hear, electrodes=hold["holder"] == Holder.WINDOW)
            if link:
                link.ask(Request.HOLD, **hold)
                return link
            if not starts or (time.monotonic() - starts[-1][0] > _RESTART_SECONDS and not starts[-1][1]()):
                if len(starts) == _MOST_STARTS:
                    break
                starts.append((time.monotonic(), start()))
        time.sleep(0.1)
    raise DeviceError(
        "The guard could not be started. The log in {folder} may say why.", folder=address.folder.parent
    )
