"""Compare attempts with templates, in deviations above impostors' scores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from models.eeg.signal import Array
from models.scoring.network import Network
from models.scoring.signature import Signatures

#: The usable trials after which a login may stop.
CHECKPOINTS = (2, 3, 4, 6, 8)
USUAL_TRIALS = CHECKPOINTS[-1]
#: An attempt that has not matched may go on, by USUAL_TRIALS at a time, up to this many.
MOST_TRIALS = 40
#: Each metric's view, and whether it expects the days of dry electrodes rather than those of gel.
METRICS = (
    *((view, dry) for view in ("whole", "level", "spectrum", "correlation") for dry in (False, True)),
    *((view, False) for view in ("bursts", "contrast", "coupling", "sources")),
    ("channels", True),
)
#: So many of the first metrics also measure the way to a template's nearest day.
_DAY_METRICS = 6
#: The shares of impostors' attempts whose scores the calibration predicts.
TAIL = (0.5, 0.05, 0.01, 0.001)
TAIL_DEVIATIONS = np.array([NormalDist().inv_cdf(1 - share) for share in TAIL])
_WIDTHS = np.diff(TAIL_DEVIATIONS)
_REACH = np.array([-np.inf, 0, 0]), np.array([*_WIDTHS[:-1], np.inf])
# Training saw no more of either. More makes strangers rarer, so counting it as this much is safe.
_MOST_CHANNELS, _MOST_SECONDS, MOST_DAYS = 8, 32, 4
#: A full live enrolment, and the longest day that the back ends are fitted on. `Model.length_margin` answers
#: for longer ones.
USUAL_SECONDS_A_DAY = 80
#: About the shipped model's, for a model file that lacks its own.
USUAL_LENGTH_SLOPE, USUAL_PROBE_SLOPE = 0.35, 0.7
#: Chosen by comparing variants on the sets of docs/measuring.md.
_EARLY_PENALTY = 1.2
_TINY = 1e-6
#: Columns of `Embedded.context`.
_LOG_SECONDS, _INVERSE_DAYS, _LOG_CHANNELS, _WINDOW_SECONDS, _SECONDS_A_DAY = range(5)
_LEAST_KNOT_GAP = 0.3
#: How many of the last inputs describe the kind of login rather than its signal, alone and with a site.
CIRCUMSTANCES, SITE_CIRCUMSTANCES = 5, 1


@dataclass(frozen=True, eq=False)
class Metric:
    """y = (x − centre) · projection, for each row x of a view.

    It whitens the within-person scatter, and weights each direction by the between-person scatter.
    """

    centre: Array
    projection: Array


@dataclass(frozen=True, eq=False)
class Embedded:
    """Signatures as the metrics see them."""

    #: Signatures × directions, with the metrics end to end.
    points: Array
    #: Signatures × (log seconds, 1 / days, log channels, window seconds, seconds a day).
    context: Array
    #: Each metric's number of directions.
    sizes: tuple[int, ...]
    channels: int
    #: Signatures × days × the directions of _DAY_METRICS. An attempt has no days.
    days: Array

    def __getitem__(self, index: Array | slice | list[int]) -> "Embedded":
        return Embedded(self.points[index], self.context[index], self.sizes, self.channels, self.days[index])

    @property
    def window_seconds(self) -> Array:
        return self.context[:, _WINDOW_SECONDS]

    @staticmethod
    def joined(parts: list["Embedded"]) -> "Embedded":
        points, context, days = map(
            np.concatenate, zip(*((p.points, p.context, p.days) for p in parts), strict=True)
        )
        return Embedded(points, context, parts[0].sizes, parts[0].channels, days)

    def with_days(self, days: "Embedded", chosen: Sequence[Array]) -> "Embedded":
        """`chosen` holds each template's places in `days`. Repeating some fills them up to MOST_DAYS."""
        places = np.array([np.resize(some[-MOST_DAYS:], MOST_DAYS) for some in chosen])
        return replace(self, days=days.points[places, : sum(self.sizes[:_DAY_METRICS])])

    def squared(self, offsets: Array) -> Array:
        """… × directions in, … × metrics out: squared lengths."""
        lengths: Array = np.square(offsets) @ _membership(self.sizes) + _TINY
        return lengths


