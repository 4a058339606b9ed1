"""Choosing a security level: one is recommended, and the figures are a click away."""

import tkinter as tk
from collections.abc import Callable, Mapping

import ttkbootstrap as ttk

from models.accounts.tradeoffs import SiteEstimate, SiteFar, TradeOff
from models.errors import translatable
from models.pad.pin import SHORTEST, guess_rate
from models.scoring.levels import Level
from views.i18n import tr
from views.theme import palette, px
from views.variables import TextVariable
from views.widgets import button, columns, enable, hint, panel, paragraph, radio, row, show_if
from views.words import LEVELS, counted_percent, percent

_CHARACTER = {
    Level.REDUCED: translatable("Lets you in most often, and some strangers too."),
    Level.INTERMEDIATE: translatable("Keeps nearly all strangers out. Right for most people."),
    Level.MAXIMUM: translatable("Strictest. It often turns you away as well."),
}


def far_at_this_site(far: SiteFar) -> str:
    return tr(
        "{accepted} of {attempts} tries by this site's users got into each other's accounts: {rate}, and "
        "could be up to {most}.",
        accepted=far.accepted,
        attempts=far.attempts,
        rate=counted_percent(far.rate),
        most=percent(far.interval[1]),
    )


def unmeasured_warning(estimate: SiteEstimate) -> str:
    if estimate.levels:
        return tr("This headset is unmeasured: only this site's own users say how it does.")
    return tr(
        "This headset is unmeasured, so sign-in is stricter, and figures from other headsets may not hold."
    )


def site_warnings(estimate: SiteEstimate) -> str:
    alike = tr(
        "Accounts left out for matching another too closely: {count}. If they belong to different people, "
        "strangers get in more often than shown.",
        count=estimate.alike,
    )
    unmeasured = unmeasured_warning(estimate) if estimate.unmeasured else ""
    return f"{unmeasured} {alike if estimate.alike else ''}".strip()


def _measured(rates: TradeOff) -> str:
    far, frr = (" – ".join(dict.fromkeys(map(percent, span))) for span in (rates.far_range, rates.frr_range))
    public = translatable(
        "Lets in {far} of strangers who use every try on your account. Turns away {frr} of owners who "
        "keep going."
    )
    parts = [tr(public, far=far, frr=frr)]
    if rates.site_far:
        parts.append(far_at_this_site(rates.site_far))
    if count := rates.site_logins:
        share = counted_percent(rates.site_rejects / count)
        parts.append(tr("At this site, {share} of {count} tries were turned away.", share=share, count=count))
    return " ".join(parts)


def on_the_pad(level: Level) -> str:
    guesses = float(f"{1 / guess_rate(level.pad_target_far, SHORTEST):.1e}")
    spaced, far = f"{guesses:,.0f}".replace(",", "\u202f"), f"{level.pad_target_far:.0%}"
    return tr(
        "Aims to let in {far} of tries by strangers who know your PIN, and 1 in {guesses} by those who "
        "must guess.",
        far=far,
        guesses=spaced,
    )


class LevelPicker:
    def __init__(
        self,
        parent: tk.Misc,
        trade_offs: Mapping[Level, TradeOff],
        level: Level,
        lowest: Level,
        chosen: Callable[[Level], object],
        pad: bool,
    ) -> None:
        """`pad` is for an account whose PIN recognises its wearer."""
        self._lowest, self._pad, self._figures_shown = lowest, pad, False
        paragraph(parent, tr("Security level"), "Heading")
        advice = tr(
            "We recommend {level}. A higher level keeps more strangers out, and turns you away more often.",
            level=tr(LEVELS[Level.INTERMEDIATE.at_least(lowest)]),
        )
        paragraph(parent, advice, below=8)
        variable = TextVariable(parent, level.value)
        self._lines: dict[Level, ttk.Label] = {}
        for option, place in zip(
            trade_offs, columns(row(parent), *[1] * len(trade_offs), gap=12), strict=True
        ):
            card = panel(place, 0, accent=option is level, padding=12, tall=True)
            widget = radio(
                card, tr(LEVELS[option]), variable, option.value, lambda: chosen(Level(variable.get()))
            )
            enable(widget, option.at_least(lowest) is option)
            hint(card, tr(_CHARACTER[option]), below=2, indent=24)
            self._lines[option] = hint(row(card, below=0), "", below=4, indent=24)
        below = row(parent, below=6)
        self._toggle = button(row(below, below=2), "", self._toggled, "quiet")
        self._toggle.configure(padding=(0, px(2)))
        self._source = hint(below, "", below=4)
        self._warning = paragraph(below, "", "Small", palette().warning, below=0)
        self.show(trade_offs)

    def show(self, trade_offs: Mapping[Level, TradeOff], estimate: SiteEstimate | None = None) -> None:
        self._trade_offs, self._estimate, shown = trade_offs, estimate, self._figures_shown
        for option, line in self._lines.items():
            figures = "" if not shown else on_the_pad(option) if self._pad else _measured(trade_offs[option])
            allowed = option.at_least(self._lowest) is option
            _say(line, figures if allowed else tr("Below this site's lowest level."), indent=24)
        self._toggle.configure(text=tr("Hide the figures") if shown else tr("Show the figures"))
        public = tr(
            "Ranges are from public recordings, tested on other days. Owners are turned away least on a "
            "lab's gel electrodes, and most on a Cyton with three electrodes."
        )
        _say(self._source, public if shown and not self._pad else "")
        _say(self._warning, site_warnings(estimate) if estimate else "")

    def _toggled(self) -> None:
        self._figures_shown = not self._figures_shown
        self.show(self._trade_offs, self._estimate)


def _say(label: ttk.Label, text: str, indent: int = 0) -> None:
    """An empty line takes no room."""
    label.configure(text=text)
    label.pack_forget()
    show_if(label, text, fill="x", padx=(px(indent), 0), pady=(0, px(4)))
