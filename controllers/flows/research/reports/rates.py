"""Rates as people read them."""


def percent(rate: float | None) -> str:
    return "n/a" if rate is None else f"{rate:.2%}" if 0 < rate < 0.01 else f"{rate:.1%}"


def with_interval(rate: float | None, interval: tuple[float, float] | None) -> str:
    if not interval:
        return percent(rate)
    digits = 1 if interval[1] >= 0.0005 else 3
    return f"{percent(rate)} ({100 * interval[0]:.1f}-{100 * interval[1]:.{digits}f})"


def difference(eer_difference: float, interval: tuple[float, float]) -> str:
    return f"{100 * eer_difference:+.1f} points ({100 * interval[0]:+.1f} to {100 * interval[1]:+.1f})"
