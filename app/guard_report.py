"""The guard's evaluation as one HTML file."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from app.report import embedded, page
from models.eeg.signal import WINDOW_SECONDS
from models.presence.guard import CUSUM_LIMIT, STRICT_CUSUM_LIMIT
from models.research.guard_rates import GuardRates, Watched

_MOST_SWAPS_DRAWN = 200


def _owners(runs: Sequence[Watched], limit: float) -> Figure:
    figure = Figure((10, 3.2), layout="constrained")
    axes, start = figure.subplots(), 0.0
    for run in runs:
        minutes = start + WINDOW_SECONDS / 60 * np.arange(1, len(run.doubts) + 1)
        axes.plot(minutes, run.doubts, color="C0", linewidth=0.8)
        axes.plot(
            [start + lock.seconds / 60 for lock in run.locks], [limit] * len(run.locks), "x", color="C3"
        )
        start = minutes[-1]
    axes.axhline(limit, color="black", linestyle="--", linewidth=1)
    axes.set(
        xlabel="Minutes, with the recordings end to end",
        ylabel="CUSUM (deviations)",
        title="Owners; crosses are false locks",
    )
    return figure


def _swaps(runs: Sequence[Watched], limit: float) -> Figure:
    figure = Figure((10, 3.2), layout="constrained")
    axes, swaps = figure.subplots(), [swap for run in runs for swap in run.swaps if swap.kind == "levelled"]
    for swap in swaps[:: 1 + len(swaps) // _MOST_SWAPS_DRAWN]:
        seconds = WINDOW_SECONDS * np.arange(1, len(swap.doubts) + 1)
        axes.plot(
            seconds, swap.doubts, color="C0" if np.isfinite(swap.seconds) else "C3", alpha=0.35, linewidth=0.8
        )
    axes.axhline(limit, color="black", linestyle="--", linewidth=1)
    axes.set(
        xlabel="Seconds after the swap",
        ylabel="CUSUM (deviations)",
        title="Levelled swaps; red ones were not caught in a minute",
    )
    return figure


def render_guard_report(
    runs: Sequence[Watched], rates: GuardRates, title: str, notes: Sequence[str], strict: bool, command: str
) -> str:
    limit = STRICT_CUSUM_LIMIT if strict else CUSUM_LIMIT
    plots = [embedded(draw(runs, limit)) for draw in (_owners, _swaps)]
    return page("guard_report.html").render(
        title=title, runs=runs, rates=rates, notes=notes, limit=limit, plots=plots, command=command
    )
