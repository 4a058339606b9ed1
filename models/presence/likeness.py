"""Whether the signal is still that of the person who has been wearing the headset."""

from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from models.eeg.montage import FEWEST_CHANNELS
from models.presence.excuses import Excuse, Excuses
from models.presence.observation import Observation
from models.scoring import electrodes
from models.scoring.model import Model, evidence
from models.scoring.signature import signatures_of

#: In windows: the reference at its start and at most, and how long a window waits before it joins it. The
#: wait outlasts the time that doubt takes to rise, so that an intruder is never learned.
_FIRST_REFERENCE, _REFERENCE, _WAIT = 15, 60, 16
#: The newest so many windows are scored, whenever so many of them are new.
_PROBE, _STEP = 8, 2
#: In deviations above strangers. Within a sitting the wearer scores about 5, and a stranger about 0.5.
_NEUTRAL_SCORE = 2.5
#: One step adds no more doubt than this, so a single odd moment cannot lock.
_MOST_A_STEP = 3.0
#: Noise that no muscle explains is passed over for so many windows. If it lasts, it is another fitting.
_SPELL = 6
_BAD_SHARE = 1 / 3


class Likeness:
    """doubt = max(0, doubt + 2.5 − score), a cumulative sum (Page 1954) of the login's own score."""

    def __init__(self, model: Model, channels: Sequence[str]) -> None:
        self._model, self._channels = model, channels
        self._reference: deque[Observation] = deque(maxlen=_REFERENCE)
        self._waiting: deque[Observation] = deque()
        self._recent: deque[Observation] = deque(maxlen=4 * _PROBE)
        self._new = 0
        self._excuses: Excuses | None = None
        self._excused: dict[Observation, Excuse] = {}
        self.doubt = 0.0

    @property
    def is_learning(self) -> bool:
        return len(self._reference) < _FIRST_REFERENCE

    def take(self, seen: Observation) -> bool:
        """Returns whether the wearer was judged, or is being learned, with this window."""
        if seen.features is None:
            return False
        if self.is_learning:
            self._reference.append(seen)
            return True
        self._recent.append(seen)
        self._waiting.append(seen)
        self._new += 1
        if len(self._recent) < _PROBE or self._new < _STEP:
            return len(self._recent) < _PROBE
        score = self._judge()
        if score is not None:
            self._new, self.doubt = 0, max(0.0, self.doubt + min(_NEUTRAL_SCORE - score, _MOST_A_STEP))
        if score is None or self.doubt:
            self._waiting.clear()
        while len(self._waiting) > _WAIT:
            self._reference.append(self._waiting.popleft())
            self._excuses = None
        return score is not None

    def _judge(self) -> float | None:
        """The owner's own gestures can pass for a stranger, so they may speak for them but not against."""
        recent = list(self._recent)
        score = self._score(recent[-_PROBE:])
        if score is not None and score >= _NEUTRAL_SCORE:
            return score
        self._excuses = excuses = self._excuses or Excuses(list(self._reference), self._channels)
        self._excused = {seen: self._excused.get(seen) or excuses.of(seen) for seen in recent}
        spell = [seen for seen in recent if self._excused[seen] is Excuse.FOR_A_WHILE][:_SPELL]
        calm = [seen for seen in recent if self._excused[seen] is not Excuse.GESTURE and seen not in spell][
            -_PROBE:
        ]
        if len(calm) < _PROBE or len(set(calm) & set(recent[-self._new :])) < _STEP:
            return None
        return score if calm == recent[-_PROBE:] else self._score(calm)

    def _score(self, probe: Sequence[Observation]) -> float | None:
        """In deviations, on the channels that are good in both. None where too few are."""
        groups = [[seen.features for seen in some if seen.features] for some in (self._reference, probe)]
        dropped = frozenset(
            channel
            for windows in groups
            for channel, count in Counter(channel for window in windows for channel in window.bad).items()
            if count > _BAD_SHARE * len(windows)
        )
        kept = [channel for channel in range(len(self._channels)) if channel not in dropped]
        groups = [electrodes.clean(windows, dropped) for windows in groups]
        if len(kept) < FEWEST_CHANNELS or not all(groups):
            return None
        points, trials = self._model.embed(signatures_of(groups, kept)), np.array([_PROBE])
        inputs = evidence(points[:1].with_days(points, [np.array([0])]), points[1:], trials)
        return float(self._model.alone.deviations(inputs, trials)[0])
