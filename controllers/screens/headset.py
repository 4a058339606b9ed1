"""The headset's settings."""

import tkinter as tk
from dataclasses import replace

from acquisition.boards import OPENBCI, Board, Link
from acquisition.native import brainflow_loads
from acquisition.ports import all_ports, find_dongles
from controllers.flows import settings
from controllers.preferences import Preferences
from controllers.screens.navigator import Controller, Navigator
from models.montage import check_channel_count, format_montage, parse_montage
from views.i18n import tr
from views.screens.headset import HeadsetForm, HeadsetView
from views.widgets import Action, Screen


class HeadsetSettings(Controller):
    def __init__(
        self,
        nav: Navigator,
        back: Action,
        first_run: bool = False,
        montage: tuple[str, ...] = (),
        saved: Action | None = None,
    ) -> None:
        super().__init__(nav)
        self._back, self._first_run = back, first_run
        self.saved = saved or back
        stored = nav.workstation.preferences
        self._form = HeadsetForm(
            stored.board,
            stored.port,
            parse_montage(stored.montage),
            stored.sound,
            stored.hands_free,
            stored.gain,
        )
        if montage:
            self._form.montage = dict(enumerate(montage))

    def view(self, parent: tk.Misc) -> Screen:
        master, current = Board(self.nav.workstation.preferences.master_board), Board(self._form.board)
        offered = [
            board
            for board in (Board if brainflow_loads() else OPENBCI)
            if board.link is not Link.SIMULATED or self.nav.policy.simulated_sources or board is current
        ]
        boards = {board.value: (board.label, (master if board.relays else board).inputs) for board in offered}
        boards.setdefault(current.value, (current.label, max(self._form.montage, default=0) + 1))
        fixed = {board.value: board.electrodes for board in offered}
        self._view = HeadsetView(parent, self, self._form, boards, self._first_run, fixed)
        return self._view

    def find_dongle(self) -> None:
        def found(result: tuple[list[str], list[str]]) -> None:
            ports, dongles = result
            self._view.show_ports(ports, next(iter(dongles), None))
            missing = tr("No Cyton dongle was found. Plug it in and try again, or type its port.")
            self.nav.shell.notify(
                tr("Found a dongle on {port}.", port=dongles[0]) if dongles else missing, problem=not dongles
            )

        self.nav.work(lambda: (all_ports(), find_dongles()), found)

    def save(self) -> None:
        nav, form, old = self.nav, self._view.read(), self.nav.workstation.preferences
        check_channel_count(list(form.montage.values()))
        new = replace(
            old,
            board=form.board,
            port=form.port,
            sound=form.sound,
            hands_free=form.hands_free,
            gain=form.gain,
        )
        new = new.setting("montage", format_montage(form.montage))

        def weigh() -> int | None:
            """How many accounts this shuts out; None where it needed no administrator, and is saved."""
            if settings.guarded_changes(old, new) and settings.has_administrator(nav.site):
                return settings.shut_out(nav.site, old, new)
            settings.save_settings(nav.workstation, nav.site, None, new)
            return None

        nav.work(weigh, lambda count: self.saved() if count is None else self._ask(new, count))

    def _ask(self, new: Preferences, shut_out: int) -> None:
        nav = self.nav
        warning = tr(
            "Accounts that can no longer sign in here with EEG on this montage: {count}.", count=shut_out
        )

        def save() -> None:
            text = (
                warning
                if shut_out
                else tr("Anyone may choose the port. The other settings affect everyone here.")
            )
            nav.as_administrator(
                text, lambda proof: settings.save_settings(nav.workstation, nav.site, proof, new), self.saved
            )

        if shut_out and nav.is_admin:
            nav.confirm(tr("Change the montage?"), warning, tr("Change it"), save)
        else:
            save()

    def closed(self) -> None:
        self._view.read()

    def back(self) -> None:
        self._back()
