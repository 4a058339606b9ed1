"""Administration: the lists, and one user's record."""

import tkinter as tk
from collections.abc import Callable
from functools import partial
from operator import itemgetter

from controllers.flows.admin.administration import AccountList, Administration
from controllers.flows.admin.overview import overview
from controllers.flows.common import exports
from controllers.screens.account import confirm_pin_removal, confirm_removal
from controllers.screens.enrolment import enrol_someone
from controllers.screens.identification import identify
from controllers.screens.login import try_first
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.questions import ask_new_password, confirm, confirm_change
from controllers.screens.research import Research
from controllers.screens.upkeep import Upkeep
from db.audit import AuditFilter
from models.accounts.account import (
    WHAT_DELETION_LEAVES,
    Account,
    Profile,
    Role,
    Safeguard,
    SessionRecord,
    one_row_an_act,
    search_form,
)
from models.accounts.policy import SitePolicy
from models.accounts.ways import AccessFacts
from models.errors import Message
from views.file_dialogs import ask_new_file
from views.i18n import tr, tr_message
from views.screens.admin import AdminView
from views.screens.records import RecordView
from views.widgets import Action, Screen
from views.words import POLICY_CONSEQUENCES

_OVERVIEW_TAB, _USERS_TAB, _AUDIT_TAB, _POLICY_TAB, _UPKEEP_TAB = range(5)


def _admin(nav: Navigator) -> Administration:
    return Administration(nav.site, nav.proof)


def open_admin(nav: Navigator, notice: str = "", tab: int = _OVERVIEW_TAB) -> None:
    def show(found: "tuple[Lists, SitePolicy]") -> None:
        nav.visitor.note_policy(found[1])
        nav.go(found[0], notice)

    nav.work(lambda: (Lists(nav, _admin(nav).accounts(), tab), _admin(nav).policy()), show)


class Lists(Controller):
    manual = "site#the-administration-pages"

    def __init__(self, nav: Navigator, listed: AccountList, tab: int) -> None:
        super().__init__(nav)
        self._listed, self._tab = listed, tab
        self._searchable = sorted(
            ((search_form(one.name), one) for one in listed.accounts), key=itemgetter(0)
        )
        self._upkeep = Upkeep(nav, lambda: nav.go(self))

    def view(self, parent: tk.Misc) -> Screen:
        listed, policy, back = self._listed, self.nav.visitor.policy, partial(self.nav.go, self)
        tabs = self._tab, self._upkeep, Research(self.nav, back)
        self._view = AdminView(parent, self, listed.now, listed.look_alikes, policy, *tabs)
        self.search("")
        return self._view

    def tab_changed(self, index: int) -> None:
        self._tab = index
        if index == _AUDIT_TAB:
            self.filter_audit()
        elif index == _OVERVIEW_TAB:
            nav, opened = self.nav, partial(open_record, self.nav)
            nav.work(
                lambda: overview(nav.site, nav.proof),
                lambda found: self._view.show_overview(found, opened),
                quietly=True,
            )

    def search(self, text: str) -> None:
        wanted = search_form(text)
        self._view.users.show([account for form, account in self._searchable if wanted in form])

    def open_record(self, account: Account) -> None:
        open_record(self.nav, account.name)

    def enrol(self) -> None:
        enrol_someone(self.nav)

    def identify(self) -> None:
        identify(self.nav, lambda: open_admin(self.nav, tab=_USERS_TAB))

    def filter_audit(self) -> None:
        wanted = self._filter()
        self.nav.work(
            lambda: _admin(self.nav).audit(wanted),
            lambda entries: self._view.audit.show(one_row_an_act(entries)),
            quietly=True,
        )

    def export_audit(self) -> None:
        nav, wanted = self.nav, self._filter()
        if path := ask_new_file(self._view, "audit-log.csv"):
            notice = tr("Wrote {path}.", path=path)
            nav.work(lambda: _admin(nav).export_audit(path, wanted), lambda _: nav.shell.notify(notice))

    def set_policy(self, key: str, value: str) -> None:
        nav = self.nav

        def saved() -> None:
            nav.visitor.note_policy(nav.visitor.policy.setting(key, value))
            nav.go(self, tr("Saved."))
            nav.visit_changed()

        def save() -> None:
            nav.change(lambda: _admin(nav).set_policy(key, value), saved)

        def after_a_try() -> None:
            """Only an administrator who cannot fall back on the password could be shut out by this."""
            own = next(account for account in self._listed.accounts if account.name == nav.visitor.name)
            if (
                value == "on"
                and key in (Safeguard.LIVENESS, Safeguard.TASK)
                and (own.require_password or nav.visitor.policy.eeg_required)
                and own.is_enrolled
            ):
                try_first(nav, Safeguard(key), save, lambda: nav.go(self))
            else:
                save()

        def ask(change: Message | None) -> None:
            follows = POLICY_CONSEQUENCES.get((key, value)) or POLICY_CONSEQUENCES.get((key, ""))
            if parts := [*([tr(follows)] if follows else []), *([tr_message(change)] if change else [])]:
                confirm(
                    nav, tr("Change this for everyone?"), "\n\n".join(parts), tr("Change it"), after_a_try
                )
            else:
                save()

        if nav.busy:
            nav.redraw()
        elif value != nav.visitor.policy.as_text()[key]:
            nav.work(lambda: _admin(nav).effect_of_policy(key, value), ask)

    def _filter(self) -> AuditFilter:
        user, action, since = self._view.audit_filter
        return AuditFilter(user, action, exports.parse_day(since))


