"""Take the README's screenshot, or with a folder as argument, every screen in each theme and language."""

import sys
from itertools import product
from pathlib import Path

from app.demo import ENROLLED, DemoWorkstation
from tests.support.servers import VirtualScreen
from tests.support.tour import tour
from tests.support.user import User


def readme_screenshot() -> None:
    with User(DemoWorkstation()) as user:
        user.fill(search=ENROLLED[0])
        user.click("Sign in with EEG")
        user.waits_for("Every electrode is good.")
        user.pause(2.5)
        user.screenshot(Path("docs/signal-check.png"))


def every_screen(folder: Path, theme: str, language: str) -> None:
    def look(user: User, name: str) -> None:
        user.screenshot(folder / f"{theme}-{language}-{name}.png")
        for fault in user.clipped():
            print(theme, language, name, fault)

    tour(theme, language, look)


def main() -> None:
    VirtualScreen()
    if len(sys.argv) == 1:
        readme_screenshot()
        return
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for theme, language in product(("light", "dark"), ("en", "es")):
        every_screen(Path(sys.argv[1]), theme, language)


if __name__ == "__main__":
    main()
