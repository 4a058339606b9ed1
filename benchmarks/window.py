"""Start-up, frame rate and stalls of the window under Xvfb, with 10,000 users."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from unittest.mock import patch

import numpy as np

from acquisition.sources import LiveSource
from benchmarks.sites import EIGHT_CHANNELS, OWNER, OWNER_PERSON, eight_channel_lab, emulated_port
from controllers.flows.login.login import _Login
from controllers.screens.home import Home
from harness.lab import recording
from harness.servers import VirtualScreen
from harness.user import User
from harness.writers import save
from models.eeg.montage import format_montage

# The real entry point, which ends once the list of people is drawn.
START = """
import os
from views.screens.sign_in import SignInView
show = SignInView.show_people
def shown(self, *arguments):
    show(self, *arguments)
    self.after_idle(lambda: (self.update(), os._exit(0)))
SignInView.show_people = shown
from app.main import main
main()
"""


def longest_stall(user: User, action: Callable[[], object]) -> float:
    """The longest gap, in milliseconds, between ticks of a 5 ms timer."""
    ticks, timer = [time.perf_counter()], ""

    def tick() -> None:
        nonlocal timer
        ticks.append(time.perf_counter())
        timer = user.root.after(5, tick)

    tick()
    action()
    user.root.after_cancel(timer)
    return 1000 * max(later - earlier for earlier, later in pairwise(ticks))


def main() -> None:
    VirtualScreen()
    with eight_channel_lab(crowd=10_000) as lab:
        home, times = lab.workstation.home, []
        for _ in range(5):
            started = time.perf_counter()
            subprocess.run(
                [sys.executable, "-c", START],
                env=os.environ | {"EEGAUTH_HOME": str(home)},
                check=True,
                timeout=1200,
            )
            times.append(time.perf_counter() - started)
        print(f"Window ready: median {sorted(times)[2]:.2f} s, worst of 5 {max(times):.2f} s")
        played = save(recording(OWNER_PERSON, 60, channels=EIGHT_CHANNELS), home / "played.csv")
        with emulated_port("--from", played) as port:
            montage = format_montage(dict(enumerate(EIGHT_CHANNELS)))
            lab.workstation.save(replace(lab.workstation.preferences, port=port, montage=montage))
            with User(lab.workstation) as user:
                measure(user)


def verdict_stages(user: User) -> list[float]:
    """Milliseconds from the last sample until the verdict is decided, until it is stored, and until drawn."""
    since, finish, opened, times = LiveSource._since, _Login._finish, Home.opened, []

    def last_sample(source, start):
        samples, times[:] = since(source, start), [time.perf_counter()]
        return samples

    def stored(*arguments):
        times.append(time.perf_counter())
        result = finish(*arguments)
        times.append(time.perf_counter())
        return result

    def drawn(home):
        # A question to the server waits for what was sent: first for its call to paint, then for the paint.
        for _ in range(2):
            user.root.update()
            user.root.winfo_pointerx()
        times.append(time.perf_counter())
        opened(home)

    with (
        patch.object(LiveSource, "_since", last_sample),
        patch.object(_Login, "_finish", stored),
        patch.object(Home, "opened", drawn),
    ):
        user.sign_in_with_eeg(OWNER)
    user.nav.sign_out()
    return [1000 * (moment - times[0]) for moment in times[1:]]


def measure(user: User) -> None:
    def log_in() -> None:
        user.click("Sign in with EEG")
        user.control("Start")
        user.pause(4)
        traces = user.window.shell.screen.traces
        before = traces.frames
        user.pause(5)
        print(f"Live traces of 8 channels: {(traces.frames - before) / 5:.0f} frames a second")
        user.click("Start")
        user.waits_for("Welcome, {name}", name=OWNER)

    def administer() -> None:
        user.fill(search="user 12")
        user.fill(search="")
        user.pick("users_sort", "Status")

    user.fill(search=OWNER)
    print(f"Longest stall during a login at real speed: {longest_stall(user, log_in):.0f} ms")
    user.click("Sign out")
    stages = np.median([verdict_stages(user) for _ in range(15)], axis=0)
    print(
        "From the last sample, median of 15: decided {:.0f}, stored {:.0f}, drawn {:.0f} ms".format(*stages)
    )
    user.sign_in_with_password()
    started = time.perf_counter()
    user.click("Administration")
    user.tab("Users")
    print(f"Table of 10,000 users: opens in {time.perf_counter() - started:.2f} s")
    print(f"Longest stall while searching and sorting it: {longest_stall(user, administer):.0f} ms")


if __name__ == "__main__":
    main()
