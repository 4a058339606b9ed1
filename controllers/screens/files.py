"""Any recording from files."""

import tkinter as tk
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from acquisition.files import ReadOptions, Unit
from controllers.screens.navigator import Controller, Navigator
from models.errors import InputError
from views.screens.files import FilesView
from views.widgets import Action, Screen

Result = TypeVar("Result")


@dataclass(eq=False)
class Files(Controller, Generic[Result]):
    manual = "formats"
    passing = True

    nav: Navigator
    _flow: Callable[[list[Path], ReadOptions], Result]
    _done: Callable[[Result], object]
    _back: Action
    several: bool = False
    _chosen: list[Path] = field(default_factory=list)

    def view(self, parent: tk.Misc) -> Screen:
        self._view = FilesView(parent, self.several, self._submit, self._back, self._chosen)
        return self._view

    def _submit(self) -> None:
        paths, typed = self._view.paths, self._view.options
        if not paths:
            raise InputError("Choose a file first.").at("paths")
        try:
            rate = float(typed["rate"].replace(",", ".")) if typed["rate"] else None
        except ValueError:
            raise InputError("The sampling rate must be a number, such as 250.").at("rate") from None
        unit = Unit(typed["unit"]) if typed["unit"] else None
        options = ReadOptions(rate, unit, typed["montage"], typed["channels"], typed["cues"])
        self.nav.work(
            lambda: self._flow(paths, options),
            self._done,
            lambda error: self.nav.notices.report(error.at("paths")),
        )
