"""What the two cases of a login share: the replay check, and learning from an accept."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from controllers.flows.common import access
from controllers.flows.common.site import Site
from controllers.flows.login.needs import Requirements
from db.store import Transaction
from models.accounts.account import Account
from models.accounts.factors import ConcurrentChange
from models.eeg.features import Features
from models.eeg.quality import Fault
from models.eeg.replay import ReplayMemory
from models.eeg.signal import Trial
from models.scoring.comparison import Comparison, Responses
from models.scoring.verdict import Decision, Reason, Verdict

#: Writes what a login taught into the account's template.
TemplateUpdate = Callable[[Transaction, Account], None]


class SignalJudge(ABC):
    """Decides whether a signal is the owner's. It does everything slow before the first cue or flash."""

    def __init__(self, site: Site, needs: Requirements) -> None:
        self._site, self._needs = site, needs
        with site.store.read() as transaction:
            known = transaction.fingerprints.after(needs.account.uid)
        self._memory, self._last_known = ReplayMemory(known.values()), max(known, default=0)
        #: The rows of fingerprints that earlier stretches of this attempt have stored.
        self.own_rows: set[int | None] = set()
        self._scored: list[tuple[Trial, Features]] = []
        #: Of what it heard besides the source's own trials.
        self.fingerprints = b""

    def ending(self, decision: Decision, reason: Reason | Fault) -> Verdict:
        """For a recording that broke off."""
        return Verdict(decision, reason)

    def concurrent_change(self, transaction: Transaction, account: Account) -> ConcurrentChange | None:
        """What other workstations did during the recording, if it stands against an accept."""
        since = transaction.fingerprints.after(account.uid, self._last_known)
        if elsewhere := [bits for row, bits in since.items() if row not in self.own_rows]:
            heard = ReplayMemory(elsewhere)
            if any(heard.recognises_window(*pair) for pair in self._scored):
                return ConcurrentChange.HEARD_THE_SIGNAL
        return None if self._is_current(transaction, account) else ConcurrentChange.REPLACED_THE_TEMPLATE

    def learn(self) -> None:
        """After an accept is stored, so a crash here cannot undo the verdict."""
        if teach := self._template_update():
            with self._site.store.write() as transaction:
                account = access.usable(transaction.accounts.get(self._needs.account.uid))
                if self._is_current(transaction, account):
                    teach(transaction, account)

    @abstractmethod
    def compare(self) -> Comparison | Responses | None:
        """What it heard, to be drawn. None where it heard too little."""

    def _is_replayed(self, window: Trial, features: Features) -> bool:
        """For each window that will be scored."""
        self._scored.append((window, features))
        return self._memory.recognises_window(window, features)

    @abstractmethod
    def _is_current(self, transaction: Transaction, account: Account) -> bool:
        """Whether the account still has the enrolment that this login was held against."""

    @abstractmethod
    def _template_update(self) -> TemplateUpdate | None:
        """None where the login was not sure enough to teach anything."""
