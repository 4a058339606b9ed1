"""Helping a wearer in: the fit before a try, and the reason after a refusal."""

from dataclasses import replace
from itertools import combinations
from unittest.mock import Mock

import numpy as np
import pytest

from acquisition.files import read_recording
from acquisition.sources import FileSource
from acquisition.wearers import Playback, SimulatedPerson
from controllers.workstation.workstation import Workstation
from harness.lab import PASSWORD, Unlike, enrol, leave_room_for_a_strict_login
from harness.user import User
from models.eeg.fit import Fit
from models.eeg.montage import CENTRAL_MONTAGE, PAD_MONTAGE
from models.eeg.quality import ChannelState
from views.drawing import Drawing
from views.head import Head, Wiring
from views.screens.signal_check import SignalCheckView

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
        assert user.sees("Keep going")
        assert not (user.sees("See how it compared"))
        assert not (user.sees("How near it came"))
        user.give_password("Use my password instead")
        for part in ("Why you were not recognised", "How near it came", "The rhythms", "Differed most"):
            user.waits_for(part)
        user.click("Add it")
        assert user.sees("Days enrolled: {days} of {advised}", days=2, advised=3)


def test_the_window_asks_before_it_adds_another_accounts_signal(lab, board, user):
    lab.enrol("member", 1)
    user.sign_out()
    user.sign_in_with_password("member")
    user.click("Add a session", "Record now", "Start")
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


def refused_and_told_why(user):
    user.sign_in_with_eeg("admin")
    user.give_password("Use my password instead")
    user.waits_for("Why you were not recognised")


def test_a_noisy_recording_is_not_offered_and_a_refit_leads_to_a_login(lab, board, user):
    leave_room_for_a_strict_login(lab)
    board.wearer = Unlike(noisy=True)
    refused_and_told_why(user)
    assert user.sees("noisier than when you enrolled")
    assert not user.sees("Add it")
    user.click("Refit and try again")
    user.start()
    user.waits_for("Not recognised")
    assert (user.nav.visitor.name, user.sees("You are still signed in.")) == ("admin", True)
    board.wearer = SimulatedPerson(0)
    user.click("Try again")
    user.start()
    user.waits_for("Your sign-in was accepted.")


def test_an_owner_may_read_for_as_long_as_they_like_before_adding_the_day(lab, board, user):
    board.wearer = Unlike()
    refused_and_told_why(user)
    lab.wait(200)
    user.nav.site.store._clock = lab.store._clock
    user.click("Add it")
    assert len(lab.template("admin").sessions) == 1
    user.submit(password=PASSWORD)
    user.waits_for("Added as a provisional day. Days in your template: {days}.", days=2)


def test_the_home_page_catches_up_with_what_happened_during_the_login(lab, user):
    leave_room_for_a_strict_login(lab)
    user.click("Sign in with EEG")
    user.control("Start")
    lab.log_in("admin", 3)
    user.start()
    user.waits_for("Failed attempts before it: 1.")


def test_a_first_run_shows_the_wiring_and_no_advanced_setting_and_ends_in_a_login(board, tmp_path):
    with User(Workstation(tmp_path / "new"), "900x560") as user:
        user.click("Continue")
        assert [type(widget) for widget in user.widgets() if isinstance(widget, Drawing)] == [Wiring]
        assert (user.widgets("TCheckbutton"), len(user.widgets("TCombobox"))) == ([], 3)
        user.pick("preset", "C3 Cz C4")
        user.fill(port=board.port)
        user.click("Test the headset", "Continue")
        user.apply("first", PASSWORD)
        for action in (
            "Remind me later",
            "I have kept them",
            "Record my EEG",
            "Record now",
            "Allow it",
            "Start",
            "Skip (Esc)",
        ):
            user.click(action)
        user.click("Try signing in")
        user.start()
        user.waits_for("Your sign-in was accepted.")


@pytest.mark.parametrize("channels", [PAD_MONTAGE, CENTRAL_MONTAGE])
def test_no_two_labels_on_the_head_touch_in_the_smallest_window(lab, channels):
    with User(lab.workstation, "900x560") as user:
        user.nav.shell.show(lambda parent: SignalCheckView(parent, Mock(), channels, True, True), {})
        states = [ChannelState.MAINS] * 4 + [ChannelState.RAILED] * 4
        user.nav.shell.screen.show_states(states, True, [Fit.FAIR] * 8, channels)
        user.settle()
        head = user.one(Head)
        for one, other in combinations([head.bbox(name) for name in channels], 2):
            assert max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3]) >= -2
