"""Where accounts are kept: the first run's first step, and a later move."""

import tkinter as tk
from collections.abc import Callable
from typing import Protocol

from views.i18n import tr
from views.theme import px
from views.variables import TextVariable
from views.widgets import (
    Action,
    Page,
    Screen,
    button,
    columns,
    enable,
    field,
    heading,
    hint,
    paragraph,
    radio,
    row,
    tick_box,
)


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
        self.widgets = [*self._fields.values(), self._check_host]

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
        super().__init__(parent, tr("Welcome to eegauth"), tr("Step 1 of 3: where should accounts be kept?"))
        about, form = columns(self.body, 2, 3, gap=48)
        heading(about, tr("How it works"))
        paragraph(
            about,
            tr(
                "You wear an EEG headset and imagine squeezing your left or right hand when an arrow asks. "
                "The rhythms of your brain are compared with those you enrolled. "
                "It takes half a minute or less."
            ),
            below=18,
        )
        heading(about, tr("No headset yet?"))
        paragraph(about, tr("The demo has simulated people and leaves nothing behind."), below=10)
        button(row(about), tr("Try the demo"), events.try_demo)
        self._kind = TextVariable(self, "mysql" if server_chosen else "local")
        self.first = radio(form, tr("On this computer"), self._kind, "local", self._refresh)
        hint(form, tr("Nothing to set up. You can move to a server later."), indent=24)
        radio(form, tr("On a MySQL server"), self._kind, "mysql", self._refresh)
        hint(form, tr("For several workstations. If the site exists already, import its key."), indent=24)
        server = row(form)
        server.pack(padx=(px(24), 0))
        self.form = ServerForm(self, server)
        self._test = button(row(server), tr("Test connection"), events.test)
        button(self.footer, tr("Import key…"), events.import_key)
        button(self.footer, tr("Restore a backup…"), events.restore)
        button(self.footer, tr("Continue"), events.proceed, "primary", "right")
        self._refresh()

    @property
    def server(self) -> dict[str, str] | None:
        return self.form.server if self.server_chosen else None

    def _refresh(self) -> None:
        self.server_chosen = self._kind.get() == "mysql"
        for widget in (*self.form.widgets, self._test):
            enable(widget, self.server_chosen)


class OtherStoreView(Page):
    def __init__(self, parent: tk.Misc, given: Callable[[ServerForm], object], back: Action) -> None:
        super().__init__(
            parent,
            tr("On a MySQL server"),
            tr("Give an empty database. The present store is left as it is."),
            back,
        )
        form = ServerForm(self, columns(self.body, 3, 1)[0])
        self.first = form.widgets[0]
        button(self.footer, tr("Continue"), lambda: given(form), "primary", "right")
