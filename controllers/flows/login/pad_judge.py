"""The entry of a PIN that recognises its wearer: its digits, its verdict, and what is learned from it."""

from dataclasses import replace
from itertools import islice, starmap

from acquisition.pad import LivePad
from controllers.flows.common import access
from controllers.flows.common.site import Site
from controllers.flows.login.needs import Requirements
from controllers.flows.login.pin_check import PinCheck
from db.store import Transaction
from models.accounts.account import Account
from models.eeg.replay import ReplayMemory
from models.errors import StoreError, TamperedError
from models.pad.flashes import Selection
from models.pad.recognition.entry import Entry, Heard, entry_of, hear
from models.pad.recognition.verifier import PadVerifier
from models.pad.stopping import BRISK, Posterior
from models.scoring.boundaries import Gear
from models.scoring.comparer import Comparer
from models.scoring.verdict import Decision, Reason, Verdict


class PadLogin:
    """Everything slow is done before the first flash, or while the next digit is looked for."""

    def __init__(self, site: Site, needs: Requirements, board: Gear) -> None:
        self._site, self._needs, uid = site, needs, needs.account.uid
        with site.store.read() as transaction:
            template = transaction.accounts.pad_template(needs.account)
            if needs.pin is None or template is None:
                raise TamperedError
            others = transaction.accounts.earliest_on_the_pad(needs.pin.channels, uid)
            known = transaction.fingerprints.after(uid)
        if (library := site.prior.library) is None or site.prior.pad is None:
            raise StoreError("This copy of eegauth lacks its trained model. Install it again.")
        self._pin, gear = needs.pin, library.gear(needs.pin.channels, board=board)
        self._verifier = PadVerifier(
            Comparer(library.model()), site.prior.pad.standardisation(), template, others, gear
        )
        self._memory, self._last_known = ReplayMemory(known.values()), max(known, default=0)
        self._heard: list[Heard] = []
        self._entry: Entry | None = None
        #: Of everything that must not be accepted a second time.
        self.fingerprints = b""

    def enter(self, pad: LivePad) -> tuple[bool, Verdict]:
        """Whether the digits are right, and the verdict on the signal alone. Neither changes how long the
        entry takes.
        """
        pin, rule, replayed, digits = self._pin, Posterior(self._pin.decoder, BRISK), False, ""
        with PinCheck(pin.pin_hash) as check:
            # Taking no more than its length spares waiting for the last round's end.
            for selection in islice(pad.selections(pin.length, pin.decoder, rule, pin.channels), pin.length):
                if len(digits := digits + selection.target) == pin.length - 1:
                    check.foresee(digits)
                replayed |= self._is_replayed(selection)
            right = check.is_right(digits)
        entry = entry_of(self._heard, rule.delay)
        self._entry = entry if isinstance(entry, Entry) else None
        verdict = self._verifier.decide(entry, self._needs.level)
        if replayed:
            verdict = replace(verdict, decision=Decision.REJECT, reason=Reason.REPLAY)
        return right, verdict

    def _is_replayed(self, selection: Selection) -> bool:
        """Either way, it is remembered."""
        self._heard.append(heard := hear(selection))
        replayed = any(starmap(self._memory.recognises_trial, heard.usable))
        self._memory.remember([bits := heard.fingerprints()])
        self.fingerprints += bits
        return replayed

    def confirmed(self, transaction: Transaction, account: Account, verdict: Verdict) -> Verdict:
        """Hold an accept against what other workstations heard meanwhile."""
        meanwhile = ReplayMemory(transaction.fingerprints.after(account.uid, self._last_known).values())
        if any(meanwhile.recognises_trial(*pair) for heard in self._heard for pair in heard.usable):
            return replace(verdict, decision=Decision.REJECT, reason=Reason.REPLAY)
        return verdict

    def learn(self) -> None:
        """After an accept is stored. A crash here loses the lesson, and nothing else."""
        if self._entry is None or not self._verifier.is_confident(self._entry):
            return
        with self._site.store.write() as transaction:
            account = access.usable(transaction.accounts.get(self._needs.account.uid))
            template = transaction.accounts.pad_template(account)
            if template and account.pin_revision == self._needs.account.pin_revision:
                transaction.accounts.teach_pin(account, template.learning(transaction.now, self._entry))
