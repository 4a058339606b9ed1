"""Whether the signal is still that of the person who has been wearing the headset."""

from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.eeg.montage import FEWEST_CHANNELS
from models.guard.artefacts import Artefact, ArtefactClassifier
from models.guard.observation import Observation
from models.scoring import electrodes
from models.scoring.model import Model, evidence
from models.scoring.signature import signatures_of

#: In windows: the reference at its start and at most, and how long a window waits before it joins it. The
#: wait outlasts the time that the CUSUM takes to rise, so that an intruder is not learned.
_FIRST_REFERENCE, _REFERENCE, _WAIT = 15, 60, 16
#: The newest so many windows are scored, whenever so many of them are new.
_PROBE, _STEP = 8, 2
#: A signal that has not settled after so many windows is learned as it is.
_LONGEST_SETTLING = 60
#: Until the sitting has scores of its own, a usual one counts as so many of them.
_USUAL_SCORE, _USUAL_COUNT, _SCORES_KEPT = 5.0, 3, 60
#: One step adds no more than this to the CUSUM, so a single odd moment cannot lock.
_MOST_A_STEP = 3.0
#: For so many windows after a disturbance, the CUSUM rises so many times as fast.
_ALERT_WINDOWS, _ALERT_GAIN = 12, 2.0
#: After so many windows without a good score, artefacts are scored like any other signal.
_LONGEST_ARTEFACT = 40


class Tuning(NamedTuple):
    """Scores are in deviations. These were chosen on every other person of `benchmarks.guard`."""

    #: The neutral score is this share of the sitting's median score, within these bounds.
    neutral_share: float
    neutral_bounds: tuple[float, float]
    #: The signal has settled when the later half of a first reference scores this against the earlier half.
    #: The first is asked at once, and the second at the end of the wait.
    settled_scores: tuple[float, float]
    #: In calm, the reference follows the wearer's drift up to this CUSUM.
    follows_up_to: float
    #: Noise that no muscle explains is passed over for so many windows. If it lasts, it is another fitting.
    noisy_windows: int


DEFAULT, STRICT = Tuning(0.6, (1.5, 5.0), (4.0, 2.5), 4.0, 6), Tuning(0.75, (2.5, 6.0), (3.0, 2.0), 2.0, 3)


