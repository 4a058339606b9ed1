"""Each real Linux locker, on a display and a bus of the test's own: it locks, and both ends are seen."""

import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import psutil
import pytest

from controllers.flows.guard import locker as lock_trial
from controllers.flows.guard.locker import lock_with
from controllers.workstation.desktop.lockers import find_locker
from harness.data import ROOT
from harness.desktop import CountingLocker, PrivateDesktop, RealScreenSaver, screen_is_covered, tell
from harness.servers import installed, wait_until
from models.errors import LockError

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it locks a Linux desktop of its own")


def program(name):
    if not (found := installed(name) or shutil.which(name, path=ROOT / ".xfce")):
        pytest.skip(f"{name} is not installed; see .ci/run")
    return found


@contextmanager
def mate(monkeypatch):
    program("mate-screensaver")
    with RealScreenSaver(monkeypatch) as saver:
        yield "org.mate.ScreenSaver", saver.unlock


@contextmanager
def xfce(monkeypatch):
    saver = program("xfce4-screensaver")
    with PrivateDesktop(monkeypatch, ["org.xfce.Xfconf"]) as desktop:
        desktop.start(saver)
        wait_until(lambda: desktop.has("org.xfce.ScreenSaver"))
        yield "org.xfce.ScreenSaver", lambda: tell("org.xfce.ScreenSaver", "SetActive", "boolean:false")


@contextmanager
def cinnamon(monkeypatch):
    """Its saver is not running: the bus starts it when it is asked to lock."""
    program("cinnamon-screensaver")
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", "X-Cinnamon")
    with PrivateDesktop(monkeypatch, ["org.cinnamon.ScreenSaver"]) as desktop:
        assert find_locker().is_locked() is False
        assert not desktop.has("org.cinnamon.ScreenSaver")
        yield (
            "org.cinnamon.ScreenSaver",
            lambda: tell("org.cinnamon.ScreenSaver", "SetActive", "boolean:false"),
        )


@contextmanager
def xss_lock(monkeypatch):
    from harness.logind import Logind

    words = program("xss-lock"), "--session=c1", "--", program("i3lock"), "--nofork"
    with PrivateDesktop(monkeypatch) as desktop, Logind() as logind:
        started = psutil.Process(desktop.start(*words).pid)
        wait_until(lambda: logind.session_is_followed)
        yield "logind", lambda: [locker.kill() for locker in started.children()]


@on_linux
@pytest.mark.parametrize("desktop", [mate, xfce, cinnamon, xss_lock])
def test_doctor_locks_and_sees_the_lock_and_the_unlock(screen, eegauth, monkeypatch, home, desktop):
    program("dbus-daemon")
    with desktop(monkeypatch) as (name, unlock), ThreadPoolExecutor(1) as wearer:

        def come_back():
            wait_until(lambda: screen_is_covered() and waits)
            # As a person would, it tries again where the saver stays up.
            for _ in range(3):
                unlock()
                with suppress(AssertionError):
                    return wait_until(lambda: not screen_is_covered(), 3)
            return pytest.fail(f"{name} stayed up, which says nothing of eegauth")

        # It sleeps only once it has seen the lock.
        waits = []
        clock = SimpleNamespace(monotonic=time.monotonic, sleep=lambda s: waits.append(time.sleep(s)))
        monkeypatch.setattr(lock_trial, "time", clock)
        monkeypatch.setattr(lock_trial, "UNLOCK_SECONDS", 30)
        assert not screen_is_covered()
        back = wearer.submit(come_back)
        result = eegauth("doctor", "--lock", "--json", expect=None)
        back.result()
    (found,) = result.json
    assert result.status == 0, found
    assert f"both seen, through {name}" in found["detail"]
    assert not lock_trial.was_tested(home), "nobody was there to say that it took a password"


@on_linux
@pytest.mark.parametrize(("desktop", "before"), [("sway", None), ("GNOME", False)])
def test_a_hint_of_false_is_unknown_until_it_has_once_been_true(monkeypatch, desktop, before):
    from harness.logind import Logind

    program("dbus-daemon")
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", desktop)
    with PrivateDesktop(monkeypatch), Logind("wayland") as logind:
        locker, found = find_locker(), []
        for hint in (False, True, False):
            logind.properties["LockedHint"] = "b", hint
            found.append(locker.is_locked())
    assert found == [before, True, False]


@on_linux
def test_on_gnome_a_saver_that_merely_shows_is_no_lock(screen_saver, monkeypatch):
    from harness.logind import Logind

    monkeypatch.setenv("XDG_CURRENT_DESKTOP", "GNOME")
    with Logind():
        screen_saver.blank()
        assert find_locker().is_locked() is False


@pytest.mark.parametrize(
    ("answers", "words"), [([None], "does not say that it did"), ([True, None, None], "no unlock")]
)
def test_a_lock_or_an_unlock_that_is_not_seen_is_said(tmp_path, monkeypatch, answers, words):
    monkeypatch.setattr(lock_trial, "UNLOCK_SECONDS", -1)
    (locker := CountingLocker()).is_locked = iter(answers).__next__
    with pytest.raises(LockError, match=words):
        lock_trial.try_lock(locker)
    assert (locker.locks, lock_trial.was_tested(tmp_path)) == (1, False)


def test_without_a_locker_the_test_fails(eegauth):
    assert "No screen locker" in eegauth("doctor", "--lock", expect=5).out


@on_linux
def test_without_a_saver_only_a_cover_that_came_after_the_request_is_a_lock(screen, monkeypatch):
    from harness.logind import Logind

    program("dbus-daemon")
    monkeypatch.setattr("controllers.workstation.desktop.lockers._CONFIRM_SECONDS", 0.3)
    with PrivateDesktop(monkeypatch) as desktop, Logind():
        with pytest.raises(LockError, match="did not confirm"):
            lock_with(find_locker())
        desktop.show_full_screen()
        assert [lock_with(find_locker(command)) for command in ("", "true")] == ["unconfirmed"] * 2
