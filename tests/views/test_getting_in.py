"""Helping a wearer in, on real recordings: the fit before a try, and the reason after a refusal."""

from dataclasses import replace

import numpy as np
import pytest

from acquisition.files import read_recording
from acquisition.sources import FileSource
from acquisition.wearers import Playback
from tests.support.lab import PASSWORD, enrol
from tests.support.user import User

pytestmark = pytest.mark.usefixtures("screen")


def wire(lab, channels):
    lab.workstation.save(lab.workstation.preferences.setting("montage", ",".join(channels)))


def test_three_spoiled_electrodes_are_named_before_any_try_is_charged(data, lab, board):
    first, later = map(read_recording, sorted(min((data / "cyton-weeks").glob("*/")).iterdir())[:2])
    enrol(lab.site, "owner", FileSource(first))
    wire(lab, later.channels)
    samples, spoiled = later.samples.copy(), [0, 2, 5]
    samples[spoiled] += np.random.default_rng(0).normal(0, 30, samples[spoiled].shape)
    board.wearer = Playback(replace(later, samples=samples))
    with User(lab.workstation) as user:
        user.fill(search="owner")
        user.click("Sign in with EEG")
        named = ", ".join(later.channels[row] for row in spoiled) + ": poor contact"
        user.waits_for(named)
        user.click("Start")
        assert user.sees("Start on a poor fit?")
        assert user.sees(named)
        user.click("Cancel")
    assert lab.site.account("owner").failures == 0
    assert not lab.own("owner").profile().attempts


def test_a_refused_owner_sees_why_only_after_the_password(data, lab, board):
    first, *_, last = map(read_recording, sorted((data / "cyton-days" / "d08").iterdir()))
    enrol(lab.site, "owner", FileSource(first))
    wire(lab, last.channels)
    board.wearer = Playback(last)
    with User(lab.workstation) as user:
        user.sign_in_with_eeg("owner")
        assert user.sees("Not recognised")
        assert user.sees("add this day")
        assert not (user.sees("See how it compared"))
        assert not (user.sees("How near it came"))
        user.click("Use my password instead")
        user.fill(password=PASSWORD)
        user.click("Continue")
        for part in ("Why you were not recognised", "How near it came", "The rhythms", "Differed most"):
            user.waits_for(part)
        user.click("Add it")
        assert user.sees("Days enrolled: {days} of {advised}", days=2, advised=3)


def test_the_window_asks_before_it_adds_another_accounts_signal(lab, board, user):
    lab.enrol("member", 1)
    user.nav.home()
    user.settle()
    user.sign_in_with_password("member", PASSWORD)
    for action in ("Add a session", "Record now", "Start"):
        user.click(action)
    user.waits_for("This signal matches another account")
    user.press("Escape")
    assert lab.site.account("member").sessions == 1


def test_the_signal_check_says_that_a_floating_headset_is_not_worn(user, board):
    board.take_off(handled=False)
    user.click("Sign in with EEG")
    user.waits_for("The headset is not on a head.")
    assert not user.sees("Every electrode is good.")
    assert [w.instate(["disabled"]) for w in user.widgets("TButton") if w.cget("text") == "Start"] == [True]
    board.put_on()
    user.control("Start")
