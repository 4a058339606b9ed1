"""The screens on which an attempt or a recording ends."""

import time
import tkinter as tk
from functools import partial
from math import ceil

from controllers.flows.common.access import Proof
from controllers.flows.enrolment.added_days import Unrecognised, add_day
from controllers.screens.findings import Findings
from controllers.screens.headset import HeadsetSettings
from controllers.screens.navigator import Controller, Navigator
from models.accounts.account import EnrolmentSummary
from models.accounts.policy import OFFER_SECONDS
from models.errors import EegAuthError, Message
from models.scoring.comparison import Comparison, Responses
from models.scoring.verdict import Verdict
from views.i18n import tr, tr_message
from views.screens.dialogs import AskPassword, Problem
from views.screens.verdict import Choices, OfferDayView, VerdictView, deadline_for_adding
from views.screens.why import WhyView
from views.widgets import Action, Screen


class Ending(Controller):
    """A verdict, or a recording that failed."""

    manual = "use#if-you-are-not-recognised"
    passing = True

    def __init__(
        self,
        nav: Navigator,
        verdict: Verdict,
        name: str,
        again: Action,
        leave: Action,
        password: tuple[str, Action] | None = None,
        keep_going: Action | None = None,
    ) -> None:
        super().__init__(nav)
        self._verdict, self._again, self._leave, self._password = verdict, again, leave, password
        self._keep_going, self.uses_board, self.about = keep_going, keep_going is not None, name
        #: Set by a login: whether the password adds this day, what the refusal costs, and the demo's link.
        self.can_add_day = False
        self.consequence: Message | None = None
        self.explain: Action | None = None
        self._ended_at = time.monotonic()

    def view(self, parent: tk.Misc) -> Screen:
        nav, back = self.nav, partial(self.nav.go, self)
        help_with_board = (
            (tr("Choose the port"), lambda: nav.go(HeadsetSettings(nav, back, saved=self._again))),
            (tr("Find out what is wrong"), lambda: nav.go(Findings(nav, back, board_only=True))),
        )
        choices = Choices(self._again, self._leave, self._password, self._keep_going, help_with_board)
        self._view = VerdictView(
            parent, self._verdict, self.about, choices, self.consequence, self.can_add_day
        )
        if self.explain:
            self._view.offer_explanation(self.explain)
        return self._view

    def opened(self) -> None:
        nav, passed = self.nav, time.monotonic() - self._ended_at
        # The store's clock counts whole seconds, so the offer ends here a second before it does there.
        offered = ceil(OFFER_SECONDS - 1 - passed)
        if self._keep_going and offered <= 0 and nav.shell.front is self._view:
            self._keep_going, self.uses_board = None, False
            nav.board.release()
            nav.redraw()
        if self.can_add_day and isinstance(front := nav.shell.front, VerdictView | AskPassword):
            front.show_deadline(deadline_for_adding(offered))
        if self._keep_going or self._verdict.wait_seconds:
            self._view.count_down(
                max(0, offered if self._keep_going else ceil(self._verdict.wait_seconds - passed))
            )
        if self._keep_going or self._verdict.wait_seconds or self.can_add_day:
            nav.timers.later(200, self.opened)

    def closed(self) -> None:
        """The headset may come off meanwhile, so the offer does not outlast this screen."""
        self._keep_going, self.uses_board = None, False


class Stopped(Controller):
    def __init__(self, nav: Navigator, error: EegAuthError, back: Action) -> None:
        super().__init__(nav)
        self._error, self._back = error, back

    def view(self, parent: tk.Misc) -> Screen:
        return Problem(
            parent, tr("This cannot go ahead"), tr_message(self._error.message), (tr("Back"), self._back)
        )


def end_visit(nav: Navigator, error: EegAuthError) -> None:
    """For an account that was disabled, deleted or changed while its owner was signed in."""
    nav.visit.hold(None)
    nav.go(Stopped(nav, error, nav.home))


class OfferDay(Controller):
    """The offer alone, where too few trials were usable to compare."""

    manual = "use#if-you-are-not-recognised"

    def __init__(self, nav: Navigator, missed: Unrecognised) -> None:
        super().__init__(nav)
        self._missed, self._add = missed, partial(_add_day, nav, missed, nav.proof)

    def view(self, parent: tk.Misc) -> Screen:
        return OfferDayView(parent, self._add, self.nav.home, self.nav.visit.name, self._missed.at)


class Setback(Controller):
    passing = True

    def __init__(self, nav: Navigator, title: str, text: str, *actions: tuple[str, Action]) -> None:
        super().__init__(nav)
        self._title, self._text, self._actions = title, text, actions
        self.escape = actions[-1][1]

    def view(self, parent: tk.Misc) -> Screen:
        view = Problem(parent, self._title, self._text, *self._actions)
        view.escape = self.escape
        return view


class Why(Controller):
    """An attempt beside its template. `missed` is offered as a day, or else why it cannot be added is told.

    `again` is another try.
    """

    manual = "use#if-you-are-not-recognised"

    def __init__(
        self,
        nav: Navigator,
        title: str,
        found: Comparison | Responses,
        leave: Action,
        missed: Unrecognised | None = None,
        again: Action | None = None,
    ) -> None:
        super().__init__(nav)
        self._title, self._found, self._leave, self._again = title, found, leave, again
        self._offer = (missed, nav.proof) if missed else None

    def view(self, parent: tk.Misc) -> Screen:
        view = WhyView(parent, tr(self._title), self._found, self._leave)
        if self._again:
            view.offer_refit(self._again)
        if self._offer and (obstacle := self._offer[0].obstacle(self._offer[1])):
            view.explain_no_day(tr_message(obstacle.message))
        elif self._offer:
            view.offer_day(partial(_add_day, self.nav, *self._offer), self.nav.visit.name, self._offer[0].at)
        return view


def _add_day(nav: Navigator, missed: Unrecognised, claim: Proof) -> None:
    def added(summary: EnrolmentSummary) -> None:
        text = tr("Added as a provisional day. Days in your template: {days}.", days=summary.days)
        nav.notices.on_next_screen(text)
        nav.home()

    nav.work(lambda: add_day(nav.site, nav.proof, missed, claim), added)
