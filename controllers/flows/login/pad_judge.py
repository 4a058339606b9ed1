"""The entry of a PIN that recognises its wearer: its digits, its verdict, and what is learned from it."""

from dataclasses import replace
from itertools import islice, starmap

from acquisition.pad import LivePad
from controllers.flows.common import passwords
from controllers.flows.common.site import Site
from controllers.flows.login.judge import SignalJudge, TemplateUpdate
from controllers.flows.login.needs import Requirements
from db.store import Transaction
from models.accounts.account import Account
from models.errors import TamperedError
from models.pad.decoder import TIMES
from models.pad.flashes import Selection
from models.pad.pin import at_the_back
from models.pad.recognition.entry import Entry, Heard, entry_of, hear
from models.pad.recognition.verifier import PadVerifier
from models.pad.stopping import BRISK, Posterior
from models.scoring.boundaries import HeadsetKind
from models.scoring.comparer import pad_comparer
from models.scoring.comparison import Responses
from models.scoring.verdict import Decision, Reason, Verdict


class PadJudge(SignalJudge):
    def __init__(self, site: Site, needs: Requirements, board: HeadsetKind) -> None:
        super().__init__(site, needs)
        with site.store.read() as transaction:
            template = transaction.accounts.pad_template(needs.account)
            if needs.pin is None or template is None:
                raise TamperedError
            others = transaction.accounts.earliest_on_the_pad(needs.pin.channels, needs.account.uid)
        # How impostors score on the pad was fitted for the shipped model, so no other judges here.
        family = site.shipped_family
        self._pin, headset_kind = needs.pin, family.headset_kind(needs.pin.channels, board=board)
        comparer, standardisation = pad_comparer(family.model()), site.pad_background.standardisation()
        self._verifier = PadVerifier(comparer, standardisation, template, others, headset_kind)
        self._heard: list[Heard] = []
        self._entry: Entry | None = None

    def enter(self, pad: LivePad, strict: bool) -> tuple[bool, Verdict]:
        """Whether the digits are right, and the verdict on the signal alone. Neither changes how long the
        entry takes.
        """
        pin, rule, replayed, digits = self._pin, Posterior(self._pin.decoder, BRISK), False, ""
        # Taking no more than its length spares waiting for the last round's end.
        for selection in islice(pad.selections(pin.length, pin.decoder, rule, pin.channels), pin.length):
            digits += selection.target
            replayed |= self._hears_again(selection)
        right = passwords.is_right(digits, pin.pin_hash)
        entry = entry_of(self._heard, rule.delay)
        self._entry = entry if isinstance(entry, Entry) else None
        verdict = self._verifier.decide(entry, self._needs.level, strict)
        if replayed:
            verdict = replace(verdict, decision=Decision.REJECT, reason=Reason.REPLAY)
        return right, verdict

    def compare(self) -> Responses | None:
        if self._entry is None:
            return None
        back = at_the_back(self._pin.channels) or list(range(len(self._pin.channels)))
        extra, others = (
            response[:, back].mean(axis=1) for response in (self._entry.attended, self._entry.visual)
        )
        return Responses(TIMES, others + extra, others)

    def _hears_again(self, selection: Selection) -> bool:
        """Either way, it is remembered."""
        self._heard.append(heard := hear(selection))
        replayed = any(starmap(self._is_replayed, heard.usable))
        self._memory.remember([bits := heard.fingerprints()])
        self.fingerprints += bits
        return replayed

    def _is_current(self, transaction: Transaction, account: Account) -> bool:
        return account.pin_revision == self._needs.account.pin_revision

    def _template_update(self) -> TemplateUpdate | None:
        if (entry := self._entry) is None or not self._verifier.is_confident(entry):
            return None

        def teach(transaction: Transaction, account: Account) -> None:
            if template := transaction.accounts.pad_template(account):
                transaction.accounts.teach_pin(account, template.learning(transaction.now, entry))

        return teach
