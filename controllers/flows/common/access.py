"""Proof of who someone is, and the count of failures that every way of proving it shares."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from math import ceil

from controllers.flows.common import passwords
from controllers.flows.common.site import Site, find_account
from controllers.flows.common.ways_in import access_facts_of
from db.attempts import CONFIRMATION
from db.audit import LOGIN_START
from db.store import Store, Transaction
from models.accounts.account import Account, Actor, Outcome
from models.accounts.policy import FRESH_PROOF_SECONDS, wait_after
from models.accounts.refusals import Caution, Cost, cost_of
from models.accounts.ways import Route, account_obstacle, spent_tries, ways_of
from models.errors import (
    LockedError,
    NotPermittedError,
    PausedError,
    StaleProofError,
    StoreError,
    wait_begins,
)
from models.scoring.levels import Level
from models.scoring.verdict import EXPLANATIONS, Decision, Reason, Verdict

RECOVERY_CODE = "recovery-code"


@dataclass(frozen=True)
class Proof:
    """That someone showed they own an account, and when. A change of password ends it."""

    uid: str
    name: str
    at: datetime
    password_hash: str = field(repr=False)
    #: For the audit log: `password`, an EEG source's kind, `pin`, or several joined by `+`.
    means: str = "password"
    #: When the account was last signed in to, before this.
    previous: datetime | None = None
    #: Whether it was a headset's imagery login that a template learns from. It is worked out when asked.
    is_confident: Callable[[], bool] = field(default=bool, repr=False, compare=False)

    def __getstate__(self) -> dict[str, object]:
        """For another process, where the login's signal is not at hand. There it is never confident."""
        return {**vars(self), "is_confident": bool}

    @property
    def actor(self) -> Actor:
        return Actor(self.name, self.means)

    @property
    def by_password(self) -> bool:
        """A recovery code counts, since whoever spends one sets the password."""
        return not {"password", RECOVERY_CODE}.isdisjoint(self.means.split("+"))

    def is_younger_than(self, seconds: int, now: datetime) -> bool:
        return abs(now - self.at) <= timedelta(seconds=seconds)

    @classmethod
    def of(cls, account: Account, now: datetime, means: str = "password") -> "Proof":
        return cls(account.uid, account.name, now, account.password_hash, means)


@dataclass(frozen=True)
class Charge:
    account: Account
    attempt_id: int
    means: str = "password"
    #: The LSL stream that the signal comes from.
    origin: str = ""
    #: Whether it follows refusals, and is judged at a share of its level's false accept rate.
    strict: bool = False

    @property
    def actor(self) -> Actor:
        return Actor(self.account.name, self.means)

    def proof(self, account: Account, now: datetime) -> Proof:
        return replace(Proof.of(account, now, self.means), previous=self.account.last_login_at)


def usable(account: Account | None) -> Account:
    if closed := account_obstacle(account):
        raise closed
    assert account is not None
    return account


def holder(transaction: Transaction, proof: Proof, within: int | None = FRESH_PROOF_SECONDS) -> Account:
    """The account that a proof opens now. EEG opens an account, and only the password changes it.

    So for a change, the proof must be a password of `within` seconds ago at most. None is for mere looking.
    """
    account = usable(transaction.accounts.get(proof.uid))
    if account.password_hash != proof.password_hash:
        raise NotPermittedError("The password has changed since you signed in. Sign in again.")
    if within is not None and not (proof.by_password and proof.is_younger_than(within, transaction.now)):
        raise StaleProofError
    return account


def administrator(
    transaction: Transaction, proof: Proof, within: int | None = FRESH_PROOF_SECONDS
) -> Account:
    if not holder(transaction, proof, None).is_admin:
        raise NotPermittedError("This needs an administrator. Sign in as one.")
    return holder(transaction, proof, within)


