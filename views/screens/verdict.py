"""How an attempt ended, and what to do next."""

import tkinter as tk
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from models.errors import Message
from models.errors import translatable as _
from models.scoring.model import USUAL_TRIALS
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
_BY_PASSWORD = _("Whoever gives the password is not affected. An administrator can also end the pause.")
_SEE_WHY = _("This happens to owners too. With your password you can see why.")
_KEEP_GOING = _(
    "Leave the headset on, and keep going with {trials} more trials. They are judged together with the ones "
    "so far. Trying again starts from nothing."
)
_ACCEPTED = _Ending(_("Welcome, {name}"), "check-circle", "success", _KEEP_IT_ON)
_NOT_RECOGNISED = _Ending(_("Not recognised"), "x-circle", "danger", _REFIT)
_NOT_ACCEPTED = _Ending(_("Not accepted"), "x-circle", "danger", _COUNT)
_BAD_SIGNAL = _Ending(_("Bad signal"), "soundwave", "warning", _MEND)
_DEVICE_LOST = _Ending(_("No signal from the board"), "plug", "warning", _NO_RESTART)
_LOCKED = _Ending(_("Locked for now"), "lock", "danger", _WAIT)
_PAUSED = _Ending(_("EEG sign-in is paused"), "pause-circle", "warning", _BY_PASSWORD)


def _ending(verdict: Verdict, goes_on: bool) -> _Ending:
    if verdict.decision is Decision.ACCEPT:
        return _ACCEPTED
    if verdict.reason is Reason.PAUSED:
        return _PAUSED
    if verdict.wait_seconds and not goes_on:
        return _LOCKED
    if verdict.decision is Decision.REJECT:
        return _NOT_ACCEPTED if verdict.reason is Reason.FACTORS else _NOT_RECOGNISED
    return _DEVICE_LOST if verdict.reason is Reason.DEVICE else _BAD_SIGNAL


def deadline_for_adding(seconds: int) -> str:
    if seconds <= 0:
        return tr("It is too late to add this recording as a new day.")
    return tr("To add this recording as a new day, give your password within {seconds} s.", seconds=seconds)


class Choices(NamedTuple):
    again: Action
    leave: Action
    #: Its label, and what it does.
    password: tuple[str, Action] | None = None
    keep_going: Action | None = None
    help_with_board: Sequence[tuple[str, Action]] = ()


class VerdictView(Card):
    def __init__(
        self,
        parent: tk.Misc,
        verdict: Verdict,
        name: str,
        choices: Choices,
        consequence: Message | None = None,
        can_see_why: bool = False,
    ) -> None:
        ending, colours = _ending(verdict, choices.keep_going is not None), palette()
        super().__init__(
            parent, tr(ending.title, name=name), ending.icon, getattr(colours, ending.colour), choices.leave
        )
        self.say(tr("Too many failed attempts.") if ending is _LOCKED else tr_message(verdict.message))
        self._goes_on, self._countdown = choices.keep_going is not None, None
        again, back = (tr("Try again"), choices.again), (tr("Back"), choices.leave)
        password = [(tr(choices.password[0]), choices.password[1])] if choices.password else []
        step = _SEE_WHY if can_see_why else ending.step
        self.say(tr(_KEEP_GOING, trials=USUAL_TRIALS) if self._goes_on else tr(step), colour=colours.muted)
        self._deadline = self.say("", colour=colours.muted) if can_see_why else None
        if choices.keep_going:
            self._countdown = self.say("", colour=colours.muted)
            self._timed = self.offer((tr("Keep going"), choices.keep_going), *password)[0]
            self.offer(again, back, lead="plain")
            self.first = self._timed
        elif ending is _ACCEPTED:
            self.offer((tr("Continue"), choices.leave))
        elif ending is _PAUSED:
            self.offer(*password, back)
        elif ending is _LOCKED:
            self._countdown = self.say("", "Large")
            self._timed, self.first = self.offer(again, back)
            self.count_down(verdict.wait_seconds)
        else:
            if consequence:
                self.say(tr_message(consequence), colour=colours.muted)
            first = self.offer(again, *password, back)[0]
            if choices.help_with_board and ending is _DEVICE_LOST:
                self.offer(*choices.help_with_board, lead="plain")
            self.first = first

    def offer_explanation(self, explain: Action) -> None:
        first = self.first
        self.offer((tr("See how it compared"), explain), lead="quiet")
        self.first = first

    def show_deadline(self, line: str) -> None:
        if self._deadline:
            self._deadline.configure(text=line)

    def count_down(self, seconds: int) -> None:
        """Until the offer to keep going ends, or else until the wait does."""
        if self._countdown:
            offer = tr("You can keep going for {seconds} s more.", seconds=seconds)
            self._countdown.configure(text=offer if self._goes_on else minutes_and_seconds(seconds))
            enable(self._timed, seconds > 0 if self._goes_on else seconds <= 0)


class OfferDayView(Card):
    def __init__(self, parent: tk.Misc, add: Action, skip: Action, name: str, at: datetime) -> None:
        super().__init__(
            parent, tr("Add that recording as a new day?"), "calendar-plus", palette().primary, skip
        )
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
