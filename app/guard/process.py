"""The guard in this process, with its watcher and its indicator beside it."""

import json
import os
import subprocess
import time
from contextlib import suppress
from threading import Event as Flag
from threading import Thread

from app.guard.signals import hearing_signals
from app.guard.watcher import BEAT_SECONDS, DONE
from controllers.flows.common.shipped import shipped_family
from controllers.flows.guard.service import GuardService
from controllers.workstation.desktop.system import this_system
from controllers.workstation.spawning import spawn
from controllers.workstation.workstation import Workstation
from models.errors import EegAuthError, StoreError
from models.guard.life_cycle import Event

#: How long a system waits for us before it sleeps, or closes a console.
_PATIENCE_SECONDS = 4.5
#: An indicator that cannot start is not tried again sooner.
_INDICATOR_SECONDS = 10.0


class GuardProcess:
    def __init__(self, workstation: Workstation) -> None:
        self._workstation, self._home = workstation, workstation.home
        self.service = GuardService(workstation, shipped_family().model())
        self._pulse, self._command = Flag(), ""
        self.service.beat = self._beat
        self._thread = Thread(target=self._run, name="guard-companions", daemon=True)
        #: Set where it ended on something that it did not expect.
        self.failure: EegAuthError | None = None

    def start(self) -> bool:
        """False where this desktop has a guard already."""
        system, watch = this_system(), self.service.watch
        watch.seconds_asleep = system.seconds_asleep
        if not self.service.start():
            return False
        system.attend(
            lambda: watch.lock_and_wait(Event.GOING_TO_SLEEP, _PATIENCE_SECONDS),
            lambda: watch.lock_and_wait(Event.END, _PATIENCE_SECONDS),
        )
        system.follow_session(lambda: watch.post(Event.SESSION_ENDED), self.service.end)
        self._thread.start()
        return True

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def wait(self) -> None:
        while self.is_running:
            self._thread.join(1.0)  # On Windows, a wait without an end hears no signal.

    def _beat(self, command: str) -> None:
        self._command = command
        self._pulse.set()

    def _beat_message(self) -> dict[str, object]:
        locker = self.service.watch.locking.locker
        return {"guard": os.getpid(), "command": self._command, "has_locker": bool(locker and locker.name)}

    def _run(self) -> None:
        """The watcher is told only of beats that the watch itself made, so it notices that thread hanging."""
        watcher, watch = spawn("app.guard.watcher", self._home, pipe=True), self.service.watch
        indicator, shown_at = spawn("app.guard.indicator", self._home), time.monotonic()
        while watch.is_running:
            if watcher.returncode is not None:
                self._workstation.log("The watcher was gone, and is started again.")
                watcher = spawn("app.guard.watcher", self._home, pipe=True)
            if indicator.returncode is not None and time.monotonic() - shown_at > _INDICATOR_SECONDS:
                indicator, shown_at = spawn("app.guard.indicator", self._home), time.monotonic()
            if self._pulse.is_set():
                self._pulse.clear()
                _tell(watcher, self._beat_message())
            watch.join(BEAT_SECONDS)
        owed = self.service.owes_a_lock
        _tell(watcher, self._beat_message() | {DONE: True, "owed": owed})
        if watch.fault:
            log = self._workstation.log_unexpected(watch.fault)
            self.failure = StoreError(
                "Something unexpected went wrong. Please report it with {log}.", log=log
            )
        self.service.close()
        for companion in [indicator] + ([] if owed else [watcher]):
            with suppress(subprocess.TimeoutExpired):
                companion.wait(_PATIENCE_SECONDS)


def _tell(watcher: "subprocess.Popen[bytes]", message: dict[str, object]) -> None:
    with suppress(OSError):
        if watcher.stdin:
            watcher.stdin.write(json.dumps(message).encode() + b"\n")


def run_in_the_background() -> int:
    """Returns the exit status."""
    workstation = Workstation()
    try:
        guard = GuardProcess(workstation)
        with hearing_signals(lambda _: guard.service.end()):
            if guard.start():
                guard.wait()
    except Exception as error:
        expected = isinstance(error, EegAuthError | OSError)
        why = error if expected else f"See {workstation.log_unexpected(error)}."
        workstation.log(f"The guard could not start. {why}")
        return StoreError.exit_status
    return StoreError.exit_status if guard.failure or guard.service.owes_a_lock else 0
