"""Where accounts are kept: the first run's first step, and a later move."""

import tkinter as tk
from collections.abc import Callable
from typing import Protocol

import ttkbootstrap as ttk

from views.i18n import tr
from views.theme import palette
from views.variables import TextVariable
from views.widgets import (
    Action,
    Page,
    Screen,
    button,
    columns,
    field,
    fold,
    heading,
    hint,
    panel,
    radio,
    row,
    show_if,
    tick_box,
)
from views.words import set_up_step


class StorageEvents(Protocol):
    def try_demo(self) -> None: ...
    def test(self) -> None: ...
    def import_key(self) -> None: ...
    def restore(self) -> None: ...
    def proceed(self) -> None: ...


class ServerForm:
    def __init__(self, screen: Screen, parent: tk.Misc) -> None:
        first, second, third = columns(parent, 2, 1, 2, expand=False, gap=12)
        self._fields = {
            "host": field(first, tr("Server"), "host"),
            "port": field(second, tr("Port"), "port", "3306"),
            "database": field(third, tr("Database"), "database", "eegauth"),
        }
        first, second = columns(parent, 1, 1, expand=False, gap=12)
        self._fields["user"] = field(first, tr("User"), "user")
        self._fields["password"] = field(second, tr("Password"), "password", secret=True)
        self._fields["ca_file"] = field(
            parent, tr("Certificate authority file for TLS (optional)"), "ca_file"
        )
        self._check_host = tick_box(
            screen, parent, tr("Check the certificate's host name"), "check_host", True
        )
        hint(parent, tr("Turn it off for the certificates that MySQL makes by itself."), below=6, indent=24)
        self.first = self._fields["host"]

    @property
    def server(self) -> dict[str, str]:
        return {
            name: entry.get() if name == "password" else entry.get().strip()
            for name, entry in self._fields.items()
        }

    @property
    def check_host(self) -> bool:
        return bool(self._check_host.instate(["selected"]))


class StorageView(Page):
    def __init__(self, parent: tk.Misc, events: StorageEvents, server_chosen: bool) -> None:
        about = tr(
            "Sign in by imagining hand movements, and keep this computer yours while the headset stays on."
        )
        super().__init__(parent, tr("Welcome to eegauth"), about)
        heading(self.body, f"{set_up_step(1)}. {tr('Where should accounts be kept?')}")
        self._kind = TextVariable(self, "mysql" if server_chosen else "local")
        local, shared = (panel(place, tall=True) for place in columns(row(self.body), 1, 1, gap=16))
        self.first = radio(local, tr("On this computer"), self._kind, "local", self._refresh)
        hint(local, tr("Nothing to set up. You can move to a server later."), 0, 24)
        radio(shared, tr("On a MySQL server"), self._kind, "mysql", self._refresh)
        hint(shared, tr("For several workstations. If the site exists already, import its key."), 0, 24)
        self._server = ttk.Frame(row(self.body, below=0))
        self.form = ServerForm(self, self._server)
        button(row(self._server), tr("Test connection"), events.test)
        existing = row(fold(self.body, tr("I have a site already")))
        button(existing, tr("Import key…"), events.import_key)
        button(existing, tr("Restore a backup…"), events.restore)
        button(self.footer, tr("Try the demo"), events.try_demo)
        ttk.Label(
            self.footer, text=tr("It needs no headset."), font="Small", foreground=palette().muted
        ).pack(side="left")
        button(self.footer, tr("Continue"), events.proceed, "primary", "right")
        self._refresh()

    def _refresh(self) -> None:
        self.server_chosen = self._kind.get() == "mysql"
        show_if(self._server, self.server_chosen, fill="x")
        self._server.master.configure({"height": 1})


class OtherStoreView(Page):
    def __init__(self, parent: tk.Misc, given: Callable[[ServerForm], object], back: Action) -> None:
        about = tr("Give an empty database. The present store is left as it is.")
        super().__init__(parent, tr("On a MySQL server"), about, back)
        form = ServerForm(self, columns(self.body, 3, 1)[0])
        self.first = form.first
        button(self.footer, tr("Continue"), lambda: given(form), "primary", "right")
