"""Take the README's screenshot, or, given a folder and perhaps 900x560, every screen in every look."""

import sys
from itertools import product
from pathlib import Path

from app.demo import WITH_PIN, DemoWorkstation
from tests.support.servers import VirtualScreen
from tests.support.tour import tour
from tests.support.user import User


def readme_screenshot() -> None:
    with User(DemoWorkstation(), "900x560") as user:
        user.fill(search=WITH_PIN)
        user.click("Sign in with EEG")
        user.click("Start")
        user.click("I understand; start")
        user.waits_for("Find the second digit of your PIN")
        user.until(lambda: any(getattr(widget, "lit", "") for widget in user.widgets("Canvas")))
        user.screenshot(Path("docs/pad.png"))


def every_screen(folder: Path, theme: str, language: str, size: str = "") -> None:
    def look(user: User, name: str) -> None:
        user.screenshot(folder / f"{theme}-{language}-{name}.png")
        for fault in user.clipped():
            print(theme, language, name, fault)

    tour(theme, language, look, size)


def main() -> None:
    VirtualScreen("1280x800")
    if len(sys.argv) == 1:
        readme_screenshot()
        return
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for theme, language in product(("light", "dark"), ("en", "es")):
        every_screen(Path(sys.argv[1]), theme, language, *sys.argv[2:3])


if __name__ == "__main__":
    main()
