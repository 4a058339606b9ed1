"""Flashing keys in a real window, through the emulator and BrainFlow's driver, with bursts on."""

import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.ndimage import uniform_filter

from acquisition.emulator import emulated_reader
from acquisition.files import read_recording
from acquisition.sources import FileSource, SourceKind
from acquisition.wearers import Attending, OnEveryInput, Playback, SimulatedPerson
from app.demo import WITH_PIN, DemoWorkstation, give_pin, simulated_selections
from controllers.flows.common.exports import write_recording
from controllers.flows.enrolment import pin
from controllers.screens.practice import PadPractice
from controllers.workstation.workstation import Workstation
from harness.faulty_cyton import Faults, FaultyCyton
from harness.lab import PASSWORD, enrol, recording
from harness.user import User, in_small_windows, picture_of
from models.eeg.montage import PAD_MONTAGE
from models.eeg.signal import Recording
from models.pad.flashes import PAD, SPELLER, Step, recording_of, selections_of
from models.pad.pin import PinUse
from views.screens.pad import Keys, PadView

pytestmark = pytest.mark.usefixtures("screen")
PIN, SPEED, AGREE = "4917", 4, "I understand; start"


class Taped(Attending):
    def __init__(self, person, intends):
        super().__init__(SimulatedPerson(person, 8), intends)
        self.tape = []

    def read(self, count):
        self.tape.append(super().read(count))
        return self.tape[-1]


@pytest.fixture
def headset(lab, monkeypatch):
    """Whoever is put in it wears every board that is opened."""
    worn = {}

    def reader(workstation):
        return emulated_reader(worn["by"], workstation.preferences.headset, SPEED)

    in_bursts = partial(FaultyCyton, faults=Faults(burst_seconds=0.5 / SPEED))
    monkeypatch.setattr("acquisition.emulator.CytonEmulator", in_bursts)
    monkeypatch.setattr(Workstation, "reader", reader)
    monkeypatch.setattr(Workstation, "source_kind", SourceKind.SIMULATED)
    lab.admin.set_policy("simulated-sources", "on")
    lab.workstation.save(lab.workstation.preferences.setting("montage", "pad"))
    enrol(lab.site, "member", FileSource(recording(1, 20, channels=PAD_MONTAGE)))
    return worn


def log_in(user, name="member"):
    user.sign_out()
    user.fill(search=name)
    user.click("Sign in with EEG")
    user.waits_for("Flashing can cause seizures. Escape stops it at once.")
    user.start()
    user.until(lambda: not user.nav.controller.recording, 180)
    user.settle()
    return bool(user.nav.visitor.name)


@pytest.mark.longest
def test_calibrating_setting_a_pin_and_logging_in_where_others_fail(lab, headset):
    headset["by"] = Taped(1, PIN)
    with User(lab.workstation) as user:
        user.sign_in_with_password("member")
        user.click("My account")
        user.tab("PIN")
        user.click("Set up a PIN")
        user.start()
        assert user.sees("Flashing can cause seizures")
        assert not any(isinstance(w, Keys) for w in user.widgets())
        user.click(AGREE)
        user.until(lambda: user.sees("The calibration worked"), 240)
        for digits in ("1234", PIN):
            user.fill(pin=digits, again=digits)
            user.click("PIN and imagery", "Practise it")
            assert user.sees("easy to guess") == (digits != PIN)
        assert lab.site.account("member").pin_use is None
        user.waits_for("Your PIN is on.")

        headset["by"] = owner = Taped(1, PIN)
        assert log_in(user)
        for headset["by"] in (Taped(1, "4918"), Taped(3, PIN)):
            assert not log_in(user)
            assert user.sees("The sign-in was not accepted.")
        # With the PIN alone, nothing but the fresh order of flashes stands in a replay's way.
        lab.admin.set_policy("pin-alone", "on")
        pin.set_use(lab.site, lab.proof("member"), PinUse.ALONE)
        headset["by"] = Playback(Recording("tape", np.hstack(owner.tape), 250, PAD_MONTAGE))
        assert not log_in(user)


@pytest.mark.longest
def test_a_newcomer_enrols_by_the_pad_alone_and_is_recognised_where_others_fail(lab, headset):
    headset["by"] = Taped(2, PIN)
    with User(lab.workstation) as user:
        user.click("Enrol a new person")
        user.apply("newcomer", PASSWORD)
        user.click("Set up the PIN")
        user.start()
        user.click(AGREE)
        user.until(lambda: user.sees("The calibration worked"), 240)
        user.fill(pin=PIN, again=PIN)
        user.click("Practise it")
        assert lab.site.account("newcomer") is None
        user.waits_for("Find the first digit of your PIN")
        user.waits_for("Your PIN is on.")
        account = lab.site.account("newcomer")
        assert (account.pin_use, account.is_enrolled) == ("recognised", False)

        headset["by"] = owner = Taped(2, PIN)
        assert log_in(user, "newcomer")
        for headset["by"] in (Taped(2, "4918"), Taped(3, PIN)):
            assert not log_in(user, "newcomer")
            assert user.sees("The PIN may have been wrong")
        headset["by"] = Playback(Recording("tape", np.hstack(owner.tape), 250, PAD_MONTAGE))
        assert not log_in(user, "newcomer")


