"""Flashing keys. It shows how far an entry has come, and never what was entered."""

import tkinter as tk
from collections.abc import Callable, Sequence
from functools import partial

import ttkbootstrap as ttk

from models.errors import translatable as _
from models.pad.flashes import Step
from views.drawing import Drawing
from views.i18n import tr
from views.screens.cues import say_cost_of_stopping
from views.theme import palette, px
from views.widgets import Action, Card, Screen, button, paragraph, row

# The same in both themes: a decoder is calibrated on these contrasts.
_BACKGROUND, _KEY, _DIM, _LIT, _CUE = "#10141b", "#1b222d", "#8793a6", "#ffffff", "#f0b849"
_UNLIT = "#4f5a6b"
#: WCAG 2.3.1 lets a quarter of any 341 × 256 pixels flash. Characters of this size stay within it.
_TALLEST_CHARACTER = 110
_ORDINALS = (
    _("first"),
    _("second"),
    _("third"),
    _("fourth"),
    _("fifth"),
    _("sixth"),
    _("seventh"),
    _("eighth"),
)


FLASH_WARNING = _("Flashing can cause seizures. Escape stops it at once.")


def _outlook(share: float) -> str:
    bars = round(5 * min(max(share, 0), 1))
    word = tr("going well") if share > 0.7 else tr("weak so far") if share > 0.4 else tr("no response yet")
    return f"{'▮' * bars}{'▯' * (5 - bars)} {word}"


class Keys(Drawing):
    def __init__(self, parent: tk.Misc, step: Step) -> None:
        super().__init__(parent)
        self.configure(background=_BACKGROUND)
        self.step, self.lit = step, ""
        self._items: dict[str, tuple[int, int]] = {}

    def draw(self, width: int, height: int) -> None:
        rows = self.step.grid.rows
        side = min(height / len(rows), width / len(rows[0]))
        left, top, reach = (width - side * len(rows[0])) / 2, (height - side * len(rows)) / 2, 0.4 * side
        whole = self.step.grid.whole_keys
        font = (
            "TkDefaultFont",
            -round(0.45 * side if whole else min(0.5 * side, px(_TALLEST_CHARACTER))),
            "bold",
        )
        self._items = {}
        for down, keys in enumerate(rows):
            for across, key in enumerate(keys):
                x, y = left + side * (across + 0.5), top + side * (down + 0.5)
                edge = _CUE if key == self.step.cue else ""
                box = self.create_rectangle(
                    x - reach, y - reach, x + reach, y + reach, fill=_KEY, outline=edge, width=px(3)
                )
                self._items[key] = (
                    box,
                    self.create_text(x, y, text=key, font=font, fill=_DIM if whole else _UNLIT),
                )

    def light(self, keys: str) -> None:
        """Returns once the display server has drawn it."""
        for key in self._items.keys() & {*self.lit, *keys}:
            box, text = self._items[key]
            if self.step.grid.whole_keys:
                self.itemconfigure(box, fill=_LIT if key in keys else _KEY)
                self.itemconfigure(text, fill=_BACKGROUND if key in keys else _DIM)
            else:
                self.itemconfigure(text, fill=_LIT if key in keys else _UNLIT)
        self.lit = keys
        self.update_idletasks()
        self.winfo_pointerx()  # A question to the server waits for the drawing before it.


class PadView(Screen):
    def __init__(self, parent: tk.Misc, step: Step, stop: Action, costs_a_try: bool = False) -> None:
        super().__init__(parent, stop)
        self._instruction = paragraph(self, "", "Large", anchor="center", justify="center")
        paragraph(self, tr(FLASH_WARNING), "Small", palette().warning, anchor="center", justify="center")
        footer = row(self, below=0)
        footer.pack(side="bottom", pady=(px(10), 0))
        button(footer, tr("Stop (Esc)"), stop, side="right")
        if costs_a_try:
            say_cost_of_stopping(footer)
        self._progress = ttk.Label(footer, font="Large")
        self._progress.pack(side="left")
        self.grid_of_keys = Keys(self, step)
        self.show(step)

    def show(self, step: Step) -> None:
        if step.cue:
            instruction = tr("Look at {key}, and count its flashes.", key=step.cue)
            progress = tr("{number} of {total}", number=step.number, total=step.total)
            progress += "   " + tr("Nearly good enough: a few more.") if step.extra else ""
            progress += "   " + _outlook(step.outlook) if step.outlook is not None and not step.extra else ""
        elif step.total:
            instruction = tr(
                "Find the {ordinal} digit of your PIN, and count its flashes.",
                ordinal=tr(_ORDINALS[step.number - 1]),
            )
            progress = " ".join("●" * (step.number - 1) + "○" * (step.total - step.number + 1))
        else:
            instruction, progress = tr("Look at a letter, and count its flashes."), step.text[-48:] + "▏"
        again = tr("No key stood out.") + " " if step.repeat else ""
        self._instruction.configure(
            text=again + instruction, foreground=palette().warning if again else palette().text
        )
        self._progress.configure(text=progress)
        self.grid_of_keys.step = step
        self.grid_of_keys.redraw()


class CountView(Card):
    def __init__(
        self,
        parent: tk.Misc,
        key: str,
        choices: Sequence[int],
        answer: Callable[[int], object],
        leave: Action,
    ) -> None:
        title = tr("How often did the key {key} flash?", key=key)
        super().__init__(parent, title, "question-circle", palette().primary, leave)
        self.offer(*((str(count), partial(answer, count)) for count in choices), lead="plain")


class CountedView(Card):
    def __init__(self, parent: tk.Misc, answer: int, count: int, again: Action, done: Action) -> None:
        right, colours = answer == count, palette()
        look = ("check-circle", colours.success) if right else ("x-circle", colours.warning)
        super().__init__(parent, tr("It flashed {count} times", count=count), *look, done)
        well = tr("You counted them all. That is the attention that the pad needs.")
        badly = tr("You counted {answer}. Keep your eyes on that one key, and count silently.", answer=answer)
        self.say(well if right else badly)
        actions = (tr("Continue"), done), (tr("Practise again"), again)
        self.offer(*(actions if right else actions[::-1]))


class ConsentView(Card):
    def __init__(self, parent: tk.Misc, agree: Action, decline: Action) -> None:
        super().__init__(
            parent, tr("The screen will flash"), "exclamation-triangle", palette().warning, decline
        )
        self.say(
            tr(
                "Keys will flash about five times a second. Flashing can cause seizures. Do not go on if you "
                "or anyone who can see this screen has epilepsy, or has been unwell from flashing lights."
            )
        )
        self.say(tr("Escape stops it at once."), "Heading")
        self.first = self.offer((tr("I understand; start"), agree), (tr("Do not flash"), decline))[1]
