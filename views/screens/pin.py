"""My account → PIN, and the steps of setting one up."""

import tkinter as tk
from collections.abc import Callable, Mapping
from typing import Protocol

from models.accounts.ways import AccessFacts
from models.errors import InputError
from models.errors import translatable as _
from models.pad.pin import PinUse
from views.i18n import tr
from views.levels import on_the_pad
from views.theme import palette
from views.variables import TextVariable
from views.widgets import Action, Card, button, columns, enable, field, heading, hint, paragraph, radio, row


class PinEvents(Protocol):
    def set_up_pin(self) -> None: ...
    def use_pin(self, use: PinUse) -> None: ...
    def remove_pin(self) -> None: ...
    def wire_for_pin(self) -> None: ...
    def add_pad_day(self) -> None: ...


_USES = {
    PinUse.RECOGNISED: (
        _("PIN that recognises me"),
        _("One entry and no imagery. The digits must be right, and the signal must be yours."),
    ),
    PinUse.BESIDE: (_("PIN and imagery"), _("A stranger needs both your PIN and a signal like yours.")),
    PinUse.ALONE: (_("PIN alone"), _("A secret, not a biometric: anyone who knows it may get in.")),
    PinUse.OFF: (_("Imagery alone"), _("The PIN is kept, and not asked for.")),
}


def pin_page(parent: tk.Misc, events: PinEvents, facts: AccessFacts, wired: bool) -> None:
    account, policy, recognises = facts.account, facts.policy, facts.holdings.pin_recognises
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
        return
    enable(button(actions, tr("Remove my PIN"), events.remove_pin, "danger"), not policy.pin)
    if policy.pin:
        hint(about, tr("This site requires the PIN of everyone who has one."))
    if wired and recognises:
        button(row(about), tr("Add a day to the PIN"), events.add_pad_day)
        hint(about, tr("Two minutes on another day make it likelier that you are recognised."))
    heading(choice, tr("When I sign in with the headset"))
    not_here, no_imagery = tr("This site does not allow it."), tr("Record imagery first, under My EEG.")
    barred = {
        PinUse.RECOGNISED: "" if recognises else tr("This needs a new calibration: choose “Set a new PIN”."),
        PinUse.BESIDE: "" if account.is_enrolled else no_imagery,
        PinUse.ALONE: "" if policy.pin_alone else not_here,
        PinUse.OFF: not_here if policy.pin else "" if account.is_enrolled else no_imagery,
    }
    for option, (title, explanation) in _USES.items():
        enable(
            radio(choice, tr(title), use, option.value, lambda: events.use_pin(PinUse(use.get()))),
            not barred[option],
        )
        level = account.level.at_least(policy.lowest_level)
        figures = f" {on_the_pad(level)}" if option is PinUse.RECOGNISED else ""
        hint(choice, barred[option] or tr(explanation) + figures, below=6, indent=24)


class ChoosePinView(Card):
    def __init__(
        self, parent: tk.Misc, given: Callable[[str], object], cancel: Action, offered: Mapping[PinUse, str]
    ) -> None:
        """`offered` holds the uses on offer, each with what would open the account then."""
        super().__init__(parent, tr("The calibration worked"), "check-circle", palette().success, cancel)
        self.say(tr("Choose a PIN of 4 to 8 digits. It is turned on once you have entered it on the pad."))
        left, right = columns(self.body, 1, 1, expand=False, gap=12)
        pin = field(left, tr("PIN"), "pin", secret=True)
        again = field(right, tr("PIN again"), "again", secret=True)

        self.kept["use"] = self._use = TextVariable(self, next(iter(offered), ""))
        for option in offered if len(offered) > 1 else ():
            radio(self.body, tr(_USES[option][0]), self._use, option.value)
        effect = hint(self.body, "", below=0)

        def explain(*traced: object) -> None:
            effect.configure(text=f"{tr(_USES[use][1])}\n{offered[use]}" if (use := self.use) else "")

        self._use.trace_add("write", explain)
        explain()

        def submit() -> None:
            if pin.get() != again.get():
                raise InputError("The two PINs differ. Type them again.").at("again")
            given(pin.get())

        self.offer((tr("Practise it"), submit), (tr("Cancel"), cancel))
        self.first = pin

    @property
    def use(self) -> PinUse | None:
        return PinUse(self._use.get()) if self._use.get() else None
