"""Setting a PIN up."""

import tkinter as tk

from controllers.flows.common.site import check_source
from controllers.flows.enrolment.additions import Concern, Declared
from controllers.flows.enrolment.pin import PadDay, PinSetUp
from controllers.screens.endings import after_asking, set_back
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.recording import Cues, SignalCheck, Take
from models.accounts.ways import before_and_after, opens_with
from models.eeg.montage import locate
from views.i18n import tr, tr_message
from views.screens.pin import ChoosePinView
from views.widgets import Action, Screen


def set_up_pin(nav: Navigator, leave: Action) -> None:
    check_source(nav.visitor.policy, nav.workstation.source_kind)
    nav.work(lambda: PinSetUp(nav.site, nav.proof), lambda set_up: PinJourney(nav, set_up, leave).calibrate())


def add_pad_day(nav: Navigator, leave: Action) -> None:
    def added(_: None) -> None:
        nav.go_on(tr("The day is added to your PIN."), leave)

    def ready(day: PadDay) -> None:
        def heard(concern: Concern | None) -> None:
            after_asking(nav, concern, lambda declared: nav.work(lambda: day.save(declared), added), leave)

        locate(day.channels, nav.workstation.preferences.headset.channels)
        take = Take(nav.visitor.name, day.listen, heard, leave, True, True, channels=day.channels)
        nav.go(SignalCheck(nav, take))

    check_source(nav.visitor.policy, nav.workstation.source_kind)
    nav.work(lambda: PadDay(nav.site, nav.proof), ready)


class PinJourney(Controller):
    """Its own screen is the one that asks for the digits. The board runs on behind it, for the practice."""

    manual = "pin"
    resumable = True

    uses_board = True

    def __init__(self, nav: Navigator, set_up: PinSetUp, leave: Action, back: Action | None = None) -> None:
        """`leave` follows a PIN that is on, and `back` one that is given up."""
        super().__init__(nav)
        self._set_up, self._done, self._leave = set_up, leave, back or leave
        self.about = set_up.before.account.name
        # Once an account: whoever has a PIN has agreed already.
        self._agreed = set_up.before.account.pin_revision is not None

    def view(self, parent: tk.Misc) -> Screen:
        set_up, own = self._set_up, self.nav.visitor.name in ("", self.about)
        uses = {
            use: tr_message(before_and_after(set_up.before, after, own) or opens_with(after, own))
            for use in set_up.uses
            for after in [set_up.after(use)]
        }
        self._view = ChoosePinView(parent, self._chosen, self._leave, uses)
        return self._view

    def calibrate(self) -> None:
        take = Take(self.about, self._set_up.calibrate, self._calibrated, self._leave, True, self._agreed)
        self.nav.go(SignalCheck(self.nav, take))

    def _calibrated(self, worked: bool) -> None:
        self._agreed = True
        if worked:
            after_asking(self.nav, self._set_up.concern, self._choose, self._leave)
        else:
            advice = tr_message(self._set_up.advice) if self._set_up.advice else ""
            self._set_back(tr("The calibration did not work"), advice)

    def _set_back(self, title: str, text: str, *first: tuple[str, Action]) -> None:
        set_back(
            self.nav, title, text, *first, (tr("Calibrate again"), self.calibrate), (tr("Back"), self._leave)
        )

    def _choose(self, declared: Declared) -> None:
        self._set_up.declared = declared
        self.nav.go(self)

    def _chosen(self, pin: str) -> None:
        if demo := self.nav.workstation.demo:
            demo.pins[self.about] = pin
        use = self._view.use
        self.nav.work(lambda: self._set_up.choose(pin, use), lambda _: self._practise())

    def _practise(self) -> None:
        nav = self.nav
        if demo := nav.workstation.demo:
            demo.refit()
        take = Take(self.about, self._set_up.practise, self._practised, lambda: nav.go(self), True, True)
        nav.go(Cues(nav, take, nav.board.running()))

    def _practised(self, entered: bool) -> None:
        if entered:
            self.nav.go_on(tr("Your PIN is on."), self._done)
        else:
            text = tr("Nothing was changed. The digits move for each entry, so find each one first.")
            self._set_back(tr("That was not your PIN"), text, (tr("Try again"), self._practise))
