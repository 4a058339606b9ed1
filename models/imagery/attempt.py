"""One login's decision. The window, the terminal and `evaluate` all decide through this."""

from collections.abc import Callable, Iterable, Sequence
from random import Random

from models.eeg.features import Features
from models.eeg.quality import Fault, fault_of_run
from models.eeg.signal import Hand
from models.imagery.verifiers.base import Verifier
from models.scoring.electrodes import windows_of
from models.scoring.levels import Level
from models.scoring.screening import Screened
from models.scoring.verdict import Decision, Reason, Verdict

MOST_SPOILED = 2

TaskCheck = Callable[[Sequence[Features]], bool]
FaultFinder = Callable[[tuple[Features, ...]], Fault | None]


def cue_order(count: int, random: Random) -> list[Hand]:
    """Shuffled in fours, so that the hands are balanced whenever a login may stop."""
    hands: list[Hand] = []
    while len(hands) < count:
        block = [Hand.LEFT, Hand.RIGHT] * (2 if count - len(hands) > 2 else 1)
        hands += random.sample(block, len(block))
    return hands[:count]


class Attempt:
    """It comes in stretches of a verifier's `full_trials`. The first may pass early. One that ends without a
    match may be followed by another, and then all the trials so far are scored together.
    """

    def __init__(
        self,
        verifier: Verifier,
        boundary: float,
        task_check: TaskCheck | None = None,
        find_fault: FaultFinder = fault_of_run,
    ) -> None:
        """`find_fault` lets an evaluation remember the answers."""
        self._verifier, self._boundary = verifier, boundary
        self._task_check, self._find_fault = task_check, find_fault
        self._faults: list[Fault] = []
        self._stretch, self._failed_the_task = 1, False
        self.trials: list[Features] = []
        #: Each score that it was given, after so many usable trials.
        self.scores: dict[int, float] = {}
        #: Whether the last verdict was a refusal that `go_on` can take up.
        self.can_go_on = False

    @property
    def trials_used(self) -> int:
        return len(self.trials) + len(self._faults)

    @property
    def trials_due(self) -> int:
        """How many there will be at the end of this stretch."""
        return self._stretch * self._verifier.full_trials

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
        else:
            self.trials.append(trial)
        if self._stretch > 1:
            return self._at_the_end() if self.trials_used == self.trials_due else None
        if isinstance(trial, Fault) and len(self._faults) > MOST_SPOILED:
            return self.ending(Decision.RETRY, trial)
        if len(self.trials) == self._verifier.full_trials or self.trials_used == self._verifier.most_trials:
            return self._at_the_end()
        # The task check needs every trial, so it rules out stopping early.
        if isinstance(trial, Fault) or self._task_check:
            return None
        score = self._score(final=False)
        # So few trials can seem faulty by chance, which the whole stretch will show.
        passed = score is not None and score >= self._boundary and not self._find_fault(tuple(self.trials))
        return self.ending(Decision.ACCEPT, Reason.MATCH) if passed else None

    def go_on(self) -> None:
        self._stretch, self.can_go_on = self._stretch + 1, False

    def out_of_trials(self) -> Verdict:
        if self._stretch == 1:
            return self.ending(Decision.RETRY, self._faults[-1] if self._faults else Reason.TOO_SHORT)
        verdict, self.can_go_on = self._at_the_end(), False
        return verdict

    def run(self, trials: Iterable[Screened]) -> Verdict:
        """It goes on for as long as it may, and there are trials."""
        verdict = None
        for trial in trials:
            if verdict:
                self.go_on()
            if (verdict := self.add(trial)) and not self.can_go_on:
                break
        return verdict or self.out_of_trials()

    def ending(self, decision: Decision, reason: Reason | Fault) -> Verdict:
        """Once a stretch has been refused, no fault of a later one turns that into a free retry."""
        if decision is Decision.RETRY and self._stretch > 1:
            decision, reason = Decision.REJECT, Reason.NO_MATCH
        best = max(self.scores.values(), default=None)
        return Verdict(decision, reason, self.trials_used, best, self._boundary)

    def _score(self, final: bool) -> float | None:
        if (score := self._verifier.score(self.trials, final)) is not None:
            self.scores[len(self.trials)] = score
        return score

    def _at_the_end(self) -> Verdict:
        if (score := self._score(final=True)) is None:
            # Too few electrodes were good at the same time.
            faults = (fault for window in windows_of(self.trials) for fault in window.bad.values())
            return self.ending(Decision.RETRY, Fault(next(faults, Fault.NOISY)))
        if fault := self._find_fault(tuple(self.trials)):
            return self.ending(Decision.RETRY, fault)
        matched = score >= self._boundary
        # A playback gets one guess at the cues, however long the attempt goes on.
        self._failed_the_task |= bool(matched and self._task_check and not self._task_check(self.trials))
        if matched and not self._failed_the_task:
            return self.ending(Decision.ACCEPT, Reason.MATCH)
        self.can_go_on = self._stretch < self._verifier.most_stretches
        return self.ending(Decision.REJECT, Reason.TASK if self._failed_the_task else Reason.NO_MATCH)


def mostly_accepted(verifier: Verifier, windows: Sequence[Features], level: Level) -> bool:
    """Whether more than half of the logins that these windows make, one after another, would get in."""
    length, boundary = verifier.full_trials, verifier.boundary(level)
    logins = [windows[at : at + length] for at in range(0, len(windows) - length + 1, length)]
    accepted = sum(Attempt(verifier, boundary).run(trials).decision is Decision.ACCEPT for trials in logins)
    return 2 * accepted > len(logins)
