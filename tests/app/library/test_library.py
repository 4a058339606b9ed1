"""`import eegauth`, on simulated people."""

import os
import sys

import matplotlib
import numpy as np
import pytest

import eegauth as library
from acquisition.wearers import OffTheHead
from harness.command import finished
from harness.data import ROOT, examples
from harness.writers import save


def python(folder, *arguments):
    path = os.pathsep.join([str(folder), str(ROOT)])
    return finished(sys.executable, *arguments, cwd=folder, env=os.environ | {"PYTHONPATH": path})


@pytest.mark.slow
@pytest.mark.parametrize("page", ["library.md", "class.md"])
def test_the_manuals_examples_run(page, tmp_path, monkeypatch, home):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples(page)), names := {})
    if page == "library.md":
        assert names["result"].compared[0]["failed_attempts"] == 0
        assert names["result"].compared[0]["eer"] < 0.2
        assert not names["login"].accepted
        assert b"/Type3" not in (tmp_path / "det.pdf").read_bytes()
    else:
        assert names["same_day"].eer < names["result"].eer
    assert not home.exists()


def test_every_way_in_gives_the_same_signal_and_leaves_its_source_alone(tmp_path):
    made = library.simulate(0, trials=8)
    raw, volts = made.to_mne(), made.samples / 1e6
    raw.save(path := tmp_path / "one_raw.fif", fmt="double")
    for found in (
        library.read(raw),
        library.read(str(path)),
        library.read(volts, 250, made.channels, unit="V"),
    ):
        assert found.samples == pytest.approx(made.samples)
        assert (found.rate, found.channels) == (250, made.channels)
    assert (raw.get_data() == made.samples / 1e6).all()
    assert (volts == made.samples / 1e6).all()
    assert library.read(raw).cues == made.cues
    assert library.read(raw, channels=["C4", "C3"]).channels == ("C4", "C3")


def test_trials_go_to_epochs_and_back():
    trials = library.simulate(0, trials=4).samples.reshape(3, 4, -1).swapaxes(0, 1)
    cut = library.read(trials, 250, ["C3", "Cz", "C4"], labels=[1, 2, 2, 1], cues={1: "left", 2: "right"})
    assert cut.to_mne().get_data() * 1e6 == pytest.approx(trials)
    assert [cue.hand for cue in library.read(cut.to_mne()).cues] == ["left", "right", "right", "left"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((np.zeros((3, 500)),), "sampling rate"),
        ((np.zeros((500, 3)), 250), "Transpose"),
        ((np.zeros((3, 500)), 250, ["C3"]), "Name each"),
        ((42,), "This is a int"),
        (("absent.edf",), "no such file"),
    ],
)
def test_what_cannot_be_read_is_told_why(arguments, words):
    with pytest.raises(library.InputError, match=words):
        library.read(*arguments)


def test_a_template_decides_as_the_command_does(eegauth, tmp_path):
    first, own, other = (
        save(library.simulate(*who), tmp_path / f"{n}.mat") for n, who in enumerate([(0, 0), (0, 1), (3, 1)])
    )
    eegauth.enroll("admin", first)
    eegauth.allow_files()
    template = library.enrol(first)
    # The owner goes first, since the command judges more strictly after a refusal.
    for path, decision in ((own, "accept"), (other, "reject"), (first, "reject")):
        told = eegauth("verify", "admin", "--from", path, "--json", expect=None).json
        found = template.verify(path)
        assert found.decision == decision
        assert (found.reason, found.trials_used) == (told["reason"], told["trials_used"])
        assert found.accepted == (found.score is not None and found.score >= found.boundary)


def test_an_evaluation_has_the_commands_keys_and_figures_and_catches_a_leak(eegauth, tmp_path):
    people = {f"p{n}": [library.simulate(n, day, 8) for day in (0, 1)] for n in range(3)}
    for name, sessions in people.items():
        (tmp_path / "set" / name).mkdir(parents=True)
        for day, session in enumerate(sessions, 1):
            session.to_mne().save(tmp_path / "set" / name / f"session{day}_raw.fif", fmt="double")
    told = eegauth("evaluate", tmp_path / "set", "--json").json
    assert library.evaluate(tmp_path / "set").to_dict() == told
    held = library.evaluate(people)
    assert {key: getattr(held, key) for key in told} == told
    assert (len(held.attempts), held.attempts.attempt.nunique()) == (9, 9)
    with pytest.warns(UserWarning, match="p2/session3 holds the same signal as p0/session1"):
        library.evaluate(people | {"p2": [*people["p2"], people["p0"][0]]})


def test_the_guard_takes_stretches_of_any_length_and_locks_on_removal():
    worn = library.simulate(0, trials=15)
    guard = library.Guard(worn.channels, worn.rate)
    states = [guard.feed(part) for part in np.array_split(worn.samples, 77, axis=1)]
    assert list(dict.fromkeys(states)) == ["waiting", "learning", "watching"]
    assert guard.feed(OffTheHead(3).read(2500)) == "locked"
    assert guard.locks == [{"seconds": 62.0, "reason": "contact_lost"}]
    with pytest.raises(library.InputError, match=r"shape \(3, samples\)"):
        guard.feed(worn.samples.T)


def test_importing_it_loads_nothing_heavy_and_every_name_is_documented(tmp_path):
    assert python(tmp_path, "-c", "import eegauth, sys; print('numpy' in sys.modules)").stdout == "False\n"
    undocumented = [name for name in library.__all__ if not getattr(library, name).__doc__]
    assert undocumented == []


@pytest.mark.parametrize("theirs", ["models.py", "app.py", "db/__init__.py"])
def test_a_clash_is_named_at_import_and_does_not_stop_the_command(tmp_path, theirs):
    (tmp_path / theirs).parent.mkdir(exist_ok=True)
    (tmp_path / theirs).write_text("raise SystemExit('theirs ran')")
    said = python(tmp_path, "-c", "import eegauth").stderr
    assert f"{tmp_path / theirs.removesuffix('/__init__.py')} hides" in said
    assert "Rename it" in said
    assert python(tmp_path, "-m", "eegauth", "config", "show").returncode == 0


def test_a_folder_of_saved_models_is_no_clash(tmp_path):
    (tmp_path / "models").mkdir()
    assert python(tmp_path, "-c", "import eegauth; eegauth.read").returncode == 0
