"""Worn time in a template, on simulated people. They prove the rules, and say nothing of accuracy."""

import json
import pickle
from dataclasses import replace
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest

from acquisition.recorder import save_fif
from acquisition.sources import FileSource, SourceKind
from acquisition.wearers import OffTheHead, SimulatedPerson
from controllers.flows.admin.overview import welcome
from controllers.flows.enrolment.worn import WornDay, ties_a_sitting
from controllers.flows.guard.learning import TiedSitting
from harness.lab import DAY, NEW_PASSWORD, log_in, recording, seeds
from harness.writers import save
from models.eeg.montage import DEFAULT_MONTAGE
from models.eeg.signal import Recording
from models.errors import InputError, NotPermittedError, TamperedError
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.scoring.levels import Level
from models.scoring.template import MOST_WORN_DAYS, MOST_WORN_WINDOWS, WORN_SHARE


def sitting(person, seconds, channels=DEFAULT_MONTAGE):
    samples = SimulatedPerson(person, len(channels), next(seeds)).read(250 * seconds)
    return Recording("simulated", samples, 250.0, channels)


def windows(person, count=24):
    return sitting(person, 2 * count + 1).windows()


def recognised(lab):
    return replace(lab.proof("admin"), means="live", is_confident=lambda: True)


def tied(lab):
    return WornDay(recognised(lab), SourceKind.LIVE, DEFAULT_MONTAGE)


def worn_days(lab):
    return [len(session.trials) for session in lab.template("admin").sessions if session.worn]


def add_file(eegauth, path, *options, expect=0):
    return eegauth.enroll("admin", path, options=["--add", "--worn", *options], expect=expect)


@pytest.fixture
def agreed(lab):
    """At level maximum, every accepted login is one that the template learns from."""
    lab.own("admin").set_worn_time(True)
    lab.own("admin").set_level(Level.MAXIMUM)
    return lab


def test_nothing_is_learned_before_consent_or_against_the_policy(lab):
    assert lab.site.account("admin").worn_time is None
    assert not ties_a_sitting(lab.site, recognised(lab))
    with pytest.raises(NotPermittedError, match="has not agreed"):
        tied(lab).learn(lab.site, windows(0))
    lab.own("admin").set_worn_time(True)
    assert ties_a_sitting(lab.site, recognised(lab))
    lab.admin.set_policy("worn-time", "off")
    assert not ties_a_sitting(lab.site, recognised(lab))
    with pytest.raises(NotPermittedError, match="does not learn"):
        tied(lab).learn(lab.site, windows(0))
    assert worn_days(lab) == []


def test_what_ties_a_sitting(agreed, monkeypatch):
    def ties(kind):
        (source := FileSource(recording(0))).kind = kind
        return ties_a_sitting(agreed.site, log_in(agreed.site, "admin", source).proof)

    assert ties(SourceKind.LIVE)
    assert not ties(SourceKind.FILE)
    monkeypatch.setattr(DefaultVerifier, "is_confident", lambda *_: False)
    assert not ties(SourceKind.LIVE)
    assert not ties_a_sitting(agreed.site, agreed.proof("admin")), "A password says nothing of the wearer."
    assert ties_a_sitting(agreed.site, proof := recognised(agreed))
    agreed.wait(121)
    assert not ties_a_sitting(agreed.site, proof)


def test_worn_days_are_bounded_weigh_less_and_outlast_what_logins_teach(agreed):
    for _ in range(MOST_WORN_DAYS + 1):
        agreed.wait(DAY)
        (day := tied(agreed)).learn(agreed.site, windows(0))
    day.learn(agreed.site, windows(0, MOST_WORN_WINDOWS))
    template = agreed.template("admin")
    (_, enrolled), *worn = template.days
    assert sum(weight for _, weight in worn) == pytest.approx(WORN_SHARE * enrolled)
    assert template.trusted_days.tolist() == [True] + [False] * MOST_WORN_DAYS
    assert agreed.log_in("admin", 0).decision == "accept"
    origins = [record.origin for record in agreed.own("admin").profile().sessions]
    assert sorted(origins) == ["enrolled", "learned", *["worn"] * MOST_WORN_DAYS]
    assert worn_days(agreed) == [24] * (MOST_WORN_DAYS - 1) + [MOST_WORN_WINDOWS]
    assert welcome(agreed.site, *[agreed.proof("admin")] * 2).days == 1 + MOST_WORN_DAYS


