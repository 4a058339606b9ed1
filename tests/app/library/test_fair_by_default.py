"""The figures that a researcher gets with no options, and the report of ISO/IEC 19795."""

import csv
import os
from dataclasses import replace

import numpy as np
import pytest

import eegauth as library
from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet
from harness.data import ROOT
from harness.experiments import sources
from harness.writers import data_set
from models.eeg.montage import PAD_MONTAGE
from models.research.evaluation.protocols import Protocol
from models.scoring.levels import Level

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def simulated(days=2, **options):
    return {f"p{n}": [library.simulate(n, day, 8, **options) for day in range(days)] for n in range(3)}


@pytest.mark.slow
def test_people_whom_the_model_met_are_held_out_even_without_their_first_trials(data):
    found = DataSet(data / "cyton-summer", ReadOptions())
    channels = found.common_channels()
    people = {name: [one for _, one in found.readable(name, channels)] for name in found.files}
    epochs = {
        name: [replace(one, samples=one.samples[:, 2 * one.trial_length :], cues=()) for one in own]
        for name, own in people.items()
    }
    fair, flattered = (library.evaluate(data / "cyton-summer", refit_prior=on) for on in (True, False))
    assert library.evaluate(data / "cyton-summer").eer == fair.eer > flattered.eer + 0.05
    shortened = library.evaluate(epochs)
    assert shortened.people_met == fair.people_met == 15
    assert shortened.eer > flattered.eer + 0.05


@pytest.mark.slow
@pytest.mark.parametrize("name", sources.LABS)
def test_each_level_keeps_its_aim_among_strangers_of_one_lab(data, name):
    attempts = sources.strangers(name, protocol=Protocol.LEAVE_ONE_OUT, site_size=1)
    rates = sources.false_accepts(attempts, sources.PERHAPS_ONE_PERSON)
    assert len(attempts) > 300
    assert [far <= level.target_far for far, level in zip(rates, Level, strict=True)] == [True] * 3


def test_a_noisy_session_is_a_false_reject_and_no_false_non_match():
    people = simulated() | {"never": [library.simulate(5, 0, 8)]}
    for spoiled in (people["p0"][1], people["never"][0]):
        spoiled.samples[:] += np.random.default_rng(0).normal(0, 500, spoiled.samples.shape)
    result = library.evaluate(people)
    usual = result.levels["reduced"]
    assert (usual["genuine_attempts"], usual["frr"], usual["fnmr"]) == (3, pytest.approx(1 / 3), 0)
    assert (result.failure_to_acquire, result.failure_to_enrol) == pytest.approx((1 / 3, 1 / 4))


def test_all_channels_are_used_up_to_eight_and_then_a_montage():
    five, larger = (*PAD_MONTAGE[:3], "Fz", "Pz"), (*PAD_MONTAGE, "Fp1", "Fp2")
    for recorded, used in ((five, five), (larger, PAD_MONTAGE)):
        assert sorted(library.evaluate(simulated(channels=recorded)).channels) == sorted(used)


@pytest.mark.slow
def test_the_report_has_days_thresholds_and_latex(eegauth, tmp_path):
    folder = data_set(
        tmp_path / "set", {"a": 0, "b": 1}, files=("2026-03-01.mat", "2026-03-02.mat", "2026-03-20.mat")
    )
    found = eegauth("evaluate", folder, "--json", "--figures", out := tmp_path / "figures").json
    assert [(row["days"], row["attempts"]) for row in found["days_since_enrolment"]] == [
        ("1", 2),
        ("8-30", 2),
    ]
    assert found["fnmr_at_fmr"] == {"0.01": 0, "0.001": 0}
    scores = library.evaluate(folder).attempts
    strangers = scores[scores.owner != scores.wearer].score
    curve = list(csv.DictReader((out / "curves.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["far"]) for row in curve] == pytest.approx(
        [(strangers >= float(row["threshold"]) - 1e-9).mean() for row in curve]
    )
    assert r"{FNMR at FMR 1\%}" in (out / "methods.tex").read_text()


def test_a_method_is_given_the_sessions_of_its_background():
    seen = []

    class Spy:
        def enrol(self, sessions, background):
            seen.extend((len(one.sessions), sum(map(len, one.sessions)) == len(one)) for one in background)

        def score(self, windows):
            return 0.0

    result = library.evaluate(simulated(3), {"spy": Spy}, protocol="leave-one-out")
    assert set(seen) == {(2, True)}
    assert result.compared[0]["fnmr_at_fmr"]["0.01"] == 1


def test_a_saved_template_decides_as_before_and_is_private(tmp_path):
    enrolled, owner = library.simulate(0, 0), library.simulate(0, 1)
    (template := library.enrol(enrolled)).save(path := tmp_path / "template")
    loaded = library.Template.load(path)
    assert loaded.verify(owner).score == pytest.approx(template.verify(owner).score, abs=0.01)
    assert loaded.verify(enrolled).reason == "replay"
    assert os.name == "nt" or path.stat().st_mode & 0o077 == 0
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(library.InputError, match="no template"):
        library.Template.load(path)


def test_a_template_of_the_first_format_opens():
    template = library.Template.load(ROOT / "tests" / "fixtures" / "template-1" / "template")
    assert [template.verify(library.simulate(person, 1)).accepted for person in (0, 3)] == [True, False]


def test_enrol_and_verify_hand_on_the_readers_notes():
    sessions = [library.simulate(0, day, 8, channels=PAD_MONTAGE).to_mne() for day in (0, 1)]
    for raw in sessions:
        raw.info["bads"] = ["Oz"]
    template = library.enrol(sessions[0])
    for notes in (template.notes, template.verify(sessions[1]).notes):
        assert any("bad: Oz" in note for note in notes)
