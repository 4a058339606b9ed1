"""Keeping going, a pause, and the password for changes, in a real window on BrainFlow's driver."""

import pytest

from acquisition.wearers import SimulatedPerson
from harness.lab import NEW_PASSWORD, PASSWORD, Unsettled

pytestmark = pytest.mark.usefixtures("screen")


@pytest.mark.essential
def test_an_owner_gets_in_by_keeping_going(lab, board, user):
    board.wearer = Unsettled()
    user.sign_in_with_eeg("admin")
    assert user.sees("Not recognised")
    assert user.sees("Use my password instead")
    board.wearer.settled = True
    while not user.nav.visitor.name:
        user.click("Keep going")
        user.until(lambda: not user.nav.controller.recording)
    user.waits_for("Welcome, {name}", name="admin")
    (attempt,) = lab.own("admin").profile().attempts
    assert (attempt.decision, attempt.trials % 8, attempt.trials > 8) == ("accept", 0, True)


def test_the_offer_ends_and_lets_go_of_the_board(lab, board, user, monkeypatch):
    monkeypatch.setattr("controllers.screens.endings.OFFER_SECONDS", 3)
    board.wearer = SimulatedPerson(3)
    user.sign_in_with_eeg("admin")
    assert user.sees("Keep going")
    user.waits_for("Tries left before a wait: {tries}.", tries=2)
    assert not user.sees("Keep going")
    user.until(lambda: not board.streaming)


def test_a_pause_says_why_and_until_when_and_the_password_goes_first(lab, board, user):
    lab.enrol("member", 1)
    for _ in range(3):
        lab.log_in("member", 3)
    user.sign_out()
    user.fill(search="admin")
    user.until(lambda: any("here until" in text and "password still works" in text for text in user.texts()))
    assert not user.sees("Sign in with EEG")
    lab.make_codes()
    lab.log_in("admin", 0, PASSWORD)
    lab.admin.set_policy("eeg-required", "on")
    user.sign_out()
    user.fill(search="admin")
    user.click("Sign in with EEG")
    assert user.sees("EEG sign-in is paused")
    user.give_password("Give my password first")
    user.start()
    user.waits_for("Welcome, {name}", name="admin")


def test_enrolling_someone_takes_the_password_and_signs_the_administrator_out(lab, board, user):
    lab.admin.set_policy("self-enrolment", "off")
    user.sign_in_with_eeg("admin")
    user.click("Administration")
    user.tab("Users")
    user.give_password("Enrol someone")
    assert (user.nav.visitor.name, user.sees("Administration")) == ("", False)
    lab.wait(300)
    board.wearer = SimulatedPerson(1)
    user.apply("newcomer", NEW_PASSWORD)
    user.click("Record now")
    user.start()
    user.click("Skip (Esc)")
    user.control("Try signing in")
    assert not user.sees("Administration")
    assert (lab.audit("create")[0].actor, lab.audit("create")[0].subject) == ("admin", "newcomer")
