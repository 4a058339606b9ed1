"""An attempt beside its template. Outside the demo, only an owner who has given the password sees it."""

import tkinter as tk
from datetime import UTC, datetime

import numpy as np
import ttkbootstrap as ttk

from models.scoring.comparison import Comparison, Responses
from views.head import Differences
from views.i18n import tr, tr_message
from views.plots import LinePlot, Series
from views.theme import palette, px
from views.widgets import Action, Page, button, columns, heading, hint, paragraph, restyle


class WhyView(Page):
    def __init__(self, parent: tk.Misc, title: str, found: Comparison | Responses, leave: Action) -> None:
        pad = tr("The brain answers the key that is attended to, about 300 ms after it flashes.")
        super().__init__(parent, title, tr_message(found.advice) if isinstance(found, Comparison) else pad)
        self.escape = leave
        self.first = self._leave = button(self.footer, tr("Continue"), leave, "primary", "right")
        self._offer = ttk.Frame(self.body)
        self._offer.pack(side="bottom", fill="x", pady=(px(10), 0))
        if isinstance(found, Comparison):
            self._add_imagery(found)
        else:
            self._add_responses(found)

    def offer_refit(self, again: Action) -> None:
        restyle(self._leave, "plain")
        self.first = button(self.footer, tr("Refit and try again"), again, "primary", "right")
        self.first.pack(before=self._leave)

    def explain_no_day(self, why: str) -> None:
        paragraph(self._offer, f"{tr('This recording cannot be added as a day.')} {why}", below=0)

    def offer_day(self, add: Action, name: str, at: datetime) -> None:
        time = f"{at.replace(tzinfo=UTC).astimezone():%H:%M:%S}"
        which = tr("The recording of {time}, to the account {name}.", time=time, name=name)
        risk = tr("Add it only if you wore the headset yourself. Whoever wore it could sign in as you.")
        button(self._offer, tr("Add it"), add, side="right")
        paragraph(self._offer, f"{tr('Add that recording as a new day?')} {which}", below=0)
        paragraph(self._offer, risk, "Small", palette().warning, below=0)

    def _add_imagery(self, found: Comparison) -> None:
        colours, (near, spectrum, head) = palette(), columns(self.body, 1, 1, 1, gap=16)
        counts, scores = [count for count, _ in found.scores], [score for _, score in found.scores]
        ends = [min(counts, default=2) - 0.3, max(counts, default=2) + 0.3]
        heading(near, tr("How near it came"))
        LinePlot(near, tr("Trials"), counts, y_label=tr("Score")).show(
            [
                Series(ends, [found.needed] * 2, colours.success, tr("Needed to get in"), dashed=True),
                Series(ends, [0, 0], colours.muted, tr("A typical stranger"), 1, dashed=True),
                Series(counts, scores, colours.primary, tr("This attempt"), dots=True),
            ]
        )
        heading(spectrum, tr("The rhythms"))
        enrolled = [
            Series(found.hertz, np.log(day), colours.muted, tr("Each enrolled day"), 1) for day in found.days
        ]
        today = Series(found.hertz, np.log(found.today), colours.primary, tr("This attempt"), 3)
        LinePlot(spectrum, "Hz", (10, 20, 30, 40)).show([*enrolled, today])
        heading(head, tr("The electrodes"))
        marked = Differences(head, found.differences).marked
        hint(head, tr("Differed most: {channels}", channels=", ".join(marked)), below=0).configure(
            anchor="center"
        )

    def _add_responses(self, found: Responses) -> None:
        colours, milliseconds = palette(), 1000 * found.seconds
        heading(self.body, tr("The P300 response, at the back of the head"))
        LinePlot(self.body, tr("Milliseconds after the flash"), range(100, 600, 100), (250, 400), "µV").show(
            [
                Series(milliseconds, found.others, colours.muted, tr("Other keys, averaged")),
                Series(milliseconds, found.attended, colours.primary, tr("The attended key, averaged"), 3),
            ]
        )
