"""Enrolment: the form, the choice of signal, and the summary."""

import tkinter as tk
from collections.abc import Mapping, Sequence
from typing import Protocol

import ttkbootstrap as ttk

from models.accounts.account import EnrolmentSummary
from models.accounts.policy import FULL_ENROLMENT_TRIALS, QUICK_ENROLMENT_TRIALS
from models.eeg.signal import TRIAL_SECONDS
from models.errors import Message
from views.head import Wiring
from views.i18n import tr, tr_message
from views.screens.dialogs import NewPassword
from views.theme import palette, px
from views.widgets import (
    Action,
    Card,
    Page,
    Portrait,
    action_row,
    button,
    columns,
    field,
    fold,
    heading,
    hint,
    panel,
    paragraph,
    row,
    tick_box,
)
from views.words import set_up_step

_MOST_NOTES = 3


class ApplicationEvents(Protocol):
    back: Action

    def choose_picture(self) -> None: ...
    def password_typed(self) -> None: ...
    def submit(self) -> None: ...


class ApplicationView(Page):
    def __init__(self, parent: tk.Misc, events: ApplicationEvents, first_run: bool) -> None:
        title = tr("Create the administrator") if first_run else tr("Enrol a new person")
        step = f"{set_up_step(3)}. {tr('The first account manages all the others.')}" if first_run else ""
        super().__init__(parent, title, step, events.back)
        left, right = columns(self.body, 1, 1, gap=48)
        self.first = self.name = field(left, tr("Name"), "name")
        self.password = NewPassword(left, events.password_typed)
        hint(
            left,
            tr("The password lets you in when EEG fails, and confirms changes to your account."),
            below=14,
        )
        picture = row(left)
        self.portrait = Portrait(picture, 64)
        self.portrait.pack(side="left", padx=(0, px(14)))
        button(picture, tr("Choose a picture…"), events.choose_picture)
        heading(right := panel(right), tr("What is stored"))
        hint(
            right,
            tr(
                "Your name, picture, a hash of your password, your sign-in history, "
                "and encrypted statistics of your EEG. The raw signal is never kept. "
                "Administrators can see your history. You can export or delete your data at any time. "
                "The audit log then keeps its entries, without your name."
            ),
            below=8,
        )
        # In the footer, which no scrolling hides.
        agreeing = ttk.Frame(self.footer)
        self._consent = tick_box(self, agreeing, tr("I agree to this being stored"), "consent", False)
        self._consent.pack(anchor="e")
        button(self.footer, tr("Continue"), events.submit, "primary", "right")
        agreeing.pack(side="right", fill="x", expand=True, padx=px(12))

    @property
    def consented(self) -> bool:
        return bool(self._consent.instate(["selected"]))


class MethodEvents(Protocol):
    back: Action
    #: Only for an account that exists.
    later: Action | None

    def live(self, trials: int) -> None: ...
    def from_files(self) -> None: ...
    def with_pin(self, imagery_first: bool) -> None: ...


class MethodView(Page):
    def __init__(
        self,
        parent: tk.Misc,
        events: MethodEvents,
        name: str,
        montage: Mapping[int, str],
        coloured: bool,
        offer_pin: bool,
    ) -> None:
        """`coloured` is for a board with OpenBCI's ribbon cable."""
        super().__init__(parent, tr("Record your EEG"), name, events.back)
        steps, drawing = columns(self.body, 1, 1, gap=32)
        full, quick = FULL_ENROLMENT_TRIALS, QUICK_ENROLMENT_TRIALS
        heading(imagery := panel(steps, accent=True), tr("Imagery"))
        paragraph(
            imagery,
            tr(
                "Look at a cross. When an arrow appears, imagine squeezing the hand that it points to "
                "until the arrow goes. Do not move, and try to blink only while the cross is shown."
            ),
        )
        length = tr("{trials} trials, {seconds:.0f} seconds.", trials=full, seconds=full * TRIAL_SECONDS)
        place = action_row(imagery, length, below=0)
        self.first = button(place, tr("Record now"), lambda: events.live(full), "primary", "right")
        if offer_pin:
            about = tr("Look at four digits on a flashing pad. Setting it up takes four minutes.")
            place = action_row(panel(steps), tr("A PIN that recognises you"), about, below=0)
            button(place, tr("Set up the PIN"), lambda: events.with_pin(False), side="right")
        more = fold(steps, tr("Other ways to enrol"))
        shorter = tr(
            "{trials} trials. Enough to sign in, but you will be turned away more often.", trials=quick
        )
        button(action_row(more, shorter), tr("Quick recording"), lambda: events.live(quick), side="right")
        earlier = tr("Sessions that you recorded earlier, one file each.")
        button(action_row(more, earlier), tr("Use recording files"), events.from_files, side="right")
        if offer_pin:
            place = action_row(more, tr("In one sitting."))
            button(place, tr("Both: imagery, then the PIN"), lambda: events.with_pin(True), side="right")
        if events.later:
            button(self.footer, tr("Record later"), events.later, side="right")

        heading(drawing, tr("Where the electrodes go"))
        Wiring(drawing, montage, coloured)
        wires = tr(
            "Each disc has its input's number and its wire's colour. Use a Cyton's bottom row of pins."
        )
        hint(drawing, wires if coloured else tr("Each disc has its input's number."), below=0)


class SummaryView(Card):
    def __init__(
        self,
        parent: tk.Misc,
        summary: EnrolmentSummary,
        notes: Sequence[Message],
        done: Action,
        pin_follows: bool = False,
        try_it: Action | None = None,
    ) -> None:
        colours = palette()
        super().__init__(
            parent, tr("{name} is enrolled", name=summary.name), "person-check", colours.success, done
        )
        self.say(
            tr(
                "{trials} trials on {channels}. Spoiled: {spoiled}. Set aside as outliers: {outliers}.",
                trials=summary.trials,
                channels=", ".join(summary.channels),
                spoiled=summary.spoiled,
                outliers=summary.outliers,
            )
        )
        if summary.opens_with:
            self.say(tr_message(summary.opens_with))
        for warning in filter(None, (summary.fault_advice, *summary.warnings)):
            self.say(tr_message(warning), colour=colours.warning)
        if summary.look_alike:
            twin = summary.look_alike_name or tr("another account")
            self.say(
                tr("This signal closely matches {twin}. Administrators will see a warning.", twin=twin),
                colour=colours.warning,
            )
        if notes:
            self.say("\n".join(tr_message(note) for note in notes[:_MOST_NOTES]), "Small", colours.muted)
        if summary.days < 2:
            self.say(
                tr(
                    "EEG changes from day to day. Come back another day and choose “Add a session” on the "
                    "home page: you will be recognised more often."
                ),
                colour=colours.muted,
            )
        self.say(tr("You can choose a security level under My account."), colour=colours.muted)
        first = [(tr("Try signing in"), try_it)] if try_it else []
        self.offer(*first, (tr("Set up the PIN") if pin_follows else tr("Done"), done))
