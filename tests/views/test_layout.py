import re

import pytest

from app.demo import DemoWorkstation
from harness.command import python
from harness.tour import ADMIN, tour
from harness.user import User
from models.guard.states import GuardState

AT_150_PERCENT = """
from harness.servers import VirtualScreen
VirtualScreen("1920x1080", 144)
from views.shell import Shell
root = Shell("light").root
root.update()
print(root.winfo_width(), root.winfo_height(), *root.minsize())
"""


@pytest.mark.longest
@pytest.mark.parametrize(("theme", "language", "size"), [("light", "en", ""), ("dark", "es", "900x560")])
def test_every_screen_fits_and_has_no_terminal_talk(screen, theme, language, size):
    faults = {}

    def look(user, name):
        assert user.root.winfo_width() <= 1280
        assert user.root.winfo_height() <= 690
        talk = [
            text for text in user.texts() if re.search(r"--[a-z]|eegauth (key|store|admin|config)|\|", text)
        ]
        faults[name] = user.clipped() + talk

    tour(theme, language, look, size)
    assert len(faults) > 45
    assert {name: found for name, found in faults.items() if found} == {}


@pytest.mark.usefixtures("posix")
def test_it_fits_1080p_at_150_percent_with_a_task_bar(screen):
    width, height, *least = map(int, python("-c", AT_150_PERCENT, check=True).stdout.split())
    assert width <= 1920
    assert height <= 960
    assert least == pytest.approx([1350, 840], abs=3)


def test_a_long_name_gives_way_to_the_guards_state(screen):
    with User(demo := DemoWorkstation(), "900x560") as user:
        user.sign_in_with_password(ADMIN, demo.password)
        user.click("Español")
        for state in GuardState:
            user.nav.shell.show_guard(state)
            user.root.update()
            assert user.clipped() == [], state
