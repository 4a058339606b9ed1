"""Ways back: new recovery codes, spending one, and a copy of the key."""

import tkinter as tk
from collections.abc import Callable, Sequence

from views.i18n import tr
from views.screens.dialogs import NewPassword, filled
from views.theme import palette
from views.widgets import Action, Card, field
from views.words import set_up_step


class CodesView(Card):
    def __init__(
        self, parent: tk.Misc, codes: Sequence[str], save: Action, done: Action, step: int = 0
    ) -> None:
        super().__init__(parent, tr("Your recovery codes"), "life-preserver", palette().primary)
        self.show_step(set_up_step(step))
        self.say(
            tr(
                "If you are ever locked out, each code opens your account once. Keep them away from this "
                "computer. They are not shown again."
            )
        )
        self.say(
            "\n".join("      ".join(codes[at : at + 2]) for at in range(0, len(codes), 2)), "TkFixedFont"
        )
        self.offer((tr("Save to a file…"), save), (tr("I have kept them"), done))


class RecoverView(Card):
    def __init__(
        self,
        parent: tk.Misc,
        name: str,
        typed: Callable[[NewPassword], object],
        given: Callable[[str, str], object],
        cancel: Action,
    ) -> None:
        super().__init__(parent, tr("Recover {name}", name=name), "life-preserver", palette().primary, cancel)
        self.say(tr("The account gets a new password, is unlocked, and then needs nothing besides it."))
        code = field(self.body, tr("Recovery code"), "code")
        form: NewPassword = NewPassword(self.body, lambda: typed(form))
        self.offer((tr("Recover"), lambda: given(filled(code), form.value())), (tr("Cancel"), cancel))
        self.first = code


class KeyView(Card):
    def __init__(self, parent: tk.Misc, save: Action, later: Action, step: int = 0) -> None:
        super().__init__(parent, tr("Keep a copy of the key"), "key", palette().primary)
        self.show_step(set_up_step(step))
        self.say(
            tr(
                "A key on this computer seals every account and every backup. If it is lost, nothing opens "
                "them. Save a copy somewhere else, such as a memory stick that you lock away."
            )
        )
        self.offer((tr("Save a copy…"), save), (tr("Remind me later"), later))
