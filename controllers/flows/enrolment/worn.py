"""Adding worn time to a template: a guarded sitting's, or a continuous recording's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from uuid import uuid4

from acquisition.sources import FileSource, SourceKind
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site, check_source, verifier_for
from controllers.flows.enrolment.additions import (
    NOTHING_DECLARED,
    Concern,
    Declared,
    concern_about,
    note_concern,
    refuse_undeclared,
)
from controllers.flows.enrolment.enrolment import ENROLMENT_SECONDS
from db.store import Transaction
from models.accounts.account import Account, Outcome
from models.accounts.policy import FRESH_PROOF_SECONDS
from models.eeg.diagnosis import why_unusable
from models.eeg.features import Features
from models.eeg.montage import locate
from models.eeg.quality import Fault, lacks_a_band
from models.eeg.replay import ReplayMemory
from models.eeg.signal import WINDOW_SECONDS, Recording, Trial
from models.errors import InputError, NotPermittedError, SignalError
from models.guard.guard import Guard
from models.guard.observation import observe
from models.guard.states import LOCK_WORDS
from models.guard.worn_time import WAIT_SECONDS, worn_instalments
from models.imagery.attempt import mostly_accepted
from models.scoring.boundaries import HeadsetKind
from models.scoring.levels import Level
from models.scoring.screening import screen_window
from models.scoring.template import FEWEST_WORN_WINDOWS, spread_evenly
from models.scoring.verdict import EXPLANATIONS, Reason

WORN_DAY = "worn-day"
_WINDOWS_CHECKED_FOR_REPLAY = 30


def check_worn_time(transaction: Transaction, account: Account) -> None:
    if not transaction.site.policy.worn_time:
        raise NotPermittedError("This site does not learn from worn time. Add a session with cues instead.")
    if not account.is_enrolled:
        raise InputError("Worn time adds to an enrolment with cues. Record that first.")


def ties_a_sitting(site: Site, proof: Proof) -> bool:
    """Whether the guard may learn, for this account, from whoever wears the headset now.

    Only a confident EEG login says who that is. Whoever types a password is often not the one who wears it.
    """
    with site.store.read() as transaction:
        account = access.holder(transaction, proof, None)
        wanted = account.worn_time and account.is_enrolled and transaction.site.policy.worn_time
    return bool(
        wanted and proof.is_younger_than(FRESH_PROOF_SECONDS, transaction.now) and proof.is_confident()
    )


@dataclass
class WornDay:
    """One sitting that a proof ties to its owner. Each instalment of it is checked by itself."""

    proof: Proof
    kind: SourceKind
    #: Of the windows that it will be given.
    channels: Sequence[str]
    headset_kind: HeadsetKind = HeadsetKind.GEL
    #: Set once something is stored.
    day: str = ""

    def learn(self, site: Site, windows: Sequence[Trial]) -> None:
        """For the guard. Nobody is there to answer a question, so any concern is a refusal."""
        channels, features = self._screened(site, windows)
        if features:
            if self._concern(site, channels, features) or not self._is_the_owners(site, features):
                with site.store.write() as transaction:
                    name = self._account(transaction).name
                    transaction.audit.append(self.proof.actor, WORN_DAY, name, "unlike", Outcome.FAILED)
                raise NotPermittedError("That worn time is not surely the owner's, so it was not added.")
            self._store(site, channels, [features])

    def _account(self, transaction: Transaction) -> Account:
        account = access.holder(transaction, self.proof, None)
        check_worn_time(transaction, account)
        check_source(transaction.site.policy, self.kind)
        # A file is given on purpose, which is consent enough.
        if self.kind is not SourceKind.FILE and not account.worn_time:
            raise NotPermittedError("This account has not agreed to learning from worn time.")
        return account

    def _screened(self, site: Site, windows: Sequence[Trial]) -> tuple[tuple[str, ...], list[Features]]:
        """The template's channels, and the windows that a login would use on them."""
        with site.store.read() as transaction:
            channels = tuple(transaction.templates.summary(self._account(transaction)).channels)
            blinks = transaction.site.policy.blink_projection
        rows = locate(channels, self.channels)
        found = (screen_window(replace(one, samples=one.samples[rows]), blinks) for one in windows)
        return channels, [one for one in found if isinstance(one, Features)]

    def _concern(self, site: Site, channels: Sequence[str], features: Sequence[Features]) -> Concern | None:
        return concern_about(site, access.check_holder(site, self.proof, None), channels, features)

    def _is_the_owners(self, site: Site, features: Sequence[Features]) -> bool:
        """One login can be luck. So the worn time must itself pass level maximum.

        Only the cued enrolment has a say in that, or each sitting would ease the way for the next.
        """
        with site.store.read() as transaction:
            account = self._account(transaction)
            template = transaction.templates.load(account).template.trusted
            verifier = verifier_for(site, transaction, account.uid, template, self.headset_kind)
        return mostly_accepted(verifier, features, Level.MAXIMUM)

    def _store(
        self,
        site: Site,
        channels: tuple[str, ...],
        instalments: Sequence[Sequence[Features]],
        concern: Concern | None = None,
        fingerprints: bytes = b"",
    ) -> int:
        """Returns how many windows the day now holds."""
        with site.store.write() as transaction:
            stored = transaction.templates.load(account := self._account(transaction))
            template = stored.template
            if template.channels != channels:
                raise InputError("The template was replaced during this attempt. Try again.")
            if self.day and not template.worn_on(self.day):
                raise NotPermittedError("That day was removed, so its sitting adds no more.")
            # A file's date is unknown, so each file counts as a day of its own.
            undated = self.kind is SourceKind.FILE
            day = self.day or (f"file {uuid4().hex[:8]}" if undated else transaction.now.date().isoformat())
            for features in instalments:
                template = template.wearing(day, features)
            note_concern(transaction, self.proof.actor, concern)
            transaction.accounts.save(transaction.templates.save(account, replace(stored, template=template)))
            transaction.fingerprints.add(account.uid, fingerprints)
            count = len(template.worn_on(day))
            detail = f"{count * WINDOW_SECONDS:.0f} s; {self.kind}"
            transaction.audit.append(self.proof.actor, WORN_DAY, account.name, detail)
        self.day = day
        return count


