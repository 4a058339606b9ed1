"""A person's template: their enrolment sessions, and what confident logins and worn time have added."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from models.eeg.features import Features, robust_scores, stack_vectors
from models.eeg.signal import Array
from models.scoring import electrodes
from models.scoring.learning import MOST_LEARNED_DAYS, Origin, with_learned_day
from models.scoring.oddity import Oddity, find_oddity

MOST_ENROLMENT_SESSIONS = 12
MOST_LEARNED_TRIALS_A_DAY = 16
#: Logins on so many other days must bear an added day out before it counts in full.
CONFIRMATIONS = 2
#: Until then, all added days together weigh this share of the trusted ones at most.
PROVISIONAL_SHARE = 0.25
#: A worn day holds from 40 s to 3 minutes, in windows of 2 s, and a template the newest few such days.
FEWEST_WORN_WINDOWS, MOST_WORN_WINDOWS, MOST_WORN_DAYS = 20, 90, 4
#: Worn time is no imagery, and nobody watched it being recorded. So all of it together weighs this share of
#: the trusted days at most.
WORN_SHARE = 0.5
OUTLIER_MADS = 3.5
# A day with this many trials is known half as well as a day can be.
_HALF_WEIGHT_TRIALS = 8

Item = TypeVar("Item")


def spread_evenly(windows: Sequence[Item], most: int = MOST_WORN_WINDOWS) -> tuple[Item, ...]:
    places = np.linspace(0, len(windows) - 1, min(most, len(windows)))
    return tuple(windows[round(place)] for place in places)


@dataclass(frozen=True, eq=False)
class Session:
    """Trials recorded in one sitting. Sessions with the same `day` count as one day."""

    day: str
    trials: tuple[Features, ...]
    origin: Origin = Origin.ENROLLED
    #: For an added one: the days of later logins that matched both it and the trusted enrolment.
    confirmed_on: tuple[str, ...] = ()

    @property
    def learned(self) -> bool:
        return self.origin.is_learned

    @property
    def worn(self) -> bool:
        return self.origin is Origin.WORN

    @property
    def provisional(self) -> bool:
        return self.origin is Origin.ADDED and len(self.confirmed_on) < CONFIRMATIONS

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
        return self._without_learned or self

    @cached_property
    def _without_learned(self) -> Self | None:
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
    def without_worn(self) -> Self:
        cued = tuple(session for session in self.sessions if not session.worn)
        return self if len(cued) == len(self.sessions) else replace(self, sessions=cued)

    def worn_on(self, day: str) -> list[Features]:
        return [trial for one in self.sessions if one.worn and one.day == day for trial in one.trials]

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
        """For each of `days`, whether logins or worn time taught it."""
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
    def _by_day(self) -> list[list[Session]]:
        days: dict[tuple[str, bool, bool, bool], list[Session]] = {}
        for one in self.sessions:
            days.setdefault((one.day, one.learned, one.provisional, one.worn), []).append(one)
        return list(days.values())

    @cached_property
    def _weighed(self) -> tuple[list[list[Features]], Array]:
        """Each day's trials and weight. Days that logins taught together never outweigh the enrolment."""
        trials = [[trial for session in day for trial in session.kept] for day in self._by_day]
        weights = np.array([len(day) / (len(day) + _HALF_WEIGHT_TRIALS) for day in trials])
        learned, trusted = self.learned_days, self.trusted_days
        worn = np.array([day[0].worn for day in self._by_day])
        # However many trials a login's day has, it cannot pull the centroid far.
        taught = learned & ~worn
        weights[taught] = np.minimum(weights[taught], weights[trusted].sum() / MOST_LEARNED_DAYS)
        for some, share in ((~learned & ~trusted, PROVISIONAL_SHARE), (worn, WORN_SHARE)):
            if some.any():
                weights[some] *= min(1, share * weights[trusted].sum() / weights[some].sum())
        return trials, weights / weights.sum()

    @cached_property
    def centroid(self) -> Array:
        days, weights = self._weighed
        return np.tensordot(weights, [stack_vectors(day).mean(axis=0) for day in days], axes=1)

    def learning(self, day: str, trials: Sequence[Features]) -> Self:
        """Add a confident login's trials, keeping the newest few of the newest few days."""

        def merged(earlier: list[Session]) -> Session:
            known = (trial for session in earlier for trial in session.trials)
            return Session(day, (*known, *trials)[-MOST_LEARNED_TRIALS_A_DAY:], Origin.LEARNED)

        worn = (session for session in self.sessions if session.worn)
        return replace(self, sessions=(*with_learned_day(self.without_worn.sessions, day, merged), *worn))

    def wearing(self, day: str, windows: Sequence[Features]) -> Self:
        """Add worn time to this day, which is then thinned evenly. The newest few worn days are kept."""
        today = Session(day, spread_evenly([*self.worn_on(day), *windows]), Origin.WORN)
        others = [session for session in self.sessions if session.worn and session.day != day]
        return replace(self, sessions=(*self.without_worn.sessions, *[*others, today][-MOST_WORN_DAYS:]))

    def confirming(self, day: str, matched: Sequence[Session]) -> Self:
        """Note that a login of this day bore these provisional sessions out. Their own day cannot."""
        sessions = (
            replace(session, confirmed_on=(*session.confirmed_on, day))
            if session in matched and day not in (session.day, *session.confirmed_on)
            else session
            for session in self.sessions
        )
        return replace(self, sessions=tuple(sessions))
