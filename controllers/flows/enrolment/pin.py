"""Setting a PIN up: a calibration, the digits, and one practice entry. And further days for it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import starmap

from acquisition.pad import LivePad
from acquisition.sources import SourceKind, TrialSource
from controllers.flows.common import access, passwords
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site, check_source
from controllers.flows.common.ways_in import access_facts_of, refuse_dropping_eeg
from controllers.flows.enrolment.additions import (
    NOTHING_DECLARED,
    Concern,
    Declared,
    concern_about,
    note_concern,
    refuse_undeclared,
)
from controllers.flows.enrolment.enrolment import (
    ENROLMENT_SECONDS,
    Applicant,
    Sponsor,
    actor_of,
    admit,
    create_account,
)
from db.store import Transaction
from models.accounts.account import Account, Actor
from models.accounts.policy import FRESH_PROOF_SECONDS, SitePolicy
from models.accounts.ways import AccessFacts, needs_the_window
from models.eeg.features import Features
from models.eeg.montage import locate
from models.eeg.quality import Fault
from models.eeg.replay import ReplayMemory
from models.errors import InputError, Message, NotPermittedError, SignalError
from models.pad.decoder import Decoder, calibrate
from models.pad.flashes import PAD, Selection
from models.pad.pin import (
    GIVEN_UP_FROM,
    HOPELESS_SEPARATION,
    JUDGED_FROM,
    LEAST_SEPARATION,
    PROMISING_SEPARATION,
    WEAKEST_SEPARATION,
    PinUse,
    StoredPin,
    check_montage,
    check_pin,
)
from models.pad.recognition.entry import Entry, Heard, entries_of, hear
from models.pad.recognition.template import PadSession, PadTemplate
from models.pad.stopping import Posterior
from models.scoring.electrodes import often_bad
from models.scoring.template import MOST_ENROLMENT_SESSIONS
from models.scoring.verdict import EXPLANATIONS, Reason

#: A promising calibration goes on by so many selections, at most so many times.
_MORE_SELECTIONS, _MOST_EXTENSIONS = 8, 2
_SELECTIONS_A_FURTHER_DAY = 12
_FEWEST_ENTRIES = 2


def clear_pin(transaction: Transaction, account: Account, actor: Actor) -> None:
    transaction.accounts.set_pin(account, None)
    transaction.audit.append(actor, "pin", account.name, "cleared")


def _required() -> NotPermittedError:
    return NotPermittedError(
        "This site requires the PIN of everyone who has one, so it stays. You can set a new one, or ask an "
        "administrator to clear it."
    )


def _needs_calibration() -> InputError:
    return InputError(
        "This PIN's calibration kept nothing to recognise you by. Set a new PIN in the window, under My "
        "account: it takes a new calibration, and you may choose the same digits."
    )


def _check_use(use: PinUse, policy: SitePolicy, can_recognise: bool) -> None:
    if use is PinUse.ALONE and not policy.pin_alone:
        raise NotPermittedError("This site does not allow a PIN alone. Ask an administrator.")
    if use is PinUse.OFF and policy.pin:
        raise _required()
    if use is PinUse.RECOGNISED and not can_recognise:
        raise _needs_calibration()


def set_use(site: Site, proof: Proof, use: PinUse) -> None:
    with site.store.write() as transaction:
        account = access.holder(transaction, proof)
        if account.pin_revision is None:
            raise InputError("You have no PIN. Set one up in the window, under My account.")
        before = access_facts_of(transaction, account, site.station())
        _check_use(use, before.policy, before.holdings.pin_recognises)
        refuse_dropping_eeg(before, after := before.with_account(pin_use=use.value))
        transaction.accounts.save(after.account)
        transaction.audit.append(proof.actor, "pin", account.name, use.value)


def remove_own(site: Site, proof: Proof) -> None:
    with site.store.write() as transaction:
        before = access_facts_of(transaction, access.holder(transaction, proof), site.station())
        if before.policy.pin and before.account.pin_revision:
            raise _required()
        refuse_dropping_eeg(before, before.without_pin)
        clear_pin(transaction, before.account, proof.actor)


def _pad(policy: SitePolicy, source: TrialSource) -> LivePad:
    check_source(policy, source.kind)
    if (pad := source.pad) is None:
        raise needs_the_window()
    return pad


def _on_channels(
    selections: Iterable[Selection], offered: Sequence[str], wanted: Sequence[str]
) -> list[Selection]:
    rows = locate(wanted, offered)
    return [replace(one, samples=one.samples[rows]) for one in selections]


def _entries(heard: Sequence[Heard]) -> tuple[Entry, ...]:
    """None where too few are usable to recognise anyone by."""
    entries = tuple(entry for entry in entries_of(heard) if isinstance(entry, Entry))
    return entries if len(entries) >= _FEWEST_ENTRIES else ()


def _trials(entries: Sequence[Entry]) -> list[Features]:
    return [trial for entry in entries for trial in entry.trials]


def _what_to_try(heard: Sequence[Heard], channels: Sequence[str], kind: SourceKind) -> Message:
    windows = [window for one in heard for window in one.screened]
    faults = [window for window in windows if isinstance(window, Fault)]
    if 3 * len(faults) > len(windows):
        return Message(EXPLANATIONS[max(faults, key=faults.count)])
    if bad := often_bad([window for window in windows if isinstance(window, Features)]):
        names = ", ".join(channels[channel] for channel in sorted(bad))
        return Message(
            "{channels} gave no usable signal. Part the hair, reseat them, and try again.", channels=names
        )
    if kind is SourceKind.SIMULATED:
        return Message(
            "This board is emulated, and what it plays did not answer the flashes. Only a simulated person "
            "can."
        )
    return Message(
        "The keys that you looked at did not stand out in your signal. Press the electrodes at the back "
        "of your head through the hair, or add a drop of gel; dim the room; count each flash silently; and "
        "try again. For some people it never works, and imagery may suit you better."
    )


def _until_hopeless(pad: LivePad, channels: Sequence[str]) -> Iterator[Selection]:
    """A calibration's selections. The wearer sees how it is going, and is spared the rest of a lost one."""
    selections: list[Selection] = []
    for one in pad.calibration(PAD):
        selections += _on_channels([one], pad.channels, channels)
        yield selections[-1]
        if len(selections) >= JUDGED_FROM:
            separation = calibrate(selections).decoder.separation
            pad.outlook = separation / LEAST_SEPARATION
            if len(selections) >= GIVEN_UP_FROM and separation < HOPELESS_SEPARATION:
                return


