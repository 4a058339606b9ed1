"""The one login flow."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime

from acquisition.sources import SourceKind, TrialSource, explain
from controllers.flows.common import access, passwords
from controllers.flows.common.access import Charge, Proof
from controllers.flows.common.site import Site
from controllers.flows.enrolment.enrolment import Unrecognised
from controllers.flows.login.imagery_judge import ImageryJudge
from controllers.flows.login.judge import SignalJudge
from controllers.flows.login.needs import requirements_in
from controllers.flows.login.pad_judge import PadJudge
from db.store import Transaction
from models.accounts.account import Account, Safeguard
from models.accounts.factors import Factors, Meanwhile, join_factors
from models.eeg.montage import locate
from models.eeg.quality import Fault
from models.errors import (
    CancelledError,
    DeviceError,
    EegAuthError,
    InputError,
    LockedError,
    Message,
    NoKeyError,
    NotPermittedError,
    SignalError,
)
from models.scoring.comparison import Comparison, Responses
from models.scoring.verdict import Decision, Reason, Verdict

_BROKEN_OFF: dict[type[SignalError], Reason | Fault] = {
    DeviceError: Reason.DEVICE,
    CancelledError: Reason.CANCELLED,
    NoKeyError: Reason.NO_KEY,
}


@dataclass(frozen=True)
class LoginResult:
    verdict: Verdict
    proof: Proof | None = None
    #: Kept in memory only, for an owner who then gives the password.
    unrecognised: Unrecognised | None = None
    #: Failures until the next wait.
    tries_left: int | None = None
    #: Works out how the signal compared. Only the demo may show that unasked: see `why_refused`.
    compare: Callable[[], Comparison | Responses | None] = field(default=lambda: None, repr=False)


def locked(error: LockedError) -> LoginResult:
    return LoginResult(
        Verdict(Decision.LOCKED, Reason.LOCKED, wait_seconds=error.seconds, detail=error.message)
    )


def by_password(proof: Proof) -> LoginResult:
    return LoginResult(
        Verdict(Decision.ACCEPT, Reason.MATCH, detail=Message("The password is right.")), proof
    )


def why_refused(site: Site, proof: Proof, result: LoginResult) -> Comparison | Responses | None:
    """For the account's owner, once they have proved themselves since the refusal."""
    missed = result.unrecognised
    if missed is None or missed.uid != proof.uid or proof.at < missed.at:
        raise NotPermittedError("That recording was not made for this account. Record a new session.")
    with site.store.read() as transaction:
        access.holder(transaction, proof)
    return result.compare()


def log_in(
    site: Site,
    name: str,
    source: TrialSource,
    password: str | None = None,
    trying: Safeguard | None = None,
    later: Callable[[Callable[[], None]], object] = lambda learn: learn(),
) -> LoginResult:
    """`trying` demands a safeguard of this login alone, as a test before it is turned on.

    `later` is handed the template's learning, which need not hold up a verdict that is stored already.
    """
    try:
        login = _Login(site, name, source, trying)
        result = login.run(password)
    except LockedError as error:
        return locked(error)
    source.announce(result.verdict.decision)
    if result.proof:
        later(login.learn)
    return replace(result, compare=login.compare)


