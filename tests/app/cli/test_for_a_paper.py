"""Reports, figures and tables, and the classifier of gestures."""

import csv

import pytest

from harness.writers import data_set

METHOD = """
import sys
class Own:
    def enrol(self, sessions): {enrol}
    def score(self, trials): return 1.0
"""


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def folder(tmp_path):
    return data_set(tmp_path / "set", {"p1": 1, "p2": 2}, 12)


@pytest.mark.slow
def test_a_report_says_how_to_repeat_it_and_its_figures_agree(eegauth, folder, tmp_path):
    eegauth("evaluate", folder, "--report", tmp_path / "x.pdf", expect=2)
    assert not (tmp_path / "x.pdf").exists()
    found = eegauth(
        "evaluate", folder, "--report", tmp_path / "x.html", "--figures", tmp_path / "f", "--json"
    ).json
    page = (tmp_path / "x.html").read_text()
    assert all(
        words in page
        for words in ("Protocol forward", "Channels: C3, C4, Cz", f"eegauth evaluate {folder}", "ROC")
    )
    assert (tmp_path / "f" / "roc.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in (tmp_path / "f" / "det.svg").read_text()
    row = rows(tmp_path / "f" / "rates.csv")[1]
    assert (row["level"], float(row["frr"])) == ("intermediate", found["levels"]["intermediate"]["frr"])


def test_a_method_saved_as_models_runs_and_one_that_exits_is_blamed(eegauth, folder, tmp_path):
    (tmp_path / "models.py").write_text(METHOD.format(enrol="pass"))
    assert (
        len(eegauth("evaluate", folder, "--compare", f"{tmp_path}/models.py:Own", "--json").json["compared"])
        == 1
    )
    (tmp_path / "quits.py").write_text(METHOD.format(enrol="sys.exit(0)"))
    assert "SystemExit" in eegauth("evaluate", folder, "--compare", f"{tmp_path}/quits.py:Own", expect=2).err


def test_the_pads_scores_give_its_counts(data, eegauth, tmp_path):
    outputs = "--scores", tmp_path / "s.csv", "--figures", tmp_path / "f"
    found = eegauth("evaluate-pin", data / "p300-muse", *outputs, "--json").json["recognition"]
    own = [row["decision_intermediate"] for row in rows(tmp_path / "s.csv") if row["owner"] == row["wearer"]]
    counts = found["levels"]["intermediate"]
    assert (len(own), len(own) - own.count("accept")) == (counts["genuine_attempts"], counts["false_rejects"])
    assert float(rows(tmp_path / "f" / "recognition.csv")[1]["far"]) == counts["far"]


def test_five_gestures_on_later_days_after_one_of_calibration(data, eegauth):
    found = eegauth(
        "decode", data / "gestures-days", "--bank", "gestures", "--train-sessions", 1, "--json"
    ).json
    assert found["class_names"] == [f"class{number}" for number in range(1, 6)]
    assert found["accuracy"] >= 0.88
