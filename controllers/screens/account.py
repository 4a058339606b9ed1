"""My account, with the rates beside each level. The site's own follow a moment after the screen is up."""

import tkinter as tk
from collections.abc import Callable, Sequence
from functools import partial

from controllers.flows.admin.overview import site_estimate
from controllers.flows.admin.own_account import OwnAccount
from controllers.flows.common.access import Proof
from controllers.flows.common.pictures import load_picture
from controllers.flows.enrolment import pin
from controllers.screens.endings import sign_out_with
from controllers.screens.enrolment import enrol_again
from controllers.screens.headset import HeadsetSettings
from controllers.screens.login import try_first
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.pin import add_pad_day, set_up_pin
from controllers.screens.questions import ask_new_password, confirm, confirm_change
from models.accounts.account import WHAT_DELETION_LEAVES, Profile, Safeguard, SessionRecord, SiteSize
from models.accounts.tradeoffs import SiteEstimate, Tally, TradeOff
from models.accounts.ways import AccessFacts
from models.eeg.montage import PAD_MONTAGE
from models.pad.pin import PinUse, reaches_the_back
from models.scoring.learning import Origin
from models.scoring.levels import Level
from views.file_dialogs import ask_new_file, ask_picture
from views.i18n import tr
from views.levels import LevelPicker
from views.screens.account import AccountView
from views.screens.records import origin_of
from views.widgets import Action, Screen
from views.words import CONSEQUENCES, PIN_CONSEQUENCES, moment


class LevelFigures:
    def __init__(self, nav: Navigator, site_size: SiteSize, days: int) -> None:
        self._nav, self._site_size, self._days = nav, site_size, days
        self._estimate: SiteEstimate | None = None

    @property
    def trade_offs(self) -> dict[Level, TradeOff]:
        nav = self._nav
        return nav.workstation.trade_offs.at(
            nav.visitor.policy.method, self._site_size, self._days, nav.visitor.tally, self._estimate
        )

    def show_on(self, picker: LevelPicker) -> None:
        picker.show(self.trade_offs, self._estimate)

    def look_up(self, channels: Sequence[str], picker: Callable[[], LevelPicker]) -> None:
        """`picker` is asked for afterwards, since the screen may have been drawn anew."""

        def found(estimate: SiteEstimate) -> None:
            self._estimate = estimate
            self.show_on(picker())

        self._nav.work(lambda: site_estimate(self._nav.site, channels), found, quietly=True)


_EEG_TAB = 1


def open_account(nav: Navigator, tab: int | None = None, notice: str = "") -> None:
    def show(found: tuple[Profile, AccessFacts, Tally]) -> None:
        profile, facts, tally = found
        nav.visitor.note_policy(facts.policy, tally)
        nav.visitor.note_role(profile.account.is_admin)
        start = 0 if profile.account.is_enrolled or profile.account.pin_revision else _EEG_TAB
        nav.go(MyAccount(nav, profile, start if tab is None else tab, facts), notice)

    def load() -> tuple[Profile, AccessFacts, Tally]:
        own = OwnAccount(nav.site, nav.proof)
        return own.profile(), own.facts(), nav.site.tally()

    nav.work(load, show, partial(sign_out_with, nav))


def confirm_removal(nav: Navigator, session: SessionRecord, remove: Action) -> None:
    text = f"{origin_of(session)}, {moment(session.at)}."
    if not (session.origin.is_learned or session.provisional):
        text += " " + tr("What sign-ins and worn time have taught the template goes with it.")
    confirm(nav, tr("Remove this session?"), text, tr("Remove it"), remove)


def confirm_pin_removal(nav: Navigator, now: AccessFacts, remove: Action) -> None:
    text = tr("The PIN and its calibration are erased.")
    confirm_change(nav, tr("Remove the PIN?"), text, tr("Remove it"), remove, now, now.without_pin)


