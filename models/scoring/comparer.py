"""One model applied to templates and trials. It keeps what it works out, so an evaluation does each once."""

from collections.abc import Iterable, Sequence
from functools import cache
from math import inf

import numpy as np

from models.features import Features
from models.montage import FEWEST_CHANNELS
from models.scoring import electrodes
from models.scoring.electrodes import Channels
from models.scoring.model import LOOKS, Embedded, Model, evidence, site_evidence
from models.scoring.signature import Signatures, signatures_of
from models.signal import Array
from models.template import Template

Look = tuple[Features, ...]
#: The site's judge is asked about its earliest 2 users, its earliest 3, and so on. The strictest answer
#: counts, so whoever enrols later can add to the caution and never take from it.
SITE_SIZES = (2, 3, 4, 6, 8, 12)
#: The most deviations that a site may take from a score.
MOST_TIGHTENING = 1.0
#: Two templates that match by this many deviations are one voice: a person with several accounts.
SAME_VOICE = 3.5


def _kept(channels: int, dropped: Channels) -> list[int]:
    return [channel for channel in range(channels) if channel not in dropped]


class Signer:
    """Signatures do not depend on the model, so held-out models can share one of these."""

    def __init__(self) -> None:
        self.template = cache(self._template)
        self._looks: dict[tuple[Look, Channels], Signatures] = {}

    def _template(self, template: Template, dropped: Channels) -> Signatures | None:
        days = [(electrodes.clean(windows, dropped), weight) for windows, weight in template.days]
        days = [(windows, weight) for windows, weight in days if windows]
        if not days:
            return None
        weights = np.array([[weight for _, weight in days]])
        kept = _kept(template.channel_count, dropped)
        return signatures_of([windows for windows, _ in days], kept).blended(weights / weights.sum())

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
        self._model, self._signer = model, signer or Signer()
        self.template = cache(self._template)
        self._looks = cache(lambda looks, dropped: model.embed(self._signer.looks(looks, dropped)))
        self._plan = cache(self._group)
        self._twins: dict[Template, set[Template]] = {}

    def _template(self, template: Template, dropped: Channels) -> Embedded | None:
        signature = self._signer.template(template, dropped)
        return None if signature is None else self._model.embed(signature)

    def meet(self, templates: Iterable[Template]) -> None:
        """Find out which of these are one voice, among themselves and with those met before."""
        new = [each for each in dict.fromkeys(templates) if each not in self._twins]
        if not new:
            return
        self._twins |= {each: set() for each in new}
        whole = {each: point for each in self._twins if (point := self.template(each, frozenset()))}
        if len(whole) < 2:
            return
        names, everyone = list(whole), Embedded.joined(list(whole.values()))
        for one in (each for each in new if each in whole):
            trials = np.full(len(names), LOOKS[-1])
            scores = self._model.alone.deviations(evidence(whole[one], everyone, trials), trials)
            for other in np.flatnonzero(scores > SAME_VOICE):
                self._twins[one].add(names[other])
                self._twins[names[other]].add(one)

    def voices(self, owner: Template, others: Sequence[Template]) -> list[Template]:
        """The earliest users who are like EEG, and are neither the owner nor an earlier user again."""
        self.meet([owner, *others])
        heard, voices = set(self._twins[owner]), []
        for other in others:
            if other not in heard and other.oddity is None:
                voices.append(other)
                heard |= self._twins[other]
        return voices[: SITE_SIZES[-1]]

    def scores(self, template: Template, looks: tuple[Look, ...], voices: Sequence[Template] = ()) -> Array:
        """Deviations above impostors' scores for each look; minus infinity with too few good electrodes."""
        scores = np.full(len(looks), -inf)
        for dropped, (rows, some, trials) in self._plan(looks, template.lacks).items():
            if owner := self.template(template, dropped):
                site = [point for voice in voices if (point := self.template(voice, dropped))]
                margin = electrodes.MARGIN_A_CHANNEL * len(dropped - template.lacks)
                scores[rows] = self._judged(owner, self._looks(some, dropped), trials, site) - margin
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

    def _group(
        self, looks: tuple[Look, ...], lacks: Channels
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

    def _judged(self, owner: Embedded, attempts: Embedded, trials: Array, site: Sequence[Embedded]) -> Array:
        inputs = evidence(owner, attempts, trials)
        alone = self._model.alone.deviations(inputs, trials)
        if len(site) < SITE_SIZES[0]:
            return alone
        weights, users = _prefix_weights(len(site))
        centres = (weights @ np.concatenate([each.points for each in site]))[:, None]
        strictest = self._model.site.deviations(
            site_evidence(inputs, owner, attempts, centres, users), trials
        ).min(axis=0)
        tightened: Array = np.clip(strictest, alone - MOST_TIGHTENING, alone)
        return tightened