def test_a_stranger_who_was_let_in_is_not_learned_in_ten_sittings(agreed, monkeypatch):
    """Even one who is like enough for the checks of an added session."""
    monkeypatch.setattr("controllers.flows.enrolment.worn.concern_about", lambda *_: None)
    for _ in range(10):
        with pytest.raises(NotPermittedError, match="not surely the owner's"):
            tied(agreed).learn(agreed.site, windows(3, 16))
    assert worn_days(agreed) == []
    assert {entry.outcome for entry in agreed.audit("worn-day")} == {"failed"}
    tied(agreed).learn(agreed.site, windows(0))
    assert worn_days(agreed) == [24]


def test_worn_days_have_no_say_in_what_else_is_learned(agreed, monkeypatch):
    monkeypatch.setattr("controllers.flows.enrolment.worn.concern_about", lambda *_: None)
    monkeypatch.setattr("models.scoring.template.WORN_SHARE", 100)
    with pytest.MonkeyPatch.context() as by_luck:
        by_luck.setattr("controllers.flows.enrolment.worn.mostly_accepted", lambda *_: True)
        for _ in range(MOST_WORN_DAYS):
            agreed.wait(DAY)
            tied(agreed).learn(agreed.site, windows(3))
    assert agreed.log_in("admin", 3).decision == "accept"
    with pytest.raises(NotPermittedError, match="not surely the owner's"):
        tied(agreed).learn(agreed.site, windows(3))
    agreed.admin.set_policy("worn-time", "off")
    assert agreed.log_in("admin", 3).decision == "reject"
    assert welcome(agreed.site, *[agreed.proof("admin")] * 2).days == 1


@pytest.mark.parametrize("wearer", [1, 3], ids=["another account", "unlike"])
def test_it_takes_the_checks_of_an_added_session_too(agreed, wearer, monkeypatch):
    monkeypatch.setattr("controllers.flows.enrolment.worn.mostly_accepted", lambda *_: True)
    agreed.enrol("member", 1)
    with pytest.raises(NotPermittedError, match="not surely the owner's"):
        tied(agreed).learn(agreed.site, windows(wearer))
    assert worn_days(agreed) == []


@pytest.mark.parametrize(("removed", "kept"), [("worn", "learned"), ("learned", "worn")])
def test_a_day_that_has_grown_keeps_its_number_and_is_removed_alone(agreed, removed, kept):
    def listed():
        agreed.wait(60)
        tied(agreed).learn(agreed.site, windows(0))
        assert agreed.log_in("admin", 0).decision == "accept"
        return {record.origin: record for record in agreed.own("admin").profile().sessions}

    agreed.wait(DAY - datetime.now(UTC).hour * 3600)  # To just after midnight: all is one day.
    earlier = listed()[removed]
    assert listed()[removed].trials > earlier.trials
    numbered = [record.key for record in agreed.own("admin").profile().sessions]
    agreed.wait(60)
    assert agreed.log_in("admin", 0).decision == "accept"
    assert [record.key for record in agreed.own("admin").profile().sessions] == numbered
    (own := agreed.own("admin")).remove_session(earlier.key)
    assert [record.origin for record in own.profile().sessions] == ["enrolled", kept]
    with pytest.raises(InputError, match="no longer there"):
        own.remove_session(earlier.key)


@pytest.mark.parametrize("by", ["removal", "withdrawal", "a new password", "an emulator"])
def test_what_ends_a_sittings_learning(agreed, by):
    (day := tied(agreed)).learn(agreed.site, windows(0))
    own = agreed.own("admin")
    if by == "removal":
        own.remove_session(own.profile().sessions[-1].key)
    elif by == "withdrawal":
        own.set_worn_time(False)
    elif by == "a new password":
        own.change_password(NEW_PASSWORD, remove_added=True)
    else:
        day.kind = SourceKind.SIMULATED
    with pytest.raises(NotPermittedError):
        day.learn(agreed.site, windows(0))
    assert worn_days(agreed) == [24] * (by == "an emulator")


