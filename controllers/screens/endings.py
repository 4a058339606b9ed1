"""How an attempt or a recording ends, and the question before a doubtful session is added."""

import time
import tkinter as tk
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import ceil

from controllers.flows.common.access import Proof
from controllers.flows.enrolment.added_days import Unrecognised, add_day
from controllers.flows.enrolment.additions import NOTHING_DECLARED, Concern, Declared
from controllers.screens.headset import HeadsetSettings
from controllers.screens.navigator import Controller, Navigator, Plain
from controllers.screens.troubleshooting import Findings
from models.accounts.account import EnrolmentSummary
from models.accounts.policy import OFFER_SECONDS
from models.errors import EegAuthError, Message, translatable
from models.scoring.comparison import Comparison, Responses
from models.scoring.verdict import Verdict
from views.i18n import tr, tr_message
from views.screens.dialogs import AskPassword, Problem
from views.screens.verdict import Choices, VerdictView, WhyView, deadline_for_adding
from views.widgets import Action, Screen


@dataclass(eq=False)
class Ending(Controller):
    """A verdict, or a recording that failed."""

    manual = "use#if-you-are-not-recognised"
    passing = True

    nav: Navigator
    verdict: Verdict
    about: str = field()
    choices: Choices
    #: From a login: what the refusal costs, and whether the password adds this day.
    consequence: Message | None = None
    can_add_day: bool = False

    def __post_init__(self) -> None:
        self.uses_board, self._ended_at = self.choices.keep_going is not None, time.monotonic()

    def view(self, parent: tk.Misc) -> Screen:
        nav, back = self.nav, partial(self.nav.go, self)
        help_with_board = (
            (tr("Choose the port"), lambda: nav.go(HeadsetSettings(nav, back, saved=self.choices.again))),
            (tr("Find out what is wrong"), lambda: nav.go(Findings(nav, back, board_only=True))),
        )
        choices = self.choices._replace(help_with_board=help_with_board)
        self._view = VerdictView(
            parent, self.verdict, self.about, choices, self.consequence, self.can_add_day
        )
        return self._view

    def opened(self) -> None:
        nav, passed = self.nav, time.monotonic() - self._ended_at
        # The store's clock counts whole seconds, so the offer ends here a second before it does there.
        offered = ceil(OFFER_SECONDS - 1 - passed)
        if self.choices.keep_going and offered <= 0 and nav.shell.front is self._view:
            self.closed()
            nav.board.release()
            nav.redraw()
        if self.can_add_day and isinstance(front := nav.shell.front, VerdictView | AskPassword):
            front.show_deadline(deadline_for_adding(offered))
        goes_on, wait = self.choices.keep_going, self.verdict.wait_seconds
        if goes_on or wait:
            self._view.count_down(max(0, offered if goes_on else ceil(wait - passed)))
        if goes_on or wait or self.can_add_day:
            nav.timers.later(200, self.opened)

    def closed(self) -> None:
        """The headset may come off meanwhile, so the offer does not outlast this screen."""
        self.choices, self.uses_board = self.choices._replace(keep_going=None), False


def set_back(nav: Navigator, title: str, text: str, *actions: tuple[str, Action], escape: int = -1) -> None:
    nav.go(Plain(nav, lambda parent: Problem(parent, title, text, *actions, escape=escape), passing=True))


def stop(nav: Navigator, back: Action, error: EegAuthError) -> None:
    title = translatable("This cannot go ahead")
    nav.go(
        Plain(nav, lambda parent: Problem(parent, tr(title), tr_message(error.message), (tr("Back"), back)))
    )


def sign_out_with(nav: Navigator, error: EegAuthError) -> None:
    """For an account that was disabled, deleted or changed while its owner was signed in."""
    nav.visitor.hold(None)
    stop(nav, nav.home, error)


def show_why(
    nav: Navigator,
    title: str,
    found: Comparison | Responses,
    leave: Action,
    missed: Unrecognised | None = None,
    again: Action | None = None,
) -> None:
    """An attempt beside its template. `missed` is offered as a day, or else why it cannot be added is told.

    `again` is another try.
    """
    claim = nav.proof if missed else None

    def build(parent: tk.Misc) -> Screen:
        view = WhyView(parent, tr(title), found, leave)
        if again:
            view.offer_refit(again)
        if missed and (obstacle := missed.obstacle(claim)):
            view.explain_no_day(tr_message(obstacle.message))
        elif missed:
            view.offer_day(partial(_add_day, nav, missed, claim), nav.visitor.name, missed.at)
        return view

    nav.go(Plain(nav, build, Ending.manual))


def _add_day(nav: Navigator, missed: Unrecognised, claim: Proof | None) -> None:
    def added(summary: EnrolmentSummary) -> None:
        text = tr("Added as a provisional day. Days in your template: {days}.", days=summary.days)
        nav.go_on(text, nav.home)

    nav.work(lambda: add_day(nav.site, nav.proof, missed, claim), added)


def after_asking(
    nav: Navigator, concern: Concern | None, add: Callable[[Declared], object], discard: Action
) -> None:
    """`add` is told what the owner declared."""
    if concern is None:
        add(NOTHING_DECLARED)
        return
    risk = tr("Add it only if you wore the headset yourself. Whoever wore it could sign in as you.")
    if concern.twin:
        title, verb = tr("This signal matches another account"), tr("Both accounts are mine: add it")
        risk += " " + tr("Administrators will see that you did.")
    else:
        title, verb = tr("This session is unlike your enrolled days"), tr("It was me: add it")
    declared = Declared(same_person=bool(concern.twin), wore_it=True)
    set_back(nav, title, risk, (tr("Discard it"), discard), (verb, lambda: add(declared)), escape=0)
