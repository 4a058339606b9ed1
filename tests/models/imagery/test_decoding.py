import numpy as np
import pytest

from harness.lab import recording
from harness.writers import table_text
from models.eeg.signal import Trial
from models.imagery.decoding.banks import Bank, band_covariances, heuristic_sure
from models.imagery.decoding.pipeline import information, laplacian_scores
from models.research.decoding_accuracy import _folds_in_time_order, _measured


@pytest.mark.parametrize("bank", [Bank.FILTERS, Bank.WAVELETS])
def test_graz2b_is_decoded_with_two_days_trained(data, eegauth, bank):
    result = eegauth("decode", data / "graz2b", "--train-sessions", 2, "--bank", bank, "--json").json
    assert (result["people"], result["classes"]) == (9, 2)
    assert result["accuracy"] >= 0.72


@pytest.mark.parametrize(("classifier", "selector"), [("knn", "laplacian"), ("lda", "information")])
def test_four_classes_are_cross_validated(data, eegauth, classifier, selector):
    result = eegauth(
        "decode", data / "four-class", "--classifier", classifier, "--selector", selector, "--json"
    ).json
    assert result["class_names"] == ["left", "right", "class3", "class4"]
    assert np.sum(result["confusion"]) == sum(person["trials"] for person in result["by_person"].values())
    assert {person["trained_sessions"] for person in result["by_person"].values()} == {0}


def test_cues_name_any_classes(eegauth, tmp_path):
    (tmp_path / "set" / "one").mkdir(parents=True)
    (tmp_path / "set" / "one" / "a.csv").write_text(table_text(recording(1, 40), ("7", "8")))
    assert "map other labels" in eegauth("decode", tmp_path / "set", expect=2).err
    shown = eegauth("decode", tmp_path / "set", "--cues", "7=[feet],8=tongue").out
    assert "[feet]" in shown
    assert "cross-validated" in shown
    assert "50.0%" in shown


@pytest.mark.parametrize("rate", [160, 250])
def test_each_wavelet_packet_holds_its_own_band(rate):
    seconds, noise = np.arange(2 * rate) / rate, np.random.default_rng(0).normal(0, 0.1, (1, 2 * rate))
    trials = [
        Trial(noise + 10 * np.sin(2 * np.pi * 3.906 * (n + 1.5) * seconds), rate, None) for n in range(9)
    ]
    assert band_covariances(trials, Bank.WAVELETS)[..., 0, 0].argmax(axis=1).tolist() == list(range(9))


def test_the_sure_threshold_is_universal_for_noise_and_lower_for_signal():
    noise = np.random.default_rng(0).normal(size=64)
    assert heuristic_sure(noise) == pytest.approx(np.sqrt(2 * np.log(64)))
    assert heuristic_sure(10 * noise) < 1


def test_both_selectors_prefer_the_telling_power():
    classes, powers = np.arange(100) % 2, np.random.default_rng(0).normal(size=(100, 5))
    powers[:, 3] += 2 * classes
    assert information(powers, classes).argmax() == laplacian_scores(powers, classes).argmin() == 3


def test_kappa_chance_and_folds():
    result = _measured(np.array(list("aaaaaabbbb")), np.array(list("aaaaabbbba")), 1)
    assert (result.accuracy, result.chance, result.kappa) == pytest.approx((0.8, 0.6, 7 / 12))
    assert _folds_in_time_order(np.array(list("ab" * 5))).tolist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]
