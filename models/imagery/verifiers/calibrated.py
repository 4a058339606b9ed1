"""The method `calibrated`, which is the default: `models.scoring` behind the interface of a login."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from models.eeg.features import Features
from models.scoring.boundaries import HeadsetKind, boundary_for, tightening_from
from models.scoring.comparer import Comparer, Probe
from models.scoring.learning import Origin, may_teach
from models.scoring.levels import STRICT_SHARE, Level
from models.scoring.model import CHECKPOINTS, MOST_TRIALS, USUAL_TRIALS
from models.scoring.template import Session, Template


class DefaultVerifier:
    full_trials = most_trials = USUAL_TRIALS
    most_stretches = MOST_TRIALS // USUAL_TRIALS
    spares_bad_channels = True

    def __init__(
        self,
        comparer: Comparer,
        template: Template,
        others: Sequence[Template] = (),
        headset_kind: HeadsetKind = HeadsetKind.GEL,
    ) -> None:
        """`others` are the site's other users of this montage, earliest first."""
        self._comparer, self._template = comparer, template
        self.cohort = comparer.cohort(template, others)
        #: The deviations by which this site, or its headset, raises every boundary.
        self.tightening = tightening_from(comparer.cross_scores(template.trusted, self.cohort), headset_kind)
        self._scores: dict[Probe, float] = {}
        # Now, rather than after the first checkpoint's last sample.
        comparer.template(template, template.missing_channels)

    def score_ahead(self, probes: tuple[Probe, ...]) -> None:
        """Score many probes in one pass. It changes no score, only the time taken."""
        self._scores.update(zip(probes, self._scored(self._template, probes), strict=True))

    def score(self, trials: Sequence[Features], final: bool) -> float | None:
        if not final and len(trials) not in CHECKPOINTS:
            return None
        probe = tuple(trials)
        if probe not in self._scores:
            self.score_ahead((probe,))
        return self._scores[probe] if self._scores[probe] > -inf else None

    def boundary(self, level: Level, strict: bool = False) -> float:
        return boundary_for(level.target_far * (STRICT_SHARE if strict else 1)) + self.tightening

    def is_confident(self, trials: Sequence[Features]) -> bool:
        return may_teach(
            self.score(trials, final=True) or 0,
            self.tightening,
            lambda: self._passes(self._template.trusted, trials, Level.INTERMEDIATE),
        )

    def bears_out(self, trials: Sequence[Features]) -> list[Session]:
        """The provisional sessions that a login links to the owner: it matches them and the trusted ones."""
        waiting = [session for session in self._template.sessions if session.provisional]
        if not (waiting and self._passes(self._template.trusted, trials, Level.MAXIMUM)):
            return []
        alone = (Template((), (replace(session, origin=Origin.ENROLLED),)) for session in waiting)
        return [
            s for s, one in zip(waiting, alone, strict=True) if self._passes(one, trials, Level.INTERMEDIATE)
        ]

    def _passes(self, template: Template, trials: Sequence[Features], level: Level) -> bool:
        return self._scored(template, (tuple(trials),))[0] >= self.boundary(level)

    def _scored(self, template: Template, probes: tuple[Probe, ...]) -> list[float]:
        """min(a, n + t), with a the score alone, n the score that the cohort lowered and t the tightening.

        So a passes z + t and n passes z. Both answer to the same likeness between users, which would count
        twice if n had to pass z + t.
        """
        alone, normalised = self._comparer.alone_and_normalised(template, probes, self.cohort)
        scores: list[float] = np.minimum(alone, normalised + self.tightening).tolist()
        return scores
