"""Rates as people read them."""


def percent(rate: float | None) -> str:
    return "n/a" if rate is None else f"{rate:.2%}" if 0 < rate < 0.01 else f"{rate:.1%}"


def with_interval(rate: float | None, interval: tuple[float, float] | None) -> str:
    return percent(rate) + (f" ({100 * interval[0]:.1f}-{100 * interval[1]:.1f})" if interval else "")