def open_record(nav: Navigator, name: str, notice: str = "") -> None:
    nav.work(
        lambda: Record(nav, _admin(nav).profile(name), _admin(nav).facts(name)),
        lambda record: nav.go(record, notice),
    )


class Record(Controller):
    manual = "site#the-administration-pages"

    def __init__(self, nav: Navigator, profile: Profile, facts: AccessFacts) -> None:
        super().__init__(nav)
        self._profile, self._name = profile, profile.account.name
        self._facts = facts
        self.back: Action = partial(open_admin, nav, tab=_USERS_TAB)

    def view(self, parent: tk.Misc) -> Screen:
        return RecordView(parent, self, self._profile, self._facts)

    def unlock(self) -> None:
        self._change(lambda admin: admin.unlock(self._name))

    def set_disabled(self, disabled: bool) -> None:
        title = tr("Disable this account?") if disabled else tr("Enable this account?")
        change = partial(self._change, lambda admin: admin.set_disabled(self._name, disabled), True)
        self._confirm(title, "", tr("Change it"), change, self._facts.with_account(disabled=disabled))

    def remove_session(self, session: SessionRecord) -> None:
        remove = partial(self._change, lambda admin: admin.remove_session(self._name, session.key))
        confirm_removal(self.nav, session, remove)

    def reset_password(self) -> None:
        def given(password: str, remove_added: bool) -> None:
            self.nav.work(
                lambda: _admin(self.nav).reset_password(self._name, password, remove_added),
                lambda _: self._changed(True, tr("The password is reset, and the account is not locked.")),
            )

        ask_new_password(self.nav, self._name, given, self._profile.added_days)

    def require_enrolment(self) -> None:
        text = tr(
            "The template of {name} is erased. They sign in with their password and enrol again.",
            name=self._name,
        )
        erase = partial(self._change, lambda admin: admin.require_enrolment(self._name))
        after = self._facts.without_template
        self._confirm(tr("Require a new enrolment?"), text, tr("Erase the template"), erase, after)

    def clear_pin(self) -> None:
        clear = partial(self._change, lambda admin: admin.clear_pin(self._name))
        confirm_pin_removal(self.nav, self._facts, clear)

    def set_role(self, role: Role) -> None:
        promoted = tr(
            "{name} will see every record, and can reset any password or delete any account.", name=self._name
        )
        demoted = tr(
            "{name} will no longer manage this site, and their recovery codes will not work.", name=self._name
        )
        change = partial(self._change, lambda admin: admin.set_role(self._name, role), True)
        text, after = promoted if role is Role.ADMIN else demoted, self._facts.with_account(role=role)
        self._confirm(tr("Change this role?"), text, tr("Change it"), change, after)

    def delete(self) -> None:
        nav = self.nav

        def deleted() -> None:
            if self._name == nav.visitor.name:
                nav.sign_out()
            else:
                open_admin(nav, tr("Deleted {name}.", name=self._name), _USERS_TAB)

        text = tr("The template, picture and sign-in history of {name} are erased for good.", name=self._name)
        text += f" {tr(WHAT_DELETION_LEAVES)}"
        delete = partial(nav.change, lambda: _admin(nav).delete(self._name), deleted)
        confirm(nav, tr("Delete this account?"), text, tr("Delete"), delete)

    def _confirm(self, title: str, text: str, verb: str, action: Action, after: AccessFacts) -> None:
        confirm_change(self.nav, title, text, verb, action, self._facts, after)

    def _change(self, change: Callable[[Administration], object], ends_own_session: bool = False) -> None:
        self.nav.change(lambda: change(_admin(self.nav)), lambda: self._changed(ends_own_session))

    def _changed(self, ends_own_session: bool, notice: str = "") -> None:
        if ends_own_session and self._name == self.nav.visitor.name:
            self.nav.sign_out()
        else:
            open_record(self.nav, self._name, notice or tr("Saved."))
