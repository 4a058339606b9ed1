"""What a compared method is given, and what is said of it."""

import csv
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC, OneClassSVM

import eegauth as library
from harness.writers import save
from models.eeg.montage import PAD_MONTAGE
from models.research.evaluation.logins import ScoredAttempt
from models.research.evaluation.rates import Scores


def simulated(count=3, **options):
    return {f"p{n}": [library.simulate(n, day, 8, **options) for day in (0, 1)] for n in range(count)}


def whose(window):
    """A simulated person's offset is their own."""
    return round(window.samples[0].mean(), -2)


def test_it_gets_our_seconds_and_background_people_who_are_never_the_impostor():
    seen = []

    class Spy:
        def enrol(self, sessions, background):
            self.owner, self.others = whose(sessions[0][0]), {whose(person[0]) for person in background}
            self.seconds = sum(window.seconds for window in sessions[0])

        def score(self, windows):
            assert whose(windows[0]) not in self.others
            assert self.owner not in self.others
            seen.append(
                (self.seconds, sum(w.seconds for w in windows), windows[0].channels, len(self.others))
            )
            return float(whose(windows[0]) == self.owner)

    people = simulated(4)
    result = library.evaluate(people, {"spy": Spy})
    ours = sum(window.seconds for trial in people["p0"][0].trials() for window in trial.windows())
    assert ours > 2 * 8
    assert seen == [(ours, ours, ("C3", "C4", "Cz"), 2)] * 16
    ids = result.attempts.groupby("method").attempt.apply(sorted)
    assert ids["spy"] == ids["calibrated"]


def with_a_flat_channel():
    people = simulated(channels=PAD_MONTAGE)
    people["p1"][1].samples[PAD_MONTAGE.index("Pz")] = 0
    return people


def test_a_nan_or_an_exception_costs_one_attempt_and_is_reported():
    class Fragile:
        def enrol(self, sessions):
            pass

        def score(self, windows):
            assert windows[0].bad in ((), ("Pz",))
            return self.fault() if windows[0].bad else 0.0

    methods = {
        name: type(name, (Fragile,), {"fault": fault})
        for name, fault in (("nan", lambda _: np.nan), ("raises", lambda _: 1 / 0))
    }
    with pytest.warns(UserWarning, match="failed on 3 of 9 attempts"):
        result = library.evaluate(with_a_flat_channel(), methods, channels=PAD_MONTAGE)
    assert [one["failed_attempts"] for one in result.compared] == [3, 3]
    assert "ZeroDivisionError" in result.warnings[1]
    assert set(result.attempts.query("score == -inf").wearer) == {"p1"}


def test_an_estimator_is_told_the_rate_and_the_channels_and_is_spared_a_bad_one():
    fits = set()

    class Probe(ClassifierMixin, BaseEstimator):
        def __init__(self, sfreq=None, ch_names=None):
            self.sfreq, self.ch_names = sfreq, ch_names

        def fit(self, windows, owners):
            fits.add((self.sfreq, "Pz" in self.ch_names, windows.shape[1:], tuple(np.unique(owners))))
            assert np.abs(windows.mean(axis=2)).max() < 1

        def predict_proba(self, windows):
            return np.full((len(windows), 2), 0.5)

    result = library.evaluate(with_a_flat_channel(), {"probe": Probe()}, channels=PAD_MONTAGE)
    assert result.compared[0]["failed_attempts"] == 0
    assert fits == {(250, True, (8, 500), (0, 1)), (250, False, (7, 500), (0, 1))}


def test_two_people_do_for_a_one_class_estimator_and_no_other():
    power = FunctionTransformer(lambda windows: np.log(windows.var(axis=2)))
    assert (
        library.evaluate(simulated(2), {"one": make_pipeline(power, OneClassSVM())}).compared[0]["eer"] == 0
    )
    with pytest.raises(library.InputError, match="needs a third person"):
        library.evaluate(simulated(2), {"two": make_pipeline(power, SVC())})


