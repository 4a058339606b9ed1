"""First run: the store, the headset, the administrator."""

import tkinter as tk
from contextlib import closing
from dataclasses import replace

from controllers.flows.site import Site
from controllers.screens.enrolment import Application
from controllers.screens.headset import HeadsetSettings
from controllers.screens.navigator import Controller
from db.engines import mysql_url
from db.transfer import import_key
from views.forms import ask_file
from views.i18n import tr
from views.screens.storage import StorageView
from views.widgets import Screen


class Storage(Controller):
    _view: StorageView | None = None

    def view(self, parent: tk.Misc) -> Screen:
        self._view = StorageView(parent, self, self._view is not None and self._view.server_chosen)
        return self._view

    def try_demo(self) -> None:
        self.nav.open_demo()

    def test(self) -> None:
        site = self._site()

        def probe() -> str | None:
            with closing(site.store) as store:
                return store.key_id()

        def found(key_id: str | None) -> None:
            existing = tr("Connected. This site exists already, so its key must be on this computer.")
            self.nav.shell.notify(
                existing if key_id else tr("Connected. The database is ready for a new site.")
            )

        self.nav.work(probe, found)

    def import_key(self) -> None:
        site = self._site()
        if path := ask_file(self.nav.shell.root):

            def bring() -> None:
                with closing(site.store) as store:
                    import_key(store, path)

            self.nav.work(bring, lambda _: self.nav.shell.notify(tr("The key is imported.")))

    def proceed(self) -> None:
        nav, url, site = self.nav, self._url(), self._site()

        def set_up() -> bool:
            site.store.open()
            nav.workstation.save(replace(nav.workstation.preferences, database=url))
            return site.is_founded()

        def ready(founded: bool) -> None:
            nav.use_site(site)
            nav.go(
                headset := HeadsetSettings(
                    nav, first_run=True, new_site=not founded, back=lambda: nav.go(Storage(nav))
                )
            )
            headset.saved = (
                nav.home
                if founded
                else lambda: nav.go(Application(nav, lambda: nav.go(headset), first_run=True))
            )

        nav.work(set_up, ready)

    def _url(self) -> str:
        server = self._view and self._view.server
        return mysql_url(**server) if server else ""

    def _site(self) -> Site:
        return self.nav.workstation.site(self._url())
