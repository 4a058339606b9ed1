"""The one login flow."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial

from acquisition.sources import SourceKind, TrialSource, explain
from controllers.flows.common import access, passwords
from controllers.flows.common.access import Charge, Proof
from controllers.flows.common.site import Site
from controllers.flows.enrolment.added_days import Unrecognised
from controllers.flows.login.imagery_judge import ImageryJudge
from controllers.flows.login.judge import SignalJudge
from controllers.flows.login.needs import Requirements
from controllers.flows.login.pad_judge import PadJudge
from db.store import Transaction
from models.accounts.account import Account
from models.accounts.factors import ConcurrentChange, Factors, join_factors
from models.accounts.policy import OFFER_SECONDS
from models.accounts.refusals import Cost
from models.accounts.ways import needs_the_window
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
    PausedError,
    SignalError,
    TooLateError,
)
from models.scoring.comparison import Comparison, Responses
from models.scoring.verdict import Decision, Reason, Verdict

Later = Callable[[Callable[[], None]], object]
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
    #: Failures until the account's next wait, or the workstation's pause.
    tries_left: int | None = None
    #: Where these failures have led to one.
    pause: PausedError | None = None
    #: Adds a stretch of trials to this same attempt, from the same headset. It can be called once, within
    #: OFFER_SECONDS. Whether it is there says nothing of the score.
    keep_going: Callable[[TrialSource], "LoginResult"] | None = field(default=None, repr=False)
    #: Works out how the signal compared. Only the demo may show that unasked: see `why_refused`.
    compare: Callable[[], Comparison | Responses | None] = field(default=lambda: None, repr=False)


def locked(error: LockedError) -> LoginResult:
    reason = Reason.PAUSED if isinstance(error, PausedError) else Reason.LOCKED
    return LoginResult(Verdict(Decision.LOCKED, reason, wait_seconds=error.seconds, detail=error.message))


def by_password(proof: Proof) -> LoginResult:
    return LoginResult(
        Verdict(Decision.ACCEPT, Reason.MATCH, detail=Message("The password is right.")), proof
    )


def why_refused(site: Site, proof: Proof, result: LoginResult) -> Comparison | Responses | None:
    """For the account's owner, once they have given its password since the refusal."""
    missed = result.unrecognised
    if missed is None or missed.uid != proof.uid or proof.at < missed.at:
        raise NotPermittedError("That recording was not made for this account. Record a new session.")
    access.check_holder(site, proof)
    return result.compare()


def log_in(
    site: Site,
    needs: Requirements,
    source: TrialSource,
    password: str | None = None,
    later: Later = lambda learn: learn(),
) -> LoginResult:
    """A `password` is checked wherever it is given, and spares its holder what refusals cost.

    `later` is handed the template's learning, which need not hold up a verdict that is stored already.
    """
    try:
        return _Login(site, needs, source, later).run(password)
    except LockedError as error:
        return locked(error)


