"""An evaluation's plots. Legends stand below the axes, and whatever lies off a scale is marked as such."""

import textwrap
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.stats import norm

from controllers.flows.research.reports.rates import percent
from models.accounts.policy import Method
from models.eeg.signal import Array
from models.imagery.verifiers.published import PAIRS_NEEDED
from models.pad.stopping import Stopping
from models.research.evaluation.results import MethodResult
from models.research.pad_typing import PinExperiment, PinRates
from models.scoring.boundaries import boundary_for
from models.scoring.levels import Level

_TICKS = np.array([0.0001, 0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99, 0.999])
_LABEL_WIDTH, _LEGEND_LINE_INCHES = 56, 0.19
Entry = tuple[Artist, str]


class Plot(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        """With TrueType fonts, since journals refuse Matplotlib's default of Type 3."""
        with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """For a notebook."""
        self.savefig(buffer := BytesIO(), format="png", dpi=110)
        return buffer.getvalue()


def _new() -> tuple[Plot, Axes]:
    figure = Plot((5, 4), layout="constrained")
    return figure, figure.subplots()


def _with_legend(figure: Plot, entries: Sequence[Entry]) -> Plot:
    labels = [textwrap.fill(text, _LABEL_WIDTH).replace("$", r"\$") for _, text in entries]
    artists, blanks = [artist for artist, _ in entries], ["-"] * len(labels)
    legend = figure.legend(artists, blanks, loc="outside lower center", frameon=False, fontsize="small")
    # Set afterwards, since a label that begins with an underscore may be dropped.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    figure.set_figheight(4 + _LEGEND_LINE_INCHES * sum(label.count("\n") + 1 for label in labels))
    return figure


def _key(marker: str, text: str, filled: bool = True) -> Entry:
    return Line2D(
        [], [], color="grey", marker=marker, linestyle="", fillstyle="full" if filled else "none"
    ), text


def _curves(axes: Axes, methods: Sequence[MethodResult], along: Array, x: Any, y: Any) -> list[Entry]:
    """`x` and `y` place a FAR and an FRR. The bands are drawn at the FARs `along`."""
    entries: list[Entry] = []
    for number, result in enumerate(methods):
        (far, frr), colour = result.scores.curve(), f"C{number}"
        (line,) = axes.plot(x(far), y(frr), color=colour)
        axes.fill_between(x(along), *y(result.scores.frr_band(along)), color=colour, alpha=0.13, linewidth=0)
        axes.plot(
            x(result.eer),
            y(result.eer),
            "D",
            color=colour,
            markeredgecolor="black",
            markersize=5,
            clip_on=False,
        )
        entries.append((line, f"{result.method}, EER {percent(result.eer)}"))
    axes.grid(alpha=0.3)
    return [
        *entries,
        _key("D", "Equal error rate"),
        (Patch(color="grey", alpha=0.2), "95% interval, over people"),
    ]


def roc_curve(methods: list[MethodResult]) -> Figure:
    figure, axes = _new()
    entries = _curves(
        axes, methods, np.linspace(0, 1, 201), lambda far: 100 * far, lambda frr: 100 * (1 - frr)
    )
    axes.plot([0, 100], [0, 100], ":", color="grey")
    axes.set(xlabel="Impostors accepted, FAR (%)", ylabel="Owners accepted, 1 − FRR (%)", title="ROC curve")
    return _with_legend(figure, entries)


def det_curve(methods: list[MethodResult]) -> Figure:
    """Its scale has no 0 and no 100%. They get the frame, which lies beyond what one attempt could give."""
    figure, axes = _new()
    kinds = [(int((~one.scores.genuine).sum()), int(one.scores.genuine.sum())) for one in methods]
    least_far, least_frr = 0.3 / np.max(kinds, axis=0)

    def scale(axis: Any, least: float) -> Any:
        edge = float(norm.ppf(least))
        ticks = _TICKS[(np.abs(norm.ppf(_TICKS)) < -edge - 0.35)]
        axis.set_ticks([edge, *norm.ppf(ticks), -edge], ["0", *(f"{100 * tick:g}" for tick in ticks), "100"])
        axis.set_tick_params(labelsize="small")
        return lambda rates: norm.ppf(np.clip(rates, least, 1 - least))

    x, y = scale(axes.xaxis, least_far), scale(axes.yaxis, least_frr)
    entries = _curves(axes, methods, norm.cdf(np.linspace(x(0), x(1), 120)), x, y)
    for number, result in enumerate(methods):
        if isinstance(result.method, Method):
            far, frr = np.array([(rates.far, rates.frr) for rates in result.levels.values()]).T
            axes.plot(x(far), y(frr), "o", color=f"C{number}", fillstyle="none", clip_on=False)
    axes.margins(0.015)
    axes.set(
        xlabel="Impostors accepted, FAR (%)",
        ylabel="Owners not accepted, FRR (%)",
        title="DET curve; 0 and 100 are off the scale",
    )
    return _with_legend(figure, [*entries, _key("o", "The three security levels", filled=False)])


def distributions(result: MethodResult) -> Figure:
    (figure, axes), scores, entries = _new(), result.scores, list[Entry]()
    finite = np.isfinite(scores.values)
    in_pairs = result.method is Method.CLASSIC or result.method is Method.BAYES
    bins = np.arange(-0.5, 6) if in_pairs else np.histogram_bin_edges(scores.values[finite], 40)
    for colour, who, chosen in (("C0", "Impostors", ~scores.genuine), ("C1", "Owners", scores.genuine)):
        if (chosen & finite).any():
            axes.hist(scores.values[chosen & finite], bins.tolist(), density=True, alpha=0.6, color=colour)
        unscored = f", of which {(chosen & ~finite).sum()} had no score" if ((chosen & ~finite).any()) else ""
        entries.append((Patch(color=colour, alpha=0.6), f"{who}: {chosen.sum()} attempts{unscored}"))
    for level, style in (
        zip(Level, (":", "--", "-"), strict=True) if isinstance(result.method, Method) else ()
    ):
        at = PAIRS_NEEDED[level] - 0.5 if in_pairs else boundary_for(level.target_far)
        entries.append((axes.axvline(at, color="black", linestyle=style, linewidth=1), f"Level {level}"))
    axes.set(xlabel="Score", ylabel="Density", title=f"Scores of {result.method}".replace("$", r"\$"))
    return _with_legend(figure, entries)


def accuracy_against_time(experiment: PinExperiment, rules: dict[Stopping, PinRates]) -> Figure:
    figure, axes = _new()
    (line,) = axes.plot(*np.array(experiment.accuracy_by_rounds()).T * [[1], [100]], ".-", color="grey")
    entries: list[Entry] = [(line, "1, 2, 3… rounds")]
    for rule, rates in rules.items():
        entries.append((axes.plot(rates.symbol_seconds, 100 * rates.symbol_accuracy, "o")[0], rule.value))
    axes.set(
        xlabel="Seconds a symbol", ylabel="Symbols right (%)", ylim=(-3, 103), title="Accuracy against time"
    )
    axes.grid(alpha=0.3)
    return _with_legend(figure, entries)
