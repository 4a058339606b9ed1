"""One login's decision. The window, the terminal and `evaluate` all decide through this."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from random import Random

from models.features import Features, extract
from models.gestures import explain_noise, project_out_blinks
from models.quality import Fault, find_fault, looks_like_eeg
from models.signal import Hand, Trial
from models.verdict import Decision, Reason, Verdict
from models.verifiers.base import Verifier

MOST_SPOILED = 2

#: A trial after the quality gate: its features, or why it has none.
Screened = Features | Fault
TaskCheck = Callable[[Sequence[Features]], bool]


def screen(trial: Trial, blink_projection: bool = False) -> Screened:
    fault = find_fault(trial)
    if blink_projection and fault in (None, Fault.NOISY):
        trial = replace(trial, samples=project_out_blinks(trial.samples, trial.rate))
        fault = find_fault(trial)
    if fault is Fault.NOISY and (gesture := explain_noise(trial)):
        return Fault(gesture.value)
    return fault or extract(trial)


def cue_order(count: int, random: Random) -> list[Hand]:
    """Shuffled in fours, so that the hands are balanced whenever a login may stop."""
    hands: list[Hand] = []
    while len(hands) < count:
        block = [Hand.LEFT, Hand.RIGHT] * (2 if count - len(hands) > 2 else 1)
        hands += random.sample(block, len(block))
    return hands[:count]


class Attempt:
    def __init__(self, verifier: Verifier, boundary: float, task_check: TaskCheck | None = None) -> None:
        self._verifier = verifier
        self._boundary = boundary
        self._task_check = task_check
        self._faults: list[Fault] = []
        self.trials: list[Features] = []
        self.best_score: float | None = None

    @property
    def trials_used(self) -> int:
        return len(self.trials) + len(self._faults)

    def add(self, trial: Screened) -> Verdict | None:
        """Take the next trial. Returns the verdict once there is one."""
        if isinstance(trial, Fault):
            self._faults.append(trial)
            if len(self._faults) > MOST_SPOILED:
                return self.ending(Decision.RETRY, trial)
        else:
            self.trials.append(trial)
        final = (
            len(self.trials) == self._verifier.full_trials or self.trials_used == self._verifier.most_trials
        )
        # The task check needs every trial, so it rules out stopping early.
        if not final and (isinstance(trial, Fault) or self._task_check):
            return None
        score = self._verifier.score(self.trials, final)
        if score is None:
            return None
        self.best_score = score if self.best_score is None else max(score, self.best_score)
        passed = score >= self._boundary
        if not (passed or final):
            return None
        if not looks_like_eeg(self.trials):
            return self.ending(Decision.RETRY, Fault.NOT_EEG)
        if not passed:
            return self.ending(Decision.REJECT, Reason.NO_MATCH)
        if self._task_check and not self._task_check(self.trials):
            return self.ending(Decision.REJECT, Reason.TASK)
        return self.ending(Decision.ACCEPT, Reason.MATCH)

    def out_of_trials(self) -> Verdict:
        return self.ending(Decision.RETRY, self._faults[-1] if self._faults else Reason.TOO_SHORT)

    def run(self, trials: Iterable[Screened]) -> Verdict:
        for trial in trials:
            if verdict := self.add(trial):
                return verdict
        return self.out_of_trials()

    def ending(self, decision: Decision, reason: Reason | Fault) -> Verdict:
        return Verdict(decision, reason, self.trials_used, self.best_score, self._boundary)
