"""The home page, and the guard's history that it leads to."""

import tkinter as tk
from dataclasses import dataclass, replace
from functools import partial

from controllers.flows.admin import overview
from controllers.flows.admin.own_account import OwnAccount
from controllers.flows.guard.locker import conclude, no_locker, try_lock, was_tested
from controllers.screens.endings import sign_out_with
from controllers.screens.enrolment import enrol_again
from controllers.screens.guarding import Guarding
from controllers.screens.navigator import Controller, Navigator, Plain
from controllers.screens.pin import add_pad_day, set_up_pin
from controllers.screens.recovery import export_key, make_codes
from controllers.screens.upkeep import back_up
from models.accounts.overview import Chore, Welcome
from models.errors import Message
from models.guard.states import GuardState, History, LockRecord
from views.i18n import tr, tr_message
from views.screens.dialogs import Question
from views.screens.guard import GuardActions, GuardDetails, HistoryView, Learning
from views.screens.home import HomeView
from views.widgets import Action, Screen

_SAFEKEEPING = (Chore.KEEP_THE_KEY, Chore.MAKE_CODES, Chore.BACK_UP)


def open_home(
    nav: Navigator, guarding: Guarding, recognised: bool = False, explain: Action | None = None
) -> None:
    """`recognised` is just after an accepted login, and `explain` is the demo's way to its comparison."""

    def show(welcome: Welcome) -> None:
        nav.visitor.note_role(welcome.is_admin)
        if nav.workstation.demo:  # Its site is thrown away.
            welcome = replace(welcome, chores=[one for one in welcome.chores if one not in _SAFEKEEPING])
        nav.go(Home(nav, welcome, guarding, recognised, explain))
        nav.resume()

    nav.work(
        lambda: overview.welcome(nav.site, nav.proof, nav.visitor.arrival or nav.proof),
        show,
        partial(sign_out_with, nav),
    )


@dataclass(eq=False)
class Home(Controller):
    manual = "guard"

    nav: Navigator
    _welcome: Welcome
    _guarding: Guarding
    _recognised: bool
    _explain: Action | None

    def view(self, parent: tk.Misc) -> Screen:
        guarding = self._guarding
        actions = GuardActions(
            self._toggle_guard,
            guarding.take_a_break,
            guarding.lock_and_stop,
            self._hand_over,
            lambda: open_history(self.nav),
            self._answer,
            None if self.nav.workstation.demo else self._try_lock,
            was_tested(self.nav.workstation.home),
        )
        self._view = HomeView(parent, self._welcome, self._do, actions, self._recognised, self._explain)
        self.guard_changed()
        return self._view

    def guard_changed(self) -> None:
        if (report := self._guarding.report) is None:
            self._view.guard.show(GuardDetails())
            return
        details = GuardDetails(
            report.status.state,
            report.status.problem or (None if report.locker else no_locker().message),
            report.compulsory,
            report.seconds_left,
            report.electrodes,
            report.held_by_others or not report.holding,
            self._learning(report.learns),
            report.can_stop,
            report.wearer,
        )
        self._view.guard.show(details)

    def _try_lock(self) -> None:
        nav = self.nav

        def answered(took_a_password: bool) -> None:
            try:
                found = conclude(nav.workstation.home, took_a_password)
            finally:
                nav.redraw()
            nav.shell.notify(tr_message(found))

        def seen(found: Message) -> None:
            answers = (tr("Yes, it did"), partial(answered, True)), (tr("No"), partial(answered, False))
            title = tr("Did the lock ask for your password?")
            nav.shell.open_dialog(
                lambda parent: Question(parent, title, tr_message(found), nav.redraw, *answers)
            )

        nav.work(lambda: try_lock(nav.workstation.locker()), seen)

    def _learning(self, learns: bool) -> Learning | None:
        answer = self._welcome.worn_time
        if not self._welcome.offers_worn_time or answer is False:
            return None
        return Learning.UNASKED if answer is None else Learning.ON if learns else Learning.UNTIED

    def _answer(self, agrees: bool) -> None:
        def save() -> None:
            OwnAccount(self.nav.site, self.nav.proof).set_worn_time(agrees)
            self._guarding.tie_sitting()

        self.nav.work(save, lambda _: self.nav.home())

    def _hand_over(self) -> None:
        if (status := self._guarding.status) and status.state is GuardState.HANDED_OVER:
            self._guarding.ask_to_take_back()
        else:
            self._guarding.ask_to_hand_over()

    def _toggle_guard(self) -> None:
        if self._guarding.status:
            self._guarding.ask_to_stop()
        else:
            self._guarding.start()

    def _do(self, chore: Chore) -> None:
        if chore in (Chore.RECORD, Chore.ADD_A_DAY):
            enrol_again(self.nav, first_time=chore is Chore.RECORD)
        else:
            others = {
                Chore.KEEP_THE_KEY: export_key,
                Chore.MAKE_CODES: make_codes,
                Chore.REPLACE_CODES: make_codes,
                Chore.RENEW_THE_PAD: set_up_pin,
                Chore.BACK_UP: back_up,
                Chore.ADD_A_PAD_DAY: add_pad_day,
            }
            others[chore](self.nav, self.nav.home)


def open_history(nav: Navigator) -> None:
    account, history = nav.proof.uid, nav.site.sealed_history

    def mark(lock: LockRecord) -> None:
        nav.work(lambda: history().mark(lock.number, not lock.mistaken, account), lambda _: open_history(nav))

    def show(found: History) -> None:
        manual = "guard#when-it-locks"
        nav.go(Plain(nav, lambda parent: HistoryView(parent, found, mark, nav.home), manual))

    nav.work(lambda: history().read(account), show)
