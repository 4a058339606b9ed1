"""Error rates, with intervals from resampling people."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics import roc_curve

from models.eeg.signal import TRIAL_SECONDS, Array
from models.errors import InputError
from models.research.evaluation.logins import ScoredAttempt
from models.research.evaluation.visits import Visit, owners_visits, strangers_visits
from models.scoring.levels import Level
from models.scoring.verdict import Decision

_RESAMPLES = 1000
Interval = tuple[float, float]


@dataclass(frozen=True)
class WorstPerson:
    name: str
    rate: float


@dataclass(frozen=True)
class VisitRates:
    #: Of strangers who use all that the rules allow on one account, and of those who go down the list.
    far: float
    far_any_account: float
    #: Of owners who keep going, and their mean time in the headset.
    frr: float
    mean_seconds: float
    far_interval: Interval
    far_any_account_interval: Interval
    frr_interval: Interval
    mean_seconds_interval: Interval
    genuine_visits: int
    impostor_visits: int


@dataclass(frozen=True)
class LevelRates:
    """Of an attempt's first stretch of trials, but for `visit`."""

    far: float
    frr: float
    #: The same two among the attempts that got a score, so without bad signals. None where none did.
    fmr: float | None
    fnmr: float | None
    tsr: float
    far_interval: Interval
    frr_interval: Interval
    tsr_interval: Interval
    retry_rate: float
    mean_trials: float
    genuine_attempts: int
    impostor_attempts: int
    false_accepts: int
    false_rejects: int
    worst_frr: WorstPerson
    worst_far: WorstPerson
    #: Owners × wearers: the share of attempts accepted, or None without any.
    acceptance: list[list[float | None]]
    #: An owner's time in the headset: each trial takes 4 s live, whatever the file's own pace.
    mean_seconds: float
    #: None for a compared method, which has no boundaries to judge a visit by.
    visit: VisitRates | None


