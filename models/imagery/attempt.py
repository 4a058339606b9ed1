"""One login's decision. The window, the terminal and `evaluate` all decide through this."""

from collections.abc import Callable, Iterable, Sequence
from random import Random

from models.eeg.features import Features
from models.eeg.quality import Fault, looks_like_eeg
from models.eeg.signal import Hand
from models.imagery.verifiers.base import Verifier
from models.scoring.levels import Level
from models.scoring.screening import Screened
from models.scoring.verdict import Decision, Reason, Verdict

MOST_SPOILED = 2

TaskCheck = Callable[[Sequence[Features]], bool]


def cue_order(count: int, random: Random) -> list[Hand]:
    """Shuffled in fours, so that the hands are balanced whenever a login may stop."""
    hands: list[Hand] = []
    while len(hands) < count:
        block = [Hand.LEFT, Hand.RIGHT] * (2 if count - len(hands) > 2 else 1)
        hands += random.sample(block, len(block))
    return hands[:count]


class Attempt:
    def __init__(
        self,
        verifier: Verifier,
        boundary: float,
        task_check: TaskCheck | None = None,
        is_eeg: Callable[[tuple[Features, ...]], bool] = looks_like_eeg,
    ) -> None:
        """`is_eeg` lets an evaluation remember the answers."""
        self._is_eeg = is_eeg
        self._verifier = verifier
        self._boundary = boundary
        self._task_check = task_check
        self._faults: list[Fault] = []
        self.trials: list[Features] = []
        self.best_score: float | None = None

    @property
    def trials_used(self) -> int:
        return len(self.trials) + len(self._faults)

    def admissible(self, trial: Screened) -> Screened:
        """A trial with a bad channel is spoiled, unless the verifier can score the rest."""
        if isinstance(trial, Fault) or not trial.bad or self._verifier.spares_bad_channels:
            return trial
        return Fault(next(iter(trial.bad.values())))

    def add(self, trial: Screened) -> Verdict | None:
        """Take the next trial. Returns the verdict once there is one."""
        trial = self.admissible(trial)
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
            # At the end, no score means that too few electrodes were good at the same time.
            faults = (
                fault for trial in self.trials for window in trial.windows for fault in window.bad.values()
            )
            return self.ending(Decision.RETRY, Fault(next(faults, Fault.NOISY))) if final else None
        self.best_score = score if self.best_score is None else max(score, self.best_score)
        passed = score >= self._boundary
        if not (passed or final):
            return None
        if not self._is_eeg(tuple(self.trials)):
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


def mostly_accepted(verifier: Verifier, windows: Sequence[Features], level: Level) -> bool:
    """Whether more than half of the logins that these windows make, one after another, would get in."""
    length, boundary = verifier.full_trials, verifier.boundary(level)
    logins = [windows[at : at + length] for at in range(0, len(windows) - length + 1, length)]
    accepted = sum(Attempt(verifier, boundary).run(trials).decision is Decision.ACCEPT for trials in logins)
    return 2 * accepted > len(logins)
