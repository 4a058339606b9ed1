"""An administrator's chores, and measuring a folder of recordings."""

import tkinter as tk
from typing import Protocol

from views.file_dialogs import ask_folder
from views.i18n import tr
from views.theme import px
from views.widgets import (
    Action,
    Bar,
    Page,
    button,
    columns,
    enable,
    field,
    heading,
    hint,
    panel,
    paragraph,
    row,
    set_text,
    tick_box,
)


class UpkeepEvents(Protocol):
    def back_up(self) -> None: ...
    def restore(self) -> None: ...
    def move(self) -> None: ...
    def export_key(self) -> None: ...
    def import_key(self) -> None: ...
    def rotate_key(self) -> None: ...
    def make_codes(self) -> None: ...
    def check_audit(self) -> None: ...
    def examine(self) -> None: ...
    def settings(self) -> None: ...
    def measure(self) -> None: ...


def upkeep_page(parent: tk.Misc, events: UpkeepEvents) -> None:
    groups = {
        tr("The store"): (
            (tr("Back up…"), events.back_up, tr("One sealed file. It opens only with the key.")),
            (tr("Restore a backup…"), events.restore, tr("Into a new store. The present one is kept.")),
            (tr("Move to MySQL…"), events.move, tr("So that several workstations share it.")),
            (tr("Check the audit log"), events.check_audit, tr("That no entry was changed or removed.")),
        ),
        tr("Keys"): (
            (tr("Export the key…"), events.export_key, tr("For a safe, or for another workstation.")),
            (tr("Import key…"), events.import_key, tr("After it was rotated elsewhere.")),
            (tr("Rotate the key"), events.rotate_key, tr("If a copy may have gone astray.")),
            (tr("Make recovery codes"), events.make_codes, tr("They replace your earlier ones.")),
        ),
        tr("This computer"): (
            (tr("Check this computer"), events.examine, tr("The port, the board, the store and the key.")),
            (tr("Headset settings"), events.settings, tr("The board and its electrodes.")),
            (tr("Measure recordings…"), events.measure, tr("Error rates on a folder of your own.")),
        ),
    }
    for column, (title, chores) in zip(columns(parent, 1, 1, 1, gap=14), groups.items(), strict=True):
        heading(box := panel(column, 0, padding=12, tall=True), title)
        for text, action, explanation in chores:
            button(box, text, action, side="top").pack(pady=(0, px(3)))
            hint(box, explanation)


class MeasureView(Page):
    def __init__(self, parent: tk.Misc, start: Action, open_report: Action, back: Action) -> None:
        about = tr("The folder holds one folder a person, with one file a session, or is laid out as BIDS.")
        super().__init__(parent, tr("Measure recordings"), about, back)
        self.first = self.folder = field(self.body, tr("Folder"), "folder")
        button(row(self.body), tr("Browse…"), self._browse)
        text = tr("Test each session against all the others, not only later ones against the first")
        self.across_all = tick_box(self, self.body, text, "across_all", True)
        self._bar = Bar(self.body, 16)
        self._bar.pack(pady=px(10))
        self._result = paragraph(self.body, "")
        self._start = button(self.footer, tr("Measure"), start, "primary", "right")
        self._open = button(self.footer, tr("Open the report"), open_report, side="right")
        self.show(0)

    def show(self, done: float, result: str = "", running: bool = False) -> None:
        self._bar.show(done)
        self._result.configure(text=tr("Measuring…") if running else result)
        enable(self._start, not running)
        enable(self._open, bool(result))

    def show_command(self, command: str) -> None:
        entry = field(self.body, tr("This command gives the same figures"), "command")
        set_text(entry, command)
        entry.state(["readonly"])

    def _browse(self) -> None:
        if (folder := ask_folder(self)) and self.winfo_exists():
            set_text(self.folder, str(folder))
