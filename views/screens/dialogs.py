"""Questions and notices that take the whole window."""

import tkinter as tk
from collections.abc import Callable

from views.forms import NewPassword, filled
from views.i18n import tr
from views.theme import palette
from views.widgets import Action, Card, columns, field, hint, switch


class Waiting(Card):
    def __init__(self, parent: tk.Misc) -> None:
        super().__init__(parent, tr("One moment…"), "hourglass-split", palette().muted)


class Problem(Card):
    def __init__(self, parent: tk.Misc, title: str, text: str, *actions: tuple[str, Action]) -> None:
        super().__init__(parent, title, "exclamation-triangle", palette().warning, actions[0][1])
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
        given: Callable[[str], object],
        cancel: Action,
        added_days: int = 0,
        remove_added: Callable[[bool], object] = lambda on: None,
    ) -> None:
        super().__init__(parent, tr("New password"), "key", palette().primary, cancel)
        self.say(name)
        form: NewPassword = NewPassword(self.body, lambda: typed(form))
        if added_days:
            text = tr(
                "Also remove the days added after a refusal or from worn time: {count}", count=added_days
            )
            switch(self.body, text, False, remove_added, "primary", "remove_added")
            hint(self.body, tr("Whoever knew the old password could have added their own signal."), 0, 24)
        self.offer((tr("Save password"), lambda: given(form.value())), (tr("Cancel"), cancel))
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
