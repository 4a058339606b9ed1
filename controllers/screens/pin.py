"""Setting a PIN up."""

import tkinter as tk

from controllers.flows.pin import PinSetUp
from controllers.flows.site import check_source
from controllers.screens.endings import Setback
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.recording import SignalCheck, Take
from views.i18n import tr
from views.screens.pin import ChoosePinView
from views.widgets import Action, Screen


def set_up_pin(nav: Navigator, leave: Action) -> None:
    check_source(nav.policy, nav.workstation.source_kind)
    nav.work(lambda: PinSetUp(nav.site, nav.proof), lambda set_up: PinJourney(nav, set_up, leave).calibrate())


class PinJourney(Controller):
    """Its own screen is the one that asks for the digits."""

    def __init__(self, nav: Navigator, set_up: PinSetUp, leave: Action) -> None:
        super().__init__(nav)
        self._set_up, self._leave = set_up, leave

    def view(self, parent: tk.Misc) -> Screen:
        return ChoosePinView(parent, self._chosen, self._leave)

    def calibrate(self) -> None:
        nav = self.nav
        nav.go(
            SignalCheck(
                nav,
                Take(nav.signed_in_as, self._set_up.calibrate, self._calibrated, self._leave, flashes=True),
            )
        )

    def _calibrated(self, worked: bool) -> None:
        title = tr("The calibration did not work")
        advice = tr(
            "The keys that you looked at did not stand out in your signal. Reseat the electrodes at the back "
            "of your head, count each flash silently, and try again. For some people it never works."
        )
        failed = Setback(
            self.nav, title, advice, (tr("Calibrate again"), self.calibrate), (tr("Back"), self._leave)
        )
        self.nav.go(self if worked else failed)

    def _chosen(self, pin: str) -> None:
        if demo := self.nav.workstation.demo:
            demo.pins[self.nav.signed_in_as] = pin
        self.nav.work(lambda: self._set_up.choose(pin), lambda _: self._practise())

    def _practise(self) -> None:
        nav = self.nav
        nav.go(
            SignalCheck(
                nav,
                Take(
                    nav.signed_in_as,
                    self._set_up.practise,
                    self._practised,
                    lambda: nav.go(self),
                    flashes=True,
                    agreed=True,
                ),
            )
        )

    def _practised(self, entered: bool) -> None:
        if entered:
            self.nav.pending_notice = tr("Your PIN is on.")
            self._leave()
            return
        actions = (
            (tr("Try again"), self._practise),
            (tr("Calibrate again"), self.calibrate),
            (tr("Back"), self._leave),
        )
        self.nav.go(
            Setback(
                self.nav,
                tr("That was not your PIN"),
                tr("Nothing was changed. The digits move for each entry, so find each one first."),
                *actions,
            )
        )