def check_holder(site: Site, proof: Proof, within: int | None = FRESH_PROOF_SECONDS) -> Account:
    with site.store.read() as transaction:
        return holder(transaction, proof, within)


def check_administrator(site: Site, proof: Proof) -> None:
    with site.store.read() as transaction:
        administrator(transaction, proof)


def refuse_if_waiting(account: Account, now: datetime) -> None:
    if seconds := account.wait_seconds(now):
        raise LockedError(seconds)


def caution_for(transaction: Transaction, account: Account) -> Caution:
    """For its next login by EEG. An account that always takes the password first needs none."""
    return Caution() if account.require_password else transaction.attempts.caution(account.uid)


def pause_of(caution: Caution, now: datetime) -> PausedError | None:
    if (until := caution.paused_until) is None:
        return None
    # Rounded up, so that it is over at the minute that is shown.
    shown = (until + timedelta(seconds=59)).replace(tzinfo=UTC).astimezone()
    return PausedError(ceil((until - now).total_seconds()), until=f"{shown:%H:%M}")


def unlocked(transaction: Transaction, account: Account) -> Account:
    """With no failure, wait or unclaimed attempt. Save the account that is returned."""
    transaction.attempts.claim(account.uid)
    return replace(account, failures=0, locked_until=None)


def _with_failures(account: Account, failures: int, now: datetime) -> Account:
    wait = wait_after(failures)
    return replace(account, failures=failures, locked_until=now + timedelta(seconds=wait) if wait else None)


def charge(
    site: Site, uid: str, kind: str, means: str = "", level: Level | None = None, origin: str = ""
) -> Charge:
    """Count a failure before anything is judged, so that quitting or racing earns no free guess.

    Refusals weigh only on someone whose `means` lack the password. Those are the `kind` unless given.
    """
    means = means or kind
    with site.store.write() as transaction:
        account = usable(transaction.accounts.get(uid))
        refuse_if_waiting(account, transaction.now)
        by_eeg = kind not in ("password", CONFIRMATION)
        if by_eeg and (spent := spent_tries(account)):
            raise spent
        caution = Caution() if "password" in means.split("+") else transaction.attempts.caution(uid)
        if paused := pause_of(caution, transaction.now):
            raise paused
        account = _with_failures(account, account.failures + 1, transaction.now)
        transaction.accounts.save(account)
        attempt_id = transaction.attempts.start(
            uid, kind, None if caution.strict else level, Cost.REFUSAL if by_eeg else None
        )
        charged = Charge(account, attempt_id, means, origin, caution.strict)
        note_start(transaction, charged)
        return charged


def note_start(transaction: Transaction, charged: Charge) -> None:
    transaction.audit.append(
        charged.actor, LOGIN_START, charged.account.name, str(charged.attempt_id), Outcome.STARTED
    )


def _retire_restored_codes(transaction: Transaction, administrator: Account, actor: Actor) -> None:
    """A backup's codes may have been spent since, so they work only while nothing else is known to."""
    records = transaction.site.recovery
    restored = [uid for uid, record in records.items() if record.get("restored")]
    # In the hour after a recovery, the password works only thanks to a code.
    if restored and not access_facts_of(transaction, administrator).holdings.recovering:
        transaction.site.update(recovery=records | {uid: {"retired": True} for uid in restored})
        transaction.audit.append(actor, "retire-codes")


