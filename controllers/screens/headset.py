"""The headset's settings."""

import tkinter as tk
from dataclasses import fields, replace
from functools import partial

from acquisition.boards import OPENBCI, Board, Link
from acquisition.lsl.streams import Stream, eeg_streams
from acquisition.native import brainflow_loads
from acquisition.ports import all_ports, find_dongles
from acquisition.support import runs_here, was_tried
from controllers.flows.admin.own_account import OwnAccount
from controllers.preferences import Preferences
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.questions import ask_administrator, confirm
from controllers.screens.troubleshooting import Radio
from controllers.workstation import settings
from models.accounts.ways import before_and_after
from models.eeg.montage import check_channel_count, format_montage, parse_montage
from models.errors import Message
from views.i18n import tr, tr_message
from views.screens.headset import HeadsetForm, HeadsetView
from views.widgets import Action, Screen

_AS_STORED = [item.name for item in fields(HeadsetForm) if item.name != "montage"]


def _label(board: Board) -> str:
    if not runs_here(board):
        return tr("{board} (not on this system)", board=board.label)
    return board.label if was_tried(board) else tr("{board} (never tried)", board=board.label)


class HeadsetSettings(Controller):
    manual = "hardware"
    resumable = True

    def __init__(
        self,
        nav: Navigator,
        back: Action,
        first_run: bool = False,
        montage: tuple[str, ...] = (),
        saved: Action | None = None,
    ) -> None:
        super().__init__(nav)
        self.back, self._first_run = back, first_run
        self.saved = saved or back
        stored = nav.workstation.preferences
        wired = dict(enumerate(montage)) or parse_montage(stored.montage)
        self._form = HeadsetForm(montage=wired, **{name: getattr(stored, name) for name in _AS_STORED})

    def view(self, parent: tk.Misc) -> Screen:
        master, current = Board(self.nav.workstation.preferences.master_board), Board(self._form.board)
        offered = [
            board
            for board in (Board if brainflow_loads() else (*OPENBCI, Board.LSL))
            if board.link is not Link.SIMULATED
            or self.nav.visitor.policy.simulated_sources
            or board is current
        ]
        boards = {
            board.value: (_label(board), (master if board.relays else board).inputs) for board in offered
        }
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

    def find_streams(self) -> None:
        def found(streams: list[Stream]) -> None:
            self._view.show_streams({stream.name: stream.montage for stream in streams})
            missing = tr("No EEG stream was found. Start the program that sends it, and try again.")
            listed = tr("EEG streams found: {names}.", names=", ".join(stream.name for stream in streams))
            self.nav.shell.notify(listed if streams else missing, problem=not streams)

        self.nav.work(lambda: eeg_streams(self.nav.workstation.lsl_network()), found)

    def open_radio(self) -> None:
        self.nav.go(Radio(self.nav, self._view.read().port, lambda: self.nav.go(self)))

    def save(self) -> None:
        nav, form, old = self.nav, self._view.read(), self.nav.workstation.preferences
        check_channel_count(list(form.montage.values()))
        new = replace(old, **{name: getattr(form, name) for name in _AS_STORED})
        new = new.setting("montage", format_montage(form.montage))

        def weigh() -> tuple[int, Message | None] | None:
            """How many accounts this shuts out, and what it does to one's own. None once it is saved."""
            if not (settings.guarded_changes(old, new) and settings.has_administrator(nav.site)):
                settings.save_settings(nav.workstation, nav.site, None, new)
                return None
            own = OwnAccount(nav.site, nav.proof).facts() if nav.visitor.is_admin else None
            change = own and before_and_after(own, settings.at_station(own, old, new))
            return settings.shut_out(nav.site, old, new), change or None

        nav.work(weigh, lambda found: self._saved() if found is None else self._ask(new, *found))

    def _saved(self) -> None:
        self.nav.afterwards(self.nav.workstation.markers)
        self.saved()

    def _ask(self, new: Preferences, shut_out: int, own_change: Message | None) -> None:
        nav = self.nav
        warning = tr(
            "Accounts that can no longer sign in here with EEG on this montage: {count}.", count=shut_out
        )

        way_back = tr(
            "If that locks you out, your password brings the old settings back from the sign-in screen."
        )

        def save() -> None:
            job = partial(settings.save_settings, nav.workstation, nav.site)
            nav.work(lambda: job(nav.proof, new), lambda _: self._saved())

        def given(name: str, password: str) -> None:
            job = partial(settings.save_with_password, nav.workstation, nav.site, name, password, new)
            nav.work(job, lambda _: self._saved())

        if not nav.visitor.is_admin:
            usual = tr("Anyone may choose the port. The other settings affect everyone here.")
            ask_administrator(
                nav, f"{warning} {tr('Yours may be among them.')}" if shut_out else usual, given
            )
        elif own_change or shut_out:
            if own_change:
                you = f"{warning[:-1]}, {tr('including you')}." if shut_out else ""
                warning = f"{you}\n\n{tr_message(own_change)}\n\n{way_back}".strip()
            confirm(nav, tr("Change the montage?"), warning, tr("Change it"), save)
        else:
            save()

    def closed(self) -> None:
        self._view.read()
