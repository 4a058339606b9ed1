"""Start the window: the whole application, or the small one of `verify --window`."""

import gc
import os
import sys
from functools import partial
from typing import TYPE_CHECKING

from app.workstation import LocalWorkstation
from controllers.flows.common.site import Site
from controllers.flows.login.needs import Requirements
from models.eeg.montage import locate
from models.errors import InputError
from models.scoring.verdict import Decision, Reason, Verdict

if TYPE_CHECKING:
    from collections.abc import Callable

    from acquisition.sources import TrialSource
    from views.shell import Shell

_WELCOME_MS = 1200


def has_display() -> bool:
    try:
        import tkinter
    except ImportError:
        return False
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        return False
    try:
        tkinter.Tk().destroy()
    except tkinter.TclError:
        return False
    return True


def _open_shell(workstation: LocalWorkstation, small: bool = False) -> "Shell":
    preferences = workstation.preferences
    try:
        import tkinter
    except ImportError:
        raise InputError("This Python has no Tk. Install it (Debian: apt install python3-tk).") from None
    from views import i18n
    from views.shell import Shell

    i18n.set_language(preferences.language)
    try:
        shell = Shell(preferences.theme, small)
    except tkinter.TclError:
        raise InputError(
            "There is no display for the window. Set DISPLAY, or use the commands in eegauth --help."
        ) from None
    shell.root.protocol("WM_DELETE_WINDOW", shell.close)
    # What is loaded by now lives to the end; not scanning it keeps the collector's pauses short.
    gc.freeze()
    return shell


class Window:
    def __init__(self, workstation: LocalWorkstation) -> None:
        self.shell = _open_shell(workstation)
        self._attach(workstation)

    def close(self) -> None:
        self.shell.root.withdraw()
        self.desktop.close()
        self.shell.destroy()

    def _attach(self, workstation: LocalWorkstation) -> None:
        from controllers.screens.desktop import Desktop

        self.desktop = Desktop(self.shell, workstation, self._open_demo)

    def _open_demo(self) -> None:
        from app.demo import DemoWorkstation

        nav = self.desktop.nav

        def switch(demo: DemoWorkstation) -> None:
            self.desktop.close()
            self._attach(demo)

        nav.work(partial(DemoWorkstation, looks=nav.workstation.preferences), switch)


def run_window(workstation: LocalWorkstation) -> None:
    window = Window(workstation)
    try:
        window.shell.root.mainloop()
    finally:
        window.close()


def run_gate(workstation: LocalWorkstation, site: Site, needs: Requirements, password: str | None) -> Verdict:
    """One login. Closing the window before a verdict is a cancelled attempt."""
    locate(needs.all_channels, workstation.preferences.headset.channels)
    shell = _open_shell(workstation, small=True)
    from controllers.screens.login import LoginJourney
    from controllers.screens.navigator import Controller, Navigator

    verdicts = [Verdict(Decision.RETRY, Reason.CANCELLED)]

    def decided(verdict: Verdict) -> None:
        verdicts.append(verdict)
        if verdict.decision is Decision.ACCEPT:
            shell.root.after(_WELCOME_MS, shell.root.quit)

    nav = Navigator(shell, workstation)
    nav.use_site(site)
    nav.home, nav.draw_header = shell.root.quit, partial(shell.set_header, needs.account.name, [], None)
    try:
        nav.go(Controller(nav))
        LoginJourney(nav, needs.account.name, decided, password).live()
        shell.root.mainloop()
    finally:
        nav.close()
        shell.destroy()
    return verdicts[-1]


def run_flashes(workstation: LocalWorkstation, flow: "Callable[[TrialSource], None]") -> None:
    """A small window with a signal check, the seizure warning, and then the flow's flashing keys."""
    shell = _open_shell(workstation, small=True)
    from controllers.screens.navigator import Navigator
    from controllers.screens.recording import SignalCheck, Take

    nav = Navigator(shell, workstation)
    nav.home, nav.draw_header = shell.root.quit, partial(shell.set_header, "", [], None)
    try:
        nav.go(SignalCheck(nav, Take("", flow, lambda _: shell.root.quit(), shell.root.quit, flashes=True)))
        shell.root.mainloop()
    finally:
        nav.close()
        shell.destroy()
