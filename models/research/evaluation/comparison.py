"""A researcher's own method, on the same attempts and the same signal as ours. It never serves a login."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from inspect import signature
from math import inf, isnan
from typing import Any, Protocol

import numpy as np

from models.eeg.features import Features
from models.eeg.filters import cleaned
from models.eeg.quality import Fault
from models.eeg.signal import Array, Trial
from models.imagery.attempt import MOST_SPOILED
from models.research.evaluation.logins import ScoredAttempt
from models.research.evaluation.people import usable
from models.research.evaluation.protocols import Experiment, Fold
from models.scoring.cohort import EARLIEST_USERS
from models.scoring.levels import Level
from models.scoring.template import Template
from models.scoring.verdict import Decision, Reason, Verdict

#: A method that trains against other people is fitted so many times a template, each without some impostors.
_MOST_FITS = 8


@dataclass(frozen=True, eq=False)
class Window(Trial):
    """Up to 2 s of signal, as a compared method gets it. A live trial gives two.

    Attributes
    ----------
    samples : ndarray, shape (channels, samples)
        Raw, in µV.
    rate : float
        In Hz.
    hand : "left", "right" or None
        The cue of its trial.
    channels : tuple of str
        The electrodes' names, in the order of `samples`.
    bad : tuple of str
        Those that failed the quality gate in this window. They may be flat, or hold NaN.
    cleaned : ndarray, shape (channels, samples)
        In µV, without offset, slope and mains hum. Our own features start from this.
    """

    channels: tuple[str, ...] = ()
    bad: tuple[str, ...] = ()
    cleaned: Array = field(default_factory=lambda: np.zeros((0, 0)))


class BackgroundPerson(list[Window]):
    """Another person's windows, all in one list. `sessions` holds the same ones, session by session."""

    def __init__(self, sessions: Iterable[list[Window]] = ()) -> None:
        self.sessions = list(sessions)
        super().__init__(window for session in self.sessions for window in session)


class ComparedMethod(Protocol):
    """One is made for each template. Each `Trial` that it is given is a `Window`."""

    def enrol(self, sessions: list[list[Trial]]) -> None:
        """The owner's windows, session by session.

        Where it has a parameter `background`, that is given a `BackgroundPerson` for each other person.
        """

    def score(self, trials: list[Trial]) -> float:
        """One attempt's usable windows. Higher means the owner."""


@dataclass
class Failures:
    """The attempts on which a method raised an exception, or gave no number."""

    count: int = 0
    first: BaseException | None = None

    def add(self, error: BaseException) -> None:
        self.count, self.first = self.count + 1, self.first or error


def compared_outcomes(
    experiment: Experiment, make: Callable[[], ComparedMethod], attempt_trials: int, failures: Failures
) -> list[ScoredAttempt]:
    """It has no boundaries, so each level's is read off these impostors' scores. That flatters it."""
    scored = list(_ComparedLogins(experiment, make, attempt_trials, failures).outcomes())
    impostors = np.sort([outcome.score for outcome in scored if outcome.owner != outcome.wearer])[::-1]
    limits = {
        level: impostors[int(level.target_far * len(impostors))] if len(impostors) else inf for level in Level
    }

    def verdict(score: float, limit: float) -> Verdict:
        if score == -inf:
            return Verdict(Decision.RETRY, Fault.NOISY, attempt_trials)
        decision = (Decision.ACCEPT, Reason.MATCH) if score > limit else (Decision.REJECT, Reason.NO_MATCH)
        return Verdict(*decision, attempt_trials, score, limit)

    return [
        replace(outcome, verdicts={level: verdict(outcome.score, limit) for level, limit in limits.items()})
        for outcome in scored
    ]


class _ComparedLogins:
    def __init__(
        self, experiment: Experiment, make: Callable[[], Any], length: int, failures: Failures
    ) -> None:
        self._experiment, self._make, self._length, self._failures = experiment, make, length, failures
        raw = {
            kept: one for person in experiment.people for s in person.sessions for kept, one in s.raw.items()
        }
        channels = experiment.people[0].channels

        @cache
        def windows_of(kept: Features) -> list[Window]:
            """Just those that our own method scores."""
            return [
                Window(
                    window.samples,
                    window.rate,
                    kept.hand,
                    channels=channels,
                    bad=tuple(name for row, name in enumerate(channels) if row in features.bad),
                    cleaned=cleaned(window)[0],
                )
                for features, window in zip(
                    kept.windows, raw[kept].windows()[-len(kept.windows) :], strict=True
                )
            ]

        self._windows_of = windows_of

    def outcomes(self) -> Iterator[ScoredAttempt]:
        trains = "background" in signature(self._make().enrol).parameters
        for fold in self._experiment.folds:
            for owner in fold.owners:
                others = self._experiment.after(owner)
                fits = min(len(others), _MOST_FITS) if trains else 1
                for turn in range(fits):
                    impostors = others[turn::fits]
                    background = [fold.templates[one] for one in others if one not in impostors]
                    score = self._enrolled(
                        fold.templates[owner], background[:EARLIEST_USERS] if trains else [], trains
                    )
                    # Each of the owner's attempts counts once, under one of the fits in turn.
                    own = list(self._attempts(fold, owner, owner))[(turn + owner) % fits :: fits]
                    theirs = (one for wearer in impostors for one in self._attempts(fold, owner, wearer))
                    yield from (replace(one, score=score(trials)) for one, trials in (*own, *theirs))

    def _attempts(
        self, fold: Fold, owner: int, wearer: int
    ) -> Iterator[tuple[ScoredAttempt, Sequence[Features]]]:
        for session in fold.tests[wearer]:
            for number, trials in enumerate(session.attempts(self._length)):
                span = range(number * self._length, (number + 1) * self._length)
                yield ScoredAttempt(owner, wearer, -inf, {}, session.name, span), usable(trials)

    def _enrolled(
        self, template: Template, background: Sequence[Template], trains: bool
    ) -> Callable[[Sequence[Features]], float]:
        """A way to score attempts. It enrols at the first, and a failure then costs each of them."""

        @cache
        def enrolled() -> Any:
            try:
                method = self._make()
                people = [BackgroundPerson(self._by_session(one)) for one in background]
                method.enrol(self._by_session(template), **({"background": people} if trains else {}))
            except (Exception, SystemExit) as error:
                return error
            return method

        def score(trials: Sequence[Features]) -> float:
            if len(trials) < self._length - MOST_SPOILED:
                return -inf
            if isinstance(method := enrolled(), BaseException):
                self._failures.add(method)
                return -inf
            try:
                if isnan(found := float(method.score(self._copies(trials)))) or found == inf:
                    raise NoScoreError(f"it gave the score {found}")
            except (Exception, SystemExit) as error:
                self._failures.add(error)
                return -inf
            return found

        return score

    def _by_session(self, template: Template) -> list[list[Window]]:
        return [self._copies(session.trials) for session in template.sessions]

    def _copies(self, trials: Sequence[Features]) -> list[Window]:
        """So that a method which filters in place changes nothing for the next attempt."""
        windows = (window for trial in trials for window in self._windows_of(trial))
        return [replace(one, samples=one.samples.copy(), cleaned=one.cleaned.copy()) for one in windows]


class NoScoreError(ValueError):
    pass
