"""Signal that a filter has robbed of a scored band, in which strangers look alike."""

from dataclasses import replace

import mne
import pytest
from scipy.signal import butter, sosfilt

import eegauth as library
from acquisition.files import read_recording
from harness.lab import recording
from harness.writers import save
from models.eeg.quality import lacks_a_band
from models.errors import InputError, SignalError
from models.research.evaluation.people import ScreenedSession

CAUSE = "4-43 Hz"


def filtered(signal, low=8, high=30):
    samples = mne.filter.filter_data(signal.samples.astype(float), signal.rate, low, high, verbose="error")
    return replace(signal, samples=samples)


def is_lacking(signal):
    return lacks_a_band(ScreenedSession.of("", signal.trials()).usable)


def test_real_signal_lacks_a_band_only_once_it_is_cut(data):
    for name in ("graz2b", "cyton-days", "muse-days", "arithmetic", "rest10", "physionet"):
        signal = read_recording(min((data / name).glob("*/*")))
        assert not is_lacking(signal), name
    assert all(is_lacking(filtered(signal, *band)) for band in ((8, 30), (1, 30), (8, None), (None, 20)))
    assert not is_lacking(filtered(signal, 1, 45))
    gentle = butter(4, (8, 30), "bandpass", fs=signal.rate, output="sos")
    assert is_lacking(replace(signal, samples=sosfilt(gentle, signal.samples)))


def test_every_way_in_refuses_it_by_that_cause(lab, eegauth, tmp_path):
    file = save(filtered(recording(0, 20)), tmp_path / "no_header.mat")
    assert CAUSE in eegauth.enroll("other", file, expect=3).err
    assert CAUSE in eegauth.as_admin("identify", "--from", file, expect=3).err
    assert eegauth("verify", "admin", "--from", file, "--json", expect=3).json["reason"] == "missing_band"
    assert eegauth("inspect", file, "--json").json["unusable"] == {"missing_band": 20}
    with pytest.raises(SignalError, match=CAUSE):
        library.enrol(file)
    assert library.enrol(recording(0, 20)).verify(file).reason == "missing_band"
    with pytest.raises(InputError, match=CAUSE):
        library.evaluate({person: [filtered(recording(person)) for _ in range(2)] for person in (0, 1)})
