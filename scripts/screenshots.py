"""Take the manual's pictures, or, given a folder and perhaps 900x560, every screen in every look."""

import sys
from itertools import product
from pathlib import Path

from app.demo import NEWCOMER, DemoWorkstation
from harness.servers import VirtualScreen
from harness.tour import tour
from harness.user import User


def first_login() -> None:
    """The pictures of docs/use.md and the README."""
    with User(demo := DemoWorkstation(speed=4), "900x560") as user:

        def keep(name: str) -> None:
            user.screenshot(Path(f"docs/pictures/{name}.png"))

        demo.wearer = NEWCOMER
        user.click("Enrol a new person")
        user.apply(NEWCOMER, demo.password)
        keep("wiring")
        user.click("Record now")
        user.waits_for("Every electrode is good.")
        user.pause(1.5)
        keep("fit")
        user.start()
        user.click("Skip (Esc)", "Try signing in")
        user.start()
        user.waits_for("Imagine squeezing")
        keep("imagery")
        user.waits_for("Welcome, {name}", name=NEWCOMER)
        user.click("Turn on")
        user.pause(12)
        keep("home")


def every_screen(folder: Path, theme: str, language: str, size: str = "") -> None:
    def look(user: User, name: str) -> None:
        user.screenshot(folder / f"{theme}-{language}-{name}.png")
        for fault in user.clipped():
            print(theme, language, name, fault)

    tour(theme, language, look, size)


def main() -> None:
    VirtualScreen("1366x768")
    if len(sys.argv) == 1:
        first_login()
        return
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for theme, language in product(("light", "dark"), ("en", "es")):
        every_screen(Path(sys.argv[1]), theme, language, *sys.argv[2:3])


if __name__ == "__main__":
    main()
