"""Wires the screens into one window: the header, the way in, and idle sign-out."""

import time
import tkinter as tk
from functools import partial

from controllers.flows.admin import backups
from controllers.screens import upkeep
from controllers.screens.account import open_account
from controllers.screens.admin import open_admin
from controllers.screens.browser import open_help
from controllers.screens.first_run import Storage
from controllers.screens.guarding import Guarding
from controllers.screens.headset import HeadsetSettings
from controllers.screens.home import open_home
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.questions import ask_administrator
from controllers.screens.sign_in import SignIn
from controllers.workstation import settings
from controllers.workstation.workstation import Workstation
from models.accounts.policy import SitePolicy
from models.accounts.tradeoffs import Tally
from models.errors import EegAuthError, Message
from views import i18n
from views.file_dialogs import ask_file
from views.i18n import tr, tr_message
from views.screens.dialogs import Problem
from views.shell import DemoBanner, Shell
from views.widgets import Action, Screen

_IDLE_CHECK_MS = 500
_LONGEST_GUARDED_IDLE_SECONDS = 12 * 3600


class Unavailable(Controller):
    manual = "site#the-key-and-backups"

    def __init__(self, nav: Navigator, error: EegAuthError) -> None:
        super().__init__(nav)
        self._error = error

    def view(self, parent: tk.Misc) -> Screen:
        nav = self.nav
        # No way to another store from here: a passer-by could pick one with accounts of their own.
        return Problem(
            parent,
            tr("The store is unavailable"),
            tr_message(self._error.message),
            (tr("Try again"), nav.home),
            (tr("Import key…"), lambda: upkeep.import_key(nav, nav.workstation.site(), nav.home)),
            (tr("Restore a backup…"), self._restore),
        )

    def _restore(self) -> None:
        """The store cannot vouch for anyone, so an administrator of the backup must."""
        nav = self.nav
        if (path := ask_file(nav.shell.root)) is None:
            return

        def given(name: str, password: str) -> None:
            vouch = partial(settings.administrator_of, name=name, password=password)
            nav.work(
                lambda: settings.restore_store(nav.workstation, path, "", vouch),
                lambda _: upkeep.change_site(nav, upkeep.restored_notice()),
            )

        def ask(comes_back: Message) -> None:
            where = tr(
                "The backup is restored into a new store on this computer. Name one of its administrators."
            )
            ask_administrator(nav, f"{tr_message(comes_back)}\n\n{where}", given)

        nav.work(lambda: backups.what_comes_back(nav.site.store, path), ask)


# Any other screen, and any dialog, may hold a password or a half-made account, signed in or not.
_PUBLIC_SCREENS = (SignIn, Storage, HeadsetSettings, Unavailable)


class Desktop:
    def __init__(self, shell: Shell, workstation: Workstation, open_demo: Action) -> None:
        self.nav: Navigator = Navigator(
            shell,
            workstation,
            home=self._home,
            draw_header=self._draw_header,
            open_demo=open_demo,
            visit_changed=lambda: self.guarding.visit_changed(),
            welcome=lambda explain: open_home(self.nav, self.guarding, recognised=True, explain=explain),
        )
        nav = self.nav
        self.guarding: Guarding = Guarding(nav)
        for event in ("<Key>", "<Button>", "<Motion>"):
            shell.root.bind_all(event, lambda _: self._input_seen())
        shell.root.bind("<F1>", lambda _: open_help(nav))
        self._clocks = time.monotonic(), time.time()
        self._idle_timer = shell.root.after(_IDLE_CHECK_MS, self._check_idle)
        self._timed_out = False
        nav.go(Controller(nav))
        self._home()
        nav.afterwards(workstation.markers)
        self.guarding.follow()

    def close(self) -> None:
        self.nav.shell.root.after_cancel(self._idle_timer)
        self.guarding.close()
        self.nav.close()

    def _home(self) -> None:
        nav = self.nav
        if nav.visitor.name:
            open_home(nav, self.guarding)
            return

        def look() -> tuple[list[str], SitePolicy, Tally] | None:
            # Looking must not make a store or a key: the first run may yet choose a server.
            site = nav.site
            if site.store.key_id() is None:
                return None
            site.store.open()
            return (site.names(), site.policy(), site.tally()) if site.is_founded() else None

        def arrive(found: tuple[list[str], SitePolicy, Tally] | None) -> None:
            if found:
                nav.visitor.note_policy(*found[1:])
            nav.go(SignIn(nav, found[0]) if found else Storage(nav))
            if self._timed_out:
                nav.shell.notify(tr("You were signed out after a while without activity."))
            self._timed_out = False

        nav.work(look, arrive, lambda error: nav.go(Unavailable(nav, error)))

    def _draw_header(self) -> None:
        nav, demo = self.nav, self.nav.workstation.demo
        theme, language = nav.workstation.preferences.theme, nav.workstation.preferences.language
        links: list[tuple[str, Action]] = []
        if nav.visitor.name:
            links += [(tr("Home"), nav.home), (tr("My account"), lambda: open_account(nav))]
            if nav.visitor.is_admin:
                links.append((tr("Administration"), lambda: open_admin(nav)))
            links.append((tr("Sign out"), lambda: self.guarding.sign_out()))
        links.append((tr("Help"), partial(open_help, nav)))
        word, other = ("English", "en") if i18n.language() == "es" else ("Español", "es")
        links.append((word, partial(nav.set_looks, theme, other)))
        word, other = (tr("Light"), "light") if theme == "dark" else (tr("Dark"), "dark")
        links.append((word, partial(nav.set_looks, other, language)))
        banner, changeable = None, not nav.controller.uses_board
        if demo:
            wearer, worn = partial(self._change_demo, "wearer"), partial(self._change_demo, "worn")
            banner = DemoBanner(demo.wearers, demo.wearer, demo.password, wearer, changeable, demo.worn, worn)
        person = nav.controller.about or nav.visitor.name
        nav.shell.set_header(person, [] if nav.controller.recording else links, banner)

    def _change_demo(self, what: str, value: object) -> None:
        if demo := self.nav.workstation.demo:
            setattr(demo, what, value)
            demo.refit()

    def _input_seen(self) -> None:
        """The touch that wakes a laptop must not count before its sleep has."""
        if self._count_sleep():
            self._sign_out_if_idle()
        self.nav.visitor.note_input()

    def _count_sleep(self) -> bool:
        """The monotonic clock stops while a computer sleeps, and the wall clock runs on."""
        (running, wall), self._clocks = self._clocks, (time.monotonic(), time.time())
        slept = (time.time() - wall) - (time.monotonic() - running)
        self.nav.visitor.count_as_idle(max(0.0, slept))
        return slept > 1

    def _check_idle(self) -> None:
        self._idle_timer = self.nav.shell.root.after(_IDLE_CHECK_MS, self._check_idle)
        self._count_sleep()
        self._sign_out_if_idle()

    def _sign_out_if_idle(self) -> None:
        nav = self.nav
        # Fitting a headset takes both hands, and time.
        allowed = 60 * nav.visitor.policy.idle_minutes * (3 if nav.controller.uses_board else 1)
        if self.guarding.protects:
            allowed = _LONGEST_GUARDED_IDLE_SECONDS
        public = isinstance(nav.controller, _PUBLIC_SCREENS) and nav.shell.front is nav.shell.screen
        if nav.controller.recording:
            nav.visitor.note_input()
        elif nav.visitor.idle_seconds > allowed and not public:
            self._timed_out = bool(nav.visitor.name)
            nav.sign_out()
