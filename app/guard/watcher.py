"""The part that must never fail: it locks the desktop when the guard's beats stop.

The guard writes a line of JSON to its standard input about every second. It loads no NumPy and no store.
"""

import json
import os
import signal
import sys
from contextlib import closing, suppress
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Any

from controllers.flows.guard.lock_log import LockLog
from controllers.flows.guard.locker import Locker, lock_with
from controllers.workstation.desktop.lockers import lasting_locker
from controllers.workstation.desktop.system import this_system
from controllers.workstation.logs import append_to_log
from controllers.workstation.places import GUARD_FOLDER, GUARD_HISTORY, GUARD_LOG, home_folder
from db.guard_history import GuardHistory
from models.errors import EegAuthError, InputError, LockError
from models.guard.states import NOBODY, LockReason, LockResult

BEAT_SECONDS = 0.8
DONE = "done"
#: Counted, not timed: after the computer's sleep, no beat has been missed.
_MOST_MISSED = 4
_RETRY_SECONDS = 2.0


def _last_beat() -> tuple[dict[str, Any], bool]:
    """Returns once the beats have stopped, with whether the guard is still there."""
    lines: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        with open(sys.stdin.fileno(), "rb", closefd=False) as pipe:
            for line in pipe:
                lines.put(line)
        lines.put(b"")

    Thread(target=listen, daemon=True).start()
    beat: dict[str, Any] = {}
    missed = 0
    while missed < _MOST_MISSED and not beat.get(DONE):
        try:
            if not (line := lines.get(timeout=BEAT_SECONDS)).endswith(b"\n"):
                return beat, False
            beat, missed = json.loads(line), 0
        except Empty:
            missed += 1
    return beat, not beat.get(DONE)


def _locker(command: str) -> Locker:
    with suppress(InputError):  # The command may have been removed since.
        return lasting_locker(command)
    return lasting_locker()


def _lock(locker: Locker) -> LockResult:
    try:
        return lock_with(locker)
    except LockError:
        return LockResult.FAILED


def _audit(locks: LockLog) -> None:
    """Only once the desktop is locked. If the store is out of reach, the next guard does it."""
    from controllers.workstation.workstation import Workstation

    with closing((site := Workstation().site()).store):
        locks.audit(site)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # Whoever ends all of eegauth at once still gets a lock.
        signal.signal(number, signal.SIG_IGN)
    home, session_ended, cut_off = home_folder(), Event(), Event()
    this_system().follow_session(session_ended.set, cut_off.set)
    beat, frozen = _last_beat()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if frozen and beat:  # It would keep the board, and stop the next guard from starting.
        with suppress(OSError):
            os.kill(beat["guard"], getattr(signal, "SIGKILL", signal.SIGTERM))
    if session_ended.is_set() or (beat.get(DONE) and not beat["owed"]):
        return
    locks, locker = LockLog(GuardHistory(home / GUARD_HISTORY)), _locker(beat.get("command", ""))
    result = _lock(locker)
    append_to_log(home / GUARD_LOG, f"The watcher took over. Its lock: {result}.")
    with suppress(EegAuthError):
        locks.began(NOBODY, LockReason.ENDED if beat.get(DONE) else LockReason.DIED, 0.0)
    with suppress(EegAuthError):
        locks.ended(result)
    # A screen saver that is absent now may be starting again. A desktop that never had one is owed nothing.
    while result is LockResult.FAILED and beat.get("has_locker", True) and (home / GUARD_FOLDER).exists():
        if session_ended.wait(_RETRY_SECONDS) or cut_off.is_set():
            break
        if (result := _lock(locker)) is not LockResult.FAILED:
            with suppress(EegAuthError):
                locks.ended(result)
    with suppress(EegAuthError):
        _audit(locks)


if __name__ == "__main__":
    main()
