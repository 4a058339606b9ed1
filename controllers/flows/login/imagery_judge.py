"""The imagery of one login: its trials, its verdict, and what the template learns from it."""

from contextlib import nullcontext
from dataclasses import replace
from itertools import starmap
from math import inf
from random import SystemRandom

from acquisition.sources import LiveSource, TrialSource, gear_of
from controllers.flows.common import access
from controllers.flows.common.site import Site
from controllers.flows.enrolment import sessions
from controllers.flows.login.needs import Requirements
from db.store import Transaction
from models.accounts.account import Account
from models.accounts.policy import Method
from models.eeg.features import Features
from models.eeg.prompts import Ask, Prompt
from models.eeg.quality import Fault
from models.eeg.replay import ReplayMemory, fingerprints_of
from models.eeg.signal import Trial
from models.errors import Message
from models.gestures import liveness
from models.imagery import task_check
from models.imagery.attempt import Attempt, cue_order
from models.imagery.verifiers.base import Verifier
from models.imagery.verifiers.calibrated import DefaultVerifier, default_verifier
from models.imagery.verifiers.classic import ClassicVerifier
from models.scoring.population import EARLIEST_USERS, Others
from models.scoring.screening import Screened, screen, screen_window
from models.scoring.template import Template
from models.scoring.verdict import Decision, Reason, Verdict


def _without_provisional(template: Template) -> Template:
    """For a verifier that cannot count a day less than the others."""
    return replace(template, sessions=tuple(s for s in template.sessions if not s.provisional))


class Imagery:
    """Everything slow is done before the first cue, so that the verdict follows the last sample at once."""

    def __init__(self, site: Site, needs: Requirements, source: TrialSource) -> None:
        self._site, self._needs, self._source = site, needs, source
        account = needs.account
        with site.store.read() as transaction:
            self._stored = transaction.templates.load(access.usable(transaction.accounts.get(account.uid)))
            earliest = transaction.templates.earliest(needs.channels)
            known = transaction.fingerprints.after(account.uid)
        self._memory, self._last_known = ReplayMemory(known.values()), max(known, default=0)
        template = self._stored.template
        fellows = [other for uid, other in earliest.items() if uid != account.uid][:EARLIEST_USERS]
        classic = needs.policy.method is Method.CLASSIC
        others = replace(Others.of([other.centroid for other in fellows]), templates=fellows)
        self._verifier: Verifier = (
            ClassicVerifier(_without_provisional(template))
            if classic
            else default_verifier(site.prior, template, others, gear_of(source))
        )
        self._boundary = self._verifier.boundary(needs.level)
        follows_cues = task_check.HandDecoder(template.trusted.trials).followed_cues if needs.task else None
        self.attempt = Attempt(self._verifier, self._boundary, follows_cues)
        self._scored: list[tuple[Trial, Features]] = []
        #: The current trial's lead-in, where it came early, and whether it was heard before.
        self._early: tuple[Screened | None, bool] = None, False

    def _take_lead_in(self, window: Trial) -> None:
        screened = screen_window(window, self._needs.policy.blink_projection)
        if isinstance(screened, Features):
            _ = screened.vector
        self._early = (
            screened,
            isinstance(screened, Features) and self._memory.recognises_trial(window, screened),
        )

    def record(self, doomed: bool = False) -> Verdict:
        """A `doomed` attempt takes all its trials, as stopping early would tell that they matched."""
        if doomed:
            self.attempt = Attempt(self._verifier, inf)
        source = self._source
        with source.sharing_lead_ins(self._take_lead_in) if isinstance(source, LiveSource) else nullcontext():
            return self._take_trials()

    def _take_trials(self) -> Verdict:
        random, attempt = SystemRandom(), self.attempt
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
            lead_in, replayed = self._early
            screened = attempt.admissible(screen(trial, self._needs.policy.blink_projection, lead_in))
            repeat = screened if isinstance(screened, Fault) else None
            if isinstance(screened, Features):
                if replayed or self._memory.recognises_trial(
                    replace(trial, lead_in=None) if lead_in else trial, screened
                ):
                    return attempt.ending(Decision.REJECT, Reason.REPLAY)
                self._scored.append((trial, screened))
            if verdict := attempt.add(screened):
                return verdict
            if not repeat:
                self._memory.remember(
                    fingerprints_of(window.samples, window.rate) for window in trial.windows()
                )

    def with_true_boundary(self, verdict: Verdict) -> Verdict:
        return replace(verdict, boundary=self._boundary)

    def confirmed(self, transaction: Transaction, account: Account, verdict: Verdict) -> Verdict:
        """Hold an accept against what other workstations did while the trials were recorded."""
        meanwhile = transaction.fingerprints.after(account.uid, self._last_known).values()
        if meanwhile and any(starmap(ReplayMemory(meanwhile).recognises_trial, self._scored)):
            return replace(verdict, decision=Decision.REJECT, reason=Reason.REPLAY)
        if not self._still_enrolled(transaction, account):
            changed = Message("The template was replaced during this attempt. Try again.")
            return replace(verdict, decision=Decision.REJECT, reason=Reason.NO_MATCH, detail=changed)
        return verdict

    def learn(self) -> None:
        """After an accept is stored. A crash here loses the lesson, and nothing else."""
        verifier, trials = self._verifier, self.attempt.trials
        confident = verifier.is_confident(trials)
        matched = verifier.bears_out(trials) if isinstance(verifier, DefaultVerifier) else []
        if not (confident or matched):
            return
        with self._site.store.write() as transaction:
            account = access.usable(transaction.accounts.get(self._needs.account.uid))
            if self._still_enrolled(transaction, account):
                stored, today = transaction.templates.load(account), transaction.now.date().isoformat()
                keys = {self._stored.session_uids[session] for session in matched}
                stored = sessions.confirmed(transaction, account, stored, keys)
                template = stored.template.learning(today, trials) if confident else stored.template
                transaction.accounts.save(
                    transaction.templates.save(account, replace(stored, template=template))
                )

    def _still_enrolled(self, transaction: Transaction, now: Account) -> bool:
        if now.template_revision == self._needs.account.template_revision:
            return True
        enrolled = {
            self._stored.session_uids[session] for session in self._stored.template.enrolment.sessions
        }
        return now.is_enrolled and enrolled <= set(transaction.templates.summary(now).sessions)
