"""My account."""

import tkinter as tk
from collections.abc import Mapping
from functools import partial
from typing import Protocol

from models.accounts.account import Profile, Safeguard, SessionRecord, SiteSize
from models.accounts.tradeoffs import TradeOff
from models.accounts.ways import AccessFacts, opens_with
from models.errors import translatable as _
from models.pad.pin import PinUse
from models.scoring.levels import Level
from views.i18n import tr, tr_message
from views.levels import LevelPicker
from views.screens.pin import PinEvents, pin_page
from views.screens.records import attempts_table, sessions_table, template_age
from views.theme import palette, px
from views.widgets import Page, Portrait, Tabs, button, columns, enable, heading, hint, paragraph, row, switch
from views.words import ROLES, WORN_TIME, moment, percent

_BELOW_NIST = _(
    "No level meets the NIST standard for biometric sign-in. For anything valuable, require the password too."
)
_SITE_SIZES = {
    SiteSize.ALONE: _("Nobody else here uses your electrodes, so you are judged on your own signal alone."),
    SiteSize.FEW: _("Others here who use your electrodes: {others}. They help to keep strangers out."),
    SiteSize.GOOD: _("{others} others here use your electrodes. They help to keep strangers out."),
}


class AccountEvents(PinEvents, Protocol):
    def tab_changed(self, index: int) -> None: ...
    def set_level(self, level: Level) -> None: ...
    def require(self, safeguard: Safeguard, on: bool) -> None: ...
    def add_session(self) -> None: ...
    def set_worn_time(self, on: bool) -> None: ...
    def remove_session(self, session: SessionRecord) -> None: ...
    def enrol_afresh(self) -> None: ...
    def change_password(self) -> None: ...
    def change_picture(self) -> None: ...
    def export(self) -> None: ...
    def delete(self) -> None: ...


class AccountView(Page):
    def __init__(
        self,
        parent: tk.Misc,
        events: AccountEvents,
        profile: Profile,
        trade_offs: Mapping[Level, TradeOff],
        tab: int,
        wired_for_pin: bool,
        facts: AccessFacts,
    ) -> None:
        super().__init__(parent, tr("My account"), tr_message(opens_with(facts)))
        self._events, self._profile, self._policy = events, profile, (policy := facts.policy)
        self.first = tabs = Tabs(self.body)
        levels = tabs.page(tr("Security"))
        pad = profile.account.pin_at(policy) is PinUse.RECOGNISED
        self.levels = LevelPicker(
            levels, trade_offs, profile.level, policy.lowest_level, events.set_level, pad
        )
        hint(levels, tr(_BELOW_NIST))
        self._add_safeguards(levels)
        self._add_template(tabs.page(tr("My EEG")))
        pin_page(tabs.page(tr("PIN")), events, facts, wired_for_pin)
        attempts_table(tabs.page(tr("Recent attempts")), profile)
        self._add_profile(tabs.page(tr("Profile and data")))
        tabs.open_at(tab, events.tab_changed)

    def _add_safeguards(self, parent: tk.Misc) -> None:
        account, policy, eligible = self._profile.account, self._policy, self._profile.task_eligible
        heading(parent, tr("Also require"))
        places = iter(columns(parent, 6, 5, 5, expand=False, gap=12))
        password = tr(
            "The password alone then no longer lets you in: if EEG fails, you need an administrator or a "
            "recovery code."
        )
        gestures = tr("Gestures at random moments, which a recording cannot foresee. It adds 25 seconds.")
        task = tr("Your imagery must follow the arrows. It stops most replays, and some honest sign-ins.")
        task = task if eligible else tr("Available once your imagery can be decoded; see My EEG.")
        for safeguard, title, explanation, imposed, offered in (
            (Safeguard.PASSWORD, tr("My password as well as EEG"), password, False, True),
            (Safeguard.LIVENESS, tr("Liveness challenge"), gestures, policy.liveness, True),
            (Safeguard.TASK, tr("Task check"), task, policy.task_check and eligible, eligible),
        ):
            on = imposed or getattr(account, safeguard.field)
            place = next(places)
            enable(
                switch(place, title, on, partial(self._events.require, safeguard)), offered and not imposed
            )
            hint(place, tr("This site requires it.") if imposed else explanation, below=0, indent=36)

    def _add_template(self, parent: tk.Misc) -> None:
        profile = self._profile
        facts, sessions = columns(parent, 1, 1, gap=40)
        sessions_table(sessions, profile, self._events.remove_session)
        if not profile.account.is_enrolled:
            heading(facts, tr("No imagery"))
            paragraph(facts, tr("You have recorded no imagery."), below=14)
            button(row(facts), tr("Record my EEG"), self._events.add_session, "primary")
            return
        heading(facts, tr("Template"))
        paragraph(facts, f"{', '.join(profile.channels)}. {template_age(profile)}.", below=4)
        advice = tr("Add a session on another day to be recognised more often.")
        if profile.days < 2:
            paragraph(facts, advice, colour=palette().warning, below=4)
        heading(facts, tr("Calibration")).pack(pady=(px(10), px(6)))
        paragraph(facts, tr(_SITE_SIZES[profile.site_size], others=profile.others), below=14)
        heading(facts, tr("Imagery"))
        decoded = tr("It takes 40 cued trials to tell whether your left and right can be decoded.")
        if profile.decodability is not None:
            decoded = tr(
                "Your left and right are decoded in {share} of trials. Guessing gives 50%; "
                "the task check needs 70%.",
                share=percent(profile.decodability),
            )
        paragraph(facts, decoded, below=18)
        actions = row(facts)
        button(actions, tr("Add a session"), self._events.add_session, "primary")
        button(actions, tr("Enrol afresh"), self._events.enrol_afresh)
        agreed, allowed = bool(profile.account.worn_time), self._policy.worn_time
        enable(
            switch(facts, tr("Learn from worn time"), agreed, self._events.set_worn_time), allowed or agreed
        )
        hint(facts, tr(WORN_TIME) if allowed else tr("This site does not allow it."), below=0, indent=36)

    def _add_profile(self, parent: tk.Misc) -> None:
        account, events = self._profile.account, self._events
        who, data = columns(parent, 1, 1, gap=40)
        Portrait(who, 96, account.name, self._profile.picture).pack(anchor="w", pady=(0, px(10)))
        paragraph(who, account.name, "Large", below=2)
        since = tr("{role}, since {date}", role=tr(ROLES[account.role]), date=moment(account.created_at))
        hint(who, since, below=16)
        actions = row(who)
        button(actions, tr("Change password"), events.change_password)
        button(actions, tr("Change picture…"), events.change_picture)
        heading(data, tr("Export"))
        paragraph(data, tr("A JSON file of what is stored about you. It is not encrypted, so keep it safe."))
        button(row(data, below=26), tr("Export my data…"), events.export)
        heading(data, tr("Delete"))
        paragraph(data, tr("Erases your template, picture and sign-in history for good."))
        button(row(data), tr("Delete my account"), events.delete, "danger")
