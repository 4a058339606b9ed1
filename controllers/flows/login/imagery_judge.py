"""The imagery of one login: its trials, its verdict, and what the template learns from it."""

from dataclasses import replace
from math import inf
from random import SystemRandom

from acquisition.sources import SourceKind, TrialSource
from controllers.flows.common import access
from controllers.flows.common.site import Site, verifier_for
from controllers.flows.enrolment import sessions
from controllers.flows.login.judge import SignalJudge, TemplateUpdate
from controllers.flows.login.needs import Requirements
from db.store import Transaction
from models.accounts.account import Account
from models.accounts.policy import Method
from models.eeg.features import Features
from models.eeg.prompts import Ask, Prompt
from models.eeg.quality import Fault
from models.eeg.replay import window_fingerprints
from models.gestures import liveness
from models.imagery import task_check
from models.imagery.attempt import Attempt, cue_order
from models.imagery.explanation import compare, is_noisier
from models.imagery.verifiers.base import Verifier
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.imagery.verifiers.published import ClassicVerifier
from models.scoring.comparison import Comparison
from models.scoring.screening import screen
from models.scoring.template import Template
from models.scoring.verdict import Decision, Reason, Verdict


def _in_full(template: Template) -> Template:
    """For a verifier that cannot count a day less than the others."""
    return replace(template, sessions=tuple(s for s in template.sessions if not (s.provisional or s.worn)))


class ImageryJudge(SignalJudge):
    def __init__(self, site: Site, needs: Requirements, source: TrialSource) -> None:
        super().__init__(site, needs)
        account = needs.account
        with site.store.read() as transaction:
            self._stored = transaction.templates.load(access.usable(transaction.accounts.get(account.uid)))
            whole = self._stored.template
            template = whole if needs.policy.worn_time else whole.without_worn
            self._verifier: Verifier = (
                ClassicVerifier(_in_full(template))
                if needs.policy.method is Method.CLASSIC
                else verifier_for(site, transaction, account.uid, template, source.headset_kind)
            )
        self._boundary = self._verifier.boundary(needs.level)
        self._follows_cues = (
            task_check.HandDecoder(template.trusted.trials).followed_cues if needs.task else None
        )
        self.attempt = Attempt(self._verifier, self._boundary)

    def record(self, source: TrialSource, strict: bool, doomed: bool) -> Verdict:
        """A `doomed` attempt takes all its trials, as stopping early would tell that they matched."""
        self._boundary = self._verifier.boundary(self._needs.level, strict)
        self.attempt = Attempt(self._verifier, inf if doomed else self._boundary, self._follows_cues)
        # Before the trials, or being challenged would give away that they matched.
        if self._needs.liveness and not source.challenge(
            liveness.draw_challenge(self._needs.channels, SystemRandom())
        ):
            return self.ending(Decision.REJECT, Reason.LIVENESS)
        verdict = self._stretch(source)
        while source.kind is SourceKind.FILE and self.attempt.can_go_on:
            verdict = self.go_on(source)
        return verdict

    def go_on(self, source: TrialSource) -> Verdict:
        self.attempt.go_on()
        return self._stretch(source)

    def _stretch(self, source: TrialSource) -> Verdict:
        return replace(self._take_trials(source), boundary=self._boundary)

    def _take_trials(self, source: TrialSource) -> Verdict:
        attempt, earlier = self.attempt, len(self.attempt.trials)
        cues, repeat = cue_order(self._verifier.full_trials, SystemRandom()), None
        while True:
            ask, number = Ask(cues[len(attempt.trials) - earlier].value), attempt.trials_used + 1
            trial = source.next_trial(
                Prompt(ask, min(number, attempt.trials_due), attempt.trials_due, repeat)
            )
            if trial is None:
                return attempt.out_of_trials()
            screened = attempt.admissible(screen(trial, self._needs.policy.blink_projection))
            repeat = screened if isinstance(screened, Fault) else None
            if isinstance(screened, Features):
                # From the last, since a spoiled lead-in has no features.
                if any(map(self._is_replayed, trial.windows()[::-1], screened.windows[::-1])):
                    return attempt.ending(Decision.REJECT, Reason.REPLAY)
                self._memory.remember(map(window_fingerprints, trial.windows()))
            if verdict := attempt.add(screened):
                return verdict

    def ending(self, decision: Decision, reason: Reason | Fault) -> Verdict:
        return replace(self.attempt.ending(decision, reason), boundary=self._boundary)

    def compare(self) -> Comparison | None:
        trials = self.attempt.trials
        if len(trials) < 2:
            return None
        return compare(self._stored.template, trials, self.attempt.scores, self._boundary)

    def is_noisier(self) -> bool:
        return is_noisier(self._stored.template, self.attempt.trials)

    def is_confident(self) -> bool:
        return self._verifier.is_confident(self.attempt.trials)

    def _template_update(self) -> TemplateUpdate | None:
        verifier, trials, confident = self._verifier, self.attempt.trials, self.is_confident()
        matched = verifier.bears_out(trials) if isinstance(verifier, DefaultVerifier) else []

        def teach(transaction: Transaction, account: Account) -> None:
            keys = {self._stored.session_uids[session] for session in matched}
            stored = sessions.confirmed(transaction, account, transaction.templates.load(account), keys)
            today = transaction.now.date().isoformat()
            template = stored.template.learning(today, trials) if confident else stored.template
            transaction.accounts.save(transaction.templates.save(account, replace(stored, template=template)))

        return teach if confident or matched else None

    def _is_current(self, transaction: Transaction, account: Account) -> bool:
        if account.template_revision == self._needs.account.template_revision:
            return True
        enrolled = {
            self._stored.session_uids[session] for session in self._stored.template.enrolment.sessions
        }
        return account.is_enrolled and enrolled <= set(transaction.templates.summary(account).sessions)
