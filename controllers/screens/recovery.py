"""Ways back: recovery codes, and a copy of the key."""

from functools import partial

from controllers.flows.admin import backups, recovery
from controllers.flows.admin.administration import Administration
from controllers.flows.common.access import Proof
from controllers.flows.common.exports import write_lines
from controllers.screens.navigator import Navigator, Plain
from controllers.screens.questions import rate_password
from controllers.workstation.places import usual_folder
from models.errors import InputError
from views.file_dialogs import ask_new_file
from views.i18n import tr
from views.screens.recovery import CodesView, KeyView, RecoverView
from views.widgets import Action


def make_codes(nav: Navigator, then: Action, step: int = 0) -> None:
    def save(codes: list[str]) -> None:
        if path := ask_new_file(nav.shell.root, "eegauth-recovery-codes.txt"):
            notice = tr("Wrote {path}.", path=path)
            nav.work(lambda: write_lines(path, codes), lambda _: nav.shell.notify(notice))

    def show(codes: list[str]) -> None:
        manual = "site#recovery-codes"
        nav.go(Plain(nav, lambda parent: CodesView(parent, codes, partial(save, codes), then, step), manual))

    nav.work(lambda: recovery.make_codes(nav.site, nav.proof), show)


def recover(nav: Navigator, name: str) -> None:
    def recovered(proof: Proof) -> None:
        nav.visitor.hold(proof)
        notice = tr("You are back in. That code is spent.")
        hour = tr("This site requires EEG, so the password alone opens the account for one hour only.")
        nav.go_on(f"{notice} {hour}" if nav.visitor.policy.eeg_required else notice, nav.home)

    def given(code: str, password: str) -> None:
        nav.work(lambda: recovery.recover(nav.site, name, code, password), recovered)

    typed, manual = partial(rate_password, nav, name=name), "site#recovery-codes"
    nav.go(Plain(nav, lambda parent: RecoverView(parent, name, typed, given, nav.home), manual))


def export_key(nav: Navigator, then: Action) -> None:
    folder = usual_folder(backups.holds_a_backup)
    if (path := ask_new_file(nav.shell.root, "eegauth-key.json", False, folder)) is None:
        return
    if not backups.is_safe_place(nav.site.store, path):
        raise InputError("That is inside the data folder, and would be lost with it. Save a copy elsewhere.")
    if backups.holds_a_backup(path.parent):
        raise InputError(backups.KEEP_APART)

    notice = tr("Wrote {path}. Whoever holds it and the store can read every account.", path=path)
    nav.work(lambda: Administration(nav.site, nav.proof).export_key(path), lambda _: nav.go_on(notice, then))


def keep_the_key(nav: Navigator, then: Action, step: int = 0) -> None:
    manual = "site#the-key-and-backups"
    nav.go(Plain(nav, lambda parent: KeyView(parent, lambda: export_key(nav, then), then, step), manual))
