"""Where a sign-in lands."""

import tkinter as tk
from collections.abc import Callable
from functools import partial

from models.accounts.overview import DAYS_ADVISED, Chore, Welcome
from models.errors import translatable as _
from views.i18n import tr
from views.screens.guard import GuardActions, GuardCard
from views.theme import palette
from views.widgets import (
    Action,
    Bar,
    Page,
    action_row,
    button,
    columns,
    heading,
    hint,
    panel,
    paragraph,
    row,
)
from views.words import moment

_CHORES = {
    Chore.RECORD: (
        _("You can sign in with your password only. Record your EEG to sign in with it."),
        _("Record my EEG"),
    ),
    Chore.ADD_A_PAD_DAY: (
        _("Two minutes on another day make it likelier that you are recognised."),
        _("Add a day to the PIN"),
    ),
    Chore.RENEW_THE_PAD: (
        _("Your PIN pad lights whole keys. A new calibration flashes far less."),
        _("Set a new PIN"),
    ),
    Chore.REPLACE_CODES: (
        _("The recovery codes of the restored backup no longer work."),
        _("Make recovery codes"),
    ),
    Chore.KEEP_THE_KEY: (
        _("No copy of this site's key has been saved. Without it, nothing opens."),
        _("Save a copy…"),
    ),
    Chore.MAKE_CODES: (
        _("You have no recovery codes, and could be locked out for good."),
        _("Make recovery codes"),
    ),
    Chore.BACK_UP: (_("It is time to back this site up."), _("Back up…")),
}


class HomeView(Page):
    def __init__(
        self,
        parent: tk.Misc,
        welcome: Welcome,
        do: Callable[[Chore], object],
        guard: GuardActions,
        recognised: bool,
        explain: Action | None,
    ) -> None:
        """`recognised` is for just after a login by EEG."""
        last = (
            tr("Last sign-in: {time}.", time=moment(welcome.previous))
            if welcome.previous
            else tr("This is your first sign-in.")
        )
        verdict = f"✓ {tr('Your sign-in was accepted.')} " if recognised else ""
        super().__init__(parent, tr("Welcome, {name}", name=welcome.name), verdict + last)
        if explain:
            button(self.footer, tr("See how it compared"), explain, "quiet")
        if welcome.failures_since:
            since = _("Failed attempts since then: {count}. If they were not yours, tell an administrator.")
            before = _("Failed attempts before it: {count}. If they were not yours, tell an administrator.")
            text = tr(since if welcome.previous else before, count=welcome.failures_since)
            paragraph(self.body, f"▲ {text}", colour=palette().warning, below=12)
        self.guard = GuardCard(self.body, guard)
        # A key that was meant for the login must not turn the guard on.
        self.first = self if recognised else self.guard.toggle
        chores = [chore for chore in welcome.chores if chore is not Chore.ADD_A_DAY]
        places = iter(
            columns(self.body, *[1] * max(1, (welcome.days is not None) + bool(chores)), expand=False, gap=16)
        )
        if welcome.days is not None:
            _add_days(panel(next(places), 0, tall=True), welcome.days, partial(do, Chore.ADD_A_DAY))
        if chores:
            heading(todo := panel(next(places), 0, tall=True), tr("What to do next"))
        for chore in chores:
            why, verb = _CHORES[chore]
            doing = button(action_row(todo, tr(why)), tr(verb), partial(do, chore), side="right")
            if chore is Chore.RECORD:
                self.first = doing


def _add_days(parent: tk.Misc, days: int, add: Action) -> None:
    done = days >= DAYS_ADVISED
    title = (
        tr("Days enrolled: {days}", days=days)
        if done
        else tr("Days enrolled: {days} of {advised}", days=days, advised=DAYS_ADVISED)
    )
    heading(parent, title)
    Bar(parent, 8).show(days / DAYS_ADVISED, palette().success if done else "")
    why = tr(
        "Your signal differs from day to day, so one day is half an enrolment. Each further day makes it "
        "likelier that you get in. It takes two minutes."
    )
    hint(
        parent,
        tr("Your enrolment is complete. Add a day whenever you are often turned away.") if done else why,
    )
    button(row(parent, below=0), tr("Add a session"), add)
