"""Choose recording files, and say what they leave unsaid."""

import tkinter as tk
from functools import partial
from pathlib import Path

import ttkbootstrap as ttk

from views.file_dialogs import ask_file, ask_files
from views.i18n import FIELDS, tr
from views.theme import px
from views.widgets import Action, Page, button, choice, clear, columns, field, heading, hint, row, set_text


class FilesView(Page):
    def __init__(
        self, parent: tk.Misc, several: bool, submit: Action, back: Action, chosen: list[Path]
    ) -> None:
        """`chosen` lists the files so far, and is edited in place."""
        formats = tr("MAT, EEGLAB, EDF, BDF, GDF, FIF, BrainVision, XDF, or a table such as OpenBCI's.")
        super().__init__(parent, tr("Recording files") if several else tr("Recording file"), formats, back)
        self._several, self._chosen = several, chosen
        self.first = self._typed = field(self.body, tr("File"), "paths")
        self._typed.bind("<Return>", lambda event: submit())
        self._list = row(self.body, below=0)
        actions = row(self.body, below=18)
        button(actions, tr("Browse…"), self._browse)
        if several:
            button(actions, tr("Add another file"), lambda: self._add([]))
        heading(self.body, tr("Only if a message asks for it"))
        hint(self.body, tr("Most files need none of these."))
        first, second, third = columns(self.body, 1, 1, 1, expand=False, gap=20)
        self._entries = {"rate": field(first, tr("Sampling rate") + " (Hz)", "rate")}
        units = {"": tr("As in the file"), "uV": "µV", "mV": "mV", "V": "V", "nV": "nV"}
        self._unit = choice(second, tr("Unit"), "unit", units | {"counts": tr("A Cyton's counts")}, "")
        left, right = columns(self.body, 1, 1, expand=False, gap=20)
        for place, name, example in (
            (third, "cues", "1=left,2=right"),
            (left, "montage", "1=C3,2=Cz,3=C4"),
            (right, "channels", "C3,Cz,C4"),
        ):
            label = tr("{field}, as in {example}", field=tr(FIELDS[f"--{name}"]), example=example)
            self._entries[name] = field(place, label, name)
        button(self.footer, tr("Continue"), submit, "primary", "right")
        self._show_chosen()

    @property
    def paths(self) -> list[Path]:
        typed = self._typed.get().strip()
        return list(dict.fromkeys([*self._chosen, *([Path(typed)] if typed else [])]))

    @property
    def options(self) -> dict[str, str]:
        return {name: entry.get().strip() for name, entry in self._entries.items()} | {
            "unit": self._unit.value
        }

    def _browse(self) -> None:
        if self._several:
            if (more := ask_files(self)) and self.winfo_exists():
                self._add(more)
        elif (path := ask_file(self)) and self.winfo_exists():
            set_text(self._typed, str(path))

    def _add(self, more: list[Path]) -> None:
        self._chosen[:] = dict.fromkeys([*self.paths, *more])
        set_text(self._typed, "")
        self._typed.focus_set()
        self._show_chosen()

    def _remove(self, path: Path) -> None:
        self._chosen.remove(path)
        self._show_chosen()

    def _show_chosen(self) -> None:
        clear(self._list)
        for path in self._chosen:
            line = row(self._list, below=2)
            button(line, tr("Remove"), partial(self._remove, path), "quiet", "right").configure(padding=0)
            ttk.Label(line, text=f"{path.parent.name}/{path.name}").pack(side="left", padx=px(4))
