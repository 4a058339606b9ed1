"""The screens on which an attempt or a recording ends."""

import time
import tkinter as tk
from functools import partial
from math import ceil

from controllers.flows.enrolment.enrolment import OFFER_SECONDS, Unrecognised, add_day
from controllers.screens.findings import Findings
from controllers.screens.headset import HeadsetSettings
from controllers.screens.navigator import Controller, Navigator
from models.accounts.account import EnrolmentSummary
from models.errors import EegAuthError
from models.scoring.comparison import Comparison, Responses
from models.scoring.verdict import Decision, Reason, Verdict
from views.i18n import tr, tr_message
from views.screens.dialogs import Problem
from views.screens.verdict import OfferDayView, VerdictView
from views.screens.why import WhyView
from views.widgets import Action, Screen

#: Lets the window breathe between two pieces of work.
_BETWEEN_MS = 20


def _welcome_key(name: str, leave: Action) -> object:
    return "welcome", name, leave


def prepare_welcome(nav: Navigator, name: str, is_admin: bool, leave: Action) -> None:
    """Lay an accept's screen out during the recording, so that it follows the last sample at once."""
    accept = Verdict(Decision.ACCEPT, Reason.MATCH)
    nav.shell.discard_prepared()
    nav.shell.prepare(
        _welcome_key(name, leave), lambda parent: VerdictView(parent, accept, name, leave, leave)
    )
    nav.timers.later(_BETWEEN_MS, lambda: nav.prepare_header(name, is_admin))


class Ending(Controller):
    """A verdict, or a recording that failed."""

    def __init__(
        self,
        nav: Navigator,
        verdict: Verdict,
        name: str,
        again: Action,
        leave: Action,
        password: Action | None = None,
        tries_left: int | None = None,
    ) -> None:
        super().__init__(nav)
        self._arguments = verdict, name, again, leave, password, tries_left
        self._again, self.about = again, name
        #: Set by a login: whether the password can add this day, and the demo's way to the comparison.
        self.can_add_day = False
        self.explain: Action | None = None
        self.view_key = _welcome_key(name, leave) if verdict.decision is Decision.ACCEPT else None
        self._free_at = time.monotonic() + verdict.wait_seconds if verdict.wait_seconds else None

    def view(self, parent: tk.Misc) -> Screen:
        nav = self.nav
        help_with_board = (
            (
                tr("Choose the port"),
                lambda: nav.go(HeadsetSettings(nav, lambda: nav.go(self), saved=self._again)),
            ),
            (
                tr("Find out what is wrong"),
                lambda: nav.go(Findings(nav, lambda: nav.go(self), board_only=True)),
            ),
        )
        self._view = VerdictView(parent, *self._arguments, help_with_board)
        if self.can_add_day:
            self._view.say_password_adds_the_day()
        if self.explain:
            self._view.offer_explanation(self.explain)
        return self._view

    def opened(self) -> None:
        if self._free_at is not None:
            self._view.show_wait(max(0, int(self._free_at - time.monotonic() + 1)))
            self.nav.timers.later(200, self.opened)


class Stopped(Controller):
    def __init__(self, nav: Navigator, error: EegAuthError, back: Action) -> None:
        super().__init__(nav)
        self._error, self._back = error, back

    def view(self, parent: tk.Misc) -> Screen:
        return Problem(
            parent, tr("This cannot go ahead"), tr_message(self._error.message), (tr("Back"), self._back)
        )


class OfferDay(Controller):
    """The offer alone, where too few trials were usable to compare."""

    def __init__(self, nav: Navigator, missed: Unrecognised) -> None:
        super().__init__(nav)
        self._missed, self._lapses_at = missed, time.monotonic() + OFFER_SECONDS - 1

    def view(self, parent: tk.Misc) -> Screen:
        self._view = OfferDayView(
            parent,
            partial(_add_day, self.nav, self._missed),
            self.nav.home,
            self.nav.visit.name,
            self._missed.at,
        )
        return self._view

    def opened(self) -> None:
        if (left := self._lapses_at - time.monotonic()) > 0 or self.nav.busy:
            self._view.show_time_left(ceil(max(left, 0)))
            self.nav.timers.later(200, self.opened)
        else:
            self.nav.notices.on_next_screen(tr("The offer lapsed, and the recording was not added."))
            self.nav.home()


class Setback(Controller):
    def __init__(self, nav: Navigator, title: str, text: str, *actions: tuple[str, Action]) -> None:
        super().__init__(nav)
        self._title, self._text, self._actions = title, text, actions
        self.escape = actions[-1][1]

    def view(self, parent: tk.Misc) -> Screen:
        view = Problem(parent, self._title, self._text, *self._actions)
        view.escape = self.escape
        return view


class Why(Controller):
    """An attempt beside its template, with the offer to add it as a day for as long as that stands."""

    def __init__(
        self,
        nav: Navigator,
        title: str,
        found: Comparison | Responses,
        leave: Action,
        missed: Unrecognised | None = None,
    ) -> None:
        super().__init__(nav)
        self._title, self._found, self._leave, self._missed = title, found, leave, missed
        self._lapses_at = time.monotonic() + OFFER_SECONDS - 1

    def view(self, parent: tk.Misc) -> Screen:
        self._view = WhyView(parent, tr(self._title), self._found, self._leave)
        if self._missed:
            self._view.offer_day(
                partial(_add_day, self.nav, self._missed), self.nav.visit.name, self._missed.at
            )
        return self._view

    def opened(self) -> None:
        if self._missed is None:
            return
        if (left := self._lapses_at - time.monotonic()) > 0 or self.nav.busy:
            self._view.show_time_left(ceil(max(left, 0)))
            self.nav.timers.later(200, self.opened)
        else:
            self._missed = None
            self._view.withdraw_offer()
            self.nav.shell.notify(tr("The offer lapsed, and the recording was not added."))


def _add_day(nav: Navigator, missed: Unrecognised) -> None:
    def added(summary: EnrolmentSummary) -> None:
        nav.notices.on_next_screen(
            tr("Added as a provisional day. Days in your template: {days}.", days=summary.days)
        )
        nav.home()

    nav.work(lambda: add_day(nav.site, nav.proof, missed), added)
