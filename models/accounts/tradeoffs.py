"""Measured error rates, for explaining the levels to someone who chooses one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from models.accounts.account import SiteSize
from models.accounts.policy import Method
from models.scoring.levels import Level

FEWEST_SITE_LOGINS = 30
#: For each level: logins decided by the signal, and those of them that were turned away.
Tally = dict[Level, tuple[int, int]]


@dataclass(frozen=True)
class SiteFar:
    """One level's false accepts among a site's own users."""

    accepted: int
    attempts: int
    #: 95%, counting each two people as one observation, since their attempts go together.
    interval: tuple[float, float]

    @property
    def rate(self) -> float:
        return self.accepted / self.attempts


@dataclass(frozen=True)
class SiteEstimate:
    """What a site knows of itself on one montage."""

    channels: tuple[str, ...]
    #: Whether the model has never met this headset.
    unmeasured: bool
    #: The distinct people who were compared.
    users: int = 0
    #: The deviations by which the boundaries are raised, for the typical one of them.
    tightening: float = 0.0
    #: Empty with fewer than three users.
    levels: Mapping[Level, SiteFar] = field(default_factory=dict)
    #: Accounts left out as an earlier user's second. Any that is a stranger's makes `levels` too low.
    alike: int = 0


@dataclass(frozen=True)
class TradeOff:
    #: The lowest and highest rates of whole visits across days, on gel and on a Cyton's montages.
    far_range: tuple[float, float]
    frr_range: tuple[float, float]
    #: This site's own headset logins at this level: how many were decided, and how many turned away.
    site_logins: int = 0
    site_rejects: int = 0
    #: Of single tries, among this site's own users.
    site_far: SiteFar | None = None


def situation(method: Method, site_size: SiteSize, days: int) -> str:
    site = site_size.value if method is Method.CALIBRATED else "any"
    return f"{method} {site} {'two-days' if days > 1 else 'one-day'}"


@dataclass(frozen=True)
class TradeOffs:
    #: By `situation`, then by level: FAR and FRR on gel, then the same two for each Cyton montage.
    table: dict[str, dict[str, list[float]]]

    def at(
        self,
        method: Method,
        site_size: SiteSize,
        days: int,
        tally: Tally | None = None,
        estimate: SiteEstimate | None = None,
    ) -> dict[Level, TradeOff]:
        measured = self.table[situation(method, site_size, days)]
        rates = {}
        for level in Level:
            fars, frrs = measured[level][::2], measured[level][1::2]
            logins, rejects = (tally or {}).get(level, (0, 0))
            own = (logins, rejects) if logins >= FEWEST_SITE_LOGINS else (0, 0)
            here = estimate.levels.get(level) if estimate and method is Method.CALIBRATED else None
            rates[level] = TradeOff((min(fars), max(fars)), (min(frrs), max(frrs)), *own, here)
        return rates
