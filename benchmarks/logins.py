"""Last sample to stored verdict, on a new site.

The argument `thousand` first makes 1,000 logins in one process, and `crowd` has 10,000 users in MariaDB.
`pad` times a PIN that recognises its wearer.
"""

import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from os import urandom
from typing import Any

import numpy as np
import psutil

from acquisition.boards import Headset
from acquisition.drivers import InProcessDriver
from acquisition.emulator import CytonEmulator, emulated_reader
from acquisition.flashing import unseen_display
from acquisition.reader import BoardReader
from acquisition.sources import FileSource, LiveSource
from acquisition.wearers import Attending, SimulatedPerson
from app.demo import PIN, give_pin
from benchmarks.sites import EIGHT_CHANNELS, OWNER, OWNER_PERSON, eight_channel_lab, emulated_port
from controllers.flows.enrolment.identification import identify_wearer
from harness.lab import Lab, enrol, log_in, recording
from harness.servers import MariaDb
from harness.writers import save
from models.accounts.account import Actor
from models.eeg.montage import PAD_MONTAGE
from models.eeg.replay import FINGERPRINT_BYTES
from models.eeg.signal import Array
from models.errors import DeviceError
from models.pad.pin import PinUse
from models.scoring.verdict import Decision, Reason, Verdict

HEADSET = Headset(montage=dict(enumerate(EIGHT_CHANNELS)))


class TimedSource(LiveSource):
    last_sample = 0.0

    def _since(self, start: int) -> tuple[Array, Array]:
        samples = super()._since(start)
        self.last_sample = time.perf_counter()
        return samples


def timed_login(lab: Lab, reader: BoardReader) -> tuple[float, bool]:
    """Milliseconds from the last trial's last sample until the verdict is stored and returned."""
    with reader:
        source = TimedSource(reader)
        updates = []
        accepted = log_in(lab.site, OWNER, source, later=updates.append).proof is not None
        milliseconds = 1000 * (time.perf_counter() - source.last_sample)
    for learn in updates:
        learn()
    return milliseconds, accepted


def report(title: str, milliseconds: list[float]) -> None:
    print(
        f"{title}: median {np.median(milliseconds):.0f} ms, worst of {len(milliseconds)} "
        f"{max(milliseconds):.0f} ms",
        flush=True,
    )


def verdict_times(lab: Lab, title: str) -> None:
    results = []
    for person, logins in ((3, 3), (OWNER_PERSON, 8), (3, 2), (OWNER_PERSON, 7)):
        played = save(recording(person, 60, channels=EIGHT_CHANNELS), lab.workstation.home / "played.csv")
        with emulated_port("--from", played, "--speed", 10) as port:
            results += [timed_login(lab, BoardReader(replace(HEADSET, port=port))) for _ in range(logins)]
        lab.admin.unlock(OWNER)  # Or the stranger's refusals would pause the workstation.
    assert sum(accepted for _, accepted in results) == 15
    report(f"Last sample to verdict, {title}", [milliseconds for milliseconds, _ in results])


def pad_verdict_times(lab: Lab) -> None:
    """At real speed, with five other users of the pad."""
    for person in range(10, 16):
        name = f"person {person}"
        enrol(lab.site, name, FileSource(recording(person, channels=PAD_MONTAGE)))
        give_pin(lab.site, name, SimulatedPerson(person, 8), PAD_MONTAGE, PIN, PinUse.RECOGNISED)
    times, updates, taken = [], [], [0.0]

    def timed_take(*arguments: Any) -> tuple[Array, Array]:
        samples, taken[0] = BoardReader.take(reader, *arguments), time.perf_counter()
        return samples

    for _ in range(5):
        wearer = Attending(SimulatedPerson(person, 8), PIN)
        with emulated_reader(wearer, Headset(montage=dict(enumerate(PAD_MONTAGE)))) as reader:
            reader.take = timed_take
            result = log_in(lab.site, name, LiveSource(reader, display=unseen_display), later=updates.append)
            times.append(1000 * (time.perf_counter() - taken[0]))
        assert result.proof, result.verdict
    report("Last sample of a PIN entry to its stored verdict, the hash included", times)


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
        timed_login(lab, BoardReader(HEADSET, InProcessDriver(SimulatedPerson(OWNER_PERSON, 8), 300)))
        if done % 200 == 0:
            memory = process.memory_info().rss / 1e6
            print(
                f"{done} logins: {memory:.0f} MB, {threading.active_count()} threads, "
                f"{process.num_fds()} open files",
                flush=True,
            )


def add_records_of_logins(lab: Lab, count: int) -> None:
    """What so many logins of two trials leave in the store. Making them would take too long."""
    with lab.store.write() as transaction:
        uid = transaction.accounts.named(OWNER).uid
        for _ in range(count):
            attempt = transaction.attempts.start(uid, "simulated")
            transaction.attempts.finish(attempt, Verdict(Decision.ACCEPT, Reason.MATCH))
            transaction.fingerprints.add(
                uid, b"".join(b"\x80" + urandom(FINGERPRINT_BYTES - 1) for _ in range(8))
            )
            for action in ("login-start", "login-accept"):
                transaction.audit.append(Actor(OWNER), action, OWNER)


def main() -> None:
    if sys.argv[1:] == ["crowd"]:
        with MariaDb() as server, eight_channel_lab(server.new_database(), crowd=10_000) as lab:
            verdict_times(lab, "8 channels, 10,000 users in MariaDB")
            identification_times(lab)
            add_records_of_logins(lab, 1000)
            verdict_times(lab, "with the records of 1,000 logins")
    elif sys.argv[1:] == ["pad"]:
        with eight_channel_lab() as lab:
            pad_verdict_times(lab)
    elif sys.argv[1:] == ["thousand"]:
        with eight_channel_lab() as lab:
            thousand_logins(lab)
            verdict_times(lab, "after those")
    else:
        time_to_notice_a_pulled_dongle()
        with eight_channel_lab() as lab:
            verdict_times(lab, "8 channels, SQLite")


if __name__ == "__main__":
    main()
