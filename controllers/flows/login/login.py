"""The one login flow."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from acquisition.sources import LiveSource, TrialSource, explain, gear_of, origin_of, pad_of
from controllers.flows.common import access, passwords
from controllers.flows.common.access import Charge, Proof
from controllers.flows.common.site import Site
from controllers.flows.enrolment.enrolment import Unrecognised
from controllers.flows.login.imagery_judge import Imagery
from controllers.flows.login.needs import requirements_in
from controllers.flows.login.pad_judge import PadLogin
from models.accounts.account import Safeguard
from models.eeg.montage import locate
from models.eeg.quality import Fault
from models.errors import CancelledError, DeviceError, EegAuthError, InputError, LockedError, SignalError
from models.scoring.verdict import EXPLANATIONS, Decision, Reason, Verdict


@dataclass(frozen=True)
class LoginResult:
    verdict: Verdict
    proof: Proof | None = None
    #: Kept in memory only, for an owner who then gives the password.
    unrecognised: Unrecognised | None = None
    #: Failures until the next wait.
    tries_left: int | None = None


def locked(error: LockedError) -> LoginResult:
    return LoginResult(
        Verdict(Decision.LOCKED, Reason.LOCKED, wait_seconds=error.seconds, detail=error.message)
    )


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
    if isinstance(source, LiveSource):
        source.announce(result.verdict.decision)
    if result.proof:
        later(login.learn)
    return result


class _Login:
    def __init__(self, site: Site, name: str, source: TrialSource, trying: Safeguard | None) -> None:
        self._site, self._source, self._pad = site, source, pad_of(source)
        with site.store.read() as transaction:
            self._needs = requirements_in(transaction, name, source.kind, trying, self._pad is not None)
        self._imagery = Imagery(site, self._needs, source) if self._needs.channels else None
        self._recognition = PadLogin(site, self._needs, gear_of(source)) if self._needs.recognition else None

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
            origin_of(self._source),
        )
        try:
            verdict = self._judge(password or "")
        except SignalError as error:
            verdict = self._interrupted(error)
        except KeyboardInterrupt:
            verdict = self._interrupted(CancelledError())
        return self._finish(charged, verdict)

    def learn(self) -> None:
        if judge := self._imagery or self._recognition:
            with suppress(EegAuthError):  # The verdict stands whatever becomes of the lesson.
                judge.learn()

    def _judge(self, password: str) -> Verdict:
        """The secrets come first, and with a PIN nothing that follows shows whether they were right."""
        account, pin = self._needs.account, self._needs.pin
        right = not account.require_password or passwords.is_right(password, account.password_hash)
        if pin and self._pad and self._recognition:
            digits_right, verdict = self._recognition.enter(self._pad)
            right &= digits_right
            return (
                verdict
                if right or verdict.decision is Decision.RETRY
                else replace(verdict, decision=Decision.REJECT)
            )
        if pin and self._pad:
            right &= passwords.is_right(self._pad.enter(pin.length, pin.decoder, pin.channels), pin.pin_hash)
        elif not right:
            return Verdict(Decision.REJECT, Reason.PASSWORD)
        if self._imagery:
            return self._imagery.record(doomed=not right)
        return Verdict(Decision.ACCEPT, Reason.MATCH) if right else Verdict(Decision.REJECT, Reason.FACTORS)

    def _interrupted(self, error: SignalError) -> Verdict:
        reason: Reason | Fault = Reason.DEVICE if isinstance(error, DeviceError) else Reason.CANCELLED
        if not isinstance(error, DeviceError | CancelledError):
            reason = Reason.NO_KEY if error.message.template == EXPLANATIONS[Reason.NO_KEY] else Fault.MISSING
        ending = self._imagery.attempt.ending if self._imagery else Verdict
        return replace(ending(Decision.RETRY, reason), detail=error.message)

    def _finish(self, charged: Charge, verdict: Verdict) -> LoginResult:
        needs, uid, imagery = self._needs, charged.account.uid, self._imagery
        if isinstance(verdict.reason, Fault):
            verdict = replace(verdict, detail=explain(self._source, verdict.reason))
        heard = (self._source.fingerprints() if verdict.score is not None else b"") + (
            self._recognition.fingerprints if self._recognition else b""
        )
        with self._site.store.write() as transaction:
            account = access.usable(transaction.accounts.get(uid))
            if imagery and verdict.boundary is not None:
                verdict = imagery.with_true_boundary(verdict)
            if (judge := imagery or self._recognition) and verdict.decision is Decision.ACCEPT:
                verdict = judge.confirmed(transaction, account, verdict)
            if needs.pin and verdict.decision is not Decision.RETRY:
                unchanged = account.pin_revision == needs.account.pin_revision
                if verdict.decision is Decision.REJECT or not unchanged:
                    verdict = replace(verdict, decision=Decision.REJECT, reason=Reason.FACTORS, detail=None)
            account = access.settle(transaction, charged, verdict, account)
            transaction.fingerprints.add(uid, heard)
            transaction.accounts.save(account)
        verdict, now = replace(verdict, wait_seconds=account.wait_seconds(transaction.now)), transaction.now
        if verdict.decision is Decision.ACCEPT:
            return LoginResult(verdict, charged.proof(account, now))
        missed = None
        # Where the password alone does not let its holder in, it must not teach the template either.
        if (
            imagery
            and verdict.reason is Reason.NO_MATCH
            and needs.password_opens
            and not account.require_password
        ):
            missed = Unrecognised(uid, now, needs.channels, tuple(imagery.attempt.trials), self._source.kind)
        return LoginResult(verdict, None, missed, account.tries_left)
