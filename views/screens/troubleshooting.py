"""When the board fails: what the checks of this computer found, and a Cyton's radio channel."""

import tkinter as tk
from collections.abc import Sequence
from functools import partial
from typing import Protocol

from models.accounts.overview import Finding
from views.i18n import tr, tr_message
from views.theme import palette
from views.widgets import Action, Page, button, choice, columns, heading, hint, paragraph, row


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


_MOST_OFFERED = 6


class RadioEvents(Protocol):
    back: Action

    def scan(self) -> None: ...
    def use(self, channel: int) -> None: ...
    def move(self, channel: int) -> None: ...


class RadioView(Page):
    def __init__(
        self,
        parent: tk.Misc,
        events: RadioEvents,
        state: str,
        channels: Sequence[int],
        found: Sequence[int] | None,
    ) -> None:
        """`found` is None before a scan."""
        super().__init__(parent, tr("Radio channel"), state, events.back)
        lost, crowded = columns(self.body, 1, 1, gap=40)
        heading(lost, tr("The board does not answer"))
        paragraph(
            lost, tr("It may be on another channel. Switch it to PC, and scan. That takes ten seconds.")
        )
        button(row(lost, below=14), tr("Scan for boards"), events.scan, "primary")
        if found is not None and not found:
            paragraph(lost, tr("No board answers on any other channel."))
        for channel in (found or ())[:_MOST_OFFERED]:
            text = tr("Use the board on channel {channel}", channel=channel)
            button(row(lost), text, partial(events.use, channel))
        heading(crowded, tr("Several boards share a room"))
        numbers = {str(n): str(n) for n in channels}
        target = choice(crowded, tr("Give each pair a channel of its own."), "channel", numbers, "1")
        button(row(crowded), tr("Move the dongle and the board"), lambda: events.move(int(target.value)))
        hint(crowded, tr("Switch the other boards on this channel off first, or they may move too."))
