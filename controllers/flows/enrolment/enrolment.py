"""Enrol a new person, add a session to a template, or start one afresh."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self
from uuid import uuid4

from acquisition.sources import SourceKind, TrialSource
from controllers.flows.common import access, passwords
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site, check_source
from controllers.flows.common.ways_in import access_facts_of
from controllers.flows.enrolment.additions import (
    LOOK_ALIKE,
    NOTHING_DECLARED,
    Concern,
    Declared,
    concern_about,
    note_concern,
    refuse_undeclared,
)
from controllers.flows.enrolment.identification import rank_users
from controllers.flows.enrolment.recording import Collected, collect
from db.store import Transaction
from db.templates import StoredTemplate
from models.accounts.account import Account, AccountName, Actor, EnrolmentSummary, Role, clean_name
from models.accounts.names import check_new_name
from models.accounts.policy import (
    FULL_ENROLMENT_TRIALS,
    QUICK_ENROLMENT_TRIALS,
    SitePolicy,
)
from models.accounts.ways import opens_with
from models.eeg.features import Features
from models.eeg.montage import check_channel_count
from models.eeg.replay import ReplayMemory
from models.errors import InputError, NotPermittedError, worded
from models.imagery import task_check
from models.scoring.learning import Origin
from models.scoring.levels import Level
from models.scoring.oddity import find_oddity
from models.scoring.template import MOST_ENROLMENT_SESSIONS, Session, Template
from models.scoring.verdict import EXPLANATIONS, Reason

MOST_TRIALS_A_SESSION = 200
ADD_DAY = "add-day"
#: The password was fresh when the enrolment began; fitting a headset and recording may take this long.
ENROLMENT_SECONDS = 3600


@dataclass(frozen=True)
class Applicant:
    name: str
    password_hash: str = field(repr=False)
    level: Level | None = None
    picture: bytes | None = None

    @classmethod
    def of(cls, name: str, password: str, level: Level | None = None, picture: bytes | None = None) -> Self:
        name = clean_name(name)
        return cls(name, passwords.hash_password(password, name), level, picture)


@dataclass(frozen=True)
class Sponsor:
    """An administrator's word for a newcomer. It serves nothing else, so the administrator can sign out."""

    proof: Proof

    @classmethod
    def of(cls, site: Site, proof: Proof) -> Self:
        access.check_administrator(site, proof)
        return cls(proof)


def check_level(level: Level, policy: SitePolicy) -> None:
    if level.at_least(policy.lowest_level) is not level:
        raise NotPermittedError(
            "This site's lowest level is {level}. Choose that or a higher one.", level=policy.lowest_level
        )


def check_name_is_free(account: Account | None) -> None:
    if account:
        raise InputError(
            worded(
                "The name “{name}” is taken. Choose another, or sign in to add a session (--add).",
                "The name “{name}” is taken. Choose another, or sign in to add a session.",
            ),
            name=account.name,
        ).at("name")


def actor_of(who: Applicant | Proof, sponsor: Sponsor | None) -> Actor:
    if sponsor:
        return sponsor.proof.actor
    return who.actor if isinstance(who, Proof) else Actor(who.name)


def admit(transaction: Transaction, applicant: Applicant, sponsor: Sponsor | None) -> Account:
    """The account that an applicant would get now."""
    policy = transaction.site.policy
    if sponsor:
        access.administrator(transaction, sponsor.proof, ENROLMENT_SECONDS)
    elif not policy.self_enrolment:
        raise NotPermittedError("Self-enrolment is off at this site. Ask an administrator to enrol you.")
    check_name_is_free(transaction.accounts.named(applicant.name))
    check_new_name(applicant.name, transaction.accounts.every_name())
    level = applicant.level or Level.INTERMEDIATE.at_least(policy.lowest_level)
    check_level(level, policy)
    role = Role.USER if transaction.site.founded else Role.ADMIN
    return Account(uuid4().hex, applicant.name, applicant.password_hash, level, role, transaction.now)


def create_account(transaction: Transaction, applicant: Applicant, sponsor: Sponsor | None) -> Account:
    account = admit(transaction, applicant, sponsor)
    transaction.accounts.add(account)
    transaction.accounts.set_picture(account.uid, applicant.picture)
    transaction.site.update(founded=True)
    transaction.audit.append(actor_of(applicant, sponsor), "create", account.name, account.role.value)
    return account


def found_site(site: Site, applicant: Applicant) -> Proof:
    """Make the first account, the administrator, with a password and no template yet."""
    with site.store.write() as transaction:
        if transaction.site.founded:
            raise NotPermittedError("This site has an administrator already. Sign in, or ask them.")
        return Proof.of(create_account(transaction, applicant, None), transaction.now)


