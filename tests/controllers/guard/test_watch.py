"""The guard on the emulator, through BrainFlow's driver."""

import time
from contextlib import contextmanager
from threading import Event

import numpy as np
import pytest

from acquisition.wearers import SimulatedPerson, Sines
from controllers.flows.common.shipped import shipped_family
from controllers.flows.guard.watch import Watch
from harness.boards import streaming
from harness.desktop import CountingLocker
from harness.servers import wait_until

pytestmark = pytest.mark.usefixtures("posix")
JUMPS_MV = np.array([[-9], [9], [30]])


@contextmanager
def watching(locker, speed=10, wearer=None, **options):
    with streaming(wearer or SimulatedPerson(1, noise_seed=1), speed) as (cyton, reader):
        told = []
        watch = Watch(lambda: reader, shipped_family().model(), locker, told.append, **options)
        watch.start()
        try:
            yield watch, cyton, reader, told
        finally:
            watch.stop(lock=False)


def reaches(watch, state):
    return wait_until(lambda: watch.status.state == state and watch.status)


def plays_on(reader, seconds):
    later = reader.count + seconds * 250
    wait_until(lambda: reader.count > later)


def test_a_radio_gap_of_three_seconds_does_not_lock_and_its_time_is_kept():
    with watching(locker := CountingLocker(), speed=1) as (watch, cyton, reader, _):
        reaches(watch, "learning")
        first, started = reader.count, time.monotonic()
        cyton.faults.radio_gap = True
        wait_until(lambda: reader.silent_seconds > 2.8)
        cyton.faults.radio_gap, gap = False, time.monotonic() - started
        plays_on(reader, 7)
        assert locker.locks == 0
        assert reader.take(first, reader.count, Event())[1].sum() == pytest.approx(250 * gap, abs=50)
        cyton.faults.radio_gap = True
        assert reaches(watch, "locked").reason == "board_silent"


def test_a_lock_that_fails_is_tried_until_it_holds_and_nobody_is_learned_meanwhile():
    with watching(locker := CountingLocker()) as (watch, cyton, reader, told):
        reaches(watch, "watching")
        locker.works = False
        cyton.take_off()
        wait_until(lambda: watch.status.problem)
        since = len(told)
        cyton.put_on(SimulatedPerson(2, noise_seed=2))
        plays_on(reader, 60)
        locker.works = True
        reaches(watch, "locked")
    assert [status.state for status in told[since - 1 :]] == ["locking", "locked"]


def test_a_fault_in_the_watching_locks(monkeypatch):
    with watching(locker := CountingLocker()) as (watch, *_):
        reaches(watch, "learning")
        monkeypatch.setattr("controllers.flows.guard.watch.observe", lambda window: 1 / 0)
        wait_until(lambda: not watch.is_running)
    assert (locker.locks, watch.status.reason, type(watch.fault)) == (1, "guard_died", ZeroDivisionError)


def test_it_learns_nobody_behind_a_locked_screen_and_starts_afresh_once_unlocked():
    locker = CountingLocker()
    with watching(locker) as (watch, cyton, reader, told):
        reaches(watch, "watching")
        cyton.take_off()
        assert reaches(watch, "locked").reason == "contact_lost"
        cyton.put_on(SimulatedPerson(2, noise_seed=2))
        plays_on(reader, 60)
        assert watch.status.state == "locked"
        locker.locked = False
        reaches(watch, "watching")
        watch.stop(lock=True)
    assert [status.reason for status in told if status.reason] == ["contact_lost", "guard_ended"]
    assert locker.locks == 2


def test_a_silent_board_locks_and_a_lock_that_fails_is_reported():
    locker = CountingLocker()
    locker.works = False
    with watching(locker, once=True) as (watch, cyton, _, _):
        reaches(watch, "learning")
        cyton.faults.silent = True
        status = reaches(watch, "locking")
    assert (status.reason, str(status.problem)) == ("board_silent", "It is broken.")


def test_waking_from_sleep_locks_and_a_step_of_the_clock_does_not(monkeypatch):
    with watching(CountingLocker(), once=True) as (watch, _, reader, _):
        reaches(watch, "watching")
        wall = time.time
        for step in (3600, -3600):
            monkeypatch.setattr(time, "time", lambda step=step: wall() + step)
            plays_on(reader, 10)
        assert watch.status.state == "watching"
        watch.seconds_asleep = lambda: 8.0
        assert reaches(watch, "locked").reason == "woke_from_sleep"


def test_a_gain_step_of_ours_that_moves_the_offsets_does_not_lock():
    class Drifting(SimulatedPerson):
        millivolts, reader = 130.0, None

        def read(self, count):
            stepped = np.array([[gain == 12] for gain in self.reader.gains.values]) if self.reader else False
            samples = super().read(count) - self._offset + 1000 * (self.millivolts + stepped * JUMPS_MV)
            self.millivolts += 0.2 * count / 250
            return samples

    wearer = Drifting(1, noise_seed=1)
    with watching(CountingLocker(), wearer=wearer) as (_, _, wearer.reader, told):
        wait_until(lambda: wearer.reader.gains.values == [12] * 3)
        plays_on(wearer.reader, 30)
    assert [status.reason for status in told if status.reason] == []


def test_where_it_is_required_a_headset_that_is_never_worn_locks(monkeypatch):
    monkeypatch.setattr("controllers.flows.guard.watch.GRACE_SECONDS", 1)
    with watching(CountingLocker(), wearer=Sines([(10, 0)] * 3), compulsory=True, once=True) as (watch, *_):
        assert reaches(watch, "locked").reason == "not_worn"
