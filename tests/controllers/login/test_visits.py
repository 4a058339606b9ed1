"""An attempt that goes on, and refusals that add up across accounts."""

import shutil
from dataclasses import replace

import pytest

from acquisition.sources import FileSource, SourceKind
from app.demo import simulated_recording
from controllers.flows.admin import recovery
from controllers.flows.admin.overview import overview, ways_in
from controllers.flows.common import access
from controllers.workstation.workstation import Workstation
from db.engines import sqlite_url
from db.file_rules import make_private
from harness.lab import PASSWORD, Unsettled, log_in, recording
from harness.scripted_pad import PIN, Wearing, set_up_pin
from harness.writers import save
from models.accounts.account import Safeguard
from models.accounts.policy import OFFER_SECONDS
from models.eeg.montage import DEFAULT_MONTAGE
from models.errors import DeviceError, NotPermittedError, TooLateError
from models.scoring.boundaries import boundary_for

USUAL, STRICT = pytest.approx(boundary_for(0.01)), pytest.approx(boundary_for(0.001))


def worn(signal):
    (source := FileSource(recording(signal) if isinstance(signal, int) else signal)).kind = SourceKind.LIVE
    return source


def stretch_of(wearer):
    return worn(simulated_recording(wearer, DEFAULT_MONTAGE, 8))


def boundary(lab, name, password=None):
    """As its owner, whose success claims this account's refusals."""
    return lab.log_in(name, {"admin": 0, "member": 1}[name], password).boundary


@pytest.fixture
def site(lab):
    lab.enrol("member", 1)
    lab.wait(0)
    return lab


def test_an_owner_gets_in_by_keeping_going_within_one_attempt(on_every_database, lab):
    result = log_in(lab.site, "admin", stretch_of(owner := Unsettled()))
    assert (result.verdict.decision, result.verdict.trials_used) == ("reject", 8)
    owner.settled = True
    while result.keep_going:
        result = result.keep_going(stretch_of(owner))
    assert (result.verdict.decision, result.verdict.boundary) == ("accept", USUAL)
    (attempt,) = lab.own("admin").profile().attempts
    assert (attempt.decision, attempt.trials) == ("accept", result.verdict.trials_used)
    assert boundary(lab, "admin") == USUAL


def test_a_stranger_may_keep_going_to_forty_trials_for_one_refusal(lab):
    results = [log_in(lab.site, "admin", worn(3))]
    while results[-1].keep_going:
        results.append(results[-1].keep_going(worn(3)))
    assert [(one.verdict.reason, one.verdict.trials_used, one.tries_left) for one in results] == [
        ("no_match", trials, 2) for trials in (8, 16, 24, 32, 40)
    ]
    assert lab.site.account("admin").failures == 1


@pytest.mark.parametrize(("trials", "used"), [(8, 8), (21, 21), (60, 40)])
def test_a_file_uses_as_many_trials_as_it_has(lab, trials, used):
    result = log_in(lab.site, "admin", FileSource(recording(3, trials)))
    assert (result.verdict.reason, result.verdict.trials_used, result.keep_going) == ("no_match", used, None)


def test_the_offer_is_taken_once_and_in_time(site):
    first = log_in(site.site, "admin", worn(3))
    second = first.keep_going(worn(3))
    with pytest.raises(TooLateError):
        first.keep_going(worn(0))
    site.wait(OFFER_SECONDS + 1)
    with pytest.raises(TooLateError):
        second.keep_going(worn(0))


def test_a_later_stretch_can_neither_replay_an_earlier_one_nor_undo_its_refusal(site):
    signal = recording(3)
    assert log_in(site.site, "admin", worn(signal)).keep_going(worn(signal)).verdict.reason == "replay"

    def unplugged(prompt):
        raise DeviceError("The board is gone.")

    (source := worn(3)).next_trial = unplugged
    result = log_in(site.site, "member", worn(3)).keep_going(source)
    assert (result.verdict.decision, result.tries_left, result.keep_going) == ("reject", 1, None)


def test_with_a_pin_the_offer_does_not_tell_whether_it_was_right(lab):
    enrolment = lab.adding("admin", 0, afresh=True)
    enrolment.discard()
    enrolment.record(Wearing(0, trials=20))
    enrolment.save()
    set_up_pin(lab.site, lab.proof("admin"), 0)
    for person, digits in ((0, "4918"), (3, PIN)):
        result = log_in(lab.site, "admin", Wearing(person, digits))
        result = result.keep_going(Wearing(person, digits))
        assert (result.verdict.reason, result.verdict.trials_used) == ("not_accepted", 16)
        assert result.keep_going


