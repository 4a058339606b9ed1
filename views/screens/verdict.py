"""How an attempt ended, what to do next, and how it compared with its template.

Outside the demo, only an owner who has given the password sees the comparison.
"""

import tkinter as tk
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import ttkbootstrap as ttk

from models.errors import Message
from models.errors import translatable as _
from models.scoring.comparison import Comparison, Responses
from models.scoring.model import USUAL_TRIALS
from models.scoring.verdict import Decision, Reason, Verdict
from views.head import Differences
from views.i18n import tr, tr_message
from views.plots import LinePlot, Series
from views.theme import palette, px
from views.widgets import Action, Card, Page, button, columns, enable, heading, hint, paragraph, restyle
from views.words import minutes_and_seconds


class _VerdictLook(NamedTuple):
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
_ACCEPTED = _VerdictLook(_("Welcome, {name}"), "check-circle", "success", _KEEP_IT_ON)
_NOT_RECOGNISED = _VerdictLook(_("Not recognised"), "x-circle", "danger", _REFIT)
_NOT_ACCEPTED = _VerdictLook(_("Not accepted"), "x-circle", "danger", _COUNT)
_BAD_SIGNAL = _VerdictLook(_("Bad signal"), "soundwave", "warning", _MEND)
_DEVICE_LOST = _VerdictLook(_("No signal from the board"), "plug", "warning", _NO_RESTART)
_LOCKED = _VerdictLook(_("Locked for now"), "lock", "danger", _WAIT)
_PAUSED = _VerdictLook(_("EEG sign-in is paused"), "pause-circle", "warning", _BY_PASSWORD)


def _ending(verdict: Verdict, goes_on: bool) -> _VerdictLook:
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
    #: The demo's way to the comparison.
    explain: Action | None = None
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
            self.offer(again, *password, back)
            if choices.help_with_board and ending is _DEVICE_LOST:
                self.offer(*choices.help_with_board, lead="plain")
        if choices.explain:
            self.offer((tr("See how it compared"), choices.explain), lead="quiet")

    def show_deadline(self, line: str) -> None:
        if self._deadline:
            self._deadline.configure(text=line)

    def count_down(self, seconds: int) -> None:
        """Until the offer to keep going ends, or else until the wait does."""
        if self._countdown:
            offer = tr("You can keep going for {seconds} s more.", seconds=seconds)
            self._countdown.configure(text=offer if self._goes_on else minutes_and_seconds(seconds))
            enable(self._timed, seconds > 0 if self._goes_on else seconds <= 0)


class WhyView(Page):
    def __init__(self, parent: tk.Misc, title: str, found: Comparison | Responses, leave: Action) -> None:
        pad = tr("The brain answers the key that is attended to, about 300 ms after it flashes.")
        super().__init__(parent, title, tr_message(found.advice) if isinstance(found, Comparison) else pad)
        self.escape = leave
        self.first = self._leave = button(self.footer, tr("Continue"), leave, "primary", "right")
        self._offer = ttk.Frame(self.body)
        self._offer.pack(side="bottom", fill="x", pady=(px(10), 0))
        if isinstance(found, Comparison):
            self._add_imagery(found)
        else:
            self._add_responses(found)

    def offer_refit(self, again: Action) -> None:
        restyle(self._leave, "plain")
        self.first = button(self.footer, tr("Refit and try again"), again, "primary", "right")
        self.first.pack(before=self._leave)

    def explain_no_day(self, why: str) -> None:
        paragraph(self._offer, f"{tr('This recording cannot be added as a day.')} {why}", below=0)

    def offer_day(self, add: Action, name: str, at: datetime) -> None:
        time = f"{at.replace(tzinfo=UTC).astimezone():%H:%M:%S}"
        which = tr("The recording of {time}, to the account {name}.", time=time, name=name)
        risk = tr("Add it only if you wore the headset yourself. Whoever wore it could sign in as you.")
        button(self._offer, tr("Add it"), add, side="right")
        paragraph(self._offer, f"{tr('Add that recording as a new day?')} {which}", below=0)
        paragraph(self._offer, risk, "Small", palette().warning, below=0)

    def _add_imagery(self, found: Comparison) -> None:
        colours, (near, spectrum, head) = palette(), columns(self.body, 1, 1, 1, gap=16)
        counts, scores = [count for count, _ in found.scores], [score for _, score in found.scores]
        ends = [min(counts, default=2) - 0.3, max(counts, default=2) + 0.3]
        heading(near, tr("How near it came"))
        LinePlot(near, tr("Trials"), counts, y_label=tr("Score")).show(
            [
                Series(ends, [found.needed] * 2, colours.success, tr("Needed to get in"), dashed=True),
                Series(ends, [0, 0], colours.muted, tr("A typical stranger"), 1, dashed=True),
                Series(counts, scores, colours.primary, tr("This attempt"), dots=True),
            ]
        )
        heading(spectrum, tr("The rhythms"))
        enrolled = [
            Series(found.hertz, np.log(day), colours.muted, tr("Each enrolled day"), 1) for day in found.days
        ]
        today = Series(found.hertz, np.log(found.today), colours.primary, tr("This attempt"), 3)
        LinePlot(spectrum, "Hz", (10, 20, 30, 40)).show([*enrolled, today])
        heading(head, tr("The electrodes"))
        marked = Differences(head, found.differences).marked
        hint(head, tr("Differed most: {channels}", channels=", ".join(marked)), below=0).configure(
            anchor="center"
        )

    def _add_responses(self, found: Responses) -> None:
        colours, milliseconds = palette(), 1000 * found.seconds
        heading(self.body, tr("The P300 response, at the back of the head"))
        LinePlot(self.body, tr("Milliseconds after the flash"), range(100, 600, 100), (250, 400), "µV").show(
            [
                Series(milliseconds, found.others, colours.muted, tr("Other keys, averaged")),
                Series(milliseconds, found.attended, colours.primary, tr("The attended key, averaged"), 3),
            ]
        )