@pytest.mark.usefixtures("posix")
def test_the_emulate_command_answers_the_pad(lab):
    lab.admin.set_policy("simulated-sources", "on")
    lab.admin.set_policy("pin-alone", "on")
    give_pin(lab.site, "admin", OnEveryInput(1), PAD_MONTAGE, PIN)
    pin.set_use(lab.site, lab.proof("admin"), PinUse.ALONE)
    command = [sys.executable, "-m", "eegauth", "emulate", "--person", "1", "--pin", PIN]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as emulator:
        try:
            wired = lab.workstation.preferences.setting("montage", "pad")
            lab.workstation.save(wired.setting("port", emulator.stdout.readline().strip()))
            with User(lab.workstation) as user:
                assert log_in(user, "admin")
        finally:
            emulator.kill()


def worst_field(keys, lit):
    """The largest share of any 341 × 256 pixels that changes by WCAG 2.3.1's tenth of full luminance."""

    def luminance(shown):
        keys.light(shown)
        rgb = np.asarray(picture_of(keys))[..., :3] / 255
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722]

    flashing = np.abs(luminance(lit) - luminance("")) >= 0.1
    return uniform_filter(flashing.astype(float), (256, 341), mode="constant").max()


@pytest.mark.parametrize("size", ["900x560", "1100x640", "1280x720"])
def test_pad_and_speller_flash_within_the_limit_and_the_old_look_did_not(lab, size):
    with User(lab.workstation, size) as user:
        for grid in (PAD, SPELLER, replace(PAD, whole_keys=True)):
            user.nav.shell.show(lambda parent, grid=grid: PadView(parent, Step(grid, 1, 4), lambda: None), {})
            user.settle()
            lines = [*grid.rows, *map("".join, zip(*grid.rows, strict=True))]
            worst = max(worst_field(user.one(Keys), line) for line in lines)
            assert worst > 0.25 if grid.whole_keys else 0.005 < worst < 0.25


def test_escape_stops_the_flashes_at_once(lab, headset):
    give_pin(lab.site, "member", SimulatedPerson(1, 8), PAD_MONTAGE, PIN)
    headset["by"] = Taped(1, PIN)
    with User(lab.workstation) as user:
        user.fill(search="member")
        user.click("Sign in with EEG")
        user.start()
        (keys,) = user.until(lambda: [w for w in user.widgets() if isinstance(w, Keys) and w.lit])
        keys.event_generate("<Escape>")
        assert keys.lit == ""
        user.waits_for("Who are you?")


def test_the_gate_takes_a_pin(lab, headset, eegauth, monkeypatch):
    give_pin(lab.site, "member", SimulatedPerson(1, 8), PAD_MONTAGE, PIN)
    headset["by"] = Taped(1, PIN)
    in_small_windows(
        monkeypatch, lambda wearer: (wearer.start(), wearer.waits_for("Welcome, {name}", name=""))
    )
    assert eegauth("verify", "--window", "--json", "--", "member").json["decision"] == "accept"


def test_the_speller_prints_its_text_and_record_saves_flashes(headset, eegauth, tmp_path, monkeypatch):
    calibration = recording_of(simulated_selections(SimulatedPerson(1, 8), SPELLER, 13), PAD_MONTAGE)
    write_recording(tmp_path / "a_raw.fif", calibration)
    headset["by"] = Taped(1, "H_I")
    in_small_windows(
        monkeypatch, lambda wearer: (wearer.start(), wearer.click(AGREE), wearer.waits_for("H I▏"))
    )
    assert eegauth("spell", "--calibration", tmp_path / "a_raw.fif").out == "H I\n"
    in_small_windows(
        monkeypatch, lambda wearer: (wearer.start(), wearer.click(AGREE), wearer.root.mainloop())
    )
    eegauth("record", tmp_path / "set", "one", "--flashes", "pad", "--selections", 3)
    (saved,) = (tmp_path / "set" / "one").iterdir()
    assert [(one.rounds, len(one.keys)) for one in selections_of(read_recording(saved))] == [(5, 12)] * 3


def test_the_demo_asks_before_it_flashes_and_the_practice_says_how_the_count_went(monkeypatch):
    lit, light = [], Keys.light
    monkeypatch.setattr(Keys, "light", lambda keys, which: (lit.append(which), light(keys, which)))
    monkeypatch.setattr(PadPractice, "_ROUNDS", (2,))
    with User(DemoWorkstation()) as user:
        user.fill(search=WITH_PIN)
        user.click("Sign in with EEG", "Practise")
        assert (user.sees("The screen will flash"), lit) == (True, [])
        user.click(AGREE)
        step = user.one(Keys).step
        assert step.grid.rows != PAD.rows
        user.waits_for("How often did the key {key} flash?", key=step.cue)
        count = sum(step.cue in keys for keys in lit)
        user.click(next(text for text in user.texts() if text.isdecimal() and text != str(count)))
        assert user.sees("It flashed {count} times", count=count)
        assert user.sees("Keep your eyes on that one key")
