"""The report of `evaluate-guard`."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from controllers.flows.research.reports.report import Report
from models.eeg.signal import WINDOW_SECONDS
from models.guard.guard import CUSUM_LIMIT, STRICT_CUSUM_LIMIT
from models.research.guard_rates import GuardRates, Watched

_MOST_SWAPS_DRAWN = 200


def _cusum_plot(limit: float, x_label: str, title: str) -> tuple[Figure, Axes]:
    figure = Figure((10, 3.2), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel="CUSUM (deviations)", title=title)
    axes.axhline(limit, color="black", linestyle="--", linewidth=1, zorder=3)
    return figure, axes


def _owners(runs: Sequence[Watched], limit: float) -> Figure:
    figure, axes = _cusum_plot(
        limit, "Minutes, with the recordings end to end", "Owners; crosses are false locks"
    )
    start = 0.0
    for run in runs:
        minutes = start + WINDOW_SECONDS / 60 * np.arange(1, len(run.cusums) + 1)
        axes.plot(minutes, run.cusums, color="C0", linewidth=0.8)
        axes.plot([start + lock.seconds / 60 for lock in run.locks], [limit] * len(run.locks), "xC3")
        start = minutes[-1]
    return figure


def _swaps(runs: Sequence[Watched], limit: float) -> Figure:
    title = "Levelled swaps; red ones were not caught in a minute"
    figure, axes = _cusum_plot(limit, "Seconds after the swap", title)
    swaps = [swap for run in runs for swap in run.swaps if swap.kind == "levelled"]
    for swap in swaps[:: 1 + len(swaps) // _MOST_SWAPS_DRAWN]:
        seconds = WINDOW_SECONDS * np.arange(1, len(swap.cusums) + 1)
        axes.plot(
            seconds, swap.cusums, "C0" if np.isfinite(swap.seconds) else "C3", alpha=0.35, linewidth=0.8
        )
    return figure


def guard_report(
    title: str, runs: Sequence[Watched], rates: GuardRates, notes: Sequence[str], strict: bool
) -> Report:
    limit = STRICT_CUSUM_LIMIT if strict else CUSUM_LIMIT
    figures = {"owners": _owners(runs, limit), "swaps": _swaps(runs, limit)}
    return Report(
        "guard.html", {"runs": runs, "rates": rates, "limit": limit}, f"The guard on {title}", notes, figures
    )
