"""Where a sign-in lands."""

import tkinter as tk
from collections.abc import Callable
from functools import partial

from models.accounts.overview import Chore, Welcome
from models.errors import translatable as _
from views.i18n import tr
from views.theme import palette
from views.widgets import Action, Page, button, columns, heading, paragraph, row
from views.words import moment

_CHORES = {
    Chore.RECORD: (
        _("You can sign in with your password only. Record your EEG to sign in with it."),
        _("Record my EEG"),
    ),
    Chore.ADD_A_DAY: (_("Add a session on another day to be recognised more often."), _("Add a session")),
    Chore.ADD_A_PAD_DAY: (
        _("Two minutes on another day make it likelier that you are recognised."),
        _("Add a day to the PIN"),
    ),
    Chore.KEEP_THE_KEY: (
        _("No copy of this site's key has been saved. Without it, nothing opens."),
        _("Save a copy…"),
    ),
    Chore.MAKE_CODES: (
        _("You have no recovery codes, and could be locked out for good."),
        _("Make recovery codes"),
    ),
    Chore.BACK_UP: (_("This site has had no backup for a month, or ever."), _("Back up…")),
}


class HomeView(Page):
    def __init__(
        self, parent: tk.Misc, welcome: Welcome, do: Callable[[Chore], object], sign_out: Action
    ) -> None:
        super().__init__(parent, tr("Hello, {name}", name=welcome.name))
        past, chores = columns(self.body, 2, 3, gap=40)
        heading(past, tr("Last sign-in"))
        paragraph(
            past,
            moment(welcome.previous) if welcome.previous else tr("This is your first."),
            "Large",
            below=20,
        )
        heading(past, tr("Failed attempts since"))
        colour = palette().warning if welcome.failures_since else ""
        paragraph(past, str(welcome.failures_since), "Large", colour)
        if welcome.failures_since:
            paragraph(
                past,
                tr("If they were not yours, tell an administrator. My account lists them."),
                colour=colour,
            )
        heading(chores, tr("What to do next"))
        for chore in welcome.chores:
            why, verb = _CHORES[chore]
            paragraph(chores, tr(why))
            button(row(chores, below=16), tr(verb), partial(do, chore))
        if not welcome.chores:
            paragraph(chores, tr("Nothing. Your account is in good order."), colour=palette().success)
        button(self.footer, tr("Sign out"), sign_out, side="right")
