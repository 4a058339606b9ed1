"""An administrator's chores: the store, the key, and this computer."""

from collections.abc import Callable
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path

from controllers.flows.admin import backups
from controllers.flows.admin.administration import Administration
from controllers.flows.common import access
from controllers.flows.common.site import Site
from controllers.screens import recovery
from controllers.screens.headset import HeadsetSettings
from controllers.screens.navigator import Navigator, Plain
from controllers.screens.questions import confirm
from controllers.screens.research import Measure
from controllers.screens.troubleshooting import Findings
from controllers.workstation import settings
from controllers.workstation.places import usual_folder
from db import transfer
from db.audit import AuditCheck
from db.engines import mysql_url
from models.errors import InputError, Message
from views.file_dialogs import ask_file, ask_new_file
from views.i18n import tr, tr_message
from views.screens.storage import OtherStoreView, ServerForm
from views.widgets import Action


def back_up(nav: Navigator, then: Action) -> None:
    def save(path: Path) -> None:
        if backups.holds_the_key(nav.site.store, path.parent):
            raise InputError(backups.KEEP_APART)
        Administration(nav.site, nav.proof).back_up(path)

    def choose(folder: Path) -> None:
        if path := ask_new_file(nav.shell.root, f"eegauth-{date.today()}.backup", False, folder):
            nav.work(lambda: save(path), lambda _: nav.go_on(tr("Wrote {path}.", path=path), then))

    nav.work(lambda: usual_folder(partial(backups.holds_the_key, nav.site.store)), choose)


def import_key(nav: Navigator, site: Site, then: Action = lambda: None) -> None:
    """Anyone may: a key is taken only if it opens the store."""
    if path := ask_file(nav.shell.root):

        def bring() -> None:
            with closing(site.store) as store:
                transfer.import_key(store, path)

        def brought(_: None) -> None:
            nav.shell.notify(tr("The key is imported."))
            then()

        nav.work(bring, brought)


def url_in(form: ServerForm) -> str:
    return mysql_url(**form.server, check_host=form.check_host)


def change_site(nav: Navigator, notice: str) -> None:
    nav.visitor.use_site(None)
    nav.sign_out()
    nav.notices.on_next_screen(notice)


def restored_notice() -> str:
    return tr("The backup is restored. Administrators: sign in, and make new recovery codes.")


def confirm_restore(nav: Navigator, path: Path, agreed: Action, more: str = "") -> None:
    def ask(comes_back: Message) -> None:
        confirm(nav, tr("Restore this backup?"), f"{tr_message(comes_back)} {more}", tr("Restore it"), agreed)

    nav.work(lambda: backups.what_comes_back(nav.site.store, path), ask)


class Upkeep:
    def __init__(self, nav: Navigator, back: Action) -> None:
        self._nav, self._back = nav, back

    def back_up(self) -> None:
        back_up(self._nav, self._back)

    def export_key(self) -> None:
        recovery.export_key(self._nav, self._back)

    def import_key(self) -> None:
        import_key(self._nav, self._nav.workstation.site())

    def make_codes(self) -> None:
        text = tr("They replace your earlier ones.")
        make = partial(recovery.make_codes, self._nav, self._back)
        confirm(self._nav, tr("Make recovery codes"), text, tr("Continue"), make)

    def rotate_key(self) -> None:
        nav = self._nav

        def rotate() -> None:
            nav.work(
                lambda: Administration(nav.site, nav.proof).rotate_key(),
                lambda _: recovery.keep_the_key(nav, self._back),
            )

        text = tr(
            "Everything is sealed under a new key. Other workstations stop until they import it. Old "
            "backups still open."
        )
        confirm(nav, tr("Rotate the key?"), text, tr("Rotate the key"), rotate)

    def move(self) -> None:
        nav = self._nav
        moved = tr(
            "This computer now uses the server. The old store still holds templates: delete it once you "
            "are sure."
        )

        def given(url: str) -> None:
            nav.work(
                lambda: settings.move_store(nav.workstation, nav.site, nav.proof, url),
                lambda _: change_site(nav, moved),
            )

        self._ask_for_a_server(given)

    def restore(self) -> None:
        nav = self._nav
        if (path := ask_file(nav.shell.root)) is None:
            return

        def given(url: str) -> None:
            nav.work(lambda: self._restore(path, url), lambda _: change_site(nav, restored_notice()))

        def agreed() -> None:
            return given("") if nav.site.store.is_local else self._ask_for_a_server(given)

        confirm_restore(nav, path, agreed, tr("Later changes stay in the old store."))

    def _ask_for_a_server(self, given: Callable[[str], object]) -> None:
        build = partial(OtherStoreView, given=lambda form: given(url_in(form)), back=self._back)
        self._nav.go(Plain(self._nav, build, manual="mysql", resumable=True))

    def _restore(self, path: Path, url: str) -> None:
        proof = self._nav.proof
        with access.audited(self._nav.site.store, proof, "restore"):
            settings.restore_store(self._nav.workstation, path, url, lambda restored: proof)

    def check_audit(self) -> None:
        nav = self._nav

        def show(check: AuditCheck) -> None:
            whole = tr("The audit log is whole: {entries} entries.", entries=check.entries)
            broken = tr(
                "The audit log was tampered with, at or before entry {number}. Compare it with a backup.",
                number=check.broken_at,
            )
            nav.shell.notify(
                whole if check.broken_at is None else broken, problem=check.broken_at is not None
            )

        nav.work(lambda: Administration(nav.site, nav.proof).check_audit(), show)

    def examine(self) -> None:
        self._nav.go(Findings(self._nav, self._back))

    def settings(self) -> None:
        self._nav.go(HeadsetSettings(self._nav, self._back))

    def measure(self) -> None:
        self._nav.go(Measure(self._nav, self._back))