def settle(transaction: Transaction, charged: Charge, verdict: Verdict, signs_in: bool = True) -> Account:
    """Record the verdict, and refund the charge if it was no failure. Returns the account as it is saved."""
    account = holder(transaction, Proof.of(charged.account, transaction.now), None)
    cost = cost_of(verdict, transaction.attempts.caution(account.uid))
    # A wrong password is a failure of its account, but no signal was tried.
    transaction.attempts.finish(
        charged.attempt_id, verdict, None if verdict.reason is Reason.PASSWORD else cost
    )
    detail = "; ".join(filter(None, (verdict.reason.value, charged.origin)))
    transaction.audit.append(
        charged.actor, f"login-{verdict.decision}", account.name, detail, verdict.decision
    )
    if verdict.decision is Decision.ACCEPT and signs_in:
        if account.is_admin:
            _retire_restored_codes(transaction, account, charged.actor)
        account = replace(unlocked(transaction, account), last_login_at=transaction.now)
    elif cost is Cost.REFUSAL:
        # The wait runs from now, or it would pass during the attempt itself.
        account = _with_failures(account, account.failures, transaction.now)
    else:
        failures = max(0, account.failures - 1)
        others_wait = wait_after(failures) and account.locked_until != charged.account.locked_until
        account = replace(
            account, failures=failures, locked_until=account.locked_until if others_wait else None
        )
    transaction.accounts.save(account)
    return account


def _try_password(site: Site, uid: str, password: str, kind: str, signs_in: bool = True) -> Proof:
    """Unless it `signs_in`, the count of failures stays, to limit those who know the password too."""
    if not password:
        raise NotPermittedError("Type the password first.").at("password")
    charged = charge(site, uid, kind, "password")
    right = passwords.is_right(password, charged.account.password_hash)
    verdict = Verdict(Decision.ACCEPT, Reason.MATCH) if right else Verdict(Decision.REJECT, Reason.PASSWORD)
    with site.store.write() as transaction:
        account = settle(transaction, charged, verdict, signs_in)
        if right:
            transaction.attempts.claim(uid, [Cost.REFUSAL])
    if wait := account.wait_seconds(transaction.now):
        raise LockedError(wait, wait_begins(wait, EXPLANATIONS[Reason.PASSWORD]))
    if not right:
        raise NotPermittedError(
            "The password is wrong. Try again, or ask an administrator to reset it. "
            "Tries left before a wait: {tries}.",
            tries=account.tries_left,
        ).at("password")
    return charged.proof(account, transaction.now)


def sign_in_with_password(site: Site, name: str, password: str, kind: str = "password") -> Proof:
    """`kind` is CONFIRMATION where the password is given for one command or act."""
    with site.store.read() as transaction:
        account = usable(find_account(transaction, name))
        way = ways_of(access_facts_of(transaction, account))[Route.PASSWORD]
    if way.obstacle:
        raise way.obstacle
    return _try_password(site, account.uid, password, kind)


def vouch_with_password(site: Site, account: Account, password: str) -> Proof:
    """For one act, by someone whom the password alone does not sign in. The caller must not hand it on."""
    return _try_password(site, account.uid, password, CONFIRMATION, signs_in=False)


def renew(site: Site, proof: Proof, password: str) -> Proof:
    """The proof that a change needs, for someone who is signed in already."""
    check_holder(site, proof, None)
    return _try_password(site, proof.uid, password, CONFIRMATION)


def note(
    store: Store,
    proof: Proof,
    action: str,
    subject: str = "",
    detail: str = "",
    outcome: Outcome = Outcome.DONE,
) -> None:
    """One entry in the audit log, for someone whose proof has been checked."""
    with store.write() as transaction:
        transaction.audit.append(proof.actor, action, subject, detail, outcome)


@contextmanager
def audited(
    store: Store,
    proof: Proof,
    action: str,
    detail: str = "",
    check: Callable[[Transaction, Proof], Account] = administrator,
) -> Iterator[None]:
    """Log an act that happens outside a transaction: that it began, and then how it ended."""
    subject = proof.name if check is holder else ""
    with store.write() as transaction:
        check(transaction, proof)
        transaction.audit.append(proof.actor, "begin", subject, action, Outcome.STARTED)
    try:
        yield
    except BaseException:
        with suppress(StoreError):  # The store itself may be what failed, and the first error says more.
            note(store, proof, action, subject, detail, Outcome.FAILED)
        raise
    note(store, proof, action, subject, detail)
