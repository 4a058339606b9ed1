"""One user's record, for an administrator."""

import tkinter as tk
from typing import Protocol

import ttkbootstrap as ttk

from models.accounts.account import Profile, Role, SessionRecord
from models.accounts.ways import AccessFacts, opens_with
from views.i18n import tr, tr_message
from views.score_plot import ScorePlot
from views.screens.records import attempts_table, sessions_table, template_age
from views.theme import palette, px
from views.widgets import Page, Portrait, Tabs, button, columns, enable, paragraph, row
from views.words import LEVELS, ROLES, status


class RecordEvents(Protocol):
    def unlock(self) -> None: ...
    def set_disabled(self, disabled: bool) -> None: ...
    def reset_password(self) -> None: ...
    def require_enrolment(self) -> None: ...
    def remove_session(self, session: SessionRecord) -> None: ...
    def clear_pin(self) -> None: ...
    def set_role(self, role: Role) -> None: ...
    def delete(self) -> None: ...
    def back(self) -> None: ...


class RecordView(Page):
    def __init__(self, parent: tk.Misc, events: RecordEvents, profile: Profile, facts: AccessFacts) -> None:
        account = profile.account
        ways = tr_message(opens_with(facts, own=False))
        super().__init__(parent, account.name, ways, events.back)
        main, actions = columns(self.body, 7, 3, gap=24)
        top = row(main, below=10)
        Portrait(top, 56, account.name, profile.picture).pack(side="left", padx=(0, px(14)))
        beside = ttk.Frame(top)
        beside.pack(side="left", fill="x", expand=True)
        level = tr("Level: {level}", level=tr(LEVELS[profile.level]))
        paragraph(
            beside,
            "  ·  ".join((tr(ROLES[account.role]), status(account, profile.now), level)),
            "Heading",
            below=2,
        )
        sessions = tr("Sessions: {count}", count=account.sessions)
        details = (sessions, template_age(profile), ", ".join(profile.channels))
        paragraph(beside, "  ·  ".join(filter(None, details)), colour=palette().muted, below=0)
        tabs = Tabs(main)
        ScorePlot(tabs.page(tr("Scores")), profile.attempts)
        attempts_table(tabs.page(tr("Recent attempts")), profile)
        sessions_table(tabs.page(tr("Sessions")), profile, events.remove_session)
        admin = account.role is Role.ADMIN
        for text, action, possible in (
            (tr("Unlock"), events.unlock, True),
            (
                tr("Enable") if account.disabled else tr("Disable"),
                lambda: events.set_disabled(not account.disabled),
                True,
            ),
            (tr("Reset password"), events.reset_password, True),
            (tr("Require a new enrolment"), events.require_enrolment, account.is_enrolled),
            (tr("Clear the PIN"), events.clear_pin, account.pin_revision is not None),
            (
                tr("Make a plain user") if admin else tr("Make administrator"),
                lambda: events.set_role(Role.USER if admin else Role.ADMIN),
                True,
            ),
        ):
            enable(button(actions, text, action, side="top"), possible)
        button(actions, tr("Delete account"), events.delete, "danger", "top")
