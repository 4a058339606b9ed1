"""What the checks of this computer found."""

import tkinter as tk
from collections.abc import Sequence

from models.accounts.findings import Finding
from views.i18n import tr, tr_message
from views.theme import palette
from views.widgets import Action, Page, button, columns, paragraph


class FindingsView(Page):
    def __init__(
        self, parent: tk.Misc, findings: Sequence[Finding] | None, again: Action, back: Action
    ) -> None:
        super().__init__(parent, tr("This computer"), tr("Checking…") if findings is None else "", back)
        for finding in findings or ():
            name, detail = columns(self.body, 1, 5, expand=False, gap=12)
            sign, colour = ("✕", palette().danger) if finding.status else ("✓", palette().success)
            paragraph(name, f"{sign}  {tr(finding.check)}", "Heading", colour)
            paragraph(detail, tr_message(finding.message) if finding.message else finding.detail, below=14)
        if findings is not None:
            button(self.footer, tr("Check again"), again, "primary", "right")