class PinSetUp:
    """Nothing is stored until the practice entry succeeds, and never the signal. For a newcomer, that is
    also when the account is made.
    """

    def __init__(
        self, site: Site, proof: Proof | Applicant, sponsor: Sponsor | None = None, same_sitting: bool = False
    ) -> None:
        """`same_sitting` is within an enrolment, at whose beginning the proof was fresh."""
        within = ENROLMENT_SECONDS if same_sitting else FRESH_PROOF_SECONDS
        self._site, self._who, self._sponsor = site, proof, sponsor
        self._calibrated: tuple[tuple[str, ...], Decoder] | None = None
        self._pin: StoredPin | None = None
        self._use = PinUse.BESIDE
        self._entries: tuple[Entry, ...] = ()
        self._fingerprints, self._origin = b"", ""
        #: What to try, after a calibration that did not work.
        self.advice: Message | None = None
        #: What stands against one that did, and what its owner has said to that.
        self.concern: Concern | None = None
        self.declared = NOTHING_DECLARED
        with site.store.read() as transaction:
            if isinstance(proof, Applicant):
                account = admit(transaction, proof, sponsor)
            else:
                account = access.holder(transaction, proof, within)
            #: The account as it was when the set-up began.
            self.before = access_facts_of(transaction, account, site.station())

    def calibrate(self, source: TrialSource) -> bool:
        """Whether attended flashes stand out well enough for a PIN. Where they nearly do, it goes on."""
        pad = _pad(self.before.policy, source)
        check_montage(pad.channels)
        # Sorted, so that people who wired the same electrodes in another order are each other's impostors.
        channels = tuple(sorted(pad.channels))
        selections = list(_until_hopeless(pad, channels))
        decoder = calibrate(selections).decoder
        for _ in range(_MOST_EXTENSIONS):
            if PROMISING_SEPARATION <= decoder.separation < LEAST_SEPARATION:
                more = pad.calibration(PAD, _MORE_SELECTIONS, len(selections))
                selections += _on_channels(more, pad.channels, channels)
                decoder = calibrate(selections).decoder
        heard = list(map(hear, selections))
        self._entries, self._origin = _entries(heard), source.origin
        self._fingerprints = b"".join(one.fingerprints() for one in heard)
        worked = decoder.separation >= WEAKEST_SEPARATION and bool(self.uses)
        self._calibrated = (channels, decoder) if worked else None
        self.advice = None if worked else _what_to_try(heard, channels, source.kind)
        account = self.before.account
        if worked and self._entries and (account.is_enrolled or account.pin_revision):
            self.concern = concern_about(self._site, account, channels, _trials(self._entries))
        return worked

    @property
    def uses(self) -> list[PinUse]:
        """Those that this calibration can serve, the one to offer first."""
        possible = {
            PinUse.RECOGNISED: bool(self._entries),
            PinUse.BESIDE: self.before.account.is_enrolled,
            PinUse.ALONE: self.before.policy.pin_alone,
        }
        return [use for use, can in possible.items() if can]

    def after(self, use: PinUse) -> AccessFacts:
        """What would open the account, once the PIN is on."""
        channels = self._calibrated[0] if self._calibrated else ()
        holdings = replace(self.before.holdings, pin_channels=channels, pin_recognises=bool(self._entries))
        return replace(self.before, holdings=holdings).with_account(pin_use=use.value, pin_revision="new")

    def choose(self, pin: str, use: PinUse | None = None) -> None:
        """Without a `use`, a PIN keeps the one that it had, and a first one goes beside imagery if there is
        any.
        """
        check_pin(pin)
        if self._calibrated is None:
            raise InputError("A PIN takes a calibration that worked. Calibrate first.")
        usual = (self.before.account.pin_use, PinUse.BESIDE, *self.uses)
        self._use = use or next(PinUse(each) for each in usual if each in self.uses)
        _check_use(self._use, self.before.policy, bool(self._entries))
        self._pin = StoredPin(passwords.hash_secret(pin), len(pin), *self._calibrated)

    def practise(self, source: TrialSource) -> bool:
        """Whether the PIN was entered. If so, it is stored and turned on."""
        if (pin := self._pin) is None:
            raise InputError("A PIN has 4 to 8 digits, and nothing else.")
        pad = _pad(self.before.policy, source)
        typed = list(pad.selections(pin.length, pin.decoder, Posterior(pin.decoder), pin.channels))
        if not passwords.is_right("".join(one.target for one in typed), pin.pin_hash):
            return False
        self._store(pin, self._fingerprints + b"".join(hear(one).fingerprints() for one in typed))
        return True

    def _store(self, pin: StoredPin, fingerprints: bytes) -> None:
        if isinstance(self._who, Proof):
            refuse_undeclared(self._site, self._who, "pin", self.concern, self.declared)
        with self._site.store.write() as transaction:
            if isinstance(self._who, Applicant):
                account = create_account(transaction, self._who, self._sponsor)
            else:
                account = access.holder(transaction, self._who, ENROLMENT_SECONDS)
            refuse_dropping_eeg(
                access_facts_of(transaction, account, self._site.station()), self.after(self._use)
            )
            note_concern(transaction, actor := actor_of(self._who, self._sponsor), self.concern)
            template = PadTemplate((PadSession(transaction.now, self._entries),)) if self._entries else None
            transaction.accounts.set_pin(account, pin, self._use, template)
            transaction.fingerprints.add(account.uid, fingerprints)
            detail = "; ".join(filter(None, (self._use.value, self._origin)))
            transaction.audit.append(actor, "pin", account.name, detail)


