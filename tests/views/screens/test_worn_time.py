"""Learning from worn time in a real window, with the guard on BrainFlow's driver and the emulator."""

import pytest

from harness.guards import in_this_process

pytestmark = pytest.mark.usefixtures("screen")
LEARNS = "Calm minutes of this sitting are added to your template."
DOES_NOT = "This sitting does not add to your template."


@pytest.fixture
def guards(lab):
    with in_this_process(lab.workstation, counting=True) as guards:
        yield guards


@pytest.fixture
def clear_matches(monkeypatch):
    """A simulated owner scores near both bars, so timing would decide. The flow's own tests hold the bars."""
    monkeypatch.setattr("models.imagery.verifiers.calibrated.may_teach", lambda *_: True)
    monkeypatch.setattr("controllers.flows.enrolment.worn.mostly_accepted", lambda *_: True)


def has_worn_day(lab):
    return any(record.origin == "worn" for record in lab.own("admin").profile().sessions)


@pytest.mark.windows
def test_a_wearer_agrees_wears_the_headset_finds_the_day_and_removes_it(lab, guards, user, clear_matches):
    user.sign_in_with_eeg("admin")
    user.click("Turn on")
    user.give_password("Yes, learn")
    user.waits_for(LEARNS)
    user.until(lambda: has_worn_day(lab))
    user.click("Home")
    assert user.sees("Days enrolled: {days} of {advised}", days=2, advised=3)
    user.click("My account")
    user.tab("My EEG")
    signed_in = ["Enrolment", "Learned from sign-ins"]
    assert [cells[1] for cells in user.rows("sessions")] == [*signed_in, "Worn time"]
    user.select("sessions", 2)
    user.click("Remove this session", "Remove it")
    assert [cells[1] for cells in user.rows("sessions")] == signed_in
    user.click("Home")
    user.waits_for(DOES_NOT)
    assert not has_worn_day(lab)
    assert {"worn-time", "worn-day", "remove-session"} <= {e.action for e in lab.audit()}


def test_a_password_ties_no_sitting(lab, guards, user, clear_matches):
    user.sign_in_with_password()
    user.click("Turn on", "Yes, learn")
    user.waits_for(DOES_NOT)
    assert not user.window.desktop.guarding.report.learns


def test_it_is_asked_once(lab, guards, user):
    user.sign_in_with_password()
    user.click("Turn on", "No, thanks")
    user.waits_for("Watching")
    assert not user.sees("Learn from the time that you wear it?")
    assert lab.site.account("admin").worn_time is False
    assert not user.window.desktop.guarding.report.learns


@pytest.mark.usefixtures("posix")
def test_an_eeg_sign_in_ties_the_sitting_and_a_hand_over_or_a_lock_ends_that(
    lab, guards, user, clear_matches
):
    lab.own("admin").set_worn_time(True)
    lab.admin.set_policy("guard", "on")
    user.sign_in_with_eeg("admin")
    user.waits_for(LEARNS)
    user.until(lambda: has_worn_day(lab))
    assert lab.audit("worn-day")[0].means == "simulated"
    user.give_password("Hand over the headset")
    user.give_password("Take the headset back")
    user.waits_for(DOES_NOT)
    user.sign_out()
    guards.locker.locked = False
    user.sign_in_with_eeg("admin")
    user.waits_for(LEARNS)
    user.click("Take a break")
    user.waits_for("You took a break.")
    guards.locker.locked = False
    user.waits_for("Watching")
    assert not user.window.desktop.guarding.report.learns
