"""The fixation cross and the cues. No score is ever shown here."""

import tkinter as tk
from typing import Any

import ttkbootstrap as ttk

from models.eeg.prompts import INSTRUCTIONS, Ask, Prompt
from models.scoring.verdict import EXPLANATIONS
from views.drawing import Drawing
from views.i18n import tr
from views.theme import palette, px
from views.widgets import Action, Bar, Screen, button, paragraph, row

_ICONS = {
    Ask.STILL: "pause-circle",
    Ask.BLINK: "eye",
    Ask.JAW: "emoji-grimace",
    Ask.EYEBROWS: "emoji-astonished",
    Ask.EYES_CLOSED: "eye-slash",
}
_ARROW = ((-1, -0.24), (0.15, -0.24), (0.15, -0.62), (1, 0), (0.15, 0.62), (0.15, 0.24), (-1, 0.24))


class _Sign(Drawing):
    ask = Ask.FIXATE

    def draw(self, width: int, height: int) -> None:
        x, y, size = width / 2, height / 2, min(width / 4, height / 1.9)
        if self.ask is Ask.FIXATE:
            for across, down in ((px(34), 0), (0, px(34))):
                self.create_line(x - across, y - down, x + across, y + down, width=px(5), fill=palette().text)
        elif self.ask in _ICONS:
            colour = palette().muted if self.ask is Ask.STILL else palette().primary
            self.create_image(x, y, image=ttk.Icon(_ICONS[self.ask], 160, colour))
        else:
            side = -1 if self.ask is Ask.LEFT else 1
            self.create_polygon(
                [(x + side * a * size, y + b * size) for a, b in _ARROW], fill=palette().primary
            )


def say_cost_of_stopping(footer: tk.Misc) -> None:
    text = tr("Stopping can cost one of your tries.")
    ttk.Label(footer, text=text, font="Small", foreground=palette().muted).pack(side="right", padx=px(8))


class CueView(Screen):
    def __init__(
        self, parent: tk.Misc, cancel: Action, sound: bool, practice: bool = False, costs_a_try: bool = False
    ) -> None:
        super().__init__(parent, cancel)
        self._sound = sound
        centred: dict[str, Any] = {"anchor": "center", "justify": "center"}
        intro = tr("Practice; nothing is recorded. Feel the squeeze in your mind, without moving a muscle.")
        self._why = paragraph(
            self,
            intro if practice else "",
            colour=palette().muted if practice else palette().warning,
            **centred,
        )
        self._practice = practice
        self._sign = _Sign(self)
        self._instruction = paragraph(self, tr("Get ready"), "Title", below=22, **centred)
        self._progress = Bar(self, 10)
        footer = row(self, below=0)
        self._count = ttk.Label(footer, foreground=palette().muted)
        self._count.pack(side="left")
        button(footer, tr("Skip (Esc)") if practice else tr("Cancel (Esc)"), cancel, side="right")
        if costs_a_try:
            say_cost_of_stopping(footer)

    def show(self, prompt: Prompt) -> None:
        self._sign.ask = prompt.ask
        self._sign.redraw()
        self._instruction.configure(text=tr(INSTRUCTIONS[prompt.ask]))
        self._progress.show((prompt.number - (1 if prompt.ask is Ask.FIXATE else 0.5)) / prompt.total)
        self._count.configure(
            text=tr("{number} of {total}", number=prompt.number, total=prompt.total) if prompt.number else ""
        )
        if not self._practice:
            self._why.configure(
                text=tr("Once more. {why}", why=tr(EXPLANATIONS[prompt.repeat])) if prompt.repeat else ""
            )
        if self._sound and prompt.ask not in (Ask.FIXATE, Ask.STILL):
            self.bell()