class PadDay:
    """A shorter calibration on another day, added to what the PIN recognises its wearer by."""

    def __init__(self, site: Site, proof: Proof) -> None:
        self._site, self._proof = site, proof
        with site.store.read() as transaction:
            self._account, self._policy = access.holder(transaction, proof), transaction.site.policy
            if (template := transaction.accounts.pad_template(self._account)) is None:
                raise _needs_calibration()
            pin = transaction.accounts.pin(self._account)
            self.channels, self._grid = pin.channels, replace(PAD, whole_keys=pin.decoder.whole_keys)
            self._memory = ReplayMemory(transaction.fingerprints.after(self._account.uid).values())
        if len(template.enrolment.sessions) >= MOST_ENROLMENT_SESSIONS:
            raise InputError(
                "A PIN holds {most} sessions at most. Remove one first.", most=MOST_ENROLMENT_SESSIONS
            )

    def listen(self, source: TrialSource) -> Concern | None:
        """Returns what stands against saving it."""
        pad = _pad(self._policy, source)
        locate(self.channels, pad.channels)
        selections = _on_channels(
            pad.calibration(self._grid, _SELECTIONS_A_FURTHER_DAY), pad.channels, self.channels
        )
        heard = list(map(hear, selections))
        usable = [pair for one in heard for pair in one.usable]
        if sum(starmap(self._memory.recognises_trial, usable)) > len(usable) / 10:
            raise InputError(EXPLANATIONS[Reason.REPLAY])
        if not (entries := _entries(heard)):
            raise SignalError(_what_to_try(heard, self.channels, source.kind))
        self._entries, self._fingerprints = entries, b"".join(one.fingerprints() for one in heard)
        self._detail = "; ".join(filter(None, ("pin", source.kind.value, source.origin)))
        self._concern = concern_about(self._site, self._account, self.channels, _trials(entries))
        return self._concern

    def save(self, declared: Declared = NOTHING_DECLARED) -> None:
        refuse_undeclared(self._site, self._proof, "enrol", self._concern, declared)
        with self._site.store.write() as transaction:
            account = access.holder(transaction, self._proof, ENROLMENT_SECONDS)
            template = transaction.accounts.pad_template(account)
            if template is None or account.pin_revision != self._account.pin_revision:
                raise InputError("The template was replaced during this attempt. Try again.")
            # Sessions are known by their time, so no two share one.
            at = max(transaction.now, template.enrolment.sessions[-1].at + timedelta(seconds=1))
            template = PadTemplate((*template.sessions, PadSession(at, self._entries)))
            pin, use = transaction.accounts.pin(account), PinUse(str(account.pin_use))
            transaction.accounts.set_pin(account, pin, use, template)
            transaction.fingerprints.add(account.uid, self._fingerprints)
            note_concern(transaction, self._proof.actor, self._concern)
            transaction.audit.append(self._proof.actor, "enrol", account.name, self._detail)
