"""The guard: fed a window at a time, it says when to lock. It knows no clock but the signal's own."""

from collections import deque
from collections.abc import Collection, Sequence
from copy import copy

from models.eeg.signal import Trial
from models.guard.change_detector import DEFAULT, STRICT, ChangeDetector
from models.guard.contact import Contact
from models.guard.observation import Observation, observe
from models.guard.states import GuardState, LockReason
from models.scoring.model import Model

#: The CUSUM at which it locks, in deviations summed over steps of 4 s.
CUSUM_LIMIT, STRICT_CUSUM_LIMIT = 12.0, 7.0
LONGEST_UNJUDGED_SECONDS = 120
#: It says that it is unsure from this share of the limit, or after so long without a judgement.
_UNSURE_SHARE, _UNSURE_SECONDS = 0.25, 16


class Guard:
    def __init__(
        self, model: Model, channels: Sequence[str], strict: bool = False, learns: bool = True
    ) -> None:
        """Without `learns` it watches the electrodes alone, and learns nobody."""
        self.strict, self.learns = strict, learns
        self._contact, self._detector = Contact(), ChangeDetector(model, channels)
        self._unjudged = 0.0
        #: Why it has locked. It stays locked: a new sitting takes a new guard.
        self.reason: LockReason | None = None

    @property
    def limit(self) -> float:
        return STRICT_CUSUM_LIMIT if self.strict else CUSUM_LIMIT

    @property
    def cusum(self) -> float:
        return self._detector.cusum

    @property
    def is_sure(self) -> bool:
        return self.state is GuardState.WATCHING and self._detector.is_sure

    @property
    def state(self) -> GuardState:
        if self.reason:
            return GuardState.LOCKED
        if not self.learns or self.cusum > _UNSURE_SHARE * self.limit or self._unjudged > _UNSURE_SECONDS:
            return GuardState.UNSURE
        return GuardState.LEARNING if self._detector.is_learning else GuardState.WATCHING

    def feed(self, window: Trial) -> GuardState:
        """The next 2 s of signal."""
        return self.take(observe(window))

    def take(self, seen: Observation) -> GuardState:
        self.reason = self.reason or self._contact.take(seen) or self._about_the_wearer(seen)
        return self.state

    def gain_stepped(self, channels: Collection[int]) -> None:
        self._contact.gain_stepped(channels)

    def fork(self) -> "Guard":
        """A guard that goes on from here by itself. It shares the windows, which never change."""
        twin = copy(self)
        twin._contact, twin._detector = copy(self._contact), copy(self._detector)
        for part in (twin._contact, twin._detector):
            vars(part).update({k: v.copy() for k, v in vars(part).items() if isinstance(v, deque | dict)})
        return twin

    def _about_the_wearer(self, seen: Observation) -> LockReason | None:
        self._detector.tuning = STRICT if self.strict else DEFAULT
        judged = (
            self._detector.take(seen, self._contact.disturbed) if self.learns else seen.features is not None
        )
        self._unjudged = 0.0 if judged else self._unjudged + seen.seconds
        if self.cusum > self.limit:
            return LockReason.WEARER
        return LockReason.UNJUDGED if self._unjudged >= LONGEST_UNJUDGED_SECONDS else None
