"""Parts of forms that several screens share."""

import tkinter as tk

import ttkbootstrap as ttk

from models.errors import InputError
from views.i18n import tr
from views.theme import palette
from views.widgets import Action, Bar, columns, field, hint, on_edit


def filled(entry: ttk.Entry) -> str:
    """Its text. An empty one is a slip, and must not cost a try."""
    if not entry.get():
        raise InputError("Fill this in first.").at(entry.winfo_name())
    return str(entry.get())


class NewPassword:
    """Two entries and a meter. `typed` is told of each edit, and answers through `show_strength`."""

    def __init__(self, parent: tk.Misc, typed: Action) -> None:
        left, right = columns(parent, 1, 1, expand=False, gap=12)
        self.entry = field(left, tr("Password"), "password", secret=True)
        self._again = field(right, tr("Password again"), "again", secret=True)
        self._meter = Bar(parent, 4)
        self._advice = hint(parent, tr("At least 8 characters. Three or four unrelated words work well."))
        self._strength = 0.0
        on_edit(self.entry, typed)
        on_edit(self._again, lambda: self.show_strength(self._strength))

    def show_strength(self, strength: float) -> None:
        self._strength, again = strength, self._again.get()
        if strength < 0.5:
            text, colour = tr("Too short, or easy to guess. Add another word."), palette().danger
        elif again and again != self.entry.get():
            text, colour = tr("The two passwords differ."), palette().warning
        else:
            text, colour = tr("Hard enough to guess."), palette().success
        self._meter.show(strength, palette().success if strength >= 0.5 else palette().danger)
        self._advice.configure(text=text, foreground=colour)

    def value(self) -> str:
        if self.entry.get() != self._again.get():
            raise InputError("The two passwords differ. Type them again.").at("again")
        return str(self.entry.get())
