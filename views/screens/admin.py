"""Administration: users, the audit log and the site's policy."""

import tkinter as tk
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from typing import Protocol

import ttkbootstrap as ttk

from models.accounts.account import AUDIT_ACTIONS, Account, AuditEntry
from models.accounts.overview import Overview
from models.accounts.policy import Method, SitePolicy
from models.errors import translatable as _
from views.i18n import tr
from views.screens.overview import fill_overview
from views.screens.study import ResearchEvents, research_page
from views.screens.upkeep import UpkeepEvents, upkeep_page
from views.table import Column, Table
from views.theme import palette, px
from views.widgets import (
    Action,
    Choice,
    Page,
    Tabs,
    button,
    choice,
    clear,
    columns,
    field,
    heading,
    hint,
    on_edit,
    panel,
    paragraph,
    row,
    switch,
)
from views.words import (
    LEVELS,
    POLICY_LABELS,
    ROLES,
    audit_detail,
    means,
    moment,
    signs_in_with,
    status,
    stored_word,
)

_MOST_WARNINGS = 2
#: The policy's switches by group, each with what it does.
_SWITCHES = {
    _("Accounts"): {
        "self-enrolment": _("Otherwise an administrator enrols them."),
        "guard": _("The headset must stay on, and the computer locks when it comes off."),
        "worn-time": _("For those who agree. When this is off, worn days do not count."),
    },
    _("What a sign-in takes"): {
        "eeg-required": _("The password alone no longer opens an account that has EEG."),
        "pin": _("Whoever has set a PIN must enter it on the headset, and cannot remove it."),
        "liveness": _("With all imagery. It adds 25 seconds, and rules files out."),
        "task-check": _("Of those whose imagery can be decoded."),
    },
    _("Weaker ways in"): {
        "pin-alone": _("It is a secret, not a biometric."),
        "file-login": _("Anyone who holds an unused recording of a person can then sign in as them."),
        "lsl-login": _("Any program on the computer can publish a stream."),
        "lsl-network": _("Then so can any computer on the network."),
    },
    _("For teaching and testing"): {
        "simulated-sources": _("For testing only."),
        "blink-projection": _("It did not clearly help on the recordings measured."),
    },
}


def _who(entry: AuditEntry) -> str:
    return " → ".join(dict.fromkeys(filter(None, (entry.actor, entry.subject))))


def _unless_done(entry: AuditEntry) -> str:
    return (
        f": {stored_word(entry.outcome)}" if entry.outcome in ("failed", "unfinished", "unconfirmed") else ""
    )


class AdminEvents(Protocol):
    def tab_changed(self, index: int) -> None: ...
    def search(self, text: str) -> None: ...
    def open_record(self, account: Account) -> None: ...
    def enrol(self) -> None: ...
    def identify(self) -> None: ...
    def filter_audit(self) -> None: ...
    def export_audit(self) -> None: ...
    def set_policy(self, key: str, value: str) -> None: ...