class Scores:
    """All attempts in order of score."""

    def __init__(self, outcomes: Sequence[ScoredAttempt], names: Sequence[str]) -> None:
        self._outcomes = sorted(outcomes, key=lambda outcome: outcome.score)
        self._names = names
        #: In the order in which they were made.
        self.outcomes = outcomes
        self._owners = np.array([outcome.owner for outcome in self._outcomes], dtype=int)
        self._wearers = np.array([outcome.wearer for outcome in self._outcomes], dtype=int)
        self.values = np.array([outcome.score for outcome in self._outcomes])
        self.genuine: Array = self._owners == self._wearers
        self.scored: Array = self.values > -np.inf
        if self.genuine.all() or not self.genuine.any():
            raise InputError(
                "The tested sessions are too short for an attempt. Record at least 10 trials in each."
            )
        # An attempt without a score has -inf, which scikit-learn refuses. Its rank does as well.
        self._ranks = np.unique(self.values, return_inverse=True)[1]
        people = len(names)
        draws = np.random.default_rng(0).multinomial(people, np.full(people, 1 / people), _RESAMPLES)
        # A pair's attempts count once for each way of drawing its owner and its wearer.
        self._resamples = np.where(
            np.eye(people, dtype=bool), draws[:, None], draws[:, :, None] * draws[:, None]
        )

    def curve(self, weights: Array | None = None) -> tuple[Array, Array]:
        """FAR and FRR as fractions, at every threshold from the lowest. `weights` has one an attempt."""
        far, accepted, _ = roc_curve(
            self.genuine, self._ranks, sample_weight=weights, drop_intermediate=False
        )
        return far[::-1], 1 - accepted[::-1]

    def eer(self, weights: Array | None = None) -> float:
        """Where the two rates of `curve` meet, interpolated between thresholds. A fraction."""
        far, frr = self.curve(weights)
        return float(np.interp(0, frr - far, frr))

    @property
    def thresholds(self) -> Array:
        """Those of `curve`: an attempt is accepted from this score on."""
        return np.append(np.unique(self.values), np.inf)

    @property
    def failure_to_acquire(self) -> float:
        """The share of owners' attempts that got no score."""
        return float(np.mean(~self.scored[self.genuine]))

    def fnmr_at(self, fmr: float) -> float | None:
        """At the lowest threshold whose false match rate is no more than this."""
        impostors, owners = (self.values[self.scored & side] for side in (~self.genuine, self.genuine))
        return _share(owners <= impostors[-1 - int(fmr * len(impostors))]) if len(impostors) else None

    def eer_interval(self) -> Interval:
        low, high = _interval(self._resampled_eers)
        return low, max(high, self._least_width)

    def eer_difference(self, other: "Scores") -> tuple[float, Interval]:
        """This EER less the other's. Its interval is paired: both sides resample the same people."""
        difference = self.eer() - other.eer()
        low, high = _interval(self._resampled_eers - other._resampled_eers)
        return difference, (
            min(low, difference - self._least_width),
            max(high, difference + self._least_width),
        )

    def frr_band(self, fars: Array) -> Array:
        """2 × len(fars): the 95% interval of the FRR at each of these FARs."""
        curves = (self.curve(weights) for weights in self._weights() if weights is not None)
        # The FAR falls as the threshold rises, so this is the first threshold that keeps it.
        found = [frr[np.searchsorted(-far, -fars)] for far, frr in curves]
        return np.asarray(np.quantile(found, [0.025, 0.975], axis=0))

    @property
    def _least_width(self) -> float:
        """Resampling cannot invent an error that was never seen: the rule of three, on the rarer attempts."""
        return min(0.5, 3 / float(min(self.genuine.sum(), (~self.genuine).sum())))

    def _weights(self) -> Iterator[Array | None]:
        """For each resample. None where it lacks owners or impostors."""
        for resample in self._resamples[:200]:
            weights = resample[self._owners, self._wearers]
            yield weights if weights[self.genuine].any() and weights[~self.genuine].any() else None

    @cached_property
    def _resampled_eers(self) -> Array:
        return np.array([np.nan if weights is None else self.eer(weights) for weights in self._weights()])

    def at(self, level: Level) -> LevelRates:
        verdicts = [outcome.verdicts[level] for outcome in self._outcomes]
        accepted = np.array([verdict.decision is Decision.ACCEPT for verdict in verdicts])
        own = [verdict for verdict, genuine in zip(verdicts, self.genuine, strict=True) if genuine]
        attempts = self._by_pair(1)
        wrong = self._by_pair(accepted != self.genuine)
        same = np.eye(len(self._names), dtype=bool)
        overall = self._resampled(wrong, attempts)
        return LevelRates(
            far=float(accepted[~self.genuine].mean()),
            frr=float((~accepted[self.genuine]).mean()),
            fmr=_share(accepted[~self.genuine & self.scored]),
            fnmr=_share(~accepted[self.genuine & self.scored]),
            tsr=float((accepted == self.genuine).mean()),
            far_interval=self._resampled(wrong * ~same, attempts * ~same),
            frr_interval=self._resampled(wrong * same, attempts * same),
            tsr_interval=(1 - overall[1], 1 - overall[0]),
            retry_rate=float(np.mean([verdict.decision is Decision.RETRY for verdict in own])),
            mean_trials=float(np.mean([verdict.trials_used for verdict in own])),
            genuine_attempts=len(own),
            impostor_attempts=len(verdicts) - len(own),
            false_accepts=int(wrong[~same].sum()),
            false_rejects=int(wrong[same].sum()),
            worst_frr=self._worst(wrong * same, attempts * same),
            worst_far=self._worst(wrong * ~same, attempts * ~same),
            mean_seconds=TRIAL_SECONDS * float(np.mean([verdict.trials_used for verdict in own])),
            acceptance=np.ma.divide(self._by_pair(accepted), attempts).tolist(),
            visit=self._visit_rates(level),
        )

    def _visit_rates(self, level: Level) -> VisitRates | None:
        if not (owners := owners_visits(self.outcomes, level)):
            return None
        at_one, at_any = (list(strangers_visits(self.outcomes, level, on)) for on in (False, True))
        far, far_interval = self._mean_of(at_one, [visit.got_in for visit in at_one])
        far_any, far_any_interval = self._mean_of(at_any, [visit.got_in for visit in at_any])
        frr, frr_interval = self._mean_of(owners, [not visit.got_in for visit in owners])
        seconds, seconds_interval = self._mean_of(owners, [TRIAL_SECONDS * visit.trials for visit in owners])
        intervals = far_interval, far_any_interval, frr_interval, seconds_interval
        return VisitRates(far, far_any, frr, seconds, *intervals, len(owners), len(at_one))

    def _mean_of(self, visits: Sequence[Visit], values: Sequence[float]) -> tuple[float, Interval]:
        pairs = [visit.owner for visit in visits], [visit.wearer for visit in visits]
        return float(np.mean(values)), self._resampled(self._by_pair(values, pairs), self._by_pair(1, pairs))

    def _by_pair(self, values: ArrayLike, pairs: Any = None) -> Array:
        """Owners × wearers: sums of values, which are one an attempt unless `pairs` says whose they are."""
        table = np.zeros((len(self._names), len(self._names)))
        np.add.at(table, pairs or (self._owners, self._wearers), values)
        return table

    def _resampled(self, errors: Array, attempts: Array) -> Interval:
        drawn = (self._resamples * attempts).sum(axis=(1, 2))
        low, high = _interval((self._resamples * errors).sum(axis=(1, 2))[drawn > 0] / drawn[drawn > 0])
        # Resampling cannot invent an error that was never seen: the rule of three keeps the interval open.
        return low, max(high, min(1.0, float(3 / attempts.sum())))

    def _worst(self, errors: Array, attempts: Array) -> WorstPerson:
        rates = errors.sum(axis=1) / np.maximum(attempts.sum(axis=1), 1)
        return WorstPerson(self._names[int(rates.argmax())], float(rates.max()))


def _share(flags: Array) -> float | None:
    return float(flags.mean()) if len(flags) else None


def _interval(values: Array | list[float]) -> Interval:
    low, high = np.nanquantile(values, [0.025, 0.975])
    return float(low), float(high)
