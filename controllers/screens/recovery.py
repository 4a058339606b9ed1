"""Ways back: recovery codes, and a copy of the key."""

import tkinter as tk

from controllers.flows.admin import key_copies, recovery
from controllers.flows.admin.administration import Administration
from controllers.flows.common.access import Proof
from controllers.flows.common.exports import write_lines
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.questions import rate_password
from controllers.workstation.places import usual_folder
from models.errors import InputError
from views.file_dialogs import ask_new_file
from views.i18n import tr
from views.screens.recovery import CodesView, KeyView, RecoverView
from views.widgets import Action, Screen


def make_codes(nav: Navigator, then: Action, step: int = 0) -> None:
    nav.work(
        lambda: recovery.make_codes(nav.site, nav.proof), lambda codes: nav.go(Codes(nav, codes, then, step))
    )


class Codes(Controller):
    manual = "site#recovery-codes"

    def __init__(self, nav: Navigator, codes: list[str], done: Action, step: int = 0) -> None:
        super().__init__(nav)
        self._codes, self._done, self._step = codes, done, step

    def view(self, parent: tk.Misc) -> Screen:
        return CodesView(parent, self._codes, self._save, self._done, self._step)

    def _save(self) -> None:
        nav = self.nav
        if path := ask_new_file(nav.shell.root, "eegauth-recovery-codes.txt"):
            notice = tr("Wrote {path}.", path=path)
            nav.work(lambda: write_lines(path, self._codes), lambda _: nav.shell.notify(notice))


class Recover(Controller):
    manual = "site#recovery-codes"

    def __init__(self, nav: Navigator, name: str) -> None:
        super().__init__(nav)
        self._name = name

    def view(self, parent: tk.Misc) -> Screen:
        nav = self.nav
        return RecoverView(
            parent, self._name, lambda form: rate_password(nav, form, self._name), self._given, nav.home
        )

    def _given(self, code: str, password: str) -> None:
        nav = self.nav

        def recovered(proof: Proof) -> None:
            nav.visit.hold(proof)
            notice = tr("You are back in. That code is spent.")
            if nav.visit.policy.eeg_required:
                notice += " " + tr(
                    "This site requires EEG, so the password alone opens the account for one hour only."
                )
            nav.notices.on_next_screen(notice)
            nav.home()

        nav.work(lambda: recovery.recover(nav.site, self._name, code, password), recovered)


def export_key(nav: Navigator, then: Action) -> None:
    folder = usual_folder(key_copies.holds_a_backup)
    if (path := ask_new_file(nav.shell.root, "eegauth-key.json", False, folder)) is None:
        return
    if not key_copies.is_safe_place(nav.site.store, path):
        raise InputError("That is inside the data folder, and would be lost with it. Save a copy elsewhere.")
    if key_copies.holds_a_backup(path.parent):
        raise InputError(key_copies.KEEP_APART)

    def saved(_: bool) -> None:
        nav.notices.on_next_screen(
            tr("Wrote {path}. Whoever holds it and the store can read every account.", path=path)
        )
        then()

    nav.work(lambda: Administration(nav.site, nav.proof).export_key(path), saved)


class KeepTheKey(Controller):
    manual = "site#the-key-and-backups"

    def __init__(self, nav: Navigator, then: Action, step: int = 0) -> None:
        super().__init__(nav)
        self._then, self._step = then, step

    def view(self, parent: tk.Misc) -> Screen:
        return KeyView(parent, lambda: export_key(self.nav, self._then), self._then, self._step)
