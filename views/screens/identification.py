"""Who is wearing the headset?"""

import tkinter as tk
from collections.abc import Sequence

import ttkbootstrap as ttk

from views.i18n import tr
from views.theme import palette, px
from views.widgets import Action, Card, row


class AskSourceView(Card):
    def __init__(self, parent: tk.Misc, live: Action, from_file: Action, back: Action) -> None:
        super().__init__(parent, tr("Who is wearing the headset?"), "people", palette().primary, back)
        self.say(tr("Eight trials are compared with every account. Nobody is signed in by this."))
        self.offer((tr("Record now"), live), (tr("Use a recording file"), from_file), (tr("Back"), back))


class CandidatesView(Card):
    def __init__(
        self, parent: tk.Misc, user: str | None, candidates: Sequence[tuple[str, float]], done: Action
    ) -> None:
        colours = palette()
        title = tr("Probably {name}", name=user) if user else tr("Unknown")
        super().__init__(parent, title, "person-check" if user else "question-circle", colours.primary, done)
        self.say(
            tr("The closest accounts. Strangers score around 0, and owners above 2."), colour=colours.muted
        )
        for rank, (name, score) in enumerate(candidates, 1):
            line = row(self.body, below=4)
            line.pack(padx=px(110))
            ttk.Label(line, text=f"{score:.1f}").pack(side="right")
            ttk.Label(line, text=f"{rank}.  {name}").pack(side="left")
        self.offer((tr("Done"), done))
