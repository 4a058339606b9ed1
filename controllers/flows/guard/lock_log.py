"""Locks on their way into this computer's history, and from there into the site's audit log."""

from collections import deque
from contextlib import suppress
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from db.guard_history import GuardHistory, now
from models.errors import StoreError
from models.guard.states import NOBODY, LockReason, LockResult, SittingOwner

if TYPE_CHECKING:
    from controllers.flows.common.site import Site

#: An entry that reaches the audit log later than this says when it happened.
_LATE = timedelta(minutes=1)


class _LoggedLock(NamedTuple):
    at: datetime
    reason: LockReason
    wearer: SittingOwner
    result: LockResult = LockResult.FAILED


class LockLog:
    """A lock waits in the history while the store is out of reach, and in memory while the history is too."""

    def __init__(self, history: GuardHistory) -> None:
        self.history = history
        self._last = _LoggedLock(now(), LockReason.DIED, NOBODY)
        self._number: int | None = None
        self._in_memory: deque[_LoggedLock] = deque()
        #: Those that the history could not be told are audited.
        self._audited: set[tuple[int, datetime]] = set()

    def began(self, wearer: SittingOwner, reason: LockReason, seconds: float) -> None:
        self._last, self._number = _LoggedLock(now(), reason, wearer), None
        self._number = self.history.add_lock(wearer, reason, seconds)

    def ended(self, result: LockResult) -> None:
        """How the last lock went. One that failed may end again."""
        kept = False
        try:
            kept = self.history.end_lock(self._number, result)
        finally:
            if not kept:
                self._in_memory.append(self._last._replace(result=result))

    def audit(self, site: "Site") -> None:
        if not site.store.wanted_key():
            if not site.store.key_path.exists():  # Otherwise there is a site, whose file is away.
                self._drop_all()
            return
        waiting = []
        with suppress(StoreError):
            waiting = site.sealed_history().unaudited()
        for key, lock, wearer in waiting:
            if (key, lock.at) not in self._audited:
                _append(site, _LoggedLock(lock.at, lock.reason, wearer, lock.result))
                self._audited.add((key, lock.at))
            with suppress(StoreError):
                self.history.audited(key)
                self._audited.remove((key, lock.at))
        while self._in_memory:
            _append(site, self._in_memory[0])
            self._in_memory.popleft()

    def _drop_all(self) -> None:
        self._in_memory.clear()
        for key, _, _ in self.history.unaudited()[-1:]:
            self.history.audited(key)


def _append(site: "Site", entry: _LoggedLock) -> None:
    # Only now, so that the guard's watcher locks before it loads NumPy.
    from models.accounts.account import Actor, Outcome

    outcome = Outcome.DONE if entry.result is LockResult.CONFIRMED else Outcome(entry.result.value)
    detail = entry.reason + (f"; {entry.at:%Y-%m-%d %H:%M:%S} UTC" if now() - entry.at > _LATE else "")
    with site.store.write() as transaction:
        account = transaction.accounts.get(entry.wearer.account)
        actor = Actor(account.name, entry.wearer.means) if account else Actor()
        transaction.audit.append(actor, "guard-lock", actor.name, detail, outcome)
