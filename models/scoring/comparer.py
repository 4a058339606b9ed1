"""One model applied to templates and trials. It keeps what it works out, so an evaluation does each once."""

from collections.abc import Sequence
from functools import cache
from math import inf
from statistics import median_low

import numpy as np

from models.features import Features
from models.montage import FEWEST_CHANNELS
from models.scoring import electrodes
from models.scoring.electrodes import Channels
from models.scoring.model import LOOKS, Embedded, Model, evidence, site_evidence
from models.scoring.signature import Signatures, signatures_of
from models.signal import WINDOW_SECONDS, Array
from models.template import Template

Look = tuple[Features, ...]
#: The site's judge is asked about its earliest 2 users, its earliest 3, and so on. The strictest answer
#: counts, so whoever enrols later can add to the caution and never take from it.
SITE_SIZES = (2, 3, 4, 6, 8, 12)
#: The strictest of several answers is low by chance alone, so this many deviations are forgiven.
_CHANCE_STRICTNESS = 0.3
#: The most deviations that a site may take from a score.
MOST_TIGHTENING = 1.0
#: Two templates that match by this many deviations are one voice: a person with several accounts.
SAME_VOICE = 3.5
#: Where a site's users typically score above this against an owner, half the excess is taken off.
_USUAL_LIKENESS, _FEWEST_FOR_CAUTION = 0.4, 4
#: Deviations for each second that windows fall short of 2 s. Training has few real ones that short.
_SHORT_WINDOW_MARGIN = 0.8


def _kept(channels: int, dropped: Channels) -> list[int]:
    return [channel for channel in range(channels) if channel not in dropped]


def _signatures_of(template: Template, dropped: Channels) -> Signatures | None:
    """The whole template's, then each enrolled day's. A learned day never stands for the owner alone."""
    days = [(electrodes.clean(windows, dropped), weight) for windows, weight in template.days]
    usable = np.array([bool(windows) for windows, _ in days])
    if not usable.any():
        return None
    weights = np.array([weight for windows, weight in days if windows])
    each = signatures_of([windows for windows, _ in days if windows], _kept(template.channel_count, dropped))
    enrolled = np.flatnonzero(~template.learned_days[usable])
    return Signatures.joined([each.blended(weights[None] / weights.sum()), each[enrolled]])


def _grouped(
    looks: tuple[Look, ...], lacks: Channels
) -> dict[Channels, tuple[Array, tuple[Look, ...], Array]]:
    """By the channels that they do without: the looks' places, the looks, and their trial counts."""
    groups: dict[Channels, list[int]] = {}
    for row, look in enumerate(looks):
        windows = electrodes.windows_of(look)
        dropped = lacks | electrodes.often_bad(windows)
        if len(look[0].spectrum) - len(dropped) >= FEWEST_CHANNELS and electrodes.clean(windows, dropped):
            groups.setdefault(dropped, []).append(row)
    return {
        dropped: (
            np.array(rows),
            tuple(looks[row] for row in rows),
            np.array([len(looks[row]) for row in rows]),
        )
        for dropped, rows in groups.items()
    }


class Signer:
    """Signatures do not depend on the model, so held-out models can share one of these."""

    def __init__(self) -> None:
        self.template = cache(_signatures_of)
        self._looks: dict[tuple[Look, Channels], Signatures] = {}

    def looks(self, looks: tuple[Look, ...], dropped: Channels) -> Signatures:
        if new := [look for look in looks if (look, dropped) not in self._looks]:
            groups = [electrodes.clean(electrodes.windows_of(look), dropped) for look in new]
            signed = signatures_of(groups, _kept(len(new[0][0].spectrum), dropped))
            self._looks |= {(look, dropped): signed[row : row + 1] for row, look in enumerate(new)}
        return Signatures.joined([self._looks[look, dropped] for look in looks])


@cache
def _prefix_weights(users: int) -> tuple[Array, Array]:
    sizes = np.array([size for size in SITE_SIZES if size <= users])[:, None]
    return ((np.arange(users) < sizes) / sizes).astype(np.float32), sizes[:, None]


