"""A Cyton's radio channel."""

import tkinter as tk
from collections.abc import Sequence
from functools import partial
from typing import Protocol

from views.i18n import tr
from views.widgets import Page, button, choice, columns, heading, hint, paragraph, row

_MOST_OFFERED = 6


class RadioEvents(Protocol):
    def scan(self) -> None: ...
    def use(self, channel: int) -> None: ...
    def move(self, channel: int) -> None: ...
    def back(self) -> None: ...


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
