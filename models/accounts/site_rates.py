"""A site's own false accept rate: each user's enrolment, tried as logins on every other user's template."""

from collections import Counter
from collections.abc import Sequence
from itertools import permutations
from statistics import median

from models.accounts.tradeoffs import SiteEstimate, SiteFar
from models.imagery.attempt import Attempt
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.scoring.boundaries import FEWEST_USERS, HeadsetKind, boundary_for
from models.scoring.cohort import SAME_PERSON
from models.scoring.comparer import Comparer, enrolled_attempts, probes_of
from models.scoring.levels import Level
from models.scoring.template import Template
from models.scoring.verdict import Decision


def wilson_interval(rate: float, count: float) -> tuple[float, float]:
    """95%: (p + z² / 2n ± z √(p (1 − p) / n + z² / 4n²)) / (1 + z² / n)."""
    ratio = boundary_for(0.025) ** 2 / count  # z² / n
    centre, reach = rate + ratio / 2, (ratio * rate * (1 - rate) + ratio**2 / 4) ** 0.5
    return max(0.0, (centre - reach) / (1 + ratio)), min(1.0, (centre + reach) / (1 + ratio))


def _count_alike(comparer: Comparer, users: Sequence[Template], left_out: Sequence[Template]) -> int:
    """Those that pass for a user's second account, as against those that a full cohort had no room for."""
    between = zip(*(comparer.template_scores(user, left_out) for user in users), strict=True)
    return sum(max(scores) >= SAME_PERSON for scores in between)


def estimate_site(
    comparer: Comparer, channels: Sequence[str], earliest: Sequence[Template], headset_kind: HeadsetKind
) -> SiteEstimate:
    """The wearer is left out of the site each time, as a stranger would be."""
    ordinary = [template for template in earliest if template.oddity is None]
    users = [ordinary[0], *comparer.cohort(ordinary[0], ordinary[1:])] if ordinary else []

    def verifier(owner: Template, absent: Template | None = None) -> DefaultVerifier:
        return DefaultVerifier(
            comparer, owner, [user for user in users if user not in (owner, absent)], headset_kind
        )

    accepted, attempts = Counter[Level](), 0
    for owner, wearer in permutations(users if len(users) >= FEWEST_USERS else (), 2):
        judge, tries = verifier(owner, wearer), enrolled_attempts(wearer)
        judge.score_ahead(probes_of(tries))
        attempts += len(tries)
        for level in Level:
            verdicts = (Attempt(judge, judge.boundary(level)).run(trials) for trials in tries)
            accepted[level] += sum(verdict.decision is Decision.ACCEPT for verdict in verdicts)
    pairs = len(users) * (len(users) - 1) / 2
    levels = {
        level: SiteFar(accepted[level], attempts, wilson_interval(accepted[level] / attempts, pairs))
        for level in (Level if attempts else ())
    }
    tightening = median([verifier(user).tightening for user in users] or [0.0])
    alike = _count_alike(comparer, users, [template for template in ordinary if template not in users])
    return SiteEstimate(
        tuple(channels), headset_kind is HeadsetKind.UNMEASURED, len(users), tightening, levels, alike
    )
