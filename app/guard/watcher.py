"""The part that must never fail: it locks the desktop when the guard's beats stop.

The guard writes a line of JSON to its standard input about every second. It loads no NumPy and no store.
"""

import json
import os
import signal
import sys
import time
from contextlib import closing, suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from controllers.flows.guard.channel import Address
from controllers.flows.guard.locker import Locker, NoLockerError
from controllers.flows.guard.status import Lock
from controllers.workstation.desktop.lockers import lasting_locker
from controllers.workstation.desktop.system import this_system
from controllers.workstation.places import GUARD_FOLDER, GUARD_HISTORY, GUARD_LOG, append_to_log, home_folder
from db.guard_history import GuardHistory, Wearer
from models.errors import EegAuthError, InputError, LockError
from models.guard.states import LockReason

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


def _locks(locker: Locker) -> bool | None:
    """None where there is nothing to lock with."""
    try:
        locker.lock()
    except LockError as error:
        return None if isinstance(error, NoLockerError) else False
    return True


def _audit(history: GuardHistory) -> None:
    """Only once the desktop is locked. If the store is out of reach, the next guard does it."""
    from controllers.flows.guard.journal import audit_locks
    from controllers.workstation.workstation import Workstation

    with closing((site := Workstation().site()).store):
        audit_locks(site, history)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # Whoever ends all of eegauth at once still gets a lock.
        signal.signal(number, signal.SIG_IGN)
    home, system = home_folder(), this_system()
    address, history = Address(home / GUARD_FOLDER, system.session_name()), GuardHistory(home / GUARD_HISTORY)
    beat, frozen = _last_beat()
    if beat.get(DONE) and not beat["owed"]:
        return
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if frozen and beat:  # It would keep the board, and stop the next guard from starting.
        with suppress(OSError):
            os.kill(beat["guard"], getattr(signal, "SIGKILL", signal.SIGTERM))
    locker = _locker(beat.get("command", ""))
    held = _locks(locker)
    append_to_log(home / GUARD_LOG, f"The watcher took over, and its lock {'held' if held else 'failed'}.")
    with suppress(EegAuthError):
        if not beat.get(DONE):
            history.add_lock(Wearer(), Lock(0.0, LockReason.DIED))
            history.end_lock(failed=not held)
    while held is False and address.folder.exists():
        time.sleep(_RETRY_SECONDS)
        held = _locks(locker)
    with suppress(EegAuthError):
        _audit(history)


if __name__ == "__main__":
    main()