@cache
def _membership(sizes: tuple[int, ...]) -> Array:
    return np.repeat(np.eye(len(sizes), dtype=np.float32), sizes, axis=0)


def embed(metrics: tuple[Metric, ...], signatures: Signatures) -> Embedded:
    points = []
    for (view, _), metric in zip(METRICS, metrics, strict=True):
        rows = (signatures.views[view] - metric.centre) @ metric.projection
        points.append(rows.reshape(len(rows), -1) / rows.shape[1] ** 0.5)
    facts = [
        np.log(np.minimum(signatures.seconds, _MOST_SECONDS)),
        1 / np.minimum(signatures.days, MOST_DAYS),
        np.full(len(signatures), np.log(min(signatures.channels, _MOST_CHANNELS))),
        signatures.window,
        signatures.seconds / signatures.days,
    ]
    sizes = tuple(each.shape[1] for each in points)
    context, days = np.array(facts, np.float32).T, np.zeros((len(signatures), 0, 0), np.float32)
    return Embedded(np.hstack(points, dtype=np.float32), context, sizes, signatures.channels, days)


def _about(distances: Array, template_norms: Array, attempt_norms: Array) -> list[Array]:
    """How far a pair t, a lies from a centre, ln(|t| |a|), and Fisher's z of its Pearson correlation about
    it, r = (|t|² + |a|² − |t − a|²) / (2 |t| |a|). Arguments are squared lengths, pairs × metrics.
    """
    both = np.sqrt(template_norms * attempt_norms)
    pearson = (template_norms + attempt_norms - distances) / (2 * both)
    return [np.log(both), np.arctanh(np.clip(pearson, -0.99, 0.99))]


def _to_nearest_day(templates: Embedded, attempts: Embedded) -> Array:
    """Squared distances. A mean of unlike days is itself like none of them."""
    offsets = attempts.points[:, None, : templates.days.shape[-1]] - templates.days
    nearest: Array = (np.square(offsets) @ _membership(attempts.sizes[:_DAY_METRICS])).min(axis=1) + _TINY
    return nearest


class Evidence(NamedTuple):
    """The back end's inputs, in order. t is a template and a an attempt; each field has one row a pair."""

    #: × metrics: ln |t − a|².
    log_distances: Array
    #: The mean of ln |t − a|² over the channels, in which one loose electrode counts little.
    log_distance_by_channel: Array
    #: × _DAY_METRICS: ln of the squared distance to the nearest enrolled day, over that to the template.
    nearest_day: Array
    #: × metrics: ln(|t| |a|), how unusual the pair is.
    log_norms: Array
    #: × metrics: Fisher's z of the Pearson correlation.
    correlations: Array
    log_attempt_seconds: Array
    # The rest are the CIRCUMSTANCES.
    log_seconds_a_trial: Array
    window_seconds: Array
    log_enrolled_seconds: Array
    inverse_enrolled_days: Array
    log_channels: Array


def evidence(templates: Embedded, attempts: Embedded, trials: Array) -> Array:
    """Pairs × the columns of `Evidence`. Each argument holds one entry a pair, or one for all."""
    offsets = attempts.points - templates.points
    distances = attempts.squared(offsets)
    by_channel = offsets[:, -attempts.sizes[-1] :].reshape(len(offsets), attempts.channels, -1)
    log_norms, correlations = _about(
        distances, templates.squared(templates.points), attempts.squared(attempts.points)
    )
    enrolled, tried = np.broadcast_arrays(templates.context, attempts.context)
    columns = Evidence(
        log_distances=np.log(distances),
        log_distance_by_channel=np.log(np.square(by_channel).sum(axis=2) * attempts.channels + _TINY).mean(
            axis=1
        ),
        nearest_day=np.log(_to_nearest_day(templates, attempts) / distances[:, :_DAY_METRICS]),
        log_norms=log_norms,
        correlations=correlations,
        log_attempt_seconds=tried[:, _LOG_SECONDS],
        log_seconds_a_trial=tried[:, _LOG_SECONDS] - np.log(np.minimum(trials, USUAL_TRIALS)),
        window_seconds=(enrolled + tried)[:, _WINDOW_SECONDS] / 2,
        log_enrolled_seconds=enrolled[:, _LOG_SECONDS],
        inverse_enrolled_days=enrolled[:, _INVERSE_DAYS],
        log_channels=enrolled[:, _LOG_CHANNELS],
    )
    return np.column_stack(columns).astype(np.float32)


