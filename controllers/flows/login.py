"""The one login flow."""

from dataclasses import dataclass, replace
from random import SystemRandom

from acquisition.sources import SourceKind, TrialSource
from controllers.flows import access, passwords
from controllers.flows.access import Charge, Proof
from controllers.flows.enrolment import Unrecognised
from controllers.flows.site import Site, check_source, find_account
from db.store import Transaction
from models import liveness, task_check
from models.accounts import Account, Safeguard
from models.attempt import Attempt, cue_order, screen
from models.errors import CancelledError, DeviceError, InputError, LockedError, Message, NotPermittedError
from models.features import Features
from models.policy import Method, SitePolicy
from models.prompts import Ask, Prompt
from models.quality import Fault
from models.replay import ReplayMemory, fingerprints_of
from models.signal import Trial
from models.site import EARLIEST_USERS
from models.verdict import Decision, Reason, Verdict
from models.verifiers.base import Verifier
from models.verifiers.classic import ClassicVerifier
from models.verifiers.learned import default_verifier


@dataclass(frozen=True)
class LoginResult:
    verdict: Verdict
    proof: Proof | None = None
    #: Kept in memory only, for an owner who then gives the password.
    unrecognised: Unrecognised | None = None


@dataclass(frozen=True)
class Requirements:
    """What a login to one account takes."""

    account: Account
    policy: SitePolicy
    channels: tuple[str, ...]
    task: bool
    liveness: bool


def _requirements(
    transaction: Transaction, name: str, kind: SourceKind, trying: Safeguard | None
) -> Requirements:
    account, policy = access.usable(find_account(transaction, name)), transaction.site.policy
    if trying:
        account = account.requiring(trying)
    access.refuse_if_waiting(account, transaction.now)
    check_source(policy, kind)
    if kind is SourceKind.FILE and not policy.file_login:
        raise NotPermittedError(
            "Logging in from a file is off, because a file is a replay. An administrator can allow it: "
            "eegauth admin set file-login on --as ADMIN"
        )
    if not account.is_enrolled:
        raise NotPermittedError(
            "“{name}” has no EEG template. Sign in with the password and enrol.", name=account.name
        )
    summary = transaction.templates.summary(account)
    task = (account.require_task or policy.task_check) and task_check.is_eligible(summary.decodability)
    live = account.require_liveness or policy.liveness
    if kind is SourceKind.FILE and (task or live):
        raise NotPermittedError(
            "This account must follow live prompts, which a file cannot do. Use the headset."
        )
    return Requirements(account, policy, tuple(summary.channels), task, live)


def requirements(site: Site, name: str, kind: SourceKind, trying: Safeguard | None = None) -> Requirements:
    """Raises whatever would stop this login, before anyone puts a headset on. It charges nothing."""
    with site.store.read() as transaction:
        return _requirements(transaction, name, kind, trying)


def locked(error: LockedError) -> LoginResult:
    return LoginResult(
        Verdict(Decision.LOCKED, Reason.LOCKED, wait_seconds=error.seconds, detail=error.message)
    )


def log_in(
    site: Site, name: str, source: TrialSource, password: str | None = None, trying: Safeguard | None = None
) -> LoginResult:
    """`trying` demands a safeguard of this login alone, as a test before it is turned on."""
    try:
        return _Login(site, name, source, trying).run(password)
    except LockedError as error:
        return locked(error)


