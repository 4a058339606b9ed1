"""When the board fails: the findings of `doctor`, and a Cyton's radio channel."""

import tkinter as tk
from collections.abc import Callable
from functools import partial
from threading import Event
from typing import TypeVar

from acquisition.radio import RADIO_CHANNELS, Dongle, opened_dongle
from acquisition.sharing import guard_has_the_board
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.questions import as_administrator, confirm
from controllers.workstation import settings
from controllers.workstation.doctor import examine
from models.accounts.overview import Finding
from models.errors import EegAuthError
from views.i18n import tr, tr_message
from views.screens.troubleshooting import FindingsView, RadioView
from views.widgets import Action, Screen


class Findings(Controller):
    manual = "hardware#when-the-board-fails"

    def __init__(self, nav: Navigator, back: Action, board_only: bool = False) -> None:
        """`board_only` is for someone who is not signed in."""
        super().__init__(nav)
        self._back, self._board_only = back, board_only
        self._found: list[Finding] | None = None

    def view(self, parent: tk.Misc) -> Screen:
        return FindingsView(parent, self._found, self.opened, self._back)

    def opened(self) -> None:
        def look() -> list[Finding]:
            self.nav.board.close()
            return examine(self.nav.workstation, in_window=True, board_only=self._board_only)

        self._show(None)
        self.nav.work(look, self._show)

    def _show(self, found: list[Finding] | None) -> None:
        self._found = found
        self.nav.redraw()


Result = TypeVar("Result")


class Radio(Controller):
    manual = "hardware#radio-channel"

    def __init__(self, nav: Navigator, port: str, back: Action) -> None:
        super().__init__(nav)
        self._port, self.back, self._left = port, back, Event()
        self._state: Callable[[], str] = lambda: tr("Asking the dongle…")
        self._found: list[int] | None = None

    def view(self, parent: tk.Misc) -> Screen:
        return RadioView(parent, self, self._state(), RADIO_CHANNELS, self._found)

    def opened(self) -> None:
        def answered(status: tuple[int, bool]) -> None:
            channel, up = status
            self._show(
                lambda: (
                    tr("The dongle and a board are on channel {channel}.", channel=channel)
                    if up
                    else tr("The dongle is on channel {channel}, where no board answers.", channel=channel)
                )
            )

        def failed(error: EegAuthError) -> None:
            self._show(lambda: tr_message(error.message))

        self.nav.work(
            lambda: self._ask(lambda dongle: (dongle.channel(), dongle.hears_a_board())), answered, failed
        )

    def closed(self) -> None:
        self._left.set()

    def scan(self) -> None:
        def others(dongle: Dongle) -> list[int]:
            own = dongle.channel()
            return [channel for channel in dongle.scan(self._left) if channel != own]

        def found(channels: list[int]) -> None:
            self._found = channels
            self.nav.redraw()

        self.nav.work(lambda: self._ask(others), found)

    def use(self, channel: int) -> None:
        text = tr(
            "The board on channel {channel} may be a neighbour's. Yours is the one that stops answering "
            "when you switch it off.",
            channel=channel,
        )
        tune = partial(self._change, channel, lambda dongle: dongle.tune(channel))
        confirm(self.nav, tr("Is it your board?"), text, tr("Use it"), tune)

    def move(self, channel: int) -> None:
        self._change(channel, lambda dongle: dongle.move_pair(channel))

    def _change(self, channel: int, act: Callable[[Dongle], None]) -> None:
        """It takes an administrator: tuned to an owner's board across the room, a stranger would pass for
        them.
        """
        nav = self.nav

        def vouched(proof: Proof) -> None:
            with access.audited(nav.site.store, proof, "settings", f"radio {channel}"):
                self._ask(act)

        def changed(_: object = None) -> None:
            self._found = None
            self.opened()

        def ask(guarded: bool) -> None:
            if guarded:
                as_administrator(
                    nav, tr("The channel decides whose signal this computer hears."), vouched, changed
                )
            else:
                nav.work(lambda: self._ask(act), changed)

        nav.work(lambda: settings.has_administrator(nav.site), ask)

    def _ask(self, question: Callable[[Dongle], Result]) -> Result:
        if self.nav.board.is_guarded:
            raise guard_has_the_board()
        self.nav.board.close()
        with opened_dongle(self._port) as dongle:
            return question(dongle)

    def _show(self, state: Callable[[], str]) -> None:
        self._state = state
        self.nav.redraw()
