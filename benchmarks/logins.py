"""Last sample to verdict, identification among 10,000 users, and 1,000 logins in one process."""

import threading
import time
from contextlib import suppress

import numpy as np
import psutil

from acquisition.boards import Headset
from acquisition.drivers import InProcessDriver
from acquisition.emulator import CytonEmulator, emulated_reader
from acquisition.reader import BoardReader
from acquisition.sources import FileSource, LiveSource
from acquisition.wearers import SimulatedPerson
from benchmarks.sites import EIGHT_CHANNELS, OWNER, OWNER_PERSON, eight_channel_lab
from controllers.flows.identification import identify_wearer
from controllers.flows.login import log_in
from models.errors import DeviceError
from models.signal import Array
from tests.support.lab import Lab, recording
from tests.support.servers import MariaDb

HEADSET = Headset(montage=dict(enumerate(EIGHT_CHANNELS)))


class TimedSource(LiveSource):
    last_sample = 0.0

    def _since(self, start: int) -> tuple[Array, Array]:
        samples = super()._since(start)
        self.last_sample = time.perf_counter()
        return samples


def timed_login(lab: Lab, person: int, speed: float, in_process: bool = False) -> tuple[float, bool]:
    """Milliseconds from the last trial's last sample until the verdict is stored and returned."""
    wearer = SimulatedPerson(person, 8)
    reader = (
        BoardReader(HEADSET, InProcessDriver(wearer, speed))
        if in_process
        else emulated_reader(wearer, HEADSET, speed)
    )
    with reader:
        source = TimedSource(reader)
        lessons = []
        accepted = log_in(lab.site, OWNER, source, later=lessons.append).proof is not None
        milliseconds = 1000 * (time.perf_counter() - source.last_sample)
    for learn in lessons:
        learn()
    return milliseconds, accepted


def report(title: str, milliseconds: list[float]) -> None:
    print(
        f"{title}: median {np.median(milliseconds):.0f} ms, worst of {len(milliseconds)} "
        f"{max(milliseconds):.0f} ms",
        flush=True,
    )


def verdict_times(lab: Lab, title: str) -> None:
    results = [timed_login(lab, OWNER_PERSON if turn % 4 else 3, speed=10) for turn in range(20)]
    assert sum(accepted for _, accepted in results) == 15
    report(f"Last sample to verdict, {title}", [milliseconds for milliseconds, _ in results])


def identification_times(lab: Lab) -> None:
    times = []
    for _ in range(10):
        source, proof = FileSource(recording(OWNER_PERSON, channels=EIGHT_CHANNELS)), lab.proof("admin")
        started = time.perf_counter()
        assert identify_wearer(lab.site, proof, source).user == OWNER
        times.append(1000 * (time.perf_counter() - started))
    report("Identification of 8 trials among 10,000 users", times)


def time_to_notice_a_pulled_dongle() -> None:
    times, never = [], threading.Event()
    for _ in range(3):
        with (
            CytonEmulator(SimulatedPerson(0)) as emulator,
            BoardReader(Headset(port=emulator.port)) as reader,
        ):
            reader.wait_for(1, never)
            emulator.unplug()
            started = time.perf_counter()
            with suppress(DeviceError):
                reader.wait_for(10**9, never)
            reader.close()
            times.append(1000 * (time.perf_counter() - started))
    report("Dongle pulled until reported and released", times)


def thousand_logins(lab: Lab) -> None:
    process = psutil.Process()
    for done in range(1, 1001):
        timed_login(lab, OWNER_PERSON, speed=300, in_process=True)
        if done % 200 == 0:
            memory = process.memory_info().rss / 1e6
            print(
                f"{done} logins: {memory:.0f} MB, {threading.active_count()} threads, "
                f"{process.num_fds()} open files",
                flush=True,
            )


def main() -> None:
    time_to_notice_a_pulled_dongle()
    with eight_channel_lab() as lab:
        verdict_times(lab, "8 channels, SQLite")
        thousand_logins(lab)
        verdict_times(lab, "after those")
    with MariaDb() as server, eight_channel_lab(server.new_database(), crowd=10_000) as lab:
        verdict_times(lab, "8 channels, 10,000 users in MariaDB")
        identification_times(lab)


if __name__ == "__main__":
    main()
