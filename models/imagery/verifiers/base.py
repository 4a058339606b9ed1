"""The interface between a login and the method that scores it."""

from collections.abc import Sequence
from typing import Protocol

from models.eeg.features import Features
from models.scoring.levels import Level


class Verifier(Protocol):
    """Compares trials with one person's template. Higher scores mean the owner."""

    #: Usable trials that a full attempt has.
    full_trials: int
    #: Trials that an attempt may cue, spoiled ones included.
    most_trials: int
    #: So many stretches of that length make the longest attempt, whose trials are scored together.
    most_stretches: int
    #: Whether it can score a trial that has a bad channel, on the other channels.
    spares_bad_channels: bool

    def score(self, trials: Sequence[Features], final: bool) -> float | None:
        """The evidence so far, or None where no decision is due at this count."""

    def boundary(self, level: Level, strict: bool = False) -> float:
        """The lowest score that is accepted. `strict` is for an attempt that follows refusals."""

    def is_confident(self, trials: Sequence[Features]) -> bool:
        """Whether an accepted attempt is sure enough for the template to learn from."""
