"""Recordings made ready for evaluation: each trial goes through the login's quality gate once."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from models.accounts.policy import QUICK_ENROLMENT_TRIALS
from models.eeg.features import Features
from models.eeg.quality import Fault, lacks_a_band
from models.eeg.signal import Array, Trial
from models.research.evaluation.band_power import epoch_powers
from models.scoring.screening import Screened, screen
from models.scoring.template import Session


@dataclass(frozen=True, eq=False)
class ScreenedSession:
    """One recording session, spoiled trials included, in recorded order."""

    name: str
    trials: tuple[Screened, ...]
    band_powers: dict[Features, Array]
    #: The usable trials' signal, where a compared method needs it.
    raw: dict[Features, Trial] = field(default_factory=dict)
    #: A day's number, where its name or its header tells. Only the differences mean anything.
    day: int | None = None

    @classmethod
    def of(
        cls, name: str, trials: Sequence[Trial], blink_projection: bool = False, keep_raw: bool = False
    ) -> "ScreenedSession":
        screened = tuple(screen(trial, blink_projection) for trial in trials)
        pairs = {kept: raw for kept, raw in zip(screened, trials, strict=True) if isinstance(kept, Features)}
        powers = {kept: epoch_powers(raw) for kept, raw in pairs.items()}
        return cls(name, screened, powers, pairs if keep_raw else {})

    @cached_property
    def usable(self) -> tuple[Features, ...]:
        return usable(self.trials)

    @cached_property
    def why_unusable(self) -> str | None:
        if len(self.usable) >= QUICK_ENROLMENT_TRIALS:
            filtered = "it is filtered, and lacks some of the 4-43 Hz that a login needs"
            return filtered if lacks_a_band(self.usable) else None
        faults = Counter(trial.value for trial in self.trials if isinstance(trial, Fault))
        why = "".join(f", {count} {fault.replace('_', ' ')}" for fault, count in faults.most_common())
        return f"{len(self.usable)} usable trials where {QUICK_ENROLMENT_TRIALS} are needed{why}"

    def enrolled(self, trials: int = 0) -> Session:
        """The first usable trials as an enrolment session; 0 takes all."""
        return Session(self.name, self.usable[: trials or None])

    def attempts(self, length: int) -> list[tuple[Screened, ...]]:
        return [self.trials[at : at + length] for at in range(0, len(self.trials) - length + 1, length)]

    def visits(self, length: int) -> dict[int, tuple[Screened, ...]]:
        """Whole runs of this length, by the place of their first trial. A shorter session is one visit."""
        return {
            number * length: trials for number, trials in enumerate(self.attempts(length) or [self.trials])
        }


@dataclass(frozen=True, eq=False)
class Person:
    name: str
    sessions: tuple[ScreenedSession, ...]
    #: By which a model knows whether it was trained on this person.
    hashes: tuple[str, ...] = ()
    #: By which it knows whether it has met the headset.
    channels: tuple[str, ...] = ()


def usable(trials: Sequence[Screened]) -> tuple[Features, ...]:
    return tuple(trial for trial in trials if isinstance(trial, Features))
