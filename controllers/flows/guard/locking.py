"""The thread that talks to the desktop, so that a slow locker never holds the watching up."""

import time
from collections.abc import Callable
from threading import Event as Flag
from threading import Thread

from controllers.flows.guard.locker import Locker, lock_with, no_locker
from models.errors import LockError, Message
from models.guard.life_cycle import Event
from models.guard.states import LockResult

_ASK_SECONDS, _IDLE_SECONDS = 0.5, 4.0
_DESKTOP = {True: Event.DESKTOP_LOCKED, False: Event.DESKTOP_UNLOCKED, None: Event.DESKTOP_UNKNOWN}


class Locking:
    """One thread both locks and asks, so an answer from before a lock cannot arrive after it."""

    def __init__(self, locker: Locker | None, post: Callable[[Event | BaseException], object]) -> None:
        self.locker, self._post = locker, post
        #: Whether the desktop's state matters now, and whether it has been asked for yet.
        self.asks, self.has_asked = True, False
        #: Why the last try failed.
        self.problem: Message | None = None
        self._wanted, self._closed = Flag(), False
        self._turned_at = time.monotonic()
        self._thread = Thread(target=self._run, name="guard-locking", daemon=True)

    @property
    def stuck_seconds(self) -> float:
        return time.monotonic() - self._turned_at

    def start(self) -> None:
        self._thread.start()

    def try_to_lock(self) -> None:
        self._wanted.set()

    def close(self) -> None:
        self._closed = True

    def lock_now(self) -> Event:
        """On the caller's thread."""
        try:
            if self.locker is None:
                raise no_locker()
            result = lock_with(self.locker)
        except LockError as error:
            self.problem = error.message
            return Event.LOCK_FAILED
        return Event.LOCK_HELD if result is LockResult.CONFIRMED else Event.LOCK_UNCONFIRMED

    def _run(self) -> None:
        try:
            while not self._closed:
                self._turned_at = time.monotonic()
                if self._wanted.is_set():
                    self._wanted.clear()
                    self._post(self.lock_now())
                elif self.asks:
                    self._post(_DESKTOP[self.locker.is_locked() if self.locker else None])
                self.has_asked = True
                self._wanted.wait(_ASK_SECONDS if self.asks else _IDLE_SECONDS)
        except BaseException as error:
            self._post(error)