class _Login:
    def __init__(self, site: Site, needs: Requirements, source: TrialSource, later: Later) -> None:
        self._site, self._source, self._pad, self._later = site, source, source.pad, later
        self._needs = needs
        if needs.pin and self._pad is None:
            raise needs_the_window()
        with site.store.read() as transaction:
            needs.check_current(transaction, source.kind)
        self._imagery = ImageryJudge(site, needs, source) if needs.channels else None
        self._recognition = PadJudge(site, needs, source.headset_kind) if needs.recognition else None
        self._judge: SignalJudge | None = self._imagery or self._recognition
        self._secrets_right, self._claims_refusals = True, False
        self._stored_fingerprints = b""

    def run(self, password: str | None) -> LoginResult:
        needs, kind = self._needs, self._source.kind
        if needs.account.require_password and not password:
            raise InputError("This account needs its password as well as EEG. Give it with --password-stdin.")
        try:
            locate(needs.pin.channels if needs.pin else (), self._source.channels)
            self._source.prepare(needs.channels or needs.all_channels)
        except (DeviceError, CancelledError) as error:
            return LoginResult(self._interrupted(error))
        means, level = needs.means(kind, password is not None), None if needs.pin else needs.level
        charged = access.charge(self._site, needs.account.uid, kind.value, means, level, self._source.origin)
        return self._conclude(charged, lambda: self._gather(password, charged.strict))

    def _keep_going(
        self, charged: Charge, refused: Verdict, at: datetime, source: TrialSource
    ) -> LoginResult:
        """The attempt stands as a refusal meanwhile, so it is not charged again."""
        imagery = self._imagery
        assert imagery
        source.prepare(self._needs.channels)
        with self._site.store.write() as transaction:
            access.usable(transaction.accounts.get(charged.account.uid))
            taken_up = not imagery.attempt.can_go_on or imagery.attempt.trials_used != refused.trials_used
            if taken_up or abs(transaction.now - at) > timedelta(seconds=OFFER_SECONDS):
                raise TooLateError
            access.note_start(transaction, charged)
        self._source = source
        return self._conclude(charged, lambda: imagery.go_on(source))

    def _conclude(self, charged: Charge, record: Callable[[], Verdict | None]) -> LoginResult:
        try:
            signal = record()
            if signal and isinstance(signal.reason, Fault):
                signal = replace(signal, detail=explain(self._source, signal.reason))
        except SignalError as error:
            signal = self._interrupted(error)
        except KeyboardInterrupt:
            signal = self._interrupted(CancelledError())
        result = self._finish(charged, Factors(signal, self._secrets_right, self._needs.pin is not None))
        self._source.announce(result.verdict.decision)
        if result.proof:
            self._later(self._learn)
        return replace(result, compare=self._judge.compare) if self._judge else result

    def _learn(self) -> None:
        if judge := self._judge:
            with suppress(EegAuthError):  # The verdict stands whatever becomes of the update.
                judge.learn()

    def _gather(self, password: str | None, strict: bool) -> Verdict | None:
        """The secrets come first, and with a PIN nothing that follows shows whether they were right."""
        account, pin, signal = self._needs.account, self._needs.pin, None
        if password is not None:
            self._secrets_right = passwords.is_right(password, account.password_hash)
            self._claims_refusals = self._secrets_right and not pin
        if self._pad and self._recognition:
            digits_right, signal = self._recognition.enter(self._pad, strict)
            self._secrets_right &= digits_right
        elif self._pad and pin:
            digits = self._pad.enter(pin.length, pin.decoder, pin.channels)
            self._secrets_right &= passwords.is_right(digits, pin.pin_hash)
        if self._imagery and (self._secrets_right or pin):
            signal = self._imagery.record(self._source, strict, doomed=not self._secrets_right)
        return signal

    def _interrupted(self, error: SignalError) -> Verdict:
        reason = next(
            (reason for kind, reason in _BROKEN_OFF.items() if isinstance(error, kind)), Fault.MISSING
        )
        ending = self._judge.ending if self._judge else Verdict
        return replace(ending(Decision.RETRY, reason), detail=error.message)

    def _concurrent_change(
        self, transaction: Transaction, account: Account, found: Factors
    ) -> ConcurrentChange | None:
        if self._needs.pin and account.pin_revision != self._needs.account.pin_revision:
            return ConcurrentChange.CHANGED_THE_PIN
        matched = found.signal is not None and found.signal.decision is Decision.ACCEPT
        return self._judge.concurrent_change(transaction, account) if self._judge and matched else None

    def _finish(self, charged: Charge, found: Factors) -> LoginResult:
        uid, scored = charged.account.uid, found.signal is not None and found.signal.score is not None
        heard = (self._source.fingerprints() if scored else b"") + (
            self._judge.fingerprints if self._judge else b""
        )
        new, self._stored_fingerprints = heard.removeprefix(self._stored_fingerprints), heard
        with self._site.store.write() as transaction:
            change = self._concurrent_change(transaction, access.usable(transaction.accounts.get(uid)), found)
            verdict = join_factors(replace(found, concurrent_change=change))
            account = access.settle(transaction, charged, verdict)
            if self._claims_refusals:
                transaction.attempts.claim(uid, [Cost.REFUSAL])
            row = transaction.fingerprints.add(uid, new)
            caution = access.caution_for(transaction, account)
        now, imagery = transaction.now, self._imagery
        if verdict.decision is Decision.ACCEPT:
            proof = charged.proof(account, now)
            if imagery and self._source.kind is not SourceKind.FILE:
                proof = replace(proof, is_confident=imagery.is_confident)
            return LoginResult(verdict, proof)
        result = LoginResult(
            replace(verdict, wait_seconds=account.wait_seconds(now)),
            unrecognised=self._unrecognised(now) if verdict.reason is Reason.NO_MATCH else None,
            tries_left=account.tries_left
            if account.require_password
            else min(account.tries_left, caution.refusals_left),
            pause=access.pause_of(caution, now),
        )
        if imagery and imagery.attempt.can_go_on and verdict.reason in (Reason.NO_MATCH, Reason.FACTORS):
            imagery.own_rows.add(row)
            return replace(result, keep_going=partial(self._keep_going, charged, verdict, now))
        return result

    def _unrecognised(self, now: datetime) -> Unrecognised | None:
        """Where the password alone does not let its holder in, it must not teach the template either."""
        needs = self._needs
        if not (self._imagery and needs.password_opens) or needs.account.require_password:
            return None
        trials = tuple(self._imagery.attempt.trials)
        return Unrecognised(
            needs.account.uid, now, needs.channels, trials, self._source.kind, self._imagery.is_noisier()
        )
