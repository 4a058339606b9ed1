"""The guard's logic on real sittings, by a model that met no Cyton."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from acquisition.files.reading import read_recording
from controllers.flows.common.shipped import shipped_family
from controllers.flows.guard.watch import play_to
from harness.experiments.guard import gesture_locks, settling_locks
from harness.hum import hum
from models.guard.guard import Guard
from models.guard.life_cycle import LifeCycle

NOISE = np.random.default_rng(0)


@pytest.fixture(scope="module")
def sitting(data):
    return read_recording(data / "sittings-cyton8" / "p01" / "day001_min000.bdf")


def locks(sitting, change=lambda later: later, start=70.0, seconds=100):
    """When, in seconds after `start`, and why it locks. `change` is applied to the signal from there on."""
    first, last = (round(at * sitting.rate) for at in (start, start + seconds))
    samples = np.hstack([sitting.samples[:, :first], change(sitting.samples[:, first:last].copy())])
    windows, model = replace(sitting, samples=samples, lost=None).windows(), shipped_family().model("cyton")
    found = play_to(LifeCycle(partial(Guard, model, sitting.channels)), windows)
    return [(status.seconds - start, status.reason) for status in found if status.reason]


def level(later):
    return later[:, :1] + 0 * later


@pytest.mark.parametrize("start", [70.0, 70.6, 71.1, 71.9])
@pytest.mark.parametrize(
    "change",
    [
        lambda later: np.full(later.shape, -750_000.0),
        level,
        lambda later: level(later) + hum(*later.shape, 125, 50.02, 400),
        lambda later: level(later) + hum(*later.shape, 125, 49.9, 20_000) + NOISE.normal(0, 8, later.shape),
    ],
    ids=["railed", "flat", "only hum", "swamped"],
)
def test_lost_contact_locks_within_six_seconds(sitting, change, start):
    ((seconds, reason),) = locks(sitting, change, start, 12)
    assert seconds <= 6
    assert reason == "contact_lost"


def test_one_loose_electrode_and_a_knock_do_not_lock(sitting):
    def loose(later):
        later[0], later[:, 500:560] = 750_000, -750_000
        return later

    assert locks(sitting, loose) == []


@pytest.mark.parametrize("microvolts", [10, 30, 150])
def test_a_noisy_spell_does_not_lock(sitting, microvolts):
    def noisy(later):
        later[:, : 45 * 125] += NOISE.normal(0, microvolts, (8, 45 * 125))
        return later

    assert locks(sitting, noisy) == []


def test_a_signal_that_cannot_be_judged_for_two_minutes_locks(sitting):
    ((seconds, reason),) = locks(
        sitting, lambda later: later + NOISE.normal(0, 200, later.shape), seconds=140
    )
    assert 115 <= seconds <= 123
    assert reason == "cannot_judge"


def test_real_removals_lock_in_time_and_unworn_clips_are_never_learned(eegauth, data):
    found = eegauth("evaluate-guard", data / "removals", "--unseen-headset", "--json").json
    assert found["removals"] == {"count": 31, "locked_5s": 31}
    assert found["unworn"] == {"count": 6, "learned": 0}
    assert max(clip["unworn_taken_for_worn"] or 0 for clip in found["clips"]) <= 0.1
    assert found["false_locks"] + len(settling_locks()) <= 1


def test_a_muses_wearer_at_work_is_not_locked_out_by_hum_that_clips_one_input(data):
    recording = read_recording(data / "work-muse" / "e00" / "computer04.bdf")
    found = play_to(
        LifeCycle(partial(Guard, shipped_family().model("muse"), recording.channels)),
        recording.windows()[:200],
    )
    assert [status.state for status in found if status.state in ("watching", "locked")] == ["watching"]


@pytest.mark.parametrize(
    ("name", "watched"),
    [
        ("five_unused_inputs", "C3, Cz, C4."),
        ("filter_transient", "C3, Cz, C4, Pz."),
        ("21_channels", "Fz, C3"),
    ],
)
def test_an_awkward_recording_is_watched_and_does_not_lock(eegauth, data, name, watched):
    result = eegauth("guard", "--from", data / "awkward" / f"guard_{name}.bdf", "--json")
    assert result.json["locks"] == []
    assert f"Watching {watched}" in result.err
    assert "[learning]" in result.err


@pytest.mark.parametrize(
    "labels", ["name,kind,seconds\na.csv,off,3", "file;kind;seconds\na.csv;gone;3", "file"]
)
def test_labels_that_cannot_be_read_are_named(eegauth, tmp_path, labels):
    (tmp_path / "labels.csv").write_text(labels)
    assert "labels.csv" in eegauth("evaluate-guard", tmp_path, expect=2).err


def test_a_minute_of_any_gesture_does_not_lock(data):
    found = list(gesture_locks())
    assert len(found) == 16
    assert [one for one in found if one[-1]] == []


def test_evaluate_guard_counts_false_locks_and_swaps(eegauth, data, tmp_path):
    report = tmp_path / "guard.html"
    rates = eegauth(
        "evaluate-guard", data / "sittings-cyton4", "--unseen-headset", "--json", "--report", report
    ).json
    assert rates["people"] == 8
    assert rates["hours"] == pytest.approx(1.35, abs=0.02)
    assert rates["false_locks"] <= 1
    raw, levelled = rates["swaps"]["raw"], rates["swaps"]["levelled"]
    assert raw["count"] == levelled["count"] > 30
    assert raw["caught_10s"] >= 0.95
    assert levelled["caught_60s"] >= 0.8
    assert rates["swaps"]["lifted"]["caught_10s"] >= 0.95
    assert report.read_text().count("data:image/png") == 2
    assert "--unseen-headset" in report.read_text()
    assert "continuous" in eegauth("evaluate-guard", data / "cyton4", expect=2).err