class Comparer:
    def __init__(self, model: Model, signer: Signer | None = None) -> None:
        self._model, signs = model, signer or Signer()

        # No cache may refer to `self`, or every login's templates would wait for the cycle collector.
        def embedded(template: Template, dropped: Channels) -> Embedded | None:
            if (signatures := signs.template(template, dropped)) is None:
                return None
            points = model.embed(signatures)
            # Where no enrolled day is good on these channels, the whole stands in for them.
            days = points[1:] if len(signatures) > 1 else points
            return points[:1].with_days(days, [np.arange(len(days.points))])

        self.template = cache(embedded)
        self._looks = cache(lambda looks, dropped: model.embed(signs.looks(looks, dropped)))
        self._plan = cache(_grouped)
        self._likeness: dict[Template, dict[Template, float]] = {}

    def likeness(self, one: Template, others: Sequence[Template]) -> list[float]:
        """How each of the others' templates would score as a full attempt at this one."""
        known = self._likeness.setdefault(one, {})
        if new := [other for other in others if other not in known]:
            known |= dict.fromkeys(new, -inf)
            points = {other: point for other in new if (point := self.template(other, one.lacks))}
            if points and (owner := self.template(one, one.lacks)):
                trials = np.full(len(points), LOOKS[-1])
                inputs = evidence(owner, Embedded.joined(list(points.values())), trials)
                known |= zip(points, self._model.alone.deviations(inputs, trials).tolist(), strict=True)
        return [known[other] for other in others]

    def voices(self, owner: Template, others: Sequence[Template]) -> list[Template]:
        """The earliest users who are like EEG, and are neither the owner nor an earlier user again."""
        voices: list[Template] = []
        speaker = owner
        waiting = [other for other in others if other.oddity is None]
        while len(voices) < SITE_SIZES[-1]:
            pairs = zip(waiting, self.likeness(speaker, waiting), strict=True)
            if not (waiting := [other for other, score in pairs if score < SAME_VOICE]):
                break
            voices.append(speaker := waiting.pop(0))
        return voices

    def _caution(self, owner: Template, voices: Sequence[Template]) -> float:
        """Where most of a site's users score above strangers against this owner, so will impostors."""
        scores = self.likeness(owner, voices)
        medians = [
            median_low(scores[:size]) for size in SITE_SIZES if _FEWEST_FOR_CAUTION <= size <= len(scores)
        ]
        return (max([_USUAL_LIKENESS, *medians]) - _USUAL_LIKENESS) / 2

    def scores(self, template: Template, looks: tuple[Look, ...], voices: Sequence[Template] = ()) -> Array:
        """Deviations above impostors' scores for each look; minus infinity with too few good electrodes."""
        scores = np.full(len(looks), -inf)
        for dropped, (rows, some, trials) in self._plan(looks, template.lacks).items():
            if owner := self.template(template, dropped):
                site = [point for voice in voices if (point := self.template(voice, dropped))]
                margin = electrodes.MARGIN_A_CHANNEL * len(dropped - template.lacks)
                scores[rows] = (
                    self._judged(
                        owner, self._looks(some, dropped), trials, site, self._caution(template, voices)
                    )
                    - margin
                )
        return scores

    def ranking(self, templates: Sequence[Template], look: Look) -> Array:
        """One look against many templates, each on its own."""
        scores = np.full(len(templates), -inf)
        for lacks in {template.lacks for template in templates}:
            for dropped, (_, some, trials) in self._plan((look,), lacks).items():
                owners = {
                    row: point
                    for row, template in enumerate(templates)
                    if template.lacks == lacks and (point := self.template(template, dropped))
                }
                if owners:
                    everyone = Embedded.joined(list(owners.values()))
                    judged = self._judged(everyone, self._looks(some, dropped), trials, [])
                    scores[list(owners)] = judged - electrodes.MARGIN_A_CHANNEL * len(dropped - lacks)
        return scores

    def _judged(
        self,
        owner: Embedded,
        attempts: Embedded,
        trials: Array,
        site: Sequence[Embedded],
        caution: float = 0.0,
    ) -> Array:
        inputs = evidence(owner, attempts, trials)
        shortfall = np.maximum(0, WINDOW_SECONDS - np.minimum(owner.context[:, -1], attempts.context[:, -1]))
        margin = _SHORT_WINDOW_MARGIN * shortfall
        alone = self._model.alone.deviations(inputs, trials)
        if len(site) < SITE_SIZES[0]:
            return np.asarray(alone - margin)
        weights, users = _prefix_weights(len(site))
        centres = (weights @ np.concatenate([each.points for each in site]))[:, None]
        strictest = self._model.site.deviations(
            site_evidence(inputs, owner, attempts, centres, users), trials
        ).min(axis=0)
        tightened: Array = (
            np.maximum(np.minimum(strictest + _CHANCE_STRICTNESS, alone - caution), alone - MOST_TIGHTENING)
            - margin
        )
        return tightened
