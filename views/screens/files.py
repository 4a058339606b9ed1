"""Choose recording files, and say what they leave unsaid."""

import tkinter as tk
from pathlib import Path
from tkinter import filedialog

from views.i18n import tr
from views.widgets import Action, Page, button, choice, columns, field, heading, hint, row, set_text

_SEPARATOR = " | "


class FilesView(Page):
    def __init__(self, parent: tk.Misc, several: bool, submit: Action, back: Action) -> None:
        formats = tr(
            "MAT, EDF, BDF, GDF, FIF, BrainVision, XDF, OpenBCI, BrainFlow, OpenViBE or a plain table."
        )
        super().__init__(parent, tr("Recording files") if several else tr("Recording file"), formats, back)
        self._several = several
        self.first = self._paths = field(
            self.body, tr("Files, separated by |") if several else tr("File"), "paths"
        )
        self._paths.bind("<Return>", lambda event: submit())
        button(row(self.body, below=26), tr("Browse…"), self._browse)
        heading(self.body, tr("Only if a message asks for it"))
        hint(self.body, tr("Most files need none of these."))
        first, second, third = columns(self.body, 1, 1, 1, expand=False, gap=20)
        self._rate = field(first, tr("Sampling rate in Hz (--rate)"), "rate")
        self._unit = choice(
            second,
            tr("Unit (--unit)"),
            "unit",
            {"": tr("As in the file"), "uV": "µV", "mV": "mV", "V": "V"},
            "",
        )
        self._cues = field(third, tr("Cues (--cues), as in 1=left,2=right"), "cues")
        first, second = columns(self.body, 1, 1, expand=False, gap=20)
        self._montage = field(first, tr("Name the channels (--montage), as in 1=C3,2=Cz,3=C4"), "montage")
        self._channels = field(
            second, tr("Keep only these channels (--channels), as in C3,Cz,C4"), "channels"
        )
        button(self.footer, tr("Continue"), submit, "primary", "right")

    @property
    def paths(self) -> list[Path]:
        parts = self._paths.get().split("|") if self._several else [self._paths.get()]
        return [Path(part.strip()) for part in parts if part.strip()]

    @property
    def options(self) -> dict[str, str]:
        entries = {
            "rate": self._rate,
            "montage": self._montage,
            "channels": self._channels,
            "cues": self._cues,
        }
        return {name: entry.get().strip() for name, entry in entries.items()} | {"unit": self._unit.value}

    def _browse(self) -> None:
        chosen = (
            filedialog.askopenfilenames(parent=self)
            if self._several
            else [filedialog.askopenfilename(parent=self)]
        )
        if any(chosen):
            set_text(
                self._paths,
                _SEPARATOR.join(dict.fromkeys([*map(str, self.paths if self._several else ()), *chosen])),
            )