def site_evidence(
    alone: Array, templates: Embedded, attempts: Embedded, centres: Array, users: Array
) -> Array:
    """`alone`, with the same measures about the mean of a site's other `users`.

    `centres` is … × pairs (or 1) × directions, and `users` is … × pairs (or 1) × 1.
    """
    norms = (each.squared(each.points - centres) for each in (templates, attempts))
    parts = [alone, *_about(np.exp(alone[:, : len(METRICS)]), *norms), 1 / users]
    shape = parts[1].shape[:-1]
    return np.concatenate([np.broadcast_to(p, (*shape, p.shape[-1])) for p in parts], -1, dtype=np.float32)


def early_margin(trials: Array) -> Array:
    """1.2 × ln(8 / trials), for each count: the log odds given up at an early checkpoint, since each is a
    chance for an impostor.
    """
    margin: Array = _EARLY_PENALTY * np.log(CHECKPOINTS[-1] / np.minimum(trials, CHECKPOINTS[-1]))
    return margin


def length_excess(seconds_a_day: Array) -> Array:
    """1 − √(80 / seconds): the share of a usual template's sampling error that this length is rid of."""
    excess: Array = 1 - np.sqrt(USUAL_SECONDS_A_DAY / seconds_a_day)
    return excess


def probe_excess(trials: Array) -> Array:
    """1 − √(8 / trials), for each count: the same for a probe that has gone on. It is 0 up to 8 trials."""
    excess: Array = 1 - np.sqrt(USUAL_TRIALS / np.maximum(trials, USUAL_TRIALS))
    return excess


@dataclass(frozen=True, eq=False)
class Backend:
    """Fusion and calibration, which turn a pair's evidence into one comparison score."""

    #: From evidence to the log odds that the wearer is the owner.
    fusion: Network
    #: From a login's circumstances to the odds that impostors' best probes exceed at each share of TAIL.
    calibration: Network

    def deviations(self, inputs: Array, trials: Array) -> Array:
        """Pairs × evidence, and each pair's `trials`, to deviations a pair. Log odds that impostors exceed
        with chance p become Φ⁻¹(1 − p), exactly at the shares of TAIL and linearly elsewhere.
        """
        odds = self.fusion(inputs) - early_margin(trials)[:, None]
        knots = self.calibration(inputs[..., -self.calibration.mean.size :])
        gaps = np.maximum(knots[..., 1:] - knots[..., :-1], _LEAST_KNOT_GAP)
        starts = knots[..., :1] + np.cumsum(gaps, axis=-1) - gaps
        steps: Array = np.clip((odds - starts) / gaps * _WIDTHS, *_REACH)
        return np.asarray(steps.sum(axis=-1))


@dataclass(frozen=True, eq=False)
class Model:
    metrics: tuple[Metric, ...]
    #: Knows the owner's template and nothing of the site.
    alone: Backend
    site: Backend
    #: The deviations by which impostors' highest scores rise with `length_excess`.
    length_slope: float = USUAL_LENGTH_SLOPE
    #: The same for `probe_excess`.
    probe_slope: float = USUAL_PROBE_SLOPE

    def length_margin(self, templates: Embedded) -> Array:
        """Deviations to take off, one value a template. A less noisy template is nearer to everyone."""
        margin: Array = self.length_slope * np.maximum(length_excess(templates.context[:, _SECONDS_A_DAY]), 0)
        return margin

    def probe_margin(self, trials: Array) -> Array:
        """Deviations to take off, one value a count of trials. A less noisy probe is nearer to everyone."""
        return self.probe_slope * probe_excess(trials)

    def embed(self, signatures: Signatures) -> Embedded:
        return embed(self.metrics, signatures)
