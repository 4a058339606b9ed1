"""A model knows the people whom it learned from by their signal."""

import numpy as np
import pytest

from acquisition.files.reading import read_recording
from controllers.flows.common.shipped import shipped_family
from models.research.training_overlap import place_people


def save_again(data, folder, name_of, skipped=0):
    """Each day in another container, precision and order of channels, less its first trials."""
    for person in sorted((data / "graz2b").iterdir())[:3]:
        (folder / name_of(person.name)).mkdir(parents=True)
        for number, path in enumerate(sorted(person.iterdir())):
            day = read_recording(path)
            trials = np.array([trial.samples[::-1] for trial in day.trials()[skipped:]], np.float32)
            hands = np.array([trial.hand for trial in day.trials()[skipped:]])
            np.savez(
                folder / name_of(person.name) / f"visit{number}.npz",
                class1=trials[hands == "left"].transpose(1, 2, 0),
                class2=trials[hands == "right"].transpose(1, 2, 0),
                fs=day.rate,
                channels=np.array(day.channels[::-1]),
            )
    return folder


def test_another_name_and_container_change_nothing(eegauth, data, tmp_path):
    (tmp_path / "original").mkdir()
    for name in ("s1", "s2", "s3"):
        (tmp_path / "original" / name).symlink_to(data / "graz2b" / name)
    copy = save_again(data, tmp_path / "copy", lambda name: "who" + "x" * int(name[1]))
    original, again = (
        eegauth("evaluate", one, "--json", "--refit-prior") for one in (tmp_path / "original", copy)
    )
    assert again.json["people_met"] == 3
    assert "has met 3 of these 3" in again.err
    assert again.json["eer"] == pytest.approx(original.json["eer"], abs=0.002)
    assert "flatters" in eegauth("evaluate", copy, "--no-refit-prior").err


def test_a_copy_without_its_first_trials_is_known_and_may_also_be_declared(eegauth, data, tmp_path):
    copy = save_again(data, tmp_path / "copy", lambda name: f"sub-0{name[1]}", skipped=3)
    assert eegauth("evaluate", copy, "--json").json["people_met"] == 3
    told = eegauth("evaluate", copy, "--json", "--trained-as", "graz2b", "--report", tmp_path / "report.html")
    assert told.json["people_met"] == 3
    assert told.json["options"]["refit_prior"]
    assert "has met 3 of these 3" in (tmp_path / "report.html").read_text()
    assert "graz2b" in eegauth("evaluate", copy, "--trained-as", "graz", expect=2).err


def test_people_are_paired_by_number_or_else_the_whole_headset_is_held_out():
    family = shipped_family()
    by_number = place_people(family, {"sub-02": (), "7": ()}, "graz2b")
    own = [family.group_of([family.sets["graz2b"][name]]) for name in ("s2", "s7")]
    assert [family.group_of(hashes) for hashes in by_number.hashes.values()] == own
    assert not by_number.headset
    assert place_people(family, {"left": (), "7": ()}, "graz2b").headset == "graz2b"
