"""One model applied to templates and trials. It keeps what it works out, so an evaluation does each once.

A probe is the usable trials of an attempt up to one checkpoint. A cohort is other users of the site, whose
templates normalise a score, as in speaker verification; here they can only lower it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from math import inf
from statistics import median_low
from typing import NamedTuple

import numpy as np

from models.eeg.features import Features
from models.eeg.montage import FEWEST_CHANNELS
from models.eeg.signal import WINDOW_SECONDS, Array
from models.scoring import electrodes
from models.scoring.cohort import SITE_SIZES, choose_cohort
from models.scoring.electrodes import Channels
from models.scoring.model import CHECKPOINTS, Embedded, Model, evidence, site_evidence
from models.scoring.signature import Signatures, signatures_of
from models.scoring.template import Template

Probe = tuple[Features, ...]

# These constants were chosen by comparing variants on the sets of docs/measuring.md.
#: The strictest of several answers is low by chance alone, so this many deviations are forgiven.
_CHANCE_STRICTNESS = 0.3
#: The most deviations that a cohort may take from a score.
MOST_TIGHTENING = 1.0
#: Where a cohort of this many typically scores above this against an owner, half the excess is taken off.
_USUAL_COHORT_SCORE, _FEWEST_FOR_OFFSET = 0.4, 4
#: Deviations for each second that windows fall short of 2 s. Training has few real ones that short.
_SHORT_WINDOW_MARGIN = 0.8
#: How many of a user's enrolled attempts are tried on the other users' templates.
_ATTEMPTS_A_USER = 4


class _ProbeGroup(NamedTuple):
    """Probes that do without the same channels."""

    rows: Array
    probes: tuple[Probe, ...]
    trial_counts: Array


def probes_of(attempts: Iterable[Probe]) -> tuple[Probe, ...]:
    """Every probe that a login could score from these attempts' usable trials."""
    return tuple(
        trials[:count]
        for trials in attempts
        for count in sorted({*CHECKPOINTS, len(trials)})
        if 0 < count <= len(trials)
    )


def enrolled_attempts(template: Template) -> tuple[Probe, ...]:
    """An enrolment cut into full attempts, taking its sessions in turn."""
    length = CHECKPOINTS[-1]
    starts = range(0, _ATTEMPTS_A_USER * length, length)
    attempts = (session.trials[at : at + length] for at in starts for session in template.trusted.sessions)
    return tuple(trials for trials in attempts if len(trials) == length)[:_ATTEMPTS_A_USER]


def _kept(channels: int, dropped: Channels) -> list[int]:
    return [channel for channel in range(channels) if channel not in dropped]


def _signatures_of(template: Template, dropped: Channels) -> Signatures | None:
    """The whole template's, then each trusted day's. No other day stands for the owner alone."""
    days = [(electrodes.clean(windows, dropped), weight) for windows, weight in template.days]
    usable = np.array([bool(windows) for windows, _ in days])
    if not usable.any():
        return None
    weights = np.array([weight for windows, weight in days if windows])
    each = signatures_of([windows for windows, _ in days if windows], _kept(template.channel_count, dropped))
    trusted = np.flatnonzero(template.trusted_days[usable])
    # Without a trusted day, the right electrodes pulled off would leave a provisional one in charge.
    whole = each.blended(weights[None] / weights.sum())
    return Signatures.joined([whole, each[trusted]]) if len(trusted) else None


def _grouped(probes: tuple[Probe, ...], missing: Channels) -> dict[Channels, _ProbeGroup]:
    """By the channels that they do without, which include those `missing` from the template."""
    groups: dict[Channels, list[int]] = {}
    for row, probe in enumerate(probes):
        windows = electrodes.windows_of(probe)
        dropped = missing | electrodes.often_bad(windows)
        if len(probe[0].spectrum) - len(dropped) >= FEWEST_CHANNELS and electrodes.clean(windows, dropped):
            groups.setdefault(dropped, []).append(row)
    return {
        dropped: _ProbeGroup(
            np.array(rows), tuple(probes[row] for row in rows), np.array([len(probes[row]) for row in rows])
        )
        for dropped, rows in groups.items()
    }


