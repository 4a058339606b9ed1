"""The default verifier: `models.scoring` behind the interface of a login."""

from collections.abc import Iterable, Sequence
from math import inf

from models.features import Features
from models.policy import Level
from models.scoring.comparer import Comparer, Look
from models.scoring.model import LOOKS
from models.site import Others
from models.template import Template
from models.verifiers.base import Verifier
from models.verifiers.calibrated import CalibratedVerifier, boundary_for
from models.verifiers.prior import Prior


class LearnedVerifier:
    full_trials = most_trials = LOOKS[-1]
    spares_bad_channels = True

    def __init__(self, comparer: Comparer, template: Template, others: Sequence[Template] = ()) -> None:
        """`others` are the site's other users of this montage, earliest first."""
        self._comparer, self._template = comparer, template
        self._voices = comparer.voices(template, others)
        self._scores: dict[Look, float] = {}
        # Now, rather than after the first look's last sample.
        comparer.template(template, template.lacks)

    def foresee(self, looks: tuple[Look, ...]) -> None:
        """Score many looks in one pass. It changes no score, only the time taken."""
        scores = self._comparer.scores(self._template, looks, self._voices)
        self._scores.update(zip(looks, scores.tolist(), strict=True))

    def score(self, trials: Sequence[Features], final: bool) -> float | None:
        if not final and len(trials) not in LOOKS:
            return None
        look = tuple(trials)
        if look not in self._scores:
            self.foresee((look,))
        return self._scores[look] if self._scores[look] > -inf else None

    def boundary(self, level: Level) -> float:
        return boundary_for(level.target_far)

    def is_confident(self, trials: Sequence[Features]) -> bool:
        if (self.score(trials, final=True) or 0) < self.boundary(Level.MAXIMUM):
            return False
        # The enrolment itself must agree, or a chain of small steps could walk the template away.
        (enrolled,) = self._comparer.scores(self._template.enrolment, (tuple(trials),), self._voices)
        return bool(enrolled >= self.boundary(Level.INTERMEDIATE))


def looks_of(attempts: Iterable[Look]) -> tuple[Look, ...]:
    """Every look that a login could take at these attempts' usable trials."""
    return tuple(
        trials[:count]
        for trials in attempts
        for count in sorted({*LOOKS, len(trials)})
        if 0 < count <= len(trials)
    )


def default_verifier(prior: Prior, template: Template, others: Others) -> Verifier:
    """A prior from `fit-prior` has no learned model, and scores by its covariances."""
    if prior.library is None:
        return CalibratedVerifier(prior, template, others)
    return LearnedVerifier(Comparer(prior.library.model()), template, others.templates)
