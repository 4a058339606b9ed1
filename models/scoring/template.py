"""A person's template: their enrolment sessions, and what confident logins have added."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from models.eeg.features import Features, robust_scores, stack_vectors
from models.eeg.signal import Array
from models.scoring import electrodes
from models.scoring.learning import MOST_LEARNED_DAYS, with_lesson
from models.scoring.oddity import Oddity, find_oddity

MOST_ENROLMENT_SESSIONS = 12
MOST_LEARNED_TRIALS_A_DAY = 16
#: Logins on so many other days must bear an added day out before it counts in full.
CONFIRMATIONS = 2
#: Until then, all added days together weigh this share of the trusted ones at most.
PROVISIONAL_SHARE = 0.25
OUTLIER_MADS = 3.5
# A day with this many trials is known half as well as a day can be.
_HALF_WEIGHT_TRIALS = 8


@dataclass(frozen=True, eq=False)
class Session:
    """Trials recorded in one sitting. Sessions with the same `day` count as one day."""

    day: str
    trials: tuple[Features, ...]
    learned: bool = False
    #: Whether it is a refused login that its owner added with the password.
    added: bool = False
    #: For an added one: the days of later logins that matched both it and the trusted enrolment.
    confirmed_on: tuple[str, ...] = ()

    @property
    def provisional(self) -> bool:
        return self.added and len(self.confirmed_on) < CONFIRMATIONS

    @property
    def trusted(self) -> bool:
        return not (self.learned or self.provisional)

    @cached_property
    def kept(self) -> list[Features]:
        """The trials, less those that lie far out in more than a fifth of the features."""
        far_out = (robust_scores(stack_vectors(self.trials)) > OUTLIER_MADS).mean(axis=(1, 2))
        limit = max(0.2, np.median(far_out))
        return [trial for trial, share in zip(self.trials, far_out, strict=True) if share <= limit]

    @cached_property
    def inliers(self) -> Array:
        return stack_vectors(self.kept)


@dataclass(frozen=True, eq=False)
class Template:
    channels: tuple[str, ...]
    sessions: tuple[Session, ...]

    @property
    def enrolment(self) -> Self:
        # Kept as None where it is this template, since one that held itself would outlive its login.
        return self._without_lessons or self

    @cached_property
    def _without_lessons(self) -> Self | None:
        enrolled = tuple(session for session in self.sessions if not session.learned)
        return None if len(enrolled) == len(self.sessions) else replace(self, sessions=enrolled)

    @property
    def trusted(self) -> Self:
        """The enrolment less its provisional days: what is surely the owner's."""
        return self._only_trusted or self

    @cached_property
    def _only_trusted(self) -> Self | None:
        sure = tuple(session for session in self.sessions if session.trusted)
        return None if len(sure) in (0, len(self.sessions)) else replace(self, sessions=sure)

    @property
    def trials(self) -> list[Features]:
        return [trial for session in self.sessions for trial in session.trials]

    @property
    def whole_trials(self) -> list[Features]:
        """Those with no bad channel, where there are any."""
        return [trial for trial in self.trials if not trial.bad] or self.trials

    @property
    def channel_count(self) -> int:
        return len(self.sessions[0].trials[0].spectrum)

    @cached_property
    def days(self) -> list[tuple[list[Features], float]]:
        """Each day's windows and weight."""
        return [
            (electrodes.windows_of(day), float(weight)) for day, weight in zip(*self._weighed, strict=True)
        ]

    @property
    def learned_days(self) -> Array:
        """For each of `days`, whether logins taught it."""
        return np.array([day[0].learned for day in self._by_day])

    @property
    def trusted_days(self) -> Array:
        """For each of `days`, whether it is neither learned nor provisional."""
        return np.array([day[0].trusted for day in self._by_day])

    @cached_property
    def missing_channels(self) -> electrodes.Channels:
        """The channels that were bad at enrolment, and that no login is judged on."""
        return electrodes.missing_at_enrolment([windows for windows, _ in self.trusted.days])

    @cached_property
    def oddity(self) -> Oddity | None:
        return next(filter(None, (find_oddity(session.trials) for session in self.sessions)), None)

    @cached_property
    def _days(self) -> tuple[list[Array], Array]:
        return [stack_vectors(day) for day in self._weighed[0]], self._weighed[1]

    @cached_property
    def _by_day(self) -> list[list[Session]]:
        days: dict[tuple[str, bool, bool], list[Session]] = {}
        for session in self.sessions:
            days.setdefault((session.day, session.learned, session.provisional), []).append(session)
        return list(days.values())

    @cached_property
    def _weighed(self) -> tuple[list[list[Features]], Array]:
        """Each day's trials and weight. Learned days together never outweigh the enrolment."""
        trials = [[trial for session in day for trial in session.kept] for day in self._by_day]
        weights = np.array([len(day) / (len(day) + _HALF_WEIGHT_TRIALS) for day in trials])
        learned, trusted = self.learned_days, self.trusted_days
        # However many trials a learned day has, it cannot pull the centroid far.
        weights[learned] = np.minimum(weights[learned], weights[trusted].sum() / MOST_LEARNED_DAYS)
        if (provisional := ~learned & ~trusted).any():
            weights[provisional] *= min(
                1, PROVISIONAL_SHARE * weights[trusted].sum() / weights[provisional].sum()
            )
        return trials, weights / weights.sum()

    @cached_property
    def centroid(self) -> Array:
        vectors, weights = self._days
        return np.tensordot(weights, [day.mean(axis=0) for day in vectors], axes=1)

    @cached_property
    def uncertainty(self) -> tuple[float, float]:
        """How much day covariance, and how much covariance of a 1 s trial, is left in the centroid."""
        vectors, weights = self._days
        seconds = np.mean([trial.seconds for trial in self.trials]) * np.array([len(day) for day in vectors])
        return float((weights**2).sum()), float((weights**2 / seconds).sum())

    def learning(self, day: str, trials: Sequence[Features]) -> Self:
        """Add a confident login's trials, keeping the newest few of the newest few days."""

        def merged(earlier: list[Session]) -> Session:
            known = (trial for session in earlier for trial in session.trials)
            return Session(day, (*known, *trials)[-MOST_LEARNED_TRIALS_A_DAY:], learned=True)

        return replace(self, sessions=with_lesson(self.sessions, day, merged))

    def confirming(self, day: str, matched: Sequence[Session]) -> Self:
        """Note that a login of this day bore these provisional sessions out. Their own day cannot."""
        sessions = (
            replace(session, confirmed_on=(*session.confirmed_on, day))
            if session in matched and day not in (session.day, *session.confirmed_on)
            else session
            for session in self.sessions
        )
        return replace(self, sessions=tuple(sessions))