class MyAccount(Controller):
    manual = "use#your-account"

    def __init__(self, nav: Navigator, profile: Profile, tab: int, facts: AccessFacts) -> None:
        super().__init__(nav)
        self._profile, self._tab, self._facts = profile, tab, facts
        self._rates = LevelFigures(nav, profile.site_size, profile.days)

    def view(self, parent: tk.Misc) -> Screen:
        wired = reaches_the_back(self.nav.workstation.preferences.headset.channels)
        self._view = AccountView(
            parent, self, self._profile, self._rates.trade_offs, self._tab, wired, self._facts
        )
        self._rates.show_on(self._view.levels)
        return self._view

    def opened(self) -> None:
        channels = self._facts.needed_channels or self.nav.workstation.preferences.headset.channels
        self._rates.look_up(channels, lambda: self._view.levels)

    def tab_changed(self, index: int) -> None:
        self._tab = index

    def set_level(self, level: Level) -> None:
        self._change(lambda own: own.set_level(level), tr("Your level is saved."))

    def require(self, safeguard: Safeguard, on: bool) -> None:
        nav, save = self.nav, partial(self._change, lambda own: own.require(safeguard, on))
        change = self._facts, self._facts.with_account(**{safeguard.field: on})

        if on:
            text = tr(CONSEQUENCES[safeguard]) + " " + tr("It is turned on only after one successful try.")
            try_it = partial(try_first, nav, safeguard, save, self._reopen)
            nav.work(
                lambda: self._own().check_requirable(safeguard),
                lambda _: confirm_change(nav, tr("Require this?"), text, tr("Try it now"), try_it, *change),
                nav.refuse,
            )
        else:
            text = tr("Your account will be easier to get into.")
            confirm_change(nav, tr("Stop requiring this?"), text, tr("Turn it off"), save, *change)

    def add_pad_day(self) -> None:
        add_pad_day(self.nav, self._reopen)

    def remove_session(self, session: SessionRecord) -> None:
        confirm_removal(self.nav, session, lambda: self._change(lambda own: own.remove_session(session.key)))

    def set_worn_time(self, on: bool) -> None:
        save = partial(self._change, lambda own: own.set_worn_time(on))
        if on or not any(session.origin is Origin.WORN for session in self._profile.sessions):
            save()
        else:
            text = tr("The worn days in your template are removed.")
            confirm(self.nav, tr("Stop learning from worn time?"), text, tr("Turn it off"), save)

    def set_up_pin(self) -> None:
        set_up_pin(self.nav, self._reopen)

    def use_pin(self, use: PinUse) -> None:
        nav, after = self.nav, self._facts.with_account(pin_use=use.value)
        save = partial(self._change, lambda _: pin.set_use(nav.site, nav.proof, use))
        text = tr(PIN_CONSEQUENCES[use])
        confirm_change(nav, tr("Change how you sign in?"), text, tr("Change it"), save, self._facts, after)

    def remove_pin(self) -> None:
        nav = self.nav
        remove = partial(self._change, lambda _: pin.remove_own(nav.site, nav.proof))
        confirm_pin_removal(nav, self._facts, remove)

    def wire_for_pin(self) -> None:
        self.nav.go(HeadsetSettings(self.nav, self._reopen, montage=PAD_MONTAGE))

    def add_session(self) -> None:
        enrol_again(self.nav, first_time=not self._profile.account.is_enrolled)

    def enrol_afresh(self) -> None:
        text = tr("Your present template is replaced once the new recording is saved. Until then it stays.")
        confirm(self.nav, tr("Enrol afresh?"), text, tr("Enrol afresh"), lambda: enrol_again(self.nav, True))

    def change_password(self) -> None:
        nav = self.nav

        def changed(proof: Proof) -> None:
            nav.visitor.hold(proof)
            self._reopen(tr("Your password is changed."))

        def given(password: str, remove_added: bool) -> None:
            nav.work(lambda: self._own().change_password(password, remove_added), changed)

        ask_new_password(nav, nav.visitor.name, given, self._profile.added_days)

    def change_picture(self) -> None:
        if path := ask_picture(self.nav.shell.root):
            self._change(lambda own: own.set_picture(load_picture(path)))

    def export(self) -> None:
        may_replace = self.nav.visitor.is_admin
        if path := ask_new_file(self.nav.shell.root, "my-eegauth-data.json", may_replace):
            self._change(lambda own: own.export_to(path, may_replace), tr("Wrote {path}.", path=path))

    def delete(self) -> None:
        nav = self.nav
        text = (
            f"{tr('Erases your template, picture and sign-in history for good.')} {tr(WHAT_DELETION_LEAVES)}"
        )
        delete = partial(nav.work, lambda: self._own().delete(), lambda _: nav.sign_out())
        confirm(nav, tr("Delete your account?"), text, tr("Delete"), delete)

    def _reopen(self, notice: str = "") -> None:
        open_account(self.nav, self._tab, notice)

    def _own(self) -> OwnAccount:
        return OwnAccount(self.nav.site, self.nav.proof)

    def _change(self, change: Callable[[OwnAccount], object], notice: str = "") -> None:
        self.nav.change(lambda: change(self._own()), lambda: self._reopen(notice or tr("Saved.")))
