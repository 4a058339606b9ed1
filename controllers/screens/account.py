"""My account."""

import tkinter as tk
from collections.abc import Callable
from functools import partial

from controllers.flows import pin
from controllers.flows.access import Proof
from controllers.flows.account import OwnAccount
from controllers.flows.pictures import load_picture
from controllers.screens.endings import Stopped
from controllers.screens.enrolment import enrol_again
from controllers.screens.headset import HeadsetSettings
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.pin import set_up_pin
from controllers.screens.safeguards import try_first
from models.accounts import Profile, Safeguard
from models.errors import EegAuthError
from models.montage import PAD_MONTAGE
from models.p300.pin import PinUse, reaches_the_back
from models.policy import Level, SitePolicy
from models.tradeoffs import Tally
from views.file_dialogs import ask_new_file, ask_picture
from views.i18n import tr
from views.screens.account import AccountView
from views.widgets import Screen
from views.words import CONSEQUENCES, PIN_CONSEQUENCES

_EEG_TAB = 1


def open_account(nav: Navigator, tab: int | None = None, notice: str = "") -> None:
    def show(found: tuple[Profile, SitePolicy, Tally]) -> None:
        profile, nav.policy, nav.tally = found
        nav.is_admin = profile.account.is_admin
        start = 0 if profile.account.is_enrolled else _EEG_TAB
        nav.go(MyAccount(nav, profile, start if tab is None else tab), notice)

    def refused(error: EegAuthError) -> None:
        nav.hold(None)
        nav.go(Stopped(nav, error, nav.home))

    nav.work(
        lambda: (OwnAccount(nav.site, nav.proof).profile(), nav.site.policy(), nav.site.tally()),
        show,
        refused,
    )


class MyAccount(Controller):
    def __init__(self, nav: Navigator, profile: Profile, tab: int) -> None:
        super().__init__(nav)
        self._profile, self._tab = profile, tab

    def view(self, parent: tk.Misc) -> Screen:
        profile, policy = self._profile, self.nav.policy
        trade_offs = self.nav.workstation.trade_offs.at(
            policy.method, profile.calibration, profile.days, self.nav.tally
        )
        wired = reaches_the_back(self.nav.workstation.preferences.headset.channels)
        return AccountView(parent, self, profile, policy, trade_offs, self._tab, wired)

    def tab_changed(self, index: int) -> None:
        self._tab = index

    def set_level(self, level: Level) -> None:
        self._change(lambda own: own.set_level(level), tr("Your level is saved."))

    def require(self, safeguard: Safeguard, on: bool) -> None:
        nav = self.nav

        def save() -> None:
            self._change(lambda own: own.require(safeguard, on), tr("Saved."))

        if on:
            text = tr(CONSEQUENCES[safeguard]) + " " + tr("It is turned on only after one successful try.")
            back = partial(open_account, nav, self._tab)
            nav.confirm(
                tr("Require this?"), text, tr("Try it now"), lambda: try_first(nav, safeguard, save, back)
            )
        else:
            nav.confirm(
                tr("Stop requiring this?"),
                tr("Your account will be easier to get into."),
                tr("Turn it off"),
                save,
            )

    def set_up_pin(self) -> None:
        set_up_pin(self.nav, partial(open_account, self.nav, self._tab))

    def use_pin(self, use: PinUse) -> None:
        nav = self.nav

        def save() -> None:
            self._change(lambda _: pin.set_use(nav.site, nav.proof, use), tr("Saved."))

        nav.confirm(tr("Change how you sign in?"), tr(PIN_CONSEQUENCES[use]), tr("Change it"), save)

    def remove_pin(self) -> None:
        nav = self.nav

        def remove() -> None:
            self._change(lambda _: pin.remove_own(nav.site, nav.proof), tr("Saved."))

        nav.confirm(
            tr("Remove the PIN?"), tr("The PIN and its calibration are erased."), tr("Remove it"), remove
        )

    def wire_for_pin(self) -> None:
        self.nav.go(
            HeadsetSettings(self.nav, partial(open_account, self.nav, self._tab), montage=PAD_MONTAGE)
        )

    def add_session(self) -> None:
        enrol_again(self.nav, first_time=not self._profile.account.is_enrolled)

    def enrol_afresh(self) -> None:
        text = tr("Your present template is replaced once the new recording is saved. Until then it stays.")
        self.nav.confirm(
            tr("Enrol afresh?"), text, tr("Enrol afresh"), lambda: enrol_again(self.nav, afresh=True)
        )

    def change_password(self) -> None:
        nav = self.nav

        def changed(proof: Proof) -> None:
            nav.hold(proof)
            open_account(nav, self._tab, tr("Your password is changed."))

        nav.ask_new_password(
            nav.signed_in_as,
            lambda password: nav.work(lambda: self._own().change_password(password), changed),
        )

    def change_picture(self) -> None:
        if path := ask_picture(self.nav.shell.root):
            self._change(lambda own: own.set_picture(load_picture(path)), tr("Saved."))

    def export(self) -> None:
        if path := ask_new_file(self.nav.shell.root, "my-eegauth-data.json", self.nav.is_admin):
            self._change(
                lambda own: own.export_to(path, replace=self.nav.is_admin), tr("Wrote {path}.", path=path)
            )

    def delete(self) -> None:
        nav = self.nav
        text = tr("Erases your template, picture and sign-in history for good.")
        nav.confirm(
            tr("Delete your account?"),
            text,
            tr("Delete"),
            lambda: nav.work(lambda: self._own().delete(), lambda _: nav.sign_out()),
        )

    def _own(self) -> OwnAccount:
        return OwnAccount(self.nav.site, self.nav.proof)

    def _change(self, change: Callable[[OwnAccount], object], notice: str) -> None:
        self.nav.change(lambda: change(self._own()), lambda: open_account(self.nav, self._tab, notice))
