"""The guard's records: its log, its history and the site's audit log. The guard never waits for any."""

from collections import deque
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime, timedelta
from queue import SimpleQueue
from threading import Event, Thread

from controllers.flows.common.site import Site
from db.guard_history import GuardHistory
from models.accounts.account import Actor, Outcome
from models.accounts.policy import SitePolicy
from models.errors import EegAuthError, Message, StoreError
from models.scoring.model import Model

_SITE_SECONDS, _MOST_SITE_JOBS = 60, 4
#: An entry that reaches the audit log later than this says when it happened.
_LATE = timedelta(minutes=1)


def audit_locks(site: Site, history: GuardHistory) -> None:
    """Those that no store has had yet. They wait in the history for as long as the store is out of reach."""
    for number, lock, (account_uid, means) in history.unaudited():
        if site.store.wanted_key():
            late = datetime.now(UTC).replace(tzinfo=None) - lock.at > _LATE
            detail = lock.reason + (f"; {lock.at:%Y-%m-%d %H:%M:%S} UTC" if late else "")
            with site.store.write() as transaction:
                account = transaction.accounts.get(account_uid) if account_uid else None
                actor = Actor(account.name if account else "", means or "none")
                outcome = Outcome.FAILED if lock.failed else Outcome.DONE
                transaction.audit.append(actor, "guard-lock", actor.name, detail, outcome)
        history.audited(number)


class Journal:
    """One thread writes this computer's files, and another talks to the store, which may hang."""

    def __init__(
        self,
        history: GuardHistory,
        log: Callable[[str], object],
        open_site: Callable[[], Site],
        site_read: Callable[[SitePolicy, Model], object],
    ) -> None:
        self._history, self._log, self._open_site, self._site_read = history, log, open_site, site_read
        self._jobs: SimpleQueue[Callable[[GuardHistory], object] | None] = SimpleQueue()
        self._site_jobs: deque[Callable[[Site], object]] = deque(maxlen=_MOST_SITE_JOBS)
        self._due, self._closed, self._trouble = Event(), False, ""
        #: Set once the site has answered or failed for the first time.
        self.site_tried = Event()
        #: Why it does not use the site's own model.
        self.warning: Message | None = None
        self._threads = [
            Thread(target=job, name="guard-journal", daemon=True) for job in (self._write, self._ask)
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def log(self, text: str) -> None:
        self._jobs.put(lambda history: self._log(text))

    def keep(self, job: Callable[[GuardHistory], object]) -> None:
        self._jobs.put(job)

    def consult_site(self) -> None:
        """Once what is waiting has been written."""
        self._jobs.put(lambda history: self._due.set())

    def with_site(self, job: Callable[[Site], object]) -> None:
        """It waits in memory while the store is out of reach, and the oldest give way to newer ones."""
        self._site_jobs.append(job)
        self.consult_site()

    def close(self, seconds: float) -> None:
        self._jobs.put(None)
        for thread in self._threads:
            thread.join(seconds)

    def _write(self) -> None:
        while job := self._jobs.get():
            try:
                job(self._history)
            except StoreError as error:
                self._log(str(error))
        self._closed = True
        self._due.set()

    def _ask(self) -> None:
        while True:
            last = self._closed
            self._due.clear()
            try:
                with closing((site := self._open_site()).store):
                    self._consult(site)
                self._trouble = ""
            except EegAuthError as error:
                if str(error) != self._trouble:
                    self.log(f"The site was not reached: {error}")
                self._trouble = str(error)
            self.site_tried.set()
            if last:
                return
            self._due.wait(0 if self._closed else _SITE_SECONDS)

    def _consult(self, site: Site) -> None:
        """Looking must not make a store or a key."""
        if site.store.wanted_key():
            site.store.open()
            policy, model, warning = site.policy(), site.shipped_family.model(), None
            try:
                model = site.family.model()
            except EegAuthError:
                warning = Message("This site's own model is damaged, so the guard uses the shipped one.")
            self.warning = warning
            self._site_read(policy, model)
        audit_locks(site, self._history)
        while self._site_jobs and site.store.wanted_key():
            self._site_jobs.popleft()(site)