def test_sessions_at_different_rates_reach_an_estimator_alike():
    people = simulated()
    people["p2"] = [library.read(one.to_mne().resample(125)) for one in people["p2"]]
    flat = FunctionTransformer(lambda windows: windows.reshape(len(windows), -1))
    found = library.evaluate(people, {"raw": make_pipeline(flat, SVC())})
    assert found.compared[0]["failed_attempts"] == 0


def test_few_attempts_leave_the_intervals_open():
    class Perfect:
        def enrol(self, sessions):
            self.owner = whose(sessions[0][0])

        def score(self, windows):
            return float(whose(windows[0]) == self.owner)

    result = library.evaluate(simulated(2), {"_my $method$ " + "x" * 40: Perfect})
    assert (result.eer, result.eer_interval) == (0, [0, 0.5])
    assert result.compared[0]["eer_difference_interval"] == [-0.5, 0.5]
    for name in ("det", "roc"):
        figure = result.figures[name]
        figure.draw_without_rendering()
        (legend,), (axes,) = figure.legends, figure.axes
        assert not legend.get_window_extent().overlaps(axes.get_window_extent())
        assert r"_my \$method\$ xxx" in legend.get_texts()[1].get_text().replace("\n", " ")


def test_the_difference_is_paired_over_people():

    random, names = np.random.default_rng(0), list("abcdefgh")
    outcomes = [
        ScoredAttempt(owner, wearer, random.normal(owner / 2 * (owner == wearer)), {})
        for owner in range(8)
        for wearer in range(8)
        for _ in range(100)
    ]
    ours = Scores(outcomes, names)
    theirs = Scores(
        [replace(one, score=one.score - 0.3 * (one.owner == one.wearer)) for one in outcomes], names
    )
    difference, (low, high) = theirs.eer_difference(ours)
    assert 0 < low < difference < high
    assert high - low < np.ptp(ours.eer_interval()) / 3


@pytest.fixture
def folder(tmp_path):
    for name, sessions in simulated().items():
        (tmp_path / "set" / name).mkdir(parents=True)
        for run, session in enumerate(sessions):
            save(session, tmp_path / "set" / name / f"day1_run{run}.mat")
    return tmp_path / "set"


@pytest.mark.slow
@pytest.mark.parametrize("theirs", ["models.py", "models/__init__.py", "models/features.py"])
def test_a_plug_in_gets_its_own_models(folder, tmp_path, theirs):
    module = theirs.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    (tmp_path / theirs).parent.mkdir(exist_ok=True)
    (tmp_path / theirs).write_text("class Net:\n    answer = 7.0\n")
    (tmp_path / "mine.py").write_text(
        f"from {module} import Net\n"
        "class Mine:\n"
        "    def enrol(self, sessions): pass\n"
        "    def score(self, windows):\n"
        f"        from {module} import Net as Later\n"
        "        return Net.answer * (Later is Net)\n"
    )
    options = "--compare", "Mine=mine:Mine", "--scores", "scores.csv", "--report", "report.html"
    subprocess.run([sys.executable, "-m", "eegauth", "evaluate", folder, *options], cwd=tmp_path, check=True)
    rows = list(csv.DictReader((tmp_path / "scores.csv").read_text().splitlines()))
    assert {row["method"] for row in rows} == {"calibrated", "Mine"}
    assert {row["score"] for row in rows if row["method"] == "Mine"} == {"7.0"}


@pytest.mark.slow
def test_a_report_and_its_method_say_what_was_measured(eegauth, folder, tmp_path):
    options = "--report", tmp_path / "r.html", "--figures", tmp_path / "f", "--board", "cyton", "--json"
    found = eegauth("evaluate", folder, *options).json
    for text in ((tmp_path / "r.html").read_text(), (tmp_path / "f" / "method.txt").read_text()):
        assert (
            f"eegauth {library.__version__}, with the shipped model (SHA-256 {found['model']['sha256'][:12]})"
            in text
        )
        assert "margin is 0.4 deviations" in text
        assert "several sessions on one day" in text
