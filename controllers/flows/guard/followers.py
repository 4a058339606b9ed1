"""The programs that follow the guard: what each is told, and how it keeps the guard on."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from queue import Empty, Full, Queue
from threading import Thread
from typing import Any

from controllers.flows.guard.channel import Connection
from controllers.flows.guard.link import Holder, Request
from controllers.flows.guard.status import REPORTS, StatusReport
from models.errors import Message
from models.guard.life_cycle import WARNING_SECONDS, Act, LifeCycle
from models.guard.states import LOCK_WORDS, STATE_WORDS, GuardState

#: Between two reports when nothing changes. With a countdown running, it is half that.
_SPEAK_SECONDS = 2.0
_MOST_WAITING = 1000


@dataclass(frozen=True)
class Hold:
    holder: Holder
    strict: bool
    #: Its program went away without letting go.
    left: bool = False

    @property
    def outlasts_a_stop(self) -> bool:
        return self.holder is Holder.PROGRAM and not self.left


class Follower:
    """Reports wait in a queue for a thread of its own, so a program that stops reading harms nothing."""

    def __init__(
        self,
        line: Connection,
        report: Callable[["Follower"], StatusReport],
        electrodes: Callable[[], dict[str, str]] | None,
    ) -> None:
        """Only eegauth's window is given `electrodes`."""
        self._line, self._report, self._electrodes = line, report, electrodes or dict
        self.is_window = electrodes is not None
        self._waiting: Queue[tuple[StatusReport, int, bool | None]] = Queue(_MOST_WAITING)
        self._thread = Thread(target=self._speak, name="guard-reports", daemon=True)

    def say(self, report: StatusReport, answers: int = 0) -> None:
        with suppress(Full):
            self._waiting.put_nowait((report, answers, None))

    def say_last(self, report: StatusReport, in_order: bool) -> None:
        with suppress(Full, RuntimeError):
            self._waiting.put_nowait((report, 0, in_order))
            self._thread.join(_SPEAK_SECONDS)

    def requests(self, first: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """Until the program or the guard is gone."""
        self._thread.start()
        yield first
        while self._thread.is_alive():
            if received := self._line.receive(2 * _SPEAK_SECONDS):
                if received[0]["request"] == Request.CLOSE:
                    return
                yield received[0]

    def _speak(self) -> None:
        last, electrodes, pause = None, self._electrodes(), _SPEAK_SECONDS / 2
        with suppress(OSError):
            while last is None:
                try:
                    report, answers, last = self._waiting.get(timeout=pause)
                except Empty:
                    electrodes = self._electrodes()
                    if not self._waiting.empty():  # Nothing may overtake a report that waits.
                        continue
                    report, answers = self._report(self), 0
                pause = _SPEAK_SECONDS / (1 if report.seconds_left is None else 2)
                sent = REPORTS.dump_python(replace(report, electrodes=electrodes), mode="json")
                self._line.send({"report": sent, "answers": answers, "last": last})


def notice_of(act: Act, cycle: LifeCycle, problem: Message | None) -> tuple[Message, ...]:
    """A notification's title and text, where the act is worth one."""
    why = Message(LOCK_WORDS[cycle.reason] if cycle.reason else "")
    match act:
        case Act.WARN_UNSURE:
            return Message("The guard may lock soon"), Message(STATE_WORDS[GuardState.UNSURE])
        case Act.WARN_OF_TIME:
            title = Message("The desktop locks in {seconds} s", seconds=WARNING_SECONDS)
            return title, Message(STATE_WORDS[cycle.state])
        case Act.SAY_FAILED:
            return Message("THE DESKTOP WAS NOT LOCKED."), Message(
                "{why} {problem}", why=why, problem=problem
            )
        case Act.SAY_UNCONFIRMED:
            return Message("The lock was asked for, but not confirmed."), why
        case Act.SAY_WHY:
            return Message("Why the desktop was locked"), why
    return ()