def test_the_headsets_order_of_inputs_does_not_matter(agreed):
    backwards = [replace(window, samples=window.samples[::-1]) for window in windows(0)]
    replace(tied(agreed), channels=DEFAULT_MONTAGE[::-1]).learn(agreed.site, backwards)
    assert worn_days(agreed) == [24]


def test_it_goes_through_rotation_backup_export_and_deletion(on_every_database, agreed, eegauth, tmp_path):
    agreed.enrol("member", 1)
    eegauth.account("worn-time", "member", "on")
    WornDay(agreed.proof("member"), SourceKind.LIVE, DEFAULT_MONTAGE).learn(agreed.site, windows(1))
    eegauth.as_admin("key", "rotate")
    eegauth.as_admin("store", "backup", tmp_path / "backup")
    eegauth.account("delete", "member")
    assert agreed.sql("SELECT uid FROM recording_sessions WHERE worn IS NOT NULL") == []
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EEGAUTH_DB", f"sqlite:///{tmp_path / 'restored.sqlite'}")
        eegauth("store", "restore", tmp_path / "backup")
        eegauth.account("export", "member", tmp_path / "mine.json")
    exported = json.loads((tmp_path / "mine.json").read_text())
    assert exported["account"]["worn_time"] is True
    assert [(one["worn"], len(one["trials"])) for one in exported["sessions"]] == [(False, 20), (True, 24)]


def test_neither_the_consent_nor_a_days_origin_can_be_edited_in_sql(agreed):
    tied(agreed).learn(agreed.site, windows(0))
    agreed.sql("UPDATE recording_sessions SET worn = NULL")
    with pytest.raises(TamperedError):
        agreed.template("admin")
    agreed.sql("UPDATE accounts SET worn_time = NULL")
    assert not agreed.site.account("admin").intact


def test_a_file_is_added_once_and_then_opens_nothing(lab, eegauth, tmp_path):
    save_fif(sitting(0, 200), path := tmp_path / "work_raw.fif")
    assert "s of worn time from work_raw.fif" in add_file(eegauth, path).out
    rows = eegauth.account("sessions", "admin", "--json").json
    assert [row["origin"] for row in rows] == ["enrolled", "worn"]
    assert 20 <= rows[1]["trials"] <= (200 - 30 - 60) / 2
    assert "before" in add_file(eegauth, path, expect=2).err
    assert eegauth("verify", "admin", "--from", path, "--json", expect=1).json["reason"] == "replay"


def test_a_file_is_used_only_up_to_a_minute_before_its_first_lock(lab, eegauth, tmp_path):
    first, off = sitting(0, 180), OffTheHead(len(DEFAULT_MONTAGE)).read(250 * 10)
    samples = np.hstack([first.samples, off, sitting(3, 200).samples])
    save_fif(replace(first, samples=samples), path := tmp_path / "work_raw.fif")
    assert "The headset came off." in add_file(eegauth, path).err
    assert worn_days(lab)[0] <= (180 - 30 - 60) / 2


def test_files_that_cannot_be_worn_time_are_told_why(lab, eegauth, tmp_path):
    save_fif(sitting(0, 100), short := tmp_path / "short_raw.fif")
    assert "Record five calm minutes" in add_file(eegauth, short, expect=3).err
    assert "ready-cut" in add_file(eegauth, save(recording(0), tmp_path / "cut.mat"), expect=2).err
    assert "goes with --add" in eegauth.enroll("admin", short, options=["--worn"], expect=2).err
    lab.enrol("member", 1)
    save_fif(sitting(1, 200), theirs := tmp_path / "theirs_raw.fif")
    assert "matches another account" in add_file(eegauth, theirs, expect=4).err
    lab.admin.set_policy("worn-time", "off")
    assert "does not learn" in add_file(eegauth, short, expect=4).err
    assert worn_days(lab) == []


def test_a_tie_lapses_unless_the_headset_goes_on_within_two_minutes(lab):
    now = [0.0]
    tie = TiedSitting(lab.proof("admin"), SimpleNamespace(), lambda: now[0])
    assert tie.is_open
    now[0] = 121
    tie.take(None, None, None)
    assert not tie.is_open


def test_a_proof_can_be_sent_to_another_process_and_is_not_confident_there(lab):
    proof = replace(lab.proof("admin"), is_confident=lambda: True)
    sent = pickle.loads(pickle.dumps(proof))
    assert (sent, sent.is_confident()) == (proof, False)
