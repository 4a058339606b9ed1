"""Whether an entry on the pad is the owner's. The login and `evaluate-pin` both decide through this."""

from collections.abc import Sequence

import numpy as np

from models.eeg.quality import Fault
from models.eeg.signal import Array
from models.pad.recognition.entry import Entry
from models.pad.recognition.template import PadTemplate
from models.scoring.boundaries import HeadsetKind, boundary_for, margin_for, site_excess
from models.scoring.cohort import choose_cohort
from models.scoring.comparer import Comparer
from models.scoring.learning import may_teach
from models.scoring.levels import STRICT_SHARE, Level
from models.scoring.pad_background import JOINED, Standardisation
from models.scoring.verdict import Decision, Reason, Verdict

#: How many of a user's enrolled entries are tried on the other users' templates.
_ENTRIES_A_USER = 3


def evidence_of(comparer: Comparer, template: PadTemplate, entry: Entry) -> Array:
    """The spectrum's score, Fisher's z of the attended and the visual response, and the reliability of the
    template's attended response. The first is minus infinity where too few electrodes are good.
    """
    (spectrum,) = comparer.score_probes(template.spectrum, (entry.probe,))
    return np.array([spectrum, *template.correlations(entry), template.reliability_over(entry.flashes)])


class PadVerifier:
    def __init__(
        self,
        comparer: Comparer,
        standardisation: Standardisation,
        template: PadTemplate,
        others: Sequence[PadTemplate] = (),
        headset_kind: HeadsetKind = HeadsetKind.GEL,
    ) -> None:
        """`others` are the site's other users of the pad with this montage, earliest first."""
        self._comparer, self._standardisation, self._template = comparer, standardisation, template
        self._cross_scores: dict[tuple[PadTemplate, PadTemplate], Array] = {}
        ordinary = [other.enrolment for other in others if other.enrolment.spectrum.oddity is None]
        users = [template.enrolment, *choose_cohort(template.enrolment, ordinary, self._template_scores)]
        self.users = len(users)
        # The standardisation has met dry headsets. An unmeasured one's margin is the spectrum's share of it.
        measured = headset_kind is not HeadsetKind.UNMEASURED
        margin = (
            0.0 if measured else margin_for(headset_kind, len(users)) * JOINED[0] / np.linalg.norm(JOINED)
        )
        cross_scores = [
            np.append(self._cross(users[0], one), self._cross(one, users[0])) for one in users[1:]
        ]
        self.tightening = max(site_excess(cross_scores, measured), float(margin))
        # Now, rather than after the last flash.
        _ = template.reliability, comparer.template(template.spectrum, template.spectrum.missing_channels)

    def score(self, entry: Entry, weights: Array = JOINED) -> float:
        """Deviations above strangers who type the right digits. `weights` are of the 3 kinds of evidence."""
        return self._score(self._template, entry, weights)

    def boundary(self, level: Level, strict: bool = False) -> float:
        return boundary_for(level.pad_target_far * (STRICT_SHARE if strict else 1)) + self.tightening

    def decide(self, entry: Entry | Fault, level: Level, strict: bool = False) -> Verdict:
        """On the signal alone. The login holds the digits against their hash."""
        if isinstance(entry, Fault):
            return Verdict(Decision.RETRY, entry)
        score, boundary = self.score(entry), self.boundary(level, strict)
        if not np.isfinite(score):
            return Verdict(Decision.RETRY, Fault.NOISY)
        if score < boundary:
            return Verdict(Decision.REJECT, Reason.NO_MATCH, 0, score, boundary)
        return Verdict(Decision.ACCEPT, Reason.MATCH, 0, score, boundary)

    def is_confident(self, entry: Entry) -> bool:
        usual = self.boundary(Level.INTERMEDIATE)
        return may_teach(
            self.score(entry), self.tightening, lambda: self._score(self._template.enrolment, entry) >= usual
        )

    def _score(self, template: PadTemplate, entry: Entry, weights: Array = JOINED) -> float:
        evidence = evidence_of(self._comparer, template, entry)
        # The wearer decides how long an entry is, so a short one must never lower the bar.
        evidence[-1] = np.maximum(evidence[-1], template.reliability)
        return self._standardisation.score(evidence, weights)

    def _cross(self, owner: PadTemplate, wearer: PadTemplate) -> Array:
        if owner is not wearer and (owner, wearer) not in self._cross_scores:
            entries = [entry for session in wearer.sessions for entry in session.entries][:_ENTRIES_A_USER]
            scores = np.array([self._score(owner, entry) for entry in entries])
            self._cross_scores[owner, wearer] = scores[np.isfinite(scores)]
        return self._cross_scores.get((owner, wearer), np.zeros(0))

    def _template_scores(self, owner: PadTemplate, wearers: Sequence[PadTemplate]) -> list[float]:
        """Someone who cannot be compared might be the owner, and so has no say."""
        scores = (self._cross(owner, wearer) for wearer in wearers)
        return [float(np.median(some)) if len(some) else np.inf for some in scores]
