"""Start the window: the whole application, or the small one for flashing keys."""

import gc
import os
import sys
from functools import partial
from typing import TYPE_CHECKING

from app.guard.signals import before_ending
from controllers.workstation.workstation import Workstation
from models.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Callable

    from acquisition.sources import TrialSource
    from views.shell import Shell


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


def open_shell(workstation: Workstation, small: bool = False) -> "Shell":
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
    except tkinter.TclError as error:
        if "display" not in str(error).lower():
            raise InputError("Tk does not start. `eegauth doctor` says why.") from None
        raise InputError(
            "There is no display for the window. Set DISPLAY, or use the commands in eegauth --help."
        ) from None
    shell.root.protocol("WM_DELETE_WINDOW", shell.close)
    # What is loaded by now lives to the end; not scanning it keeps the collector's pauses short.
    gc.freeze()
    return shell


class MainWindow:
    def __init__(self, workstation: Workstation) -> None:
        self.shell = open_shell(workstation)
        self._attach(workstation)

    def close(self) -> None:
        self.shell.root.withdraw()
        self.desktop.close()
        self.shell.destroy()

    def _attach(self, workstation: Workstation) -> None:
        from controllers.screens.desktop import Desktop

        self.desktop = Desktop(self.shell, workstation, self._open_demo)

    def _open_demo(self) -> None:
        from app.demo import DemoWorkstation

        nav = self.desktop.nav

        def switch(demo: DemoWorkstation) -> None:
            self.desktop.close()
            self._attach(demo)

        nav.work(partial(DemoWorkstation, appearance=nav.workstation.preferences), switch)


def run_window(workstation: Workstation) -> None:
    window = MainWindow(workstation)
    with before_ending(window.shell.root.quit):  # Closing in order keeps a study's recording.
        try:
            window.shell.root.mainloop()
        finally:
            window.close()


def run_flashes(workstation: Workstation, flow: "Callable[[TrialSource], None]") -> None:
    """A small window with a signal check, the seizure warning, and then the flow's flashing keys."""
    shell = open_shell(workstation, small=True)
    from controllers.screens.navigator import Navigator
    from controllers.screens.recording import SignalCheck, Take

    header = partial(shell.set_header, "", [], None)
    nav = Navigator(shell, workstation, home=shell.root.quit, draw_header=header)
    try:
        nav.go(SignalCheck(nav, Take("", flow, lambda _: shell.root.quit(), shell.root.quit, flashes=True)))
        with before_ending(shell.root.quit):
            shell.root.mainloop()
    finally:
        nav.close()
        shell.destroy()
