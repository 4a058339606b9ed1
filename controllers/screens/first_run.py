"""First run: the store, the headset, the administrator."""

import tkinter as tk
from contextlib import closing
from dataclasses import replace

from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.preferences import Preferences
from controllers.screens import upkeep
from controllers.screens.enrolment import Application
from controllers.screens.headset import HeadsetSettings
from controllers.screens.navigator import Controller
from controllers.screens.questions import as_administrator
from controllers.screens.recording import HeadsetTest
from controllers.workstation import settings
from models.eeg.montage import PAD_MONTAGE
from models.errors import NotPermittedError
from views.file_dialogs import ask_file
from views.i18n import tr
from views.screens.storage import StorageView
from views.widgets import Screen


class Storage(Controller):
    manual = "use#your-first-login"
    _view: StorageView | None = None
    # Kept, so that going back and on again loses nothing.
    _headset: HeadsetSettings | None = None
    _application: Application | None = None

    def view(self, parent: tk.Misc) -> Screen:
        self._view = StorageView(parent, self, self._view is not None and self._view.server_chosen)
        return self._view

    def try_demo(self) -> None:
        self.nav.open_demo()

    def test(self) -> None:
        site = self._site()

        def probe() -> str | None:
            with closing(site.store) as store:
                return store.wanted_key()

        def found(key_id: str | None) -> None:
            existing = tr("Connected. This site exists already, so its key must be on this computer.")
            self.nav.shell.notify(
                existing if key_id else tr("Connected. The database is ready for a new site.")
            )

        self.nav.work(probe, found)

    def import_key(self) -> None:
        upkeep.import_key(self.nav, self._site())

    def restore(self) -> None:
        nav, url = self.nav, self._url()
        if path := ask_file(nav.shell.root):

            def restore() -> None:
                if settings.has_administrator(nav.site):
                    raise NotPermittedError("This needs an administrator. Sign in as one.")
                settings.restore_store(nav.workstation, path, url, None)

            def agreed() -> None:
                nav.work(restore, lambda _: upkeep.change_site(nav, upkeep.restored_notice()))

            upkeep.confirm_restore(nav, path, agreed)

    def proceed(self) -> None:
        nav, site = self.nav, self._site()
        new = replace(nav.workstation.preferences, database=self._url())

        def set_up() -> bool:
            """Whether it is saved. This screen can outlive the founding of a site, or be gone back to."""
            if settings.guarded_changes(nav.workstation.preferences, new) and settings.has_administrator(
                nav.site
            ):
                return False
            site.store.open()
            nav.workstation.save(new)
            return True

        def leave_site(proof: Proof) -> None:
            site.store.open()
            settings.save_settings(nav.workstation, nav.site, proof, new)

        def saved() -> None:
            nav.visitor.use_site(site)
            nav.work(site.is_founded, self._go_on)

        text = tr("This computer belongs to a site already. Its accounts will no longer be offered here.")
        nav.work(set_up, lambda done: saved() if done else as_administrator(nav, text, leave_site, saved))

    def _go_on(self, founded: bool) -> None:
        nav = self.nav
        untouched = not founded and nav.workstation.preferences.montage == Preferences().montage
        montage = PAD_MONTAGE if untouched else ()
        headset = self._headset = self._headset or HeadsetSettings(nav, lambda: nav.go(self), True, montage)
        application = self._application = self._application or Application(nav, lambda: nav.go(headset), True)
        then = nav.home if founded else lambda: nav.go(application)
        headset.saved = lambda: nav.go(HeadsetTest(nav, then, lambda: nav.go(headset)))
        nav.go(headset)

    def _url(self) -> str:
        return upkeep.url_in(self._view.form) if self._view and self._view.server_chosen else ""

    def _site(self) -> Site:
        return self.nav.workstation.site(self._url())
