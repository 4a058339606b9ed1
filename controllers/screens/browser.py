"""Web pages that the window opens: the manual, and reports."""

import webbrowser
from pathlib import Path

from controllers.screens.navigator import Navigator
from controllers.workstation.manual import write_manual
from views.i18n import tr


def open_page(nav: Navigator, path: Path, heading: str = "") -> None:
    if not webbrowser.open(f"{path.as_uri()}#{heading}".removesuffix("#")):
        nav.shell.notify(tr("No browser was found. Open {path} yourself.", path=path), problem=True)


def open_help(nav: Navigator) -> None:
    """Not during the cues, which a browser would cover."""
    if not nav.controller.recording:
        page, _, heading = nav.controller.manual.partition("#")
        nav.work(
            lambda: write_manual(nav.workstation.home / "manual"),
            lambda pages: open_page(nav, pages / f"{page}.html", heading),
            quietly=True,
        )
