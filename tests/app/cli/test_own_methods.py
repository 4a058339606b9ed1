"""`evaluate --scores` and `--compare`."""

import csv
import re
from collections import Counter

import numpy as np
import pytest
from sklearn.metrics import roc_curve

from harness.data import ROOT
from harness.writers import data_set

SPY = """
class Spy:
    def enrol(self, sessions):
        self.seen = {trial.samples.tobytes() for session in sessions for trial in session}
        print("chatter")

    def score(self, trials):
        assert self.seen and not self.seen & {trial.samples.tobytes() for trial in trials}
        return 0.0

class Broken(Spy):
    def score(self, trials):
        return 1 / 0
"""


def eer_of(rows):
    scores = np.nan_to_num([float(row["score"]) for row in rows])
    far, accepted, _ = roc_curve(
        [row["owner"] == row["wearer"] for row in rows], scores, drop_intermediate=False
    )
    return np.interp(0, far - (1 - accepted), far)


def test_the_documented_method_runs_on_our_attempts_and_the_scores_give_the_reports_eer(
    eegauth, data, tmp_path
):
    (source,) = re.findall(
        r"```python\n([^`]*?class Riemann.*?)```", (ROOT / "docs" / "library.md").read_text(), re.DOTALL
    )
    (tmp_path / "riemann.py").write_text(source)
    theirs, scores, report = f"{tmp_path / 'riemann.py'}:Riemann", tmp_path / "a.csv", tmp_path / "a.html"
    options = "--refit-prior", "--compare", theirs, "--scores", scores, "--report", report, "--json"
    found = eegauth("evaluate", data / "graz2b", *options).json
    rows, attempts = list(csv.DictReader(scores.read_text(encoding="utf-8-sig").splitlines())), []
    for result in (found, *found["compared"]):
        own = [row for row in rows if row["method"] == result["method"]]
        usual = result["levels"]["intermediate"]
        assert eer_of(own) == pytest.approx(result["eer"], abs=1e-9)
        strangers = [row["decision"] == "accept" for row in own if row["owner"] != row["wearer"]]
        assert (sum(strangers), len(strangers)) == (usual["false_accepts"], usual["impostor_attempts"])
        attempts.append(Counter((row["owner"], row["wearer"], row["session"]) for row in own))
    assert attempts[0] == attempts[1]
    assert found["eer"] < found["compared"][0]["eer"] < 0.3
    assert "Riemann" in report.read_text()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "spy.py").write_text(SPY)
    return data_set(tmp_path / "set", {"=0": 0, "=1": 1})


def test_it_never_enrols_on_the_tested_session_and_names_stay_text(eegauth, folder, tmp_path):
    options = "--protocol", "leave-one-out", "--scores", tmp_path / "a.csv", "--json"
    assert eegauth("evaluate", folder, "--compare", f"{tmp_path}/spy.py:Spy", *options).json["compared"]
    assert """"'=0","'=1",""" in (tmp_path / "a.csv").read_text()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("spy.py:Broken", "spy.py, line 13: ZeroDivisionError"),
        ("spy.py:Absent", "must be a class"),
        ("x", "MODULE:NAME"),
    ],
)
def test_its_faults_are_named_as_its_own(eegauth, folder, tmp_path, name, words):
    assert words in eegauth("evaluate", folder, "--compare", f"{tmp_path}/{name}", expect=2).err
