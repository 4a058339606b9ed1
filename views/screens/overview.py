"""How the site is doing, for an administrator."""

import tkinter as tk
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from models.accounts.overview import Overview
from models.accounts.tradeoffs import SiteEstimate
from models.errors import translatable as _
from models.scoring.levels import Level
from views.drawing import Drawing
from views.i18n import tr
from views.levels import far_at_this_site, site_warnings
from views.theme import palette, px
from views.widgets import button, columns, heading, hint, paragraph, row
from views.words import LEVELS, minutes_and_seconds, moment

_MOST_LISTED = 4


class LoginsPlot(Drawing):
    def __init__(self, parent: tk.Misc, logins: Mapping[date, tuple[int, int]]) -> None:
        super().__init__(parent, panel=True)
        self.configure(height=px(150))
        self._logins = logins

    def draw(self, width: int, height: int) -> None:
        colours = palette()
        looks: dict[str, dict[str, Any]] = {
            "accepted": {"fill": colours.primary, "width": 0},
            "rejected": {"outline": colours.danger, "width": px(2)},
        }
        left, right, top, bottom = px(44), width - px(16), px(36), height - px(28)
        most = 2 * max(1, *(-(-sum(counts) // 2) for counts in self._logins.values()))
        step, unit = (right - left) / len(self._logins), (bottom - top) / most
        for tick in (0, most // 2, most):
            self.create_line(left, bottom - tick * unit, right, bottom - tick * unit, fill=colours.line)
            self.note(left - px(8), bottom - tick * unit, tick, anchor="e")
        for index, (accepted, rejected) in enumerate(self._logins.values()):
            x, middle = left + (index + 0.15) * step, bottom - accepted * unit
            bar, peak = partial(self.create_rectangle, x, middle, x + 0.7 * step), middle - rejected * unit
            if accepted:
                bar(bottom, tags="accepted", **looks["accepted"])
            if rejected:
                bar(peak, tags="rejected", **looks["rejected"])
        self.note(left, bottom + px(14), str(min(self._logins)), anchor="w")
        self.note(right, bottom + px(14), str(max(self._logins)), anchor="e")
        for tag, label in (("rejected", tr("Not accepted")), ("accepted", tr("Accepted"))):
            right = self.bbox(self.note(right, px(16), label, anchor="e"))[0] - px(6)
            self.create_rectangle(right - px(10), px(11), right, px(21), tags=f"{tag}-key", **looks[tag])
            right -= px(30)


def _add_estimate(parent: tk.Misc, estimate: SiteEstimate) -> None:
    heading(parent, tr("Strangers at this site"))
    if far := estimate.levels.get(Level.INTERMEDIATE):
        text = f"{tr(LEVELS[Level.INTERMEDIATE])}: {far_at_this_site(far)}"
    else:
        text = tr("It takes three people with the same electrodes to measure that.")
    paragraph(parent, text, below=2)
    basis = tr(
        "eegauth finds this by trying people's enrolments on each other's accounts. People: {users}. "
        "Electrodes: {channels}.",
        channels=", ".join(estimate.channels),
        users=estimate.users,
    )
    hint(parent, basis, below=2)
    if warnings := site_warnings(estimate):
        paragraph(parent, warnings, "Small", palette().warning)


def fill_overview(parent: tk.Misc, overview: Overview, open_named: Callable[[str], object]) -> None:
    def listed(title: str, rows: Sequence[tuple[str, str]]) -> None:
        heading(lists, title)
        for name, text in rows[:_MOST_LISTED]:
            line = row(lists, below=2)
            button(line, tr("Open"), partial(open_named, name), "quiet", "right").configure(padding=0)
            paragraph(line, text, below=0)
        more = len(rows) - _MOST_LISTED
        hint(
            lists, tr("And {count} more.", count=more) if more > 0 else "" if rows else tr("Nobody."), below=6
        )

    plot, lists = columns(parent, 1, 1, gap=28)
    heading(plot, tr("Sign-ins a day"))
    LoginsPlot(plot, overview.logins)
    backup = (
        tr("Last backup: {time}", time=moment(overview.last_backup))
        if overview.last_backup
        else tr("No backup is on record.")
    )
    paragraph(plot, backup, "Heading", "" if overview.last_backup else palette().warning).pack(pady=px(12))
    for estimate in overview.estimates:
        _add_estimate(plot, estimate)
    line = _("{name}: {away} of {count} attempts. Days enrolled: {days}.")
    struggling = [
        (name, tr(line, name=name, away=away, count=count, days=days))
        for name, away, count, days in overview.struggling
    ]
    listed(tr("Often turned away: another session would help"), struggling)
    listed(
        tr("Locked"), [(name, f"{name}: {minutes_and_seconds(seconds)}") for name, seconds in overview.locked]
    )
    listed(
        tr("Refusals that make sign-in stricter: Unlock clears them"),
        [(name, f"{name}: {count}") for name, count in overview.refused],
    )
    listed(
        tr("Accounts that resemble each other"),
        [(one, f"{one}  ↔  {other}") for one, other in overview.resembling],
    )
