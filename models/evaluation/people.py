"""Recordings made ready for evaluation: each trial goes through the login's quality gate once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from models.attempt import Screened, screen
from models.evaluation.band_power import epoch_powers
from models.features import Features
from models.signal import Array, Trial
from models.template import Session


@dataclass(frozen=True, eq=False)
class Sitting:
    """One recording session, spoiled trials included, in recorded order."""

    name: str
    trials: tuple[Screened, ...]
    band_powers: dict[Features, Array]

    @classmethod
    def of(cls, name: str, trials: Sequence[Trial], blink_projection: bool = False) -> "Sitting":
        screened = tuple(screen(trial, blink_projection) for trial in trials)
        pairs = zip(screened, trials, strict=True)
        return cls(
            name, screened, {kept: epoch_powers(raw) for kept, raw in pairs if isinstance(kept, Features)}
        )

    @cached_property
    def usable(self) -> tuple[Features, ...]:
        return usable(self.trials)

    def session(self, trials: int = 0) -> Session:
        """The first usable trials as an enrolment session; 0 takes all."""
        return Session(self.name, self.usable[: trials or None])

    def attempts(self, length: int) -> list[tuple[Screened, ...]]:
        return [self.trials[at : at + length] for at in range(0, len(self.trials) - length + 1, length)]


@dataclass(frozen=True, eq=False)
class Person:
    name: str
    sittings: tuple[Sitting, ...]


def usable(trials: Sequence[Screened]) -> tuple[Features, ...]:
    return tuple(trial for trial in trials if isinstance(trial, Features))
