"""Installing a model: the shipped one, bent in one way at a time."""

import re
from dataclasses import replace

import numpy as np
import pytest

from controllers.flows.admin import site_model
from controllers.flows.common.shipped import shipped_family, shipped_model_file
from harness.user import User, choose_file
from harness.writers import data_set
from models.research.evaluation.model_comparison import ModelComparison, ModelRates
from models.scoring.family import ModelFamily


def bent(path, bias=0.0, factor=1.0):
    model = shipped_family().model()
    fusion = model.alone.fusion
    fusion = replace(
        fusion, output=fusion.output * factor, direct=fusion.direct * factor, bias=fusion.bias * factor + bias
    )
    family = ModelFamily.of({frozenset(): replace(model, alone=replace(model.alone, fusion=fusion))}, {})
    np.savez_compressed(path, **family.arrays)
    return path


def install(eegauth, path, *options, expect=0):
    return eegauth.as_admin("admin", "model", "install", path, *options, expect=expect)


@pytest.mark.parametrize(
    ("bend", "words"),
    [
        ({"bias": 100}, "accepts almost everyone"),
        ({"factor": 0}, "cannot tell"),
        ({"bias": -100}, "cannot tell"),
    ],
)
def test_a_senseless_model_is_refused_whatever_is_said(lab, eegauth, tmp_path, bend, words):
    assert words in install(eegauth, bent(tmp_path / "m.npz", **bend), "--anyway", expect=2).err
    assert site_model.in_use(lab.site) == "shipped"


def test_a_model_of_zeros_is_refused(lab, eegauth, tmp_path):
    np.savez(
        path := tmp_path / "m.npz",
        **ModelFamily.of({frozenset(): shipped_family().model()}, {}).arrays
        | {"without": 0 * shipped_family().arrays["without"]},
    )
    assert "cannot tell" in install(eegauth, path, expect=2).err


@pytest.mark.parametrize("at", [0.001, 0.3, 0.6, 0.999])
def test_damage_anywhere_gets_a_clear_error(lab, eegauth, tmp_path, at):
    whole = bytearray(shipped_model_file())
    whole[int(at * len(whole)) : int(at * len(whole)) + 64] = b"\xff" * 64
    (path := tmp_path / "m.npz").write_bytes(whole)
    assert "damaged" in install(eegauth, path, expect=2).err
    assert "damaged" in eegauth("evaluate", tmp_path, "--model", path, expect=2).err


@pytest.fixture
def strict_model(lab, tmp_path):
    for person in range(1, 6):
        lab.enrol(f"user{person}", person, 32)
    return bent(tmp_path / "m.npz", bias=-7)


@pytest.mark.slow
def test_a_clearly_worse_model_is_shown_as_such_and_evaluate_then_speaks_of_it(
    lab, eegauth, tmp_path, strict_model
):
    refused = install(eegauth, strict_model, expect=2)
    assert "this site's users" in refused.out
    assert "clearly worse" in refused.err
    install(eegauth, strict_model, "--anyway")
    data_set(tmp_path / "set", {"0": 0, "1": 1})
    shipped, own = (
        eegauth("evaluate", tmp_path / "set", "--json", *more).json for more in ((), ("--model", "site"))
    )
    assert site_model.in_use(lab.site) in shipped["warnings"][0]
    assert (own["warnings"], own["model"]["sha256"][:12]) == ([], site_model.in_use(lab.site))


def test_the_window_refuses_it_too_and_shows_a_good_ones_figures(
    lab, screen, strict_model, tmp_path, monkeypatch
):
    with User(lab.workstation) as user:
        user.administer("Research")
        choose_file(monkeypatch, strict_model)
        user.click("Install a model…")
        user.waits_for("That model is clearly worse, so it was not installed.")
        choose_file(monkeypatch, bent(tmp_path / "good.npz"))
        user.click("Install a model…")
        user.waits_for("On this site's users, it lets in 0% of ")
        user.click("Change it")
    assert site_model.in_use(lab.site) != "shipped"


@pytest.mark.parametrize(
    ("attempts", "far", "frr", "worse"),
    [(80, 0.005, 0.65, True), (80, 0.2, 0.1, True), (80, 0.03, 0.35, False), (4, 0.25, 0.75, False)],
)
def test_what_is_clearly_worse(attempts, far, frr, worse):
    assert (
        ModelComparison(
            "", attempts, attempts, ModelRates(0, 0.005, 0.2), ModelRates(0, far, frr)
        ).is_clearly_worse
        == worse
    )


def test_train_compares_at_the_margin_of_this_workstations_board(data, eegauth, tmp_path, monkeypatch):
    """An unmeasured headset's margin turns so many owners away that a worse model would not show."""
    monkeypatch.setattr("controllers.flows.research.training.train", lambda *_: shipped_family())
    shown = eegauth("train", tmp_path / "m.npz", data / "cyton-weeks").out
    assert re.search(r"shipped +4.7% +0.53% +20.0%", shown)
