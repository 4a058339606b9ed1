"""The headset's settings."""

import tkinter as tk
from dataclasses import replace

from acquisition.boards import Board
from acquisition.ports import all_ports, find_dongles
from controllers.preferences import Preferences
from controllers.screens.navigator import Controller, Navigator
from models.montage import RECOMMENDED_MONTAGE, check_channel_count, format_montage, parse_montage
from views.i18n import tr
from views.screens.headset import HeadsetForm, HeadsetView
from views.widgets import Action, Screen


class HeadsetSettings(Controller):
    def __init__(self, nav: Navigator, back: Action, first_run: bool = False, new_site: bool = False) -> None:
        super().__init__(nav)
        self._back, self._first_run = back, first_run
        self.saved = back
        stored = nav.workstation.preferences
        self._form = HeadsetForm(
            stored.board,
            stored.port,
            parse_montage(stored.montage),
            stored.sound,
            stored.hands_free,
            stored.gain,
        )
        if new_site and stored.montage == Preferences().montage:
            self._form.montage = dict(enumerate(RECOMMENDED_MONTAGE))

    def view(self, parent: tk.Misc) -> Screen:
        names = {Board.CYTON: "Cyton", Board.DAISY: "Cyton + Daisy", Board.GANGLION: "Ganglion"}
        if self.nav.policy.simulated_sources or self._form.board == Board.SYNTHETIC:
            names[Board.SYNTHETIC] = tr("Synthetic (not EEG)")
        boards = {board.value: (label, board.inputs) for board, label in names.items()}
        self._view = HeadsetView(parent, self, self._form, boards, self._first_run)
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
        form, workstation = self._view.read(), self.nav.workstation
        check_channel_count(list(form.montage.values()))
        changed = replace(
            workstation.preferences,
            board=form.board,
            port=form.port,
            sound=form.sound,
            hands_free=form.hands_free,
            gain=form.gain,
        )
        workstation.save(changed.setting("montage", format_montage(form.montage)))
        self.saved()

    def back(self) -> None:
        self._back()
