"""Measured error rates, for explaining the levels to someone who chooses one."""

from dataclasses import dataclass

from models.accounts import Calibration
from models.policy import Level, Method


@dataclass(frozen=True)
class TradeOff:
    far: float
    frr: float


def situation(method: Method, calibration: Calibration, days: int) -> str:
    site = calibration.value if method is Method.CALIBRATED else "any"
    return f"{method} {site} {'two-days' if days > 1 else 'one-day'}"


@dataclass(frozen=True)
class TradeOffs:
    #: By `situation`, then by level: FAR and FRR.
    table: dict[str, dict[str, list[float]]]

    def at(self, method: Method, calibration: Calibration, days: int) -> dict[Level, TradeOff]:
        measured = self.table[situation(method, calibration, days)]
        return {level: TradeOff(*measured[level]) for level in Level}
