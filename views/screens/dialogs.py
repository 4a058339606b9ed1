"""Questions and notices that take the whole window, and the parts of their forms that other screens share."""

import tkinter as tk
from collections.abc import Callable

import ttkbootstrap as ttk

from models.errors import InputError
from views.i18n import tr
from views.theme import palette
from views.variables import FlagVariable
from views.widgets import Action, Bar, Card, columns, field, hint, on_edit, switch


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


class Waiting(Card):
    def __init__(self, parent: tk.Misc) -> None:
        super().__init__(parent, tr("One moment…"), "hourglass-split", palette().muted)


class Problem(Card):
    def __init__(
        self, parent: tk.Misc, title: str, text: str, *actions: tuple[str, Action], escape: int = 0
    ) -> None:
        """`escape` is the number of the action that the Escape key takes."""
        super().__init__(parent, title, "exclamation-triangle", palette().warning, actions[escape][1])
        self.say(text)
        self.offer(*actions)


class Confirm(Card):
    def __init__(self, parent: tk.Misc, title: str, text: str, verb: str, yes: Action, no: Action) -> None:
        super().__init__(parent, title, "question-circle", palette().warning, no)
        self.say(text)
        self.first = self.offer((verb, yes), (tr("Cancel"), no), lead="danger")[1]


class Question(Card):
    def __init__(
        self, parent: tk.Misc, title: str, text: str, leave: Action, *answers: tuple[str, Action]
    ) -> None:
        super().__init__(parent, title, "question-circle", palette().primary, leave)
        self.say(text)
        self.offer(*answers, lead="plain")


class AskPassword(Card):
    def __init__(self, parent: tk.Misc, text: str, given: Callable[[str], object], cancel: Action) -> None:
        super().__init__(parent, tr("Enter your password"), "key", palette().primary, cancel)
        self._text, self._label = text, self.say(text)
        entry = field(self.body, tr("Password"), "password", secret=True)

        def submit() -> None:
            password = filled(entry)
            entry.delete(0, "end")
            entry.focus_set()
            given(password)

        entry.bind("<Return>", lambda event: submit())
        self.offer((tr("Continue"), submit), (tr("Cancel"), cancel))
        self.first = entry

    def show_deadline(self, line: str) -> None:
        self._label.configure(text=f"{self._text}\n{line}".strip())


class AskNewPassword(Card):
    def __init__(
        self,
        parent: tk.Misc,
        name: str,
        typed: Callable[[NewPassword], object],
        given: Callable[[str, bool], object],
        cancel: Action,
        added_days: int,
    ) -> None:
        super().__init__(parent, tr("New password"), "key", palette().primary, cancel)
        self.say(name)
        form: NewPassword = NewPassword(self.body, lambda: typed(form))
        remove = FlagVariable(self, False)
        if added_days:
            text = tr(
                "Also remove the days added after a refusal or from worn time: {count}", count=added_days
            )
            switch(self.body, text, False, remove.set, "primary", "remove_added")
            hint(self.body, tr("Whoever knew the old password could have added their own signal."), 0, 24)
        self.offer((tr("Save password"), lambda: given(form.value(), remove.get())), (tr("Cancel"), cancel))
        self.first = form.entry


class AskAdministrator(Card):
    def __init__(
        self, parent: tk.Misc, text: str, given: Callable[[str, str], object], cancel: Action
    ) -> None:
        super().__init__(parent, tr("This needs an administrator"), "shield-lock", palette().primary, cancel)
        self.say(text)
        left, right = columns(self.body, 1, 1, expand=False, gap=12)
        name = field(left, tr("Administrator"), "name")
        password = field(right, tr("Password"), "password", secret=True)

        def submit() -> None:
            who, typed = filled(name), filled(password)
            password.delete(0, "end")
            given(who, typed)

        self.offer((tr("Continue"), submit), (tr("Cancel"), cancel))
        self.first = name