class ChangeDetector:
    """S = max(0, S + gain × (neutral − score)): a one-sided CUSUM (Page 1954) of the login's score.

    Scores are in deviations above strangers'. The gain is 1 in calm, and more just after a disturbance.
    """

    def __init__(self, model: Model, channels: Sequence[str]) -> None:
        self._model, self._channels = model, channels
        self._reference: deque[Observation] = deque(maxlen=_REFERENCE)
        self._waiting: deque[Observation] = deque()
        self._recent: deque[Observation] = deque(maxlen=4 * _PROBE)
        #: Like windows, scores wait before they count as the wearer's.
        self._scores: deque[float] = deque(maxlen=_SCORES_KEPT + _WAIT // _STEP)
        self._new = self._seen = self._alert = self._since_good = 0
        self._settled = self._matched = False
        self._classifier: ArtefactClassifier | None = None
        self._artefacts: dict[Observation, Artefact] = {}
        self.tuning, self.cusum = DEFAULT, 0.0

    @property
    def is_learning(self) -> bool:
        return not self._settled

    @property
    def is_sure(self) -> bool:
        """The newest signal matched as it is, the CUSUM is zero, and no disturbance is recent."""
        return self._matched and not (self.cusum or self._alert)

    @property
    def neutral(self) -> float:
        """The score that leaves the CUSUM as it is."""
        scores = list(self._scores)
        own = scores[: max(_WAIT // _STEP // 2, len(scores) - _WAIT // _STEP)]
        usual = (len(own) * np.median(own or [0]) + _USUAL_COUNT * _USUAL_SCORE) / (len(own) + _USUAL_COUNT)
        return float(np.clip(self.tuning.neutral_share * usual, *self.tuning.neutral_bounds))

    def take(self, seen: Observation, disturbed: bool = False) -> bool:
        """Returns whether the wearer was judged, or is being learned, with this window."""
        if disturbed:
            self._alert = _ALERT_WINDOWS
            self._waiting.clear()
        if seen.features is None:
            return False
        if self.is_learning:
            self._learn(seen)
            return True
        self._recent.append(seen)
        self._waiting.append(seen)
        self._new += 1
        self._since_good += 1
        self._alert = max(0, self._alert - 1)
        if len(self._recent) < _PROBE or self._new < _STEP:
            return len(self._recent) < _PROBE
        score = self._judge()
        if score is not None:
            step = min(self.neutral - score, _MOST_A_STEP)
            self._new = 0
            self.cusum = max(0.0, self.cusum + step * (_ALERT_GAIN if self._alert and step > 0 else 1))
            self._scores.append(score)
        if score is None or self.cusum > (0 if self._alert else self.tuning.follows_up_to):
            self._waiting.clear()
        while len(self._waiting) > _WAIT:
            self._reference.append(self._waiting.popleft())
            self._classifier = None
        return score is not None

    def _learn(self, seen: Observation) -> None:
        """Dry electrodes settle for a minute or more, and the settled signal would pass for a stranger's."""
        self._reference.append(seen)
        self._seen += 1
        if len(self._reference) > _FIRST_REFERENCE:
            self._reference.popleft()
        if len(windows := list(self._reference)) == _FIRST_REFERENCE:
            score = self._score(windows[-_PROBE:], windows[:-_PROBE])
            # Some rigs never score high, so less is asked as time passes.
            asked = np.interp(self._seen, (_FIRST_REFERENCE, _LONGEST_SETTLING), self.tuning.settled_scores)
            self._settled = self._seen >= _LONGEST_SETTLING or bool((score or 0.0) >= asked)
            self._alert = 0

    def _judge(self) -> float | None:
        """The owner's own gestures can pass for a stranger, so they may speak for them but not against."""
        recent = list(self._recent)
        score = self._score(recent[-_PROBE:], self._reference)
        self._matched = score is not None and score >= self.neutral
        if self._matched:
            self._since_good = 0
        if not self._since_good or self._since_good > _LONGEST_ARTEFACT:
            return score
        self._classifier = self._classifier or ArtefactClassifier(list(self._reference), self._channels)
        self._artefacts = {seen: self._artefacts.get(seen) or self._classifier.of(seen) for seen in recent}
        noisy = [seen for seen in recent if self._artefacts[seen] is Artefact.NOISE]
        gestures = [seen for seen in recent if self._artefacts[seen] is Artefact.GESTURE]
        passed_over = {*gestures, *noisy[: self.tuning.noisy_windows]}
        calm = [seen for seen in recent if seen not in passed_over][-_PROBE:]
        if len(calm) < _PROBE or len(set(calm) & set(recent[-self._new :])) < _STEP:
            return None
        if calm != recent[-_PROBE:] and (score := self._score(calm, self._reference)) is not None:
            self._since_good = self._since_good if score < self.neutral else 0
        return score

    def _score(self, probe: Sequence[Observation], reference: Sequence[Observation]) -> float | None:
        """In deviations, on the channels that are good in both. None where too few are."""
        groups = [[seen.features for seen in some if seen.features] for some in (reference, probe)]
        dropped = frozenset(
            channel
            for windows in groups
            for channel, count in Counter(channel for window in windows for channel in window.bad).items()
            if count > electrodes.BAD_SHARE * len(windows)
        )
        kept = [channel for channel in range(len(self._channels)) if channel not in dropped]
        groups = [electrodes.clean(windows, dropped) for windows in groups]
        if len(kept) < FEWEST_CHANNELS or not all(groups):
            return None
        points, trials = self._model.embed(signatures_of(groups, kept)), np.array([_PROBE])
        inputs = evidence(points[:1].with_days(points, [np.array([0])]), points[1:], trials)
        return float(self._model.alone.deviations(inputs, trials)[0])
