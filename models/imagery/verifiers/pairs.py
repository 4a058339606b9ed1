"""The published 1, 3 or 5 of 5 rule over left and right pairs."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from models.eeg.features import Features
from models.eeg.signal import Hand
from models.scoring.levels import Level

PAIRS = 5
PAIRS_NEEDED = {Level.REDUCED: 1, Level.INTERMEDIATE: 3, Level.MAXIMUM: 5}


def by_hand(trials: Sequence[Features]) -> dict[Hand, list[Features]]:
    """Windows that had no cue are dealt to the hands in turn."""
    hands: dict[Hand, list[Features]] = {hand: [] for hand in Hand}
    for index, trial in enumerate(trials):
        hands[trial.hand or list(Hand)[index % 2]].append(trial)
    return hands


class PairVerifier(ABC):
    """Its score is the number of pairs in which both trials pass."""

    full_trials = 2 * PAIRS
    most_trials = 2 * PAIRS + 2
    most_stretches = 1
    spares_bad_channels = False

    @abstractmethod
    def passes(self, trial: Features, hand: Hand) -> bool: ...

    def score(self, trials: Sequence[Features], final: bool) -> float | None:
        if len(trials) % 2 and not final:
            return None
        # Ordered by hand, an uneven attempt pairs its spare trials with each other.
        ordered = [(trial, hand) for hand, group in by_hand(trials).items() for trial in group]
        passed = [self.passes(trial, hand) for trial, hand in ordered]
        half = len(passed) // 2
        return float(sum(a and b for a, b in zip(passed[:half], passed[half:], strict=False)))

    def boundary(self, level: Level, strict: bool = False) -> float:
        """These rules aim at no rate, so a strict attempt needs the next level's pairs."""
        return min(PAIRS, PAIRS_NEEDED[level] + 2) if strict else PAIRS_NEEDED[level]

    def is_confident(self, trials: Sequence[Features]) -> bool:
        return self.score(trials, final=True) == PAIRS
