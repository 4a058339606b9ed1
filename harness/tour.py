"""A walk through every screen, for the layout test and for screenshots."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

from acquisition.emulator import emulated_reader
from app.demo import ENROLLED, NEWCOMER, STRANGER, WITH_PIN, DemoWorkstation
from controllers.flows.common import access
from controllers.flows.enrolment.pin import PinSetUp
from controllers.flows.login.imagery_judge import ImageryJudge
from controllers.preferences import Preferences
from controllers.screens.login import LoginJourney
from controllers.screens.pin import PinJourney
from controllers.workstation.workstation import Workstation
from harness.scripted_pad import Wearing
from harness.user import User
from models.eeg.montage import CENTRAL_MONTAGE, PAD_MONTAGE
from models.errors import PausedError
from models.imagery.verifiers.calibrated import DefaultVerifier

ADMIN, MEMBER = ENROLLED[:2]


class Spoiling:
    """A wearer with some railed electrodes and one that hums."""

    def __init__(self, person, railed):
        self._person, self._at, self.prompt, self._railed = person, 0, person.prompt, railed

    def read(self, count):
        samples = self._person.read(count)
        samples[self._railed] = 187_500
        samples[1] += 90 * np.sin(2 * np.pi * 50 * np.arange(self._at, self._at + count) / 250)
        self._at += count
        return samples


class TourWorkstation(DemoWorkstation):
    spoil, railed = False, None

    def reader(self):
        spoiling = Spoiling(self._person(self.wearer), self.railed)
        self.last_reader = (
            emulated_reader(spoiling, replace(self.preferences.headset, gain=24), self.speed)
            if self.spoil
            else super().reader()
        )
        return self.last_reader


def tour(theme, language, look, size=""):
    """Calls `look(user, name)` on each screen."""
    looks = Preferences(theme=theme, language=language)
    with TemporaryDirectory() as home:
        workstation = Workstation(Path(home))
        workstation.save(looks)
        with User(workstation, size) as user:
            _first_run(user, lambda name: look(user, name))
    demo = TourWorkstation(speed=20, appearance=looks)
    # Nothing that is shown may depend on how fast this machine is.
    with User(demo, size) as user:
        now = datetime.now(UTC)
        user.nav.site.store._clock = lambda: now
        for part in (_enrolment, _logins, _account, _pin, _administration, _guard, _pause, _troubles):
            part(user, demo, lambda name: look(user, name))


def verdict_settled(accepted):
    """The tour is about screens, so the verdict is settled beforehand."""
    return patch.object(DefaultVerifier, "boundary", lambda *_, **__: -50 if accepted else 50)


def sign_in(user, name, accepted):
    with verdict_settled(accepted):
        user.sign_in_with_eeg(name)


def _first_run(user, look):
    look("first-run-welcome")
    user.click("On a MySQL server")
    look("first-run-store")
    user.click("On this computer", "Continue")
    look("first-run-wiring")
    user.pick("board", "Cyton + Daisy")
    user.click("Find the dongle", "Other electrodes, or another radio channel")
    look("first-run-headset")
    user.click("Radio channel…")
    look("radio")
    user.click("Back")
    user.pick("preset", " ".join(CENTRAL_MONTAGE))
    look("first-run-montage-cost")
    user.click("Test the headset")
    user.control("Go on without a headset")
    look("first-run-no-headset")
    user.click("Go on without a headset")
    user.submit(name="Lab administrator", password="password1")
    user.waits_for("Too short, or easy to guess. Add another word.")
    look("first-run-administrator")
    user.apply("Lab administrator", DemoWorkstation.password)
    look("first-run-key")
    user.click("Remind me later")
    look("first-run-codes")
    user.click("I have kept them")
    look("first-run-finished")
    user.click("Record my EEG")
    look("enrol-method")
    user.click("Other ways to enrol")
    look("enrol-other-ways")
    user.click("Use recording files")
    user.submit(paths="missing.mat")
    look("files")
    user.press("Escape")
    user.click("Record later")
    look("home-new-site")
    user.click("My account")
    look("account-not-enrolled")
    user.tab("PIN")
    look("account-pin-unwired")
    user.click("Sign out", "Use a recovery code")
    look("recover")
    user.click("Cancel", "Headset settings")
    user.pick("preset", " ".join(PAD_MONTAGE))
    look("headset-settings")
    user.click("Save")
    look("ask-administrator")


def _enrolment(user, demo, look):
    user.control("Sign in with EEG")
    look("sign-in")
    user.fill(search="nobody")
    look("sign-in-empty")
    demo.wearer = NEWCOMER
    user.click("Enrol a new person")
    user.apply(NEWCOMER, demo.password)
    look("enrol-method-with-pin")
    user.click("Record now", "Check impedance")
    user.waits_for("Every electrode is good.")
    look("signal-check")
    user.click("Check my alpha")
    user.control("Try again")
    look("alpha")
    user.click("Continue")
    user.start()
    user.waits_for("Imagine squeezing your LEFT hand")
    look("practice")
    user.press("Escape")
    user.waits_for("{name} is enrolled", name=NEWCOMER)
    look("enrol-summary")
    user.click("Done")


def _logins(user, demo, look):
    demo.wearer = MEMBER
    sign_in(user, MEMBER, accepted=True)
    look("verdict-accepted")
    user.click("Sign out")
    demo.wearer = STRANGER
    sign_in(user, MEMBER, accepted=False)
    look("verdict-keep-going")
    user.click("See how it compared")
    look("why-stranger")
    user.press("Escape")
    look("verdict-rejected")
    user.click("Use my password instead")
    for _ in range(3):
        user.submit(password="not the password")
    look("ask-password")
    user.submit(password="not the password")
    look("verdict-locked")
    user.click("Back")
    user.fill(search=MEMBER)
    user.until(lambda: any("0:" in text for text in user.texts()))
    look("sign-in-locked")


def _account(user, demo, look):
    demo.wearer = STRANGER
    sign_in(user, ADMIN, accepted=False)
    user.give_password("Use my password instead", demo.password)
    look("why")
    demo.wearer = ADMIN
    with verdict_settled(accepted=True):
        user.click("Refit and try again")
        user.start()
        user.waits_for("Your sign-in was accepted.")
    user.click("Home")
    look("home")
    user.click("My account")
    for title in ("Security", "My EEG", "PIN", "Recent attempts", "Profile and data"):
        user.tab(title)
        look(f"account-{title.lower().replace(' ', '-')}")
    user.click("Change password")
    look("new-password")
    user.click("Cancel", "Delete my account")
    look("confirm")
    user.click("Cancel")


def _pin(user, demo, look):
    demo.wearer, demo.flashing_speed = ADMIN, 3
    user.tab("PIN")
    user.give_password("Set up a PIN", demo.password)
    user.start()
    look("flash-consent")
    user.click("I understand; start")
    user.until(lambda: any(getattr(widget, "lit", "") for widget in user.widgets("Canvas")))
    look("pad-calibration")
    user.press("Escape")
    user.waits_for("A PIN entered by attention")
    set_up = PinSetUp(user.nav.site, user.nav.proof)
    set_up.calibrate(Wearing(0))
    user.nav.go(PinJourney(user.nav, set_up, user.nav.home))
    user.settle()
    look("pin-choose")
    user.click("Sign out")
    user.sign_in_with_password(WITH_PIN, demo.password)
    user.click("My account")
    user.tab("PIN")
    look("account-pin-set")
    user.click("PIN and imagery")
    look("confirm-before-and-after")
    user.click("Cancel")
    user.tab("Security")
    user.click("Show the figures")
    look("account-pad-levels")
    user.click("Sign out")
    user.sign_in_with_password(ADMIN, demo.password)


def _administration(user, demo, look):
    user.click("Administration")
    user.waits_for("Sign-ins a day")
    look("admin-overview")
    user.tab("Upkeep")
    for action, name in (
        ("Move to MySQL…", "move"),
        ("Check this computer", "findings"),
        ("Measure recordings…", "measure"),
    ):
        user.click(action)
        look(f"admin-{name}")
        user.click("Back")
    user.tab("Research")
    look("admin-research")
    user.click("Open the study", "Add a person")
    user.named("consent").insert("1.0", "My EEG may be recorded and shared for research.")
    look("study-consent")
    user.click("They have agreed")
    look("study")
    user.click("Export as BIDS…")
    look("study-export")
    user.click("Back", "Back")
    for title in ("Upkeep", "Audit log", "Site policy", "Users"):
        user.tab(title)
        user.pause(0.1)
        look(f"admin-{title.lower().replace(' ', '-')}")
    user.fill(search=MEMBER)
    user.click("Open record")
    look("admin-record")
    user.tab("Sessions")
    look("admin-record-sessions")
    user.click("Back")
    demo.wearer = MEMBER
    user.click("Who is wearing the headset?")
    look("identify")
    user.click("Record now")
    user.start()
    user.until(lambda: not user.nav.controller.recording)
    user.settle()
    look("identify-result")


def _guard(user, demo, look):
    demo.wearer, demo.flashing_speed = ADMIN, 10
    user.click("Sign out")
    with patch.object(ImageryJudge, "is_confident", lambda judge: True):
        sign_in(user, ADMIN, accepted=True)
        user.click("Turn on")
        user.waits_for("Watching")
        user.waits_for("Oz")
    look("guard-watching")
    user.give_password("Yes, learn", demo.password)
    user.waits_for("Calm minutes of this sitting are added to your template.")
    look("guard-learning")
    user.click("Hand over the headset")
    look("guard-hand-over")
    user.submit(password=demo.password)
    user.control("Take the headset back")
    look("guard-handed-over")
    user.click("Take a break")
    user.waits_for("Outside the demo, the desktop would now be locked.")
    look("guard-locked")
    user.sign_in_with_password(ADMIN, demo.password)
    user.click("History")
    look("guard-history")
    user.click("Back")
    user.waits_for("Watching")
    user.click("Sign out")
    look("guard-sign-out")
    user.click("Lock and sign out")
    user.until(lambda: not user.nav.board.is_guarded)


def _pause(user, demo, look):
    site = user.nav.site
    uid = site.account(WITH_PIN).uid
    access.charge(site, uid, "live")
    user.fill(search=ADMIN)
    user.click("Sign in with EEG")
    user.control("Start")
    look("signal-check-strict")
    with suppress(PausedError):
        while True:
            access.charge(site, uid, "live")
    user.press("Escape")
    user.fill(search=ADMIN)
    user.until(lambda: not user.sees("Sign in with EEG"))
    look("sign-in-paused")
    LoginJourney(user.nav, ADMIN).live()
    user.waits_for("EEG sign-in is paused")
    look("verdict-paused")
    access.sign_in_with_password(site, WITH_PIN, demo.password)
    user.click("Back")


def _troubles(user, demo, look):
    demo.spoil, demo.speed, demo.railed = True, 3, [0, 3, 4]
    user.fill(search=ADMIN)
    user.click("Sign in with EEG")
    user.waits_for("Too many electrodes give no signal to start.")
    look("signal-check-poor")
    demo.railed.pop()
    user.click("Start")
    look("confirm-poor-fit")
    user.click("Start anyway")
    demo.railed.append(4)
    user.waits_for("An electrode is railed. Reseat it and check the ear clips.")
    look("cue-repeat")
    user.waits_for("Bad signal")
    look("verdict-bad-signal")
    demo.railed.pop()
    user.click("Try again")
    user.control("Start")
    demo.last_reader._closed()
    user.waits_for("No signal from the board")
    look("verdict-device-lost")
    user.root.after(0, lambda: 1 / 0)
    user.waits_for("Something went wrong")
    look("unexpected-error")
    demo.key_path.unlink()
    user.click("Start again")
    look("store-unavailable")
