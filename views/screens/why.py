"""An attempt beside its template. Outside the demo, only an owner who has given the password sees it."""

import tkinter as tk
from datetime import UTC, datetime

import numpy as np
import ttkbootstrap as ttk

from models.scoring.comparison import Comparison, Responses
from views.head import Differences
from views.i18n import tr, tr_message
from views.plots import Line, LinePlot
from views.theme import palette
from views.widgets import Action, Page, button, columns, heading, hint, paragraph


class WhyView(Page):
    def __init__(self, parent: tk.Misc, title: str, found: Comparison | Responses, leave: Action) -> None:
        pad = tr("The brain answers the key that is attended to, about 300 ms after it flashes.")
        super().__init__(parent, title, tr_message(found.advice) if isinstance(found, Comparison) else pad)
        self.escape = leave
        self.first = self._leave = button(self.footer, tr("Continue"), leave, "primary", "right")
        if isinstance(found, Comparison):
            self._add_imagery(found)
        else:
            self._add_responses(found)

    def offer_day(self, add: Action, name: str, at: datetime) -> None:
        self._offer = ttk.Frame(self.footer)
        self._offer.pack(side="left", fill="x", expand=True)
        button(self._offer, tr("Add it"), add, side="right")
        time = f"{at.replace(tzinfo=UTC).astimezone():%H:%M:%S}"
        self._left = paragraph(self._offer, "", below=0)
        self._question = f"{tr('Add that recording as a new day?')} " + tr(
            "The recording of {time}, to the account {name}.", time=time, name=name
        )
        paragraph(
            self._offer,
            tr("Add it only if you wore the headset yourself. Whoever wore it could sign in as you."),
            "Small",
            palette().warning,
            below=0,
        )
        self._leave.configure(text=tr("Not now"))

    def show_time_left(self, seconds: int) -> None:
        self._left.configure(
            text=f"{self._question} {tr('This offer lapses in {seconds} s.', seconds=seconds)}"
        )

    def withdraw_offer(self) -> None:
        self._offer.destroy()
        self._leave.configure(text=tr("Continue"))

    def _add_imagery(self, found: Comparison) -> None:
        colours, (near, spectrum, head) = palette(), columns(self.body, 1, 1, 1, gap=16)
        counts, scores = [count for count, _ in found.scores], [score for _, score in found.scores]
        ends = [min(counts, default=2) - 0.3, max(counts, default=2) + 0.3]
        heading(near, tr("How near it came"))
        LinePlot(near, tr("Trials"), counts).show(
            [
                Line(ends, [found.needed] * 2, colours.success, tr("Needed to get in"), dashed=True),
                Line(ends, [0, 0], colours.muted, tr("A typical stranger"), 1, dashed=True),
                Line(counts, scores, colours.primary, tr("This attempt"), dots=True),
            ]
        )
        heading(spectrum, tr("The rhythms"))
        enrolled = [
            Line(found.hertz, np.log(day), colours.muted, tr("Each enrolled day"), 1) for day in found.days
        ]
        today = Line(found.hertz, np.log(found.today), colours.primary, tr("This attempt"), 3)
        LinePlot(spectrum, "Hz", (10, 20, 30, 40)).show([*enrolled, today])
        heading(head, tr("The electrodes"))
        marked = Differences(head, found.differences).marked
        hint(head, tr("Differed most: {channels}", channels=", ".join(marked)), below=0).configure(
            anchor="center"
        )

    def _add_responses(self, found: Responses) -> None:
        colours, milliseconds = palette(), 1000 * found.seconds
        LinePlot(self.body, tr("Milliseconds after the flash"), (100, 200, 300, 400, 500), (250, 400)).show(
            [
                Line(milliseconds, found.others, colours.muted, tr("Other keys, averaged")),
                Line(milliseconds, found.attended, colours.primary, tr("The attended key, averaged"), 3),
            ]
        )
