"""MOABB's own FakeDataset and a local BIDS set stand in for its downloads, which no test may reach."""

import re
import sys

import mne
import moabb.datasets
import pytest
from moabb.datasets.base import LocalBIDSDataset
from moabb.datasets.fake import FakeDataset

from acquisition.public_sets import PublicSet, fitting_sets
from acquisition.sources import FileSource
from controllers.flows.admin import backups
from controllers.flows.research.bids_export import export_bids
from controllers.flows.research.study import StudyFolder
from harness.lab import log_in, recording
from models.accounts.study import Task
from models.errors import InputError, StoreError
from models.research.training.recipe import Recipe

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]
HANDS = {"left_hand": 1, "right_hand": 2}


class Simulated(FakeDataset):
    """FakeDataset's white noise would not pass for EEG, so simulated people wear it."""

    def __init__(self):
        super().__init__(
            tuple(HANDS), n_sessions=2, n_runs=1, n_subjects=7, sfreq=250, duration=100, n_events=24
        )

    def _get_single_subject_data(self, subject):
        sessions = super()._get_single_subject_data(subject)
        for number, runs in enumerate(sessions.values()):
            (raw,) = runs.values()
            raw[:3] = recording(10 + subject, 26, seed=10 * subject + number).samples[:, : raw.n_times] / 1e6
        return sessions


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    for name in ("MNE_DATA", "_MNE_FAKE_HOME_DIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(moabb.datasets, "Simulated", Simulated, raising=False)


def test_the_sets_that_fit_are_listed(eegauth):
    result = eegauth("datasets", "--json")
    listed = {each["name"]: each for each in result.json}
    assert listed["Lee2019_MI"]["people"] == 54
    assert listed["BNCI2014_004"]["model_has_met_them"]
    assert "not always another day" in result.err
    assert "no data set named" in eegauth("evaluate", "moabb:Nothing", expect=2).err
    assert "no person 9" in eegauth("decode", "moabb:Simulated", "--people", "1,9", expect=2).err


def test_every_listed_set_opens_in_the_installed_moabb():
    listed = {each.name: each.remark for each in fitting_sets()}
    assert [PublicSet(name, accept_terms=True).name for name in listed] == list(listed)
    assert "Stieger2021" in listed
    assert "GuttmannFlury2025_ME" not in listed
    assert "really moved" in PublicSet("GuttmannFlury2025_ME").remark
    assert "--accept-terms" in listed["Shin2017A"]
    with pytest.raises(InputError, match="--accept-terms"):
        PublicSet("Shin2017A")
    assert PublicSet("Shin2017A", accept_terms=True)._set.accept
    assert PublicSet("Zhou2020").people == list(range(13, 21))
    with pytest.raises(InputError, match="no electrode names"):
        PublicSet("Zhou2020", "12-13")


def test_without_moabb_the_advice_names_a_published_package(eegauth, monkeypatch):
    monkeypatch.setitem(sys.modules, "moabb.datasets", None)
    assert "-m pip install moabb" in eegauth("datasets", expect=2).err


def test_chosen_people_and_channels_are_evaluated_and_decoded(eegauth, tmp_path):
    result = eegauth("evaluate", "moabb:Simulated", "--people", "2-4", "--channels", "C4,Cz,C3", "--json")
    assert result.json["names"] == ["sub-002", "sub-003", "sub-004"]
    assert str(tmp_path) in result.err
    assert mne.io.read_raw_fif(next(tmp_path.rglob("ses-01_raw.fif"))).ch_names == ["C4", "Cz", "C3"]
    assert eegauth("decode", "moabb:Simulated", "--people", "1", "--json").json["class_names"] == [
        "left",
        "right",
    ]


def test_a_training_set_is_known_by_its_name(eegauth, monkeypatch):
    monkeypatch.setattr(moabb.datasets, "BNCI2014_004", type("BNCI2014_004", (Simulated,), {}))
    found = eegauth("evaluate", "moabb:BNCI2014_004", "--people", "1-3", "--json").json
    assert (found["people_met"], found["options"]["refit_prior"]) == (3, True)


def test_a_local_bids_set_through_moabb(eegauth, tmp_path, monkeypatch):
    study = StudyFolder(tmp_path / "study")
    for number in (1, 2):
        study.add(str(number), "Agreed.", sharing=True)
        study.keep(str(number), Task.IMAGERY, recording(number, 40))
    export_bids(study, tmp_path / "bids")

    class Local(LocalBIDSDataset):
        def __init__(self):
            super().__init__(
                tmp_path / "bids",
                events={"left": 769, "right": 770},
                interval=[0, 3],
                paradigm="imagery",
                subjects=[1, 2],
            )

    monkeypatch.setattr(moabb.datasets, "Local", Local, raising=False)
    found = eegauth("decode", "moabb:Local", "--json").json
    assert [each["trials"] for each in found["by_person"].values()] == [40, 40]


def test_a_site_trains_installs_logs_in_and_goes_back(lab, eegauth, tmp_path, monkeypatch):
    # The 21 siblings take minutes, and only `evaluate` uses them, so the full model stands in for each.
    fit, fitted = Recipe.model, {}
    monkeypatch.setattr(
        Recipe,
        "model",
        lambda recipe, labs, without: fitted.get(0) or fitted.setdefault(0, fit(recipe, labs, frozenset())),
    )
    model, before = tmp_path / "model.npz", lab.log_in("admin", recording(0, seed=77)).score
    trained = eegauth("train", model, "--across-days", "moabb:Simulated", "--people", "1-6").out
    assert re.search(r"Simulated .* shipped .*\n.*Simulated .* new ", trained)
    (tmp_path / "cut.npz").write_bytes(model.read_bytes()[:-100])
    eegauth.as_admin("admin", "model", "install", tmp_path / "cut.npz", expect=2)
    assert re.search("Simulated .* new ", eegauth.as_admin("admin", "model", "install", model).out)
    lab.admin.rotate_key()
    lab.admin.back_up(tmp_path / "backup")
    owner = lab.log_in("admin", 0)
    assert list(lab.site.family.sets) == ["Simulated"]
    assert owner.score != before
    assert (owner.decision, lab.log_in("admin", 3).decision) == ("accept", "reject")
    with (restored := lab.workstation.site(lab.workstation.new_local_database())).store:
        backups.restore(restored.store, tmp_path / "backup")
        assert restored.is_founded()
        assert list(restored.family.sets) == ["Simulated"]

    lab.sql("UPDATE site_models SET model = :junk", junk=b"junk" * 20)
    with (fresh := lab.workstation.site()).store, pytest.raises(StoreError, match="damaged"):
        log_in(fresh, "admin", FileSource(recording(0)))
    eegauth.as_admin("admin", "model", "back")
    assert lab.log_in("admin", 0).decision == "accept"
    assert lab.site.family is lab.site.shipped_family
    assert len(lab.audit("model")) == 2
