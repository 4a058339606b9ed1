"""My account → PIN, and the steps of setting one up."""

import tkinter as tk
from collections.abc import Callable
from typing import Protocol

from models.accounts import Account
from models.errors import InputError
from models.p300.pin import PinUse
from models.policy import SitePolicy
from views.i18n import tr
from views.theme import palette
from views.variables import TextVariable
from views.widgets import Action, Card, button, columns, enable, field, heading, hint, paragraph, radio, row


class PinEvents(Protocol):
    def set_up_pin(self) -> None: ...
    def use_pin(self, use: PinUse) -> None: ...
    def remove_pin(self) -> None: ...
    def wire_for_pin(self) -> None: ...


def pin_page(
    parent: tk.Misc, events: PinEvents, account: Account, policy: SitePolicy, wired: bool
) -> tk.StringVar:
    """Keep the variable that is returned, or Tk forgets it."""
    about, choice = columns(parent, 1, 1, gap=40)
    heading(about, tr("A PIN entered by attention"))
    paragraph(
        about,
        tr(
            "You look at each digit on a flashing pad, and your brain's answer picks it. Setting it up takes "
            "a three-minute calibration and one practice entry. Someone who films your eyes may learn it."
        ),
        below=14,
    )
    if not wired:
        paragraph(
            about,
            tr(
                "It needs electrodes at the back of the head, which this headset lacks. The montage C3, Cz, "
                "C4, Fz, Pz, PO7, Oz, PO8 serves both the pad and imagery."
            ),
            colour=palette().warning,
        )
    actions, has_pin = row(about), account.pin_revision is not None
    if wired:
        button(actions, tr("Set a new PIN") if has_pin else tr("Set up a PIN"), events.set_up_pin, "primary")
    else:
        button(actions, tr("Change the montage…"), events.wire_for_pin)
    use = TextVariable(parent, account.pin_at(policy).value)
    if not has_pin:
        return use
    button(actions, tr("Remove my PIN"), events.remove_pin, "danger")
    heading(choice, tr("When I sign in with the headset"))
    for option, title, explanation, allowed in (
        (
            PinUse.BESIDE,
            tr("PIN and imagery"),
            tr("A stranger needs both your PIN and a signal like yours."),
            True,
        ),
        (
            PinUse.ALONE,
            tr("PIN alone"),
            tr("A secret, not a biometric: anyone who knows it may get in."),
            policy.pin_alone,
        ),
        (PinUse.OFF, tr("Imagery alone"), tr("The PIN is kept, and not asked for."), not policy.pin),
    ):
        enable(radio(choice, title, use, option.value, lambda: events.use_pin(PinUse(use.get()))), allowed)
        hint(choice, explanation if allowed else tr("This site does not allow it."), indent=24)
    return use


class ChoosePinView(Card):
    def __init__(self, parent: tk.Misc, given: Callable[[str], object], cancel: Action) -> None:
        super().__init__(parent, tr("The calibration worked"), "check-circle", palette().success, cancel)
        self.say(tr("Choose a PIN of 4 to 8 digits. It is turned on once you have entered it on the pad."))
        left, right = columns(self.body, 1, 1, expand=False, gap=12)
        pin, again = (
            field(left, tr("PIN"), "pin", secret=True),
            field(right, tr("PIN again"), "again", secret=True),
        )

        def submit() -> None:
            if pin.get() != again.get():
                raise InputError("The two PINs differ. Type them again.").at("again")
            given(pin.get())

        again.bind("<Return>", lambda event: submit())
        self.offer((tr("Practise it"), submit), (tr("Cancel"), cancel))
        self.first = pin