@dataclass(frozen=True)
class _Gathered:
    collected: Collected
    kind: SourceKind
    fingerprints: bytes = b""


class Enrolment:
    """Gathers sessions in memory; `save` writes all of them or none."""

    def __init__(
        self, site: Site, who: Applicant | Proof, sponsor: Sponsor | None = None, afresh: bool = False
    ) -> None:
        self._site, self.who, self.sponsor, self._afresh = site, who, sponsor, afresh
        self._memory, self._is_adopted = ReplayMemory(), False
        self._actor = actor_of(who, sponsor)
        self._origin, self.has_pin = "", False
        self._sessions: list[_Gathered] = []
        self._recorded_channels: tuple[str, ...] = ()
        #: Fixed by the template that is being added to, or else by the first session.
        self.channels: tuple[str, ...] | None = None
        with site.store.read() as transaction:
            self._policy = transaction.site.policy
            if isinstance(who, Applicant):
                admit(transaction, who, sponsor)
                return
            account = access.holder(transaction, who)
            self.has_pin = account.pin_revision is not None
            self._memory = ReplayMemory(transaction.fingerprints.after(account.uid).values())
            if account.is_enrolled and not afresh:
                self.channels = tuple(transaction.templates.summary(account).channels)

    def reread_policy(self) -> SitePolicy:
        self._policy = self._site.policy()
        return self._policy

    def check_source(self, kind: SourceKind) -> None:
        check_source(self._policy, kind)

    def discard(self) -> None:
        """Forget the sessions gathered so far."""
        self._sessions, self._recorded_channels = [], ()

    def record(self, source: TrialSource, trials: int | None = None) -> None:
        """Add one session. Without `trials`: the recommended number live, or all that a file has."""
        self.check_source(source.kind)
        wanted = trials or (
            MOST_TRIALS_A_SESSION if source.kind is SourceKind.FILE else FULL_ENROLMENT_TRIALS
        )
        if not QUICK_ENROLMENT_TRIALS <= wanted <= MOST_TRIALS_A_SESSION:
            raise InputError(
                "A session has {fewest} to {most} trials.",
                fewest=QUICK_ENROLMENT_TRIALS,
                most=MOST_TRIALS_A_SESSION,
            )
        # Sorted, so that people who wired the same electrodes in another order share site statistics.
        channels = self._recorded_channels or self.channels or tuple(sorted(source.channels))
        check_channel_count(channels)
        source.prepare(channels)
        collected = collect(source, wanted, QUICK_ENROLMENT_TRIALS, self._policy.blink_projection)
        memories = self._memory, ReplayMemory(one.fingerprints for one in self._sessions)
        scored = zip(collected.trials, collected.features, strict=True)
        repeated = sum(any(memory.recognises_trial(*pair) for memory in memories) for pair in scored)
        if repeated > len(collected.trials) / 10:
            raise InputError(EXPLANATIONS[Reason.REPLAY])
        self._recorded_channels = channels
        self._sessions.append(_Gathered(collected, source.kind, source.fingerprints()))
        self._origin = source.origin

    def adopt(self, trials: Sequence[Features], kind: SourceKind) -> None:
        """Take a refused login's trials as a provisional day. Its fingerprints were stored with the login."""
        assert self.channels
        self.check_source(kind)
        self._recorded_channels, self._is_adopted = self.channels, True
        self._sessions.append(_Gathered(Collected(list(trials)), kind))

    def concern(self) -> Concern | None:
        """The gravest of what stands against the sessions gathered so far."""
        return max(self._concerns(), key=lambda one: one.twin is not None, default=None)

    def _concerns(self) -> list[Concern]:
        """A first enrolment gets a warning instead. A fresh start, or a refused login, may well be unlike."""
        if isinstance(self.who, Applicant):
            return []
        account = access.check_holder(self._site, self.who, ENROLMENT_SECONDS)
        runs = [one.collected for one in self._sessions if account.is_enrolled or account.pin_revision]
        found = (concern_about(self._site, account, self._recorded_channels, run.features) for run in runs)
        return [one for one in found if one and (one.twin or not (self._afresh or self._is_adopted))]

    def save(self, declared: Declared = NOTHING_DECLARED) -> tuple[EnrolmentSummary, Proof]:
        concerns = self._concerns()
        for concern in concerns:
            assert isinstance(self.who, Proof)
            refuse_undeclared(
                self._site, self.who, ADD_DAY if self._is_adopted else "enrol", concern, declared
            )
        with self._site.store.read() as transaction:
            earlier = self._earlier(transaction).template.trusted.trials
        # Training takes too long to do while other workstations wait their turn.
        trusted = [] if self._is_adopted else [t for one in self._sessions for t in one.collected.features]
        decodability = task_check.decodability([*earlier, *trusted])
        with self._site.store.write() as transaction:
            stored = self._earlier(transaction)
            if isinstance(self.who, Applicant):
                account = create_account(transaction, self.who, self.sponsor)
            else:
                account = access.holder(transaction, self.who, ENROLMENT_SECONDS)
            keeps_task = account.require_task and task_check.is_eligible(decodability)
            if self._afresh:
                account = transaction.templates.erase(account)
            template = self._extended(stored.template, transaction.now.date().isoformat())
            for concern in dict.fromkeys(concerns):
                note_concern(transaction, self._actor, concern)
            is_new = not (account.is_enrolled or concerns)
            twin = self._report_look_alike(transaction, account, template) if is_new else None
            account = transaction.templates.save(
                account, StoredTemplate(template, decodability, stored.session_uids)
            )
            account = replace(account, enrolled_at=transaction.now, require_task=keeps_task)
            transaction.accounts.save(account)
            transaction.fingerprints.add(account.uid, b"".join(one.fingerprints for one in self._sessions))
            summary = self._summary(account, template, twin)
            facts = access_facts_of(transaction, account, self._site.station())
            summary = replace(summary, opens_with=opens_with(facts, own=not self.sponsor))
            kinds = ", ".join(one.kind for one in self._sessions)
            action, source = (ADD_DAY, "provisional") if self._is_adopted else ("enrol", self._origin)
            detail = "; ".join(filter(None, (f"{summary.trials} trials", kinds, source)))
            transaction.audit.append(self._actor, action, account.name, detail)
        return summary, self.who if isinstance(self.who, Proof) else Proof.of(account, transaction.now)

    def _earlier(self, transaction: Transaction) -> StoredTemplate:
        if isinstance(self.who, Proof) and not self._afresh:
            account = access.holder(transaction, self.who, ENROLMENT_SECONDS)
            if account.is_enrolled:
                return transaction.templates.load(account)
        return StoredTemplate(Template(self._recorded_channels, ()), None)

    def _extended(self, template: Template, today: str) -> Template:
        if template.channels != self._recorded_channels:
            raise InputError("The template was replaced during this attempt. Try again.")
        # A file's date is unknown, so each file counts as a day of its own.
        added = [
            Session(
                f"file {uuid4().hex[:8]}" if one.kind is SourceKind.FILE else today,
                tuple(one.collected.features),
                Origin.ADDED if self._is_adopted else Origin.ENROLLED,
            )
            for one in self._sessions
        ]
        if len(template.enrolment.sessions) + len(added) > MOST_ENROLMENT_SESSIONS:
            raise InputError(
                "A template holds {most} sessions at most. Enrol afresh instead.",
                most=MOST_ENROLMENT_SESSIONS,
            )
        return replace(template, sessions=(*template.sessions, *added))

    def _report_look_alike(
        self, transaction: Transaction, account: Account, template: Template
    ) -> str | None:
        trials = template.sessions[0].trials[:FULL_ENROLMENT_TRIALS]
        twin = rank_users(self._site, transaction, template.channels, trials).user
        if twin:
            transaction.audit.append(self._actor, LOOK_ALIKE, account.name, AccountName(twin))
        return twin

    def _summary(self, account: Account, template: Template, twin: str | None) -> EnrolmentSummary:
        runs = [one.collected for one in self._sessions]
        faults = [fault for run in runs for fault in run.faults.elements()]
        return EnrolmentSummary(
            name=account.name,
            admin=account.is_admin,
            channels=template.channels,
            trials=sum(len(run.features) for run in runs),
            outliers=sum(len(s.trials) - len(s.inliers) for s in template.sessions[-len(self._sessions) :]),
            spoiled=len(faults),
            commonest_fault=max(faults, key=faults.count, default=None),
            days=len({session.day for session in template.enrolment.sessions}),
            look_alike=twin is not None,
            look_alike_name=twin if self.sponsor else None,
            from_files=all(one.kind is SourceKind.FILE for one in self._sessions),
            oddity=next(filter(None, (find_oddity(run.features) for run in runs)), None),
            bad_channels=tuple(template.channels[channel] for channel in sorted(template.missing_channels)),
        )