class _Login:
    """Everything slow is done before the first cue, so that the verdict follows the last sample at once."""

    def __init__(self, site: Site, name: str, source: TrialSource, trying: Safeguard | None) -> None:
        self._site, self._source = site, source
        with site.store.read() as transaction:
            self._needs = needs = _requirements(transaction, name, source.kind, trying)
            self._stored = transaction.templates.load(needs.account)
            earliest = transaction.templates.earliest(needs.channels)
            fellows = [template for uid, template in earliest.items() if uid != needs.account.uid]
            others = transaction.templates.others(needs.account, needs.channels)
            known = transaction.fingerprints.after(needs.account.uid)
        self._memory, self._last_known = ReplayMemory(known.values()), max(known, default=0)
        template = self._stored.template
        classic = needs.policy.method is Method.CLASSIC
        self._verifier: Verifier = (
            ClassicVerifier(template)
            if classic
            else default_verifier(site.prior, template, replace(others, templates=fellows[:EARLIEST_USERS]))
        )
        boundary = self._verifier.boundary(needs.account.level.at_least(needs.policy.lowest_level))
        follows_cues = task_check.HandDecoder(template.enrolment.trials).followed_cues if needs.task else None
        self._attempt = Attempt(self._verifier, boundary, follows_cues)
        self._scored: list[tuple[Trial, Features]] = []

    def run(self, password: str | None) -> LoginResult:
        account = self._needs.account
        if account.require_password and password is None:
            raise InputError("This account needs its password as well as EEG. Give it with --password-stdin.")
        try:
            self._source.prepare(self._needs.channels)
        except (DeviceError, CancelledError) as error:
            return LoginResult(self._interrupted(error))
        kind = self._source.kind.value
        charged = access.charge(self._site, account.uid, kind, kind + "+password" * account.require_password)
        if account.require_password and not passwords.is_right(password or "", account.password_hash):
            return self._finish(charged, Verdict(Decision.REJECT, Reason.PASSWORD))
        try:
            verdict = self._record()
        except (DeviceError, CancelledError) as error:
            verdict = self._interrupted(error)
        except KeyboardInterrupt:
            verdict = self._interrupted(CancelledError())
        return self._finish(charged, verdict)

    def _interrupted(self, error: DeviceError | CancelledError) -> Verdict:
        reason = Reason.DEVICE if isinstance(error, DeviceError) else Reason.CANCELLED
        return replace(self._attempt.ending(Decision.RETRY, reason), detail=error.message)

    def _record(self) -> Verdict:
        random, attempt = SystemRandom(), self._attempt
        # Before the trials, or being challenged would give away that they matched.
        if self._needs.liveness and not self._source.challenge(
            liveness.draw_challenge(self._needs.channels, random)
        ):
            return attempt.ending(Decision.REJECT, Reason.LIVENESS)
        cues, repeat = cue_order(self._verifier.full_trials, random), None
        while True:
            number = min(attempt.trials_used + 1, len(cues))
            trial = self._source.next_trial(
                Prompt(Ask(cues[len(attempt.trials)].value), number, len(cues), repeat)
            )
            if trial is None:
                return attempt.out_of_trials()
            screened = attempt.admissible(screen(trial, self._needs.policy.blink_projection))
            repeat = screened if isinstance(screened, Fault) else None
            if isinstance(screened, Features):
                if self._memory.recognises_trial(trial, screened):
                    return attempt.ending(Decision.REJECT, Reason.REPLAY)
                self._memory.remember(fingerprints_of(w.samples, w.rate) for w in trial.windows())
                self._scored.append((trial, screened))
            if verdict := attempt.add(screened):
                return verdict

    def _finish(self, charged: Charge, verdict: Verdict) -> LoginResult:
        uid = charged.account.uid
        confident = verdict.decision is Decision.ACCEPT and self._verifier.is_confident(self._attempt.trials)
        heard = self._source.fingerprints() if verdict.score is not None else b""
        with self._site.store.write() as transaction:
            if verdict.decision is Decision.ACCEPT:
                verdict = self._confirmed(transaction, verdict)
            account = access.settle(transaction, charged, verdict)
            transaction.fingerprints.add(uid, heard)
            if confident and verdict.decision is Decision.ACCEPT:
                account = self._learn(transaction, account)
            transaction.accounts.save(account)
        proof = (
            Proof.of(account, transaction.now, charged.means) if verdict.decision is Decision.ACCEPT else None
        )
        verdict = replace(verdict, wait_seconds=account.wait_seconds(transaction.now))
        # Where the password alone does not let its holder in, it must not teach the template either.
        if verdict.reason is Reason.NO_MATCH and not account.require_password:
            trials, kind = tuple(self._attempt.trials), self._source.kind
            return LoginResult(
                verdict, None, Unrecognised(uid, transaction.now, self._needs.channels, trials, kind)
            )
        return LoginResult(verdict, proof)

    def _confirmed(self, transaction: Transaction, verdict: Verdict) -> Verdict:
        """Hold an accept against what other workstations did while the trials were recorded."""
        before = self._needs.account
        meanwhile = ReplayMemory(transaction.fingerprints.after(before.uid, self._last_known).values())
        if any(meanwhile.recognises_trial(*scored) for scored in self._scored):
            return replace(verdict, decision=Decision.REJECT, reason=Reason.REPLAY)
        now = access.usable(transaction.accounts.get(before.uid))
        if now.template_revision != before.template_revision:
            enrolled = {
                self._stored.session_uids[session] for session in self._stored.template.enrolment.sessions
            }
            if not now.is_enrolled or not enrolled <= set(transaction.templates.summary(now).sessions):
                changed = Message("The template was replaced during this attempt. Try again.")
                return replace(verdict, decision=Decision.REJECT, reason=Reason.NO_MATCH, detail=changed)
            self._stored = transaction.templates.load(now)
        return verdict

    def _learn(self, transaction: Transaction, account: Account) -> Account:
        template = self._stored.template.learning(transaction.now.date().isoformat(), self._attempt.trials)
        return transaction.templates.save(account, replace(self._stored, template=template))
