"""Measured error rates, for explaining the levels to someone who chooses one."""

from dataclasses import dataclass

from models.accounts import Calibration
from models.policy import Level, Method

FEWEST_SITE_LOGINS = 30
#: For each level: logins decided by the signal, and those of them that were turned away.
Tally = dict[Level, tuple[int, int]]


@dataclass(frozen=True)
class TradeOff:
    #: On a lab's gel electrodes.
    far: float
    frr: float
    #: The lowest and highest rates across days, on gel and on a Cyton's montages.
    far_range: tuple[float, float] | None = None
    frr_range: tuple[float, float] | None = None
    #: This site's own headset logins at this level: how many were decided, and how many turned away.
    site_logins: int = 0
    site_rejects: int = 0


def situation(method: Method, calibration: Calibration, days: int) -> str:
    site = calibration.value if method is Method.CALIBRATED else "any"
    return f"{method} {site} {'two-days' if days > 1 else 'one-day'}"


@dataclass(frozen=True)
class TradeOffs:
    #: By `situation`, then by level: FAR and FRR on gel, then the same two for each Cyton montage.
    table: dict[str, dict[str, list[float]]]

    def at(
        self, method: Method, calibration: Calibration, days: int, tally: Tally | None = None
    ) -> dict[Level, TradeOff]:
        measured = self.table[situation(method, calibration, days)]
        rates = {}
        for level in Level:
            fars, frrs = measured[level][::2], measured[level][1::2]
            logins, rejects = (tally or {}).get(level, (0, 0))
            own = (logins, rejects) if logins >= FEWEST_SITE_LOGINS else (0, 0)
            rates[level] = TradeOff(fars[0], frrs[0], (min(fars), max(fars)), (min(frrs), max(frrs)), *own)
        return rates