class SignatureCache:
    """Signatures do not depend on the model, so held-out models can share one of these."""

    def __init__(self) -> None:
        self.template = cache(_signatures_of)
        self._probes: dict[tuple[Probe, Channels], Signatures] = {}

    def probes(self, probes: tuple[Probe, ...], dropped: Channels) -> Signatures:
        if new := [probe for probe in probes if (probe, dropped) not in self._probes]:
            groups = [electrodes.clean(electrodes.windows_of(probe), dropped) for probe in new]
            signed = signatures_of(groups, _kept(len(new[0][0].spectrum), dropped))
            self._probes |= {(probe, dropped): signed[row : row + 1] for row, probe in enumerate(new)}
        return Signatures.joined([self._probes[probe, dropped] for probe in probes])


@cache
def _prefix_weights(users: int) -> tuple[Array, Array]:
    """Sizes × users: what averages the earliest so many. And sizes × 1 × 1: how many those are."""
    sizes = np.array([size for size in SITE_SIZES if size <= users])[:, None]
    return ((np.arange(users) < sizes) / sizes).astype(np.float32), sizes[:, None]


class Comparer:
    def __init__(self, model: Model, signatures: SignatureCache | None = None) -> None:
        self._model, signs = model, signatures or SignatureCache()

        # No cache may refer to `self`, or every login's templates would wait for the cycle collector.
        def embedded(template: Template, dropped: Channels) -> Embedded | None:
            if (signatures := signs.template(template, dropped)) is None:
                return None
            points = model.embed(signatures)
            return points[:1].with_days(points[1:], [np.arange(len(signatures) - 1)])

        self.template = cache(embedded)
        self._embedded = cache(lambda probes, dropped: model.embed(signs.probes(probes, dropped)))
        self._groups = cache(_grouped)
        self._enrolled_probes = cache(lambda template: probes_of(enrolled_attempts(template)))
        self._template_scores: dict[Template, dict[Template, float]] = {}
        self._cross_scores: dict[Template, dict[Template, Array]] = {}

    def template_scores(self, one: Template, others: Sequence[Template]) -> list[float]:
        """How each of the others' templates would score as a full attempt at this one."""
        known = self._template_scores.setdefault(one, {})
        if new := [other for other in others if other not in known]:
            known |= dict.fromkeys(new, -inf)
            points = {other: point for other in new if (point := self.template(other, one.missing_channels))}
            if points and (owner := self.template(one, one.missing_channels)):
                trials = np.full(len(points), CHECKPOINTS[-1])
                inputs = evidence(owner, Embedded.joined(list(points.values())), trials)
                known |= zip(points, self._model.alone.deviations(inputs, trials).tolist(), strict=True)
        return [known[other] for other in others]

    def cohort(self, owner: Template, others: Sequence[Template]) -> list[Template]:
        """The earliest users who are like EEG, and are neither the owner nor an earlier user again."""
        return choose_cohort(owner, [other for other in others if other.oddity is None], self.template_scores)

    def cross_scores(self, owner: Template, others: Sequence[Template]) -> list[Array]:
        """For each other user: the best score of each of their enrolled attempts at the owner's template
        alone, and of each of the owner's at theirs.
        """
        known = self._cross_scores.setdefault(owner, {})
        if new := [other for other in others if other not in known]:
            for other, theirs in zip(new, self._best_scores(owner, new), strict=True):
                known[other] = np.append(theirs, self._best_scores(other, [owner])[0])
                self._cross_scores.setdefault(other, {})[owner] = known[other]
        return [known[other] for other in others]

    def _best_scores(self, owner: Template, wearers: Sequence[Template]) -> list[Array]:
        probes = [self._enrolled_probes(wearer) for wearer in wearers]
        scores = self.score_probes(owner, tuple(probe for some in probes for probe in some))
        best = scores.reshape(-1, len(CHECKPOINTS)).max(axis=1)
        each = np.split(best, np.cumsum([len(some) // len(CHECKPOINTS) for some in probes])[:-1])
        return [some[np.isfinite(some)] for some in each]

    def score_probes(
        self, template: Template, probes: tuple[Probe, ...], cohort: Sequence[Template] = ()
    ) -> Array:
        """Deviations above impostors' scores for each probe; minus infinity with too few good electrodes."""
        return self.alone_and_normalised(template, probes, cohort)[1]

    def alone_and_normalised(
        self, template: Template, probes: tuple[Probe, ...], cohort: Sequence[Template] = ()
    ) -> tuple[Array, Array]:
        """Each probe's score by the template alone, and that score once the cohort has lowered it."""
        alone, normalised = scores = np.full((2, len(probes)), -inf)
        for dropped, group in self._groups(probes, template.missing_channels).items():
            if owner := self.template(template, dropped):
                site = [point for other in cohort if (point := self.template(other, dropped))]
                attempts = self._embedded(group.probes, dropped)
                offset = self._cohort_offset(template, cohort)
                margin = electrodes.MARGIN_A_CHANNEL * len(dropped - template.missing_channels)
                scores[:, group.rows] = (
                    self._judged(owner, attempts, group.trial_counts, site, offset) - margin
                )
        return alone, normalised

    def ranking(self, templates: Sequence[Template], probe: Probe) -> Array:
        """One probe against many templates, each on its own."""
        scores = np.full(len(templates), -inf)
        for missing in {template.missing_channels for template in templates}:
            for dropped, group in self._groups((probe,), missing).items():
                owners = {
                    row: point
                    for row, template in enumerate(templates)
                    if template.missing_channels == missing and (point := self.template(template, dropped))
                }
                if owners:
                    everyone = Embedded.joined(list(owners.values()))
                    attempt = self._embedded((probe,), dropped)
                    alone, _ = self._judged(everyone, attempt, group.trial_counts, [])
                    scores[list(owners)] = alone - electrodes.MARGIN_A_CHANNEL * len(dropped - missing)
        return scores

    def _cohort_offset(self, owner: Template, cohort: Sequence[Template]) -> float:
        """max(0, the cohort's median score against this owner − usual) / 2, in deviations.

        Where most of a site's users score above strangers against an owner, so will impostors.
        """
        scores = self.template_scores(owner, cohort)
        medians = [
            median_low(scores[:size]) for size in SITE_SIZES if _FEWEST_FOR_OFFSET <= size <= len(scores)
        ]
        return (max([_USUAL_COHORT_SCORE, *medians]) - _USUAL_COHORT_SCORE) / 2

    def _judged(
        self,
        owner: Embedded,
        attempts: Embedded,
        trials: Array,
        site: Sequence[Embedded],
        offset: float = 0.0,
    ) -> Array:
        """2 × attempts, in deviations: a, by the template alone, and max(a − 1, min(a − offset, s + 0.3)),
        where s is the strictest answer of the site's back end.
        """
        inputs = evidence(owner, attempts, trials)
        shortfall = np.maximum(0, WINDOW_SECONDS - np.minimum(owner.window_seconds, attempts.window_seconds))
        normalised = alone = self._model.alone.deviations(inputs, trials)
        if len(site) >= SITE_SIZES[0]:
            weights, users = _prefix_weights(len(site))
            centres = (weights @ np.concatenate([each.points for each in site]))[:, None]
            about_site = site_evidence(inputs, owner, attempts, centres, users)
            strictest = self._model.site.deviations(about_site, trials).min(axis=0) + _CHANCE_STRICTNESS
            normalised = np.maximum(np.minimum(strictest, alone - offset), alone - MOST_TIGHTENING)
        for_length = self._model.length_margin(owner) + self._model.probe_margin(trials)
        return np.asarray(np.array([alone, normalised]) - _SHORT_WINDOW_MARGIN * shortfall - for_length)


def pad_comparer(model: Model, signatures: SignatureCache | None = None) -> Comparer:
    """The pad's own standardisation is fitted on templates of its own length, so that needs no margin."""
    return Comparer(replace(model, length_slope=0.0), signatures)
