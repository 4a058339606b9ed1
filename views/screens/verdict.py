"""How an attempt ended, and what to do next."""

import tkinter as tk
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from models.errors import translatable as _
from models.scoring.verdict import Decision, Reason, Verdict
from views.i18n import tr, tr_message
from views.theme import palette
from views.widgets import Action, Card, enable
from views.words import minutes_and_seconds


class _Ending(NamedTuple):
    title: str
    icon: str
    #: By its name in `views.theme.Palette`.
    colour: str
    step: str


_KEEP_IT_ON = _("Keep the headset on, and it can lock this computer when you leave.")
_REFIT = _("This happens to owners too. Place the electrodes as when you enrolled, relax, and try again.")
_COUNT = _("Find each digit before its flashes begin, count them, and try again.")
_MEND = _("Nothing was decided. Mend the signal, then try again.")
_NO_RESTART = _("Nothing was decided. There is no need to restart.")
_WAIT = _("Wait, or ask an administrator to unlock the account.")
_ACCEPTED = _Ending(_("Welcome, {name}"), "check-circle", "success", _KEEP_IT_ON)
_NOT_RECOGNISED = _Ending(_("Not recognised"), "x-circle", "danger", _REFIT)
_NOT_ACCEPTED = _Ending(_("Not accepted"), "x-circle", "danger", _COUNT)
_BAD_SIGNAL = _Ending(_("Bad signal"), "soundwave", "warning", _MEND)
_DEVICE_LOST = _Ending(_("No signal from the board"), "plug", "warning", _NO_RESTART)
_LOCKED = _Ending(_("Locked for now"), "lock", "danger", _WAIT)


def _ending(verdict: Verdict) -> _Ending:
    if verdict.decision is Decision.ACCEPT:
        return _ACCEPTED
    if verdict.wait_seconds:
        return _LOCKED
    if verdict.decision is Decision.REJECT:
        return _NOT_ACCEPTED if verdict.reason is Reason.FACTORS else _NOT_RECOGNISED
    return _DEVICE_LOST if verdict.reason is Reason.DEVICE else _BAD_SIGNAL


class VerdictView(Card):
    def __init__(
        self,
        parent: tk.Misc,
        verdict: Verdict,
        name: str,
        again: Action,
        leave: Action,
        password: Action | None = None,
        tries_left: int | None = None,
        help_with_board: Sequence[tuple[str, Action]] = (),
    ) -> None:
        ending, colours = _ending(verdict), palette()
        super().__init__(
            parent, tr(ending.title, name=name), ending.icon, getattr(colours, ending.colour), leave
        )
        self.say(tr("Too many failed attempts.") if ending is _LOCKED else tr_message(verdict.message))
        self._step = self.say(tr(ending.step), colour=colours.muted)
        if ending is _ACCEPTED:
            self.offer((tr("Continue"), leave))
        elif ending is _LOCKED:
            self._countdown = self.say("", "Large")
            self._again, self.first = self.offer((tr("Try again"), again), (tr("Back"), leave))
            self.show_wait(verdict.wait_seconds)
        else:
            recovery = [(tr("Use my password instead"), password)] if password else []
            if tries_left and verdict.decision is Decision.REJECT:
                self.say(tr("Tries left before a wait: {tries}.", tries=tries_left), colour=colours.muted)
            first = self.offer((tr("Try again"), again), *recovery, (tr("Back"), leave))[0]
            if help_with_board and ending is _DEVICE_LOST:
                self.offer(*help_with_board, lead="plain")
            self.first = first

    def say_password_adds_the_day(self) -> None:
        text = tr(
            "This happens to owners too. With your password you can see why. If the fit was good, you can "
            "also add this day, so that it goes better next time."
        )
        self._step.configure(text=text)

    def offer_explanation(self, explain: Action) -> None:
        first = self.first
        self.offer((tr("See how it compared"), explain), lead="quiet")
        self.first = first

    def show_wait(self, seconds: int) -> None:
        self._countdown.configure(text=minutes_and_seconds(seconds))
        enable(self._again, seconds <= 0)


class OfferDayView(Card):
    def __init__(
        self, parent: tk.Misc, add: Action, skip: Action, name: str = "", at: datetime | None = None
    ) -> None:
        super().__init__(
            parent, tr("Add that recording as a new day?"), "calendar-plus", palette().primary, skip
        )
        if at:
            time = f"{at.replace(tzinfo=UTC).astimezone():%H:%M:%S}"
            self.say(tr("The recording of {time}, to the account {name}.", time=time, name=name), "Heading")
        self.say(
            tr(
                "It makes it likelier that you are recognised. It counts less until later sign-ins bear "
                "it out."
            )
        )
        self.say(
            tr("Add it only if you wore the headset yourself. Whoever wore it could sign in as you."),
            colour=palette().warning,
        )
        self.first = self.offer((tr("Add it"), add), (tr("Not now"), skip))[1]
