"""An account's record: the parts that its owner sees too, and the administrator's page."""

import tkinter as tk
from collections.abc import Callable
from functools import partial
from typing import Protocol

import ttkbootstrap as ttk

from models.accounts.account import AttemptRecord, Profile, Role, SessionRecord
from models.accounts.ways import AccessFacts, opens_with
from models.errors import translatable
from models.scoring.learning import Origin
from views.i18n import tr, tr_message
from views.plots import ScorePlot
from views.table import Column, Table
from views.theme import palette, px
from views.widgets import Action, Page, Portrait, Tabs, button, columns, enable, paragraph, row
from views.words import LEVELS, ROLES, moment, status, stored_word

_ORIGINS = {
    Origin.ENROLLED: translatable("Enrolment"),
    Origin.ADDED: translatable("Added after a refusal"),
    Origin.LEARNED: translatable("Learned from sign-ins"),
    Origin.WORN: translatable("Worn time"),
}


def template_age(profile: Profile) -> str:
    enrolled = profile.account.enrolled_at
    return (
        tr("Days since the last enrolled session: {days}", days=(profile.now - enrolled).days)
        if enrolled
        else tr("No imagery")
    )


def attempts_table(parent: tk.Misc, profile: Profile) -> None:
    columns: list[Column[AttemptRecord]] = [
        Column(tr("Time"), 160, lambda attempt: moment(attempt.at)),
        Column(tr("Method"), 130, lambda attempt: stored_word(attempt.kind)),
        Column(tr("Result"), 130, lambda attempt: stored_word(attempt.decision)),
        Column(tr("Reason"), 180, lambda attempt: stored_word(attempt.reason)),
    ]
    Table(parent, "attempts", columns, tr("No attempts yet.")).show(profile.attempts)


def origin_of(session: SessionRecord) -> str:
    origin = tr("Added after a refusal; provisional") if session.provisional else tr(_ORIGINS[session.origin])
    return f"{tr('PIN')}: {origin}" if session.pad else origin


def _length(session: SessionRecord) -> str:
    if session.worn_minutes is None:
        return tr("{count} trials", count=session.trials)
    return tr("{minutes:.1f} min", minutes=session.worn_minutes)


def sessions_table(parent: tk.Misc, profile: Profile, remove: Callable[[SessionRecord], object]) -> None:
    columns: list[Column[SessionRecord]] = [
        Column(tr("Time"), 160, lambda session: moment(session.at)),
        Column(tr("Source"), 200, origin_of),
        Column(tr("Length"), 110, _length, lambda session: session.trials),
    ]
    table = Table(parent, "sessions", columns, tr("No sessions yet."), remove)
    table.show(profile.sessions)
    if profile.sessions:
        actions = row(parent, below=0)
        actions.pack(side="bottom", before=table)
        button(actions, tr("Remove this session"), table.open_selected, "danger")


class RecordEvents(Protocol):
    back: Action

    def unlock(self) -> None: ...
    def set_disabled(self, disabled: bool) -> None: ...
    def reset_password(self) -> None: ...
    def require_enrolment(self) -> None: ...
    def remove_session(self, session: SessionRecord) -> None: ...
    def clear_pin(self) -> None: ...
    def set_role(self, role: Role) -> None: ...
    def delete(self) -> None: ...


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
        summary = tr(ROLES[account.role]), status(account, profile.now), level
        paragraph(beside, "  ·  ".join(summary), "Heading", below=2)
        sessions = tr("Sessions: {count}", count=account.sessions)
        details = (sessions, template_age(profile), ", ".join(profile.channels))
        paragraph(beside, "  ·  ".join(filter(None, details)), colour=palette().muted, below=0)
        tabs = Tabs(main)
        ScorePlot(tabs.page(tr("Scores")), profile.attempts)
        attempts_table(tabs.page(tr("Recent attempts")), profile)
        sessions_table(tabs.page(tr("Sessions")), profile, events.remove_session)
        admin = account.role is Role.ADMIN
        toggled = tr("Enable") if account.disabled else tr("Disable")
        role = tr("Make a plain user") if admin else tr("Make administrator")
        offer = partial(button, actions, side="top")
        offer(tr("Unlock"), events.unlock)
        offer(toggled, lambda: events.set_disabled(not account.disabled))
        offer(tr("Reset password"), events.reset_password)
        enable(offer(tr("Require a new enrolment"), events.require_enrolment), account.is_enrolled)
        enable(offer(tr("Clear the PIN"), events.clear_pin), account.pin_revision is not None)
        offer(role, lambda: events.set_role(Role.USER if admin else Role.ADMIN))
        button(actions, tr("Delete account"), events.delete, "danger", "top")