class _Login:
    def __init__(self, site: Site, name: str, source: TrialSource, trying: Safeguard | None) -> None:
        self._site, self._source, self._pad = site, source, source.pad
        with site.store.read() as transaction:
            self._needs = requirements_in(transaction, name, source.kind, trying, self._pad is not None)
        self._imagery = ImageryJudge(site, self._needs, source) if self._needs.channels else None
        self._recognition = PadJudge(site, self._needs, source.gear) if self._needs.recognition else None
        self._judge: SignalJudge | None = self._imagery or self._recognition

    def run(self, password: str | None) -> LoginResult:
        needs, kind = self._needs, self._source.kind
        if needs.account.require_password and password is None:
            raise InputError("This account needs its password as well as EEG. Give it with --password-stdin.")
        try:
            locate(needs.pin.channels if needs.pin else (), self._source.channels)
            self._source.prepare(needs.channels or needs.all_channels)
        except (DeviceError, CancelledError) as error:
            return LoginResult(self._interrupted(error))
        charged = access.charge(
            self._site,
            needs.account.uid,
            kind.value,
            needs.means(kind),
            None if needs.pin else needs.level,
            self._source.origin,
        )
        try:
            found = self._gather(password or "")
        except SignalError as error:
            found = Factors(self._interrupted(error))
        except KeyboardInterrupt:
            found = Factors(self._interrupted(CancelledError()))
        return self._finish(charged, found)

    def compare(self) -> Comparison | Responses | None:
        return self._judge.compare() if self._judge else None

    def learn(self) -> None:
        if judge := self._judge:
            with suppress(EegAuthError):  # The verdict stands whatever becomes of the update.
                judge.learn()

    def _gather(self, password: str) -> Factors:
        """The secrets come first, and with a PIN nothing that follows shows whether they were right."""
        account, pin, signal = self._needs.account, self._needs.pin, None
        right = not account.require_password or passwords.is_right(password, account.password_hash)
        if self._pad and self._recognition:
            digits_right, signal = self._recognition.enter(self._pad)
            right &= digits_right
        elif self._pad and pin:
            right &= passwords.is_right(self._pad.enter(pin.length, pin.decoder, pin.channels), pin.pin_hash)
        if self._imagery and (right or pin):
            signal = self._imagery.record(doomed=not right)
        if signal and isinstance(signal.reason, Fault):
            signal = replace(signal, detail=explain(self._source, signal.reason))
        return Factors(signal, right, pin is not None)

    def _interrupted(self, error: SignalError) -> Verdict:
        reason = next(
            (reason for kind, reason in _BROKEN_OFF.items() if isinstance(error, kind)), Fault.MISSING
        )
        ending = self._judge.ending if self._judge else Verdict
        return replace(ending(Decision.RETRY, reason), detail=error.message)

    def _meanwhile(self, transaction: Transaction, account: Account, found: Factors) -> Meanwhile | None:
        if self._needs.pin and account.pin_revision != self._needs.account.pin_revision:
            return Meanwhile.CHANGED_THE_PIN
        matched = found.signal is not None and found.signal.decision is Decision.ACCEPT
        return self._judge.meanwhile(transaction, account) if self._judge and matched else None

    def _finish(self, charged: Charge, found: Factors) -> LoginResult:
        uid, scored = charged.account.uid, found.signal is not None and found.signal.score is not None
        heard = (self._source.fingerprints() if scored else b"") + (
            self._judge.fingerprints if self._judge else b""
        )
        with self._site.store.write() as transaction:
            account = access.usable(transaction.accounts.get(uid))
            verdict = join_factors(replace(found, meanwhile=self._meanwhile(transaction, account, found)))
            account = access.settle(transaction, charged, verdict, account)
            transaction.fingerprints.add(uid, heard)
            transaction.accounts.save(account)
        if verdict.decision is Decision.ACCEPT:
            proof = charged.proof(account, transaction.now)
            if self._imagery and self._source.kind is not SourceKind.FILE:
                proof = replace(proof, is_confident=self._imagery.is_confident)
            return LoginResult(verdict, proof)
        waiting = replace(verdict, wait_seconds=account.wait_seconds(transaction.now))
        missed = self._unrecognised(transaction.now) if verdict.reason is Reason.NO_MATCH else None
        return LoginResult(waiting, None, missed, account.tries_left)

    def _unrecognised(self, now: datetime) -> Unrecognised | None:
        """Where the password alone does not let its holder in, it must not teach the template either."""
        needs = self._needs
        if not (self._imagery and needs.password_opens) or needs.account.require_password:
            return None
        trials = tuple(self._imagery.attempt.trials)
        return Unrecognised(needs.account.uid, now, needs.channels, trials, self._source.kind)
