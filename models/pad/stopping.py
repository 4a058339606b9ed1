"""When a selection has gone on long enough. Every rule looks after whole rounds only.

Stopping after any flash would make the last key lit the chosen one, for anyone watching.
"""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple, Protocol

import numpy as np

from models.eeg.signal import Array
from models.pad.decoder import DELAYS, Calibration, Decoder, log_sum
from models.pad.flashes import NO_KEY, membership

# These constants were chosen by comparing variants on `p300-keys` and `p300-grid`.
#: A key is typed once it is this probable, among all keys and "none".
CERTAINTY = 0.999
# Idle eyes still answer some flashes a little, so "none" gets a head start until the last round.
_IDLE_LOG_ODDS = 4.0
#: After the last round, a key needs this share of the evidence that attending it would have given.
_LEAST_SHARE = 0.12
_SAME_DELAY_SHARE, _SAME_DELAY_SECONDS = 0.5, 0.008
_REMEMBERED_SHARE = 0.9
PUBLISHED_ROUNDS = 8
_UNSHIFTED = len(DELAYS) // 2


class Threshold(NamedTuple):
    """When `Posterior` types a key."""

    certainty: float
    idle_log_odds: float
    fewest_rounds: int


CAREFUL = Threshold(CERTAINTY, _IDLE_LOG_ODDS, 1)
#: For a PIN that also recognises its wearer. A key typed by idle eyes only fails that login, so "none" needs
#: no head start, and two rounds are the least that give a window of signal and a response to compare.
BRISK = Threshold(0.99, 0.0, 2)


class Stopping(StrEnum):
    POSTERIOR = "posterior"
    CLASSIC = "classic"
    FIXED = "fixed"


class Rule(Protocol):
    def choose(self, scores: Array, lit: Sequence[str], keys: str, last: bool) -> str | None:
        """A key, NO_KEY, or None to go on. `scores` is DELAYS × the flashes of the rounds so far."""


class Posterior:
    """The default. One serves a whole entry, since each key typed tells the delay for the next.

    P(key) = Σ_d P(d) L(key, d) / K, over that summed for all K keys plus the prior odds of "none". L is the
    decoder's likelihood ratio at delay d.
    """

    def __init__(self, decoder: Decoder, threshold: Threshold = CAREFUL) -> None:
        self._decoder, self._threshold = decoder, threshold
        near = np.exp(-((DELAYS / _SAME_DELAY_SECONDS) ** 2) / 2)
        self._delays = _SAME_DELAY_SHARE * near / near.sum() + (1 - _SAME_DELAY_SHARE) / len(DELAYS)

    def choose(self, scores: Array, lit: Sequence[str], keys: str, last: bool) -> str | None:
        """As `Rule.choose`."""
        joint = self._decoder.log_ratios(scores, lit, keys) + np.log(self._delays)[:, None]
        by_key = log_sum(joint, axis=0) - np.log(len(keys))
        best, any_key = int(by_key.argmax()), float(log_sum(by_key, axis=0))
        certainty, idle_log_odds, fewest_rounds = self._threshold
        early = len(lit) < fewest_rounds * len(set(lit))
        if early or by_key[best] - np.logaddexp(any_key, idle_log_odds) < np.log(certainty):
            if not last:
                return None
            expected = self._decoder.separation**2 / 2 * sum(keys[best] in some for some in lit)
            if not any_key > _LEAST_SHARE * expected:
                return NO_KEY
        likely = np.exp(joint[:, best] - log_sum(joint[:, best], axis=0))
        self._delays = _REMEMBERED_SHARE * likely + (1 - _REMEMBERED_SHARE) / len(DELAYS)
        return keys[best]

    @property
    def delay(self) -> float:
        """The likeliest change in the delay between screen and signal since calibration, in seconds."""
        return float(DELAYS[self._delays.argmax()])


def strongest(scores: Array, lit: Sequence[str], keys: str) -> str:
    """The key with the largest sum of its flashes' `scores` (DELAYS × flashes), at no extra delay."""
    return keys[int((scores[_UNSHIFTED] @ membership(lit, keys)).argmax())]


class Fixed:
    def choose(self, scores: Array, lit: Sequence[str], keys: str, last: bool) -> str | None:
        """As `Rule.choose`."""
        return strongest(scores, lit, keys) if last or len(lit) >= PUBLISHED_ROUNDS * len(set(lit)) else None


def _running_sums(scores: Array, lit: Sequence[str]) -> tuple[list[str], Array]:
    """The rows and columns, and rounds × those: each one's scores so far, about their mean."""
    lines, flashed = sorted(set(lit)), np.array(lit)
    rounds = len(lit) // len(lines)
    sums = np.array([scores[flashed == line][:rounds].cumsum() for line in lines]).T
    return lines, sums - sums.mean(axis=1, keepdims=True)


class Classic:
    """Lindig León's rule, on this decoder's scores. It always types a key."""

    _SURE = 0.88
    _ALONE_ABOVE = ((0.7, 0.6, 0.5, 0.5), (0.05, 0.1, 0.35, 0.35))

    def __init__(self, calibration: Calibration) -> None:
        from sklearn.linear_model import LogisticRegression

        tables = [(one.target, *_running_sums(scores, one.lit)) for one, scores in calibration.held_out]
        truth = [target in line for target, lines, _ in tables for line in lines]
        self._sigmoids = []
        for done in range(min(PUBLISHED_ROUNDS, *(len(sums) for _, _, sums in tables))):
            fitted = LogisticRegression().fit(
                np.concatenate([sums[done] for _, _, sums in tables])[:, None], truth
            )
            self._sigmoids.append((fitted.coef_[0, 0], fitted.intercept_[0]))

    def choose(self, scores: Array, lit: Sequence[str], keys: str, last: bool) -> str | None:
        """As `Rule.choose`."""
        lines, sums = _running_sums(scores[_UNSHIFTED], lit)
        last = last or len(sums) >= PUBLISHED_ROUNDS
        rows = [line == lines[0] or not set(line) & set(lines[0]) for line in lines]
        chosen = set(keys)
        for family in filter(any, (rows, [not row for row in rows])):
            found = self._decided(sums[:, family], last)
            if found is None:
                return None
            chosen &= set(np.array(lines)[family][found])
        return min(chosen, default=NO_KEY)

    def _decided(self, sums: Array, last: bool) -> int | None:
        """Rows and columns are decided apart, each in the first round in which a rule holds."""
        for done, totals in enumerate(sums):
            slope, offset = self._sigmoids[min(done, len(self._sigmoids) - 1)]
            chances = (1 + np.tanh((slope * totals + offset) / 2)) / 2
            alone = any((chances >= limits[min(done, 3)]).sum() == 1 for limits in self._ALONE_ABOVE)
            if chances.max() >= self._SURE or alone:
                return int(chances.argmax())
        return int(sums[-1].argmax()) if last else None
