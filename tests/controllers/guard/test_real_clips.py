"""Real removals and unworn headsets, played on the emulator to BrainFlow's driver."""

import pytest

from acquisition.files.reading import read_recording
from acquisition.wearers import Playback
from controllers.flows.common.shipped import shipped_family
from controllers.flows.guard.watch import Watch
from harness.boards import streaming
from harness.desktop import CountingLocker
from harness.servers import wait_until

pytestmark = pytest.mark.usefixtures("posix")


class SelfUnlocking(CountingLocker):
    def lock(self):
        self.locks += 1


def played(path, seconds=None):
    """The statuses, and the share of the time for which it took the headset to be worn."""
    recording, told = read_recording(path), []
    seconds = seconds or recording.seconds - 4
    with streaming(Playback(recording), 12, montage=dict(enumerate(recording.channels)), gain=24) as (
        _,
        reader,
    ):
        watch = Watch(lambda: reader, shipped_family().model(), SelfUnlocking(), told.append)
        watch.start()
        wait_until(lambda: watch.feed.seconds >= seconds)
        before_the_stop = [status for status in told if status.seconds <= seconds]
        watch.stop(lock=False)
    return before_the_stop, watch.cycle.worn_seconds / seconds


@pytest.mark.parametrize(
    ("name", "off_at"), [("cyton_off_1", 63), ("muse_off_1", 90.5), ("muse_off_3", 90.5)]
)
def test_a_removal_locks_once_and_not_before(data, name, off_at):
    told, _ = played(data / "removals" / f"{name}.bdf", off_at + 18)
    (lock,) = (status for status in told if status.reason)
    # The reader drops the first second. At this speed, locking itself takes seconds of the signal.
    assert lock.reason == "contact_lost"
    assert off_at < lock.seconds + 1 < off_at + 12


@pytest.mark.parametrize("name", [f"cyton_unworn_{number}" for number in (1, 2, 3, 6, 8)] + ["muse_unworn_1"])
def test_an_unworn_headset_is_never_learned(data, name):
    told, worn = played(data / "removals" / f"{name}.bdf")
    assert {status.state for status in told} == {"waiting"}
    assert worn <= 0.1