class AdminView(Page):
    def __init__(
        self,
        parent: tk.Misc,
        events: AdminEvents,
        now: datetime,
        look_alikes: Sequence[AuditEntry],
        policy: SitePolicy,
        tab: int,
        upkeep: UpkeepEvents,
        research: ResearchEvents,
    ) -> None:
        super().__init__(parent, tr("Administration"))
        self._events = events
        self.first = tabs = Tabs(self.body)
        self._overview = tabs.page(tr("Overview"))
        self._add_users(tabs.page(tr("Users")), now, look_alikes)
        self._add_audit(tabs.page(tr("Audit log")), upkeep.check_audit)
        self._add_policy(tabs.page(tr("Site policy")), policy)
        upkeep_page(tabs.page(tr("Upkeep")), upkeep)
        research_page(tabs.page(tr("Research")), research)
        tabs.open_at(tab, events.tab_changed)

    def show_overview(self, overview: Overview, open_named: Callable[[str], object]) -> None:
        clear(self._overview)
        fill_overview(self._overview, overview, open_named)

    @property
    def audit_filter(self) -> tuple[str, str, str]:
        return self._user.get(), self._action.value, self._since.get()

    def _add_users(self, parent: tk.Misc, now: datetime, look_alikes: Sequence[AuditEntry]) -> None:
        events, bar = self._events, row(parent)
        ttk.Label(bar, text=tr("Name")).pack(side="left")
        search = ttk.Entry(bar, name="search", width=8)
        search.pack(side="left", fill="x", expand=True, padx=px(10))
        on_edit(search, lambda: events.search(search.get()))
        button(bar, tr("Open record"), lambda: self.users.open_selected(), "primary")
        button(bar, tr("Enrol someone"), events.enrol)
        button(bar, tr("Who is wearing the headset?"), events.identify).pack(padx=0)
        for entry in look_alikes[:_MOST_WARNINGS]:
            text = tr(
                "At enrolment, {newcomer} closely matched {twin}. They may be one person.",
                newcomer=entry.subject,
                twin=entry.detail,
            )
            paragraph(parent, f"▲ {text}", colour=palette().warning)
        roles, levels = ({key: tr(word) for key, word in words.items()} for words in (ROLES, LEVELS))
        table: list[Column[Account]] = [
            Column(tr("Name"), 260, lambda a: a.name),
            Column(tr("Role"), 130, lambda a: roles[a.role]),
            Column(tr("Level"), 120, lambda a: levels[a.level], lambda a: -a.level.target_far),
            Column(tr("Signs in with"), 130, signs_in_with),
            Column(tr("Sessions"), 90, lambda a: a.sessions, lambda a: a.sessions),
            Column(tr("Status"), 130, lambda a: status(a, now)),
            Column(
                tr("Last sign-in"),
                160,
                lambda a: moment(a.last_login_at),
                lambda a: a.last_login_at or datetime.min,
            ),
        ]
        self.users = Table(parent, "users", table, tr("Nobody by that name"), events.open_record, paged=True)

    def _add_audit(self, parent: tk.Misc, check: Action) -> None:
        events = self._events
        actions = {code: tr(word) for code, word in AUDIT_ACTIONS.items()}
        user, action, since = columns(parent, 1, 1, 1, expand=False, gap=12)
        self._user = field(user, tr("Name"), "audit_user")
        choices = {"": tr("All")} | actions
        self._action = choice(action, tr("Action"), "audit_action", choices, "", events.filter_audit)
        self._since = field(since, tr("Since (YYYY-MM-DD)"), "audit_since")
        for entry in (self._user, self._since):
            entry.bind("<Return>", lambda event: events.filter_audit())
        bar = row(parent)
        button(bar, tr("Filter"), events.filter_audit, "primary")
        button(bar, tr("Export CSV…"), events.export_audit)
        button(bar, tr("Check the log"), check)
        table: list[Column[AuditEntry]] = [
            Column(tr("Time"), 160, lambda e: moment(e.at), lambda e: e.number),
            Column(tr("Who"), 150, _who),
            Column(tr("Action"), 190, lambda e: actions.get(e.action, e.action) + _unless_done(e)),
            Column(tr("Detail"), 150, audit_detail, shrinks=True),
            Column(tr("Means"), 110, lambda e: means(e.means)),
            Column(tr("Workstation"), 100, lambda e: e.workstation),
        ]
        self.audit = Table(parent, "audit", table, tr("No entries match."), paged=True)

    def _add_policy(self, parent: tk.Misc, policy: SitePolicy) -> None:
        values = policy.as_text()
        left, right = columns(parent, 1, 1, gap=16)
        accounts, sign_in, _weaker, teaching = groups = [panel(left), panel(right), panel(left), panel(right)]
        for group, (title, switches) in zip(groups, _SWITCHES.items(), strict=True):
            heading(group, tr(title))
            for key, explanation in switches.items():
                switch(group, tr(POLICY_LABELS[key]), values[key] == "on", partial(self._switched, key))
                hint(group, tr(explanation), below=3, indent=36)
        methods = {
            Method.CALIBRATED.value: tr("Calibrated (recommended)"),
            Method.CLASSIC.value: tr("Classic (the published rule)"),
        }
        minutes = {str(n): str(n) for n in sorted({1, 2, 5, 10, 15, 30, 60, policy.idle_minutes})}
        levels = {level.value: tr(word) for level, word in LEVELS.items()}
        self._choices: dict[str, Choice] = {
            key: choice(place, label, key, options, values[key], partial(self._chosen, key))
            for place, key, label, options in (
                (sign_in, "lowest-level", tr("Lowest level allowed"), levels),
                (accounts, "idle-minutes", tr("Sign out after idle minutes"), minutes),
                (teaching, "method", tr("Method"), methods),
            )
        }
        hint(
            teaching,
            tr(
                "Classic turns most owners away, and lets more strangers in as templates grow. "
                "It is for teaching and comparison."
            ),
        )

    def _chosen(self, key: str) -> None:
        self._events.set_policy(key, self._choices[key].value)

    def _switched(self, key: str, on: bool) -> None:
        self._events.set_policy(key, "on" if on else "off")
