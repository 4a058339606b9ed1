"""Logins from a real outlet, in real time. Run by test_in_a_namespace.py."""

import socket
from contextlib import contextmanager
from dataclasses import replace

import pytest

from acquisition.files import read_recording
from acquisition.flashing import unseen_display
from acquisition.sources import LiveSource
from acquisition.wearers import Attending, Changeable, Playback, SimulatedPerson
from app.demo import PIN, give_pin
from controllers.flows.enrolment.enrolment import Enrolment
from harness.guards import Started
from harness.lab import applicant, log_in
from harness.outlets import Amplifier, isolated_pylsl
from harness.unseen import that_never_saw
from models.eeg.montage import DEFAULT_MONTAGE, PAD_MONTAGE
from models.errors import NotPermittedError
from models.pad.pin import PinUse
from models.scoring.levels import Level


@contextmanager
def wearing(lab, wearer, channels):
    settings = replace(lab.workstation.preferences, board="lsl", port="amp", lsl_markers=True)
    lab.workstation.save(settings.setting("montage", ",".join(channels)))
    with Amplifier(wearer, channels, unit="microvolts") as amplifier, lab.workstation.reader() as reader:
        reader.flashed = amplifier.flashed
        yield LiveSource(reader, display=unseen_display)


@pytest.fixture
def recorder(lab):
    """Returns the markers that were sent since it was last asked."""
    pylsl = isolated_pylsl()
    lab.workstation.save(replace(lab.workstation.preferences, lsl_markers=True))
    lab.workstation.markers()
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "eegauth", timeout=10)[0])
    inlet.open_stream(10)
    return lambda: [text for (text,) in inlet.pull_chunk(0.5)[0]]


def whole_attempt(site, source):
    """Keep going for as long as that is offered.

    A stream raises a small site's boundary to 4.5, where this owner's first eight trials score. The stream's
    timing decides those, and about one in eight falls short. Sixteen trials score about 5.1.
    """
    result = log_in(site, "owner", source)
    while result.keep_going:
        result = result.keep_going(source)
    return result


def test_a_real_person_enrols_gets_in_on_a_later_day_and_another_does_not(lab, data, recorder):
    site = that_never_saw(lab.site, data / "graz2b" / "s3", data / "graz2b" / "s7")

    def day(person, number):
        played = Playback(read_recording(data / "graz2b" / person / f"day{number}.mat"))
        return wearing(lab, played, DEFAULT_MONTAGE)

    enrolment = Enrolment(site, applicant("owner"))
    for number in (1, 2):
        with day("s3", number) as source:
            enrolment.record(source)
        assert sorted(recorder()) == ["fixate"] * 20 + ["left"] * 10 + ["right"] * 10
    enrolment.save()
    with day("s3", 3) as source, pytest.raises(NotPermittedError, match="lsl-login"):
        log_in(site, "owner", source)
    lab.admin.set_policy("lsl-login", "on")
    for person, decision in (("s7", "reject"), ("s3", "accept")):
        with day(person, 3) as source:
            assert whole_attempt(site, source).verdict.decision == decision
        assert recorder()[-1] == f"verdict:{decision}"
    (entry,) = lab.audit("login-accept")
    assert (entry.means, entry.detail) == ("lsl", f"match; amp@{socket.gethostname()}")


def test_a_pin_is_entered_and_the_markers_tell_nothing_of_it(lab, recorder):
    lab.admin.set_policy("lsl-login", "on")
    give_pin(lab.site, "admin", SimulatedPerson(0, 8), PAD_MONTAGE, PIN, PinUse.RECOGNISED)
    with wearing(lab, Attending(SimulatedPerson(0, 8), PIN), PAD_MONTAGE) as source:
        assert log_in(lab.site, "admin", source).proof.means == "lsl+pin"
    assert recorder() == ["verdict:accept"]


def test_the_guard_watches_the_stream_that_a_labs_own_program_publishes(lab, eegauth, screen_saver, tmp_path):
    for key, value in (("board", "lsl"), ("port", "amp")):
        eegauth("config", "set", key, value)
    lab.admin.set_policy("lsl-login", "on")
    # With a stream's margin, a simulated owner on three channels scores right at the default boundary.
    lab.own("admin").set_level(Level.REDUCED)
    head = Changeable(SimulatedPerson(0, noise_seed=99))
    with Amplifier(head, DEFAULT_MONTAGE, unit="microvolts"), Started(tmp_path, "guard") as guard:
        guard.says("[learning]")
        pylsl = isolated_pylsl()
        labs_recorder = pylsl.StreamInlet(pylsl.resolve_byprop("name", "amp", timeout=10)[0])
        assert eegauth("verify", "admin", "--json").json["decision"] == "accept"
        assert labs_recorder.pull_sample(10)[0]
        assert not screen_saver.locked
        head.worn = False
        guard.says("[locked] The headset came off.")
        assert screen_saver.locked
    assert lab.audit("login-accept")[0].detail.startswith("match; amp@")