def test_a_refusal_weighs_on_every_account_for_an_hour_and_on_its_own_until_claimed(site):
    assert site.log_in("admin", 3).boundary == USUAL
    assert [boundary(site, "member"), boundary(site, "member", PASSWORD)] == [STRICT, USUAL]
    site.enrol("newcomer", 2)
    site.wait(3599)
    assert site.log_in("member", 1).boundary >= boundary_for(0.001)
    site.wait(1)
    assert site.log_in("member", 1).boundary < boundary_for(0.001) <= site.log_in("admin", 0).boundary


@pytest.mark.parametrize(
    "by", ["EEG", "password", "password first", "vouching", "unlock", "reset", "recovery"]
)
def test_what_claims_a_refusal(site, by):
    (code, *_), admin = site.make_codes(), site.admin
    site.log_in("admin", 3)
    assert overview(site.site, site.proof("admin")).refused == [("admin", 1)]
    {
        "EEG": lambda: site.log_in("admin", 0),
        "password": lambda: access.sign_in_with_password(site.site, "admin", PASSWORD),
        "password first": lambda: site.log_in("admin", 3, PASSWORD),
        "vouching": lambda: access.vouch_with_password(site.site, site.site.account("admin"), PASSWORD),
        "unlock": lambda: admin.unlock("admin"),
        "reset": lambda: admin.reset_password("admin", PASSWORD),
        "recovery": lambda: recovery.recover(site.site, "admin", code, PASSWORD),
    }[by]()
    assert boundary(site, "member") == USUAL


def test_a_wrong_password_neither_claims_a_refusal_nor_is_one(site):
    for _ in range(3):
        assert site.log_in("admin", 0, "a wrong guess").reason == "wrong_password"
    assert boundary(site, "member") == USUAL
    site.log_in("member", 3)
    with pytest.raises(NotPermittedError):
        access.sign_in_with_password(site.site, "member", "a wrong guess")
    assert boundary(site, "admin") == STRICT


def test_three_refusals_pause_eeg_alone_at_that_workstation(site, eegauth, tmp_path):
    for name in ("admin", "member", "admin"):
        assert site.log_in(name, 3).decision == "reject"
    ways = ways_in(site.site, "member", SourceKind.LIVE, DEFAULT_MONTAGE)
    assert (ways.headset, ways.file, ways.password) == (False, False, True)
    assert "password still works" in str(ways.why_not)
    verify = "verify", "member", "--from", save(recording(1), tmp_path / "own.mat"), "--json"
    told = eegauth(*verify, expect=4).json
    assert (told["decision"], told["reason"], told["trials_used"]) == ("locked", "too_many_refusals", 0)
    assert 3500 < told["wait_seconds"] <= 3600
    assert site.log_in("member", 1).reason == "too_many_refusals"

    shutil.copytree(site.workstation.home, tmp_path / "second")
    make_private(tmp_path / "second" / "key.json")
    elsewhere = Workstation(tmp_path / "second").site(sqlite_url(site.workstation.home / "eegauth.sqlite"))
    with elsewhere.store:
        assert log_in(elsewhere, "admin", worn(3)).verdict.boundary == STRICT
    assert eegauth(*verify, passwords=[PASSWORD]).json["decision"] == "accept"
    assert boundary(site, "member") == STRICT, "One of the three was this account's, and is claimed."


@pytest.mark.parametrize("by", ["account", "site"])
def test_a_stranger_cannot_shut_out_those_who_need_eeg(site, by):
    site.make_codes()
    site.log_in("admin", 0)
    if by == "account":
        site.own("admin").require(Safeguard.PASSWORD, True)
    else:
        site.admin.set_policy("eeg-required", "on")
    for _ in range(3):
        site.log_in("member", 3)
    assert ways_in(site.site, "admin", SourceKind.LIVE, DEFAULT_MONTAGE).headset
    verdict = site.log_in("admin", 0, PASSWORD)
    assert (verdict.decision, verdict.boundary) == ("accept", USUAL)


def test_spoiling_trials_after_a_score_earns_five_free_tries_in_all(site):
    def spoiled_after_four():
        samples = (signal := recording(3)).samples.copy()
        samples[:, 16 * 250 :] = 0
        return replace(signal, samples=samples)

    verdicts = [site.log_in(("admin", "member")[turn % 2], spoiled_after_four()) for turn in range(9)]
    assert [verdict.decision for verdict in verdicts] == ["retry"] * 8 + ["locked"]
    assert [verdict.boundary for verdict in verdicts[:8]] == [USUAL] * 6 + [STRICT] * 2


def test_the_terminal_offers_to_keep_going(lab, cyton, eegauth, monkeypatch):
    lab.admin.set_policy("simulated-sources", "on")
    cyton.wearer, questions = Unsettled(), []

    def agrees(question):
        questions.append(question)
        cyton.wearer.settled = True
        return True

    monkeypatch.setattr("app.cli.common.steps.agrees", agrees)
    assert eegauth("verify", "admin", "--json").json["trials_used"] == 8 + 8 * len(questions)
    (question,) = set(questions)
    assert "Keep going" in question