class WornFile(WornDay):
    """A continuous recording, which the guard goes through as if it were worn now."""

    def __init__(self, site: Site, proof: Proof, recording: Recording) -> None:
        with site.store.read() as transaction:
            check_worn_time(transaction, account := access.holder(transaction, proof, ENROLMENT_SECONDS))
            check_source(transaction.site.policy, SourceKind.FILE)
            channels = transaction.templates.summary(account).channels
            memory = ReplayMemory(transaction.fingerprints.after(account.uid).values())
        super().__init__(proof, SourceKind.FILE, channels)
        if recording.trial_length:
            raise InputError(
                "Worn time takes a continuous recording. Add ready-cut trials as an ordinary session."
            )
        (source := FileSource(recording)).prepare(channels)
        windows = map(observe, source.recording.windows())
        #: Why the rest of the recording was left out, where it was.
        instalments, self.lock = worn_instalments(partial(Guard, site.family.model(), channels), windows)
        self._site, self._instalments = site, [self._screened(site, some)[1] for some in instalments]
        features = [one for some in self._instalments for one in some]
        if len(features) < FEWEST_WORN_WINDOWS:
            raise SignalError(
                "The guard was sure of only {found:.0f} s of that recording, and {needed:.0f} s are needed. "
                "It first learns the wearer, and leaves out the last {wait} s. {why}Record five calm "
                "minutes or more.",
                found=len(features) * WINDOW_SECONDS,
                needed=FEWEST_WORN_WINDOWS * WINDOW_SECONDS,
                wait=WAIT_SECONDS,
                why=f"{LOCK_WORDS[self.lock]} " if self.lock else "",
            )
        if lacks_a_band(features):
            raise SignalError(why_unusable(source.recording, Fault.MISSING_BAND))
        sample = spread_evenly([one for some in instalments for one in some], _WINDOWS_CHECKED_FOR_REPLAY)
        if sum(memory.recognises(one.samples, one.rate) for one in sample) > len(sample) / 10:
            raise InputError(EXPLANATIONS[Reason.REPLAY])
        self._fingerprints = source.fingerprints()
        #: What stands against it, as for any added session.
        self.concern = self._concern(site, channels, features)

    def save(self, declared: Declared = NOTHING_DECLARED) -> float:
        """Returns the seconds that were kept."""
        refuse_undeclared(self._site, self.proof, WORN_DAY, self.concern, declared)
        channels = tuple(self.channels)
        count = self._store(self._site, channels, self._instalments, self.concern, self._fingerprints)
        return count * WINDOW_SECONDS
