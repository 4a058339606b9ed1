"""What a site can say of its own false accept rate. It names nobody, and no login waits for it."""

from collections.abc import Sequence

from controllers.flows.common.site import Site
from models.accounts.site_rates import estimate_site
from models.accounts.tradeoffs import SiteEstimate
from models.scoring.comparer import Comparer

#: The newest for each montage, with what it was worked out from. It takes up to a second.
_known: dict[tuple[str, ...], tuple[object, SiteEstimate]] = {}


def site_estimate(site: Site, channels: Sequence[str]) -> SiteEstimate:
    montage = tuple(sorted(channels))
    family = site.family
    with site.store.read() as transaction:
        earliest = list(transaction.templates.earliest(montage).values())
    headset_kind = family.headset_kind(montage, board=site.station().headset_kind)
    source = family, headset_kind, [template.centroid.tobytes() for template in earliest]
    if montage not in _known or _known[montage][0] != source:
        _known[montage] = source, estimate_site(Comparer(family.model()), montage, earliest, headset_kind)
    return _known[montage][1]
