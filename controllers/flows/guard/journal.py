"""The guard's records: its log, its history and the site's audit log. The guard never waits for any."""

from collections import deque
from collections.abc import Callable
from contextlib import closing
from queue import SimpleQueue
from threading import Event, Thread

from controllers.flows.common.site import Site
from controllers.flows.guard.lock_log import LockLog
from controllers.flows.guard.status import Lock
from db.guard_history import GuardHistory
from models.accounts.policy import SitePolicy
from models.errors import EegAuthError, Message, StoreError
from models.guard.states import NOBODY, LockResult, SittingOwner
from models.scoring.model import Model

_SITE_SECONDS, _MOST_SITE_JOBS = 60, 4


class Journal:
    """One thread writes this computer's files, and another talks to the store, which may hang."""

    def __init__(
        self,
        history: GuardHistory,
        log: Callable[[str], object],
        open_site: Callable[[], Site],
        site_read: Callable[[SitePolicy, Model], object],
    ) -> None:
        self._locks, self._log, self._open_site, self._site_read = LockLog(history), log, open_site, site_read
        #: Hears the uid of a wearer whose account turns out to be deleted.
        self.deleted: Callable[[str], object] = lambda account: None
        self._wearers, self._deleted = set[str](), set[str]()
        self._jobs: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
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
        self._jobs.put(lambda: self._log(text))

    def watched(self, wearer: SittingOwner, seconds: float) -> None:
        self._jobs.put(lambda: self._locks.history.add_watched(self._unless_deleted(wearer), seconds))
        if wearer.account:
            self.consult_site()

    def lock_began(self, wearer: SittingOwner, lock: Lock) -> None:
        self._jobs.put(lambda: self._locks.began(self._unless_deleted(wearer), lock.reason, lock.seconds))

    def lock_ended(self, result: LockResult) -> None:
        self._jobs.put(lambda: self._locks.ended(result))
        self.consult_site()

    def _unless_deleted(self, wearer: SittingOwner) -> SittingOwner:
        if wearer.account in self._deleted:
            return NOBODY
        self._wearers.add(wearer.account)
        return wearer

    def consult_site(self) -> None:
        """Once what is waiting has been written."""
        self._jobs.put(lambda: self._due.set())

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
                job()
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
            self._locks.history = site.sealed_history()
        self._locks.audit(site)
        if site.store.wanted_key():
            self._forget_the_deleted(site)
        while self._site_jobs and site.store.wanted_key():
            self._site_jobs.popleft()(site)

    def _forget_the_deleted(self, site: Site) -> None:
        """Deleting an account cleans the history, but a sitting that was under way may have written since."""
        with site.store.read() as transaction:
            gone = {uid for uid in set(self._wearers) if uid and not transaction.accounts.get(uid)}
        self._deleted |= gone
        self._wearers -= gone
        for uid in gone:
            self._locks.history.forget(uid)
            self.deleted(uid)
