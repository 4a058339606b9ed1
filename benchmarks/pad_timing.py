"""How punctual the flashes are in a real window, and how long a round takes to decode."""

import time

import numpy as np

from acquisition import flashing
from acquisition.clock import now
from acquisition.wearers import SimulatedPerson
from app.demo import WITH_PIN, DemoWorkstation, simulated_selections
from harness.servers import VirtualScreen
from harness.user import User
from models.pad.decoder import calibrate
from models.pad.flashes import PAD, SPELLER
from models.pad.stopping import Posterior


def flash_delays(logins: int) -> list[float]:
    """Milliseconds from when each flash was due until the display server had drawn it, at real speed."""
    delays, changes = [], flashing.FlashRun.changes

    def timed(run):
        for due, keys in changes(run):
            yield due, keys
            delays.extend([1000 * (now() - due)] * bool(keys))

    flashing.FlashRun.changes = timed
    with User(DemoWorkstation()) as user:
        for _ in range(logins):
            user.fill(search=WITH_PIN)
            for action in ("Sign in with EEG", "Start", "I understand; start"):
                user.click(action)
            # Looking for the verdict among the widgets would itself delay the flashes.
            user.until(lambda: user.nav.visitor.name)
            user.click("Sign out")
    return delays


def main() -> None:
    for name, grid in (("pad", PAD), ("speller", SPELLER)):
        decoder = calibrate(simulated_selections(SimulatedPerson(0, 8), grid, 10)).decoder
        (longest,), times = simulated_selections(SimulatedPerson(0, 8), grid, 1, rounds=grid.most_rounds), []
        for _ in range(50):
            started = time.perf_counter()
            Posterior(decoder).choose(decoder.scores(longest), longest.lit, grid.keys, True)
            times.append(1000 * (time.perf_counter() - started))
        print(
            f"Decoding the {name}'s last round: median {np.median(times):.1f} ms, worst {max(times):.1f} ms"
        )
    VirtualScreen()
    delays = np.abs(flash_delays(5))
    print(
        f"{len(delays)} flashes: {(delays <= 20).mean():.1%} within 20 ms, median {np.median(delays):.1f} ms"
    )


if __name__ == "__main__":
    main()
