import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import signal, stats

from acquisition.wearers import SimulatedPerson
from models.eeg.features import BANDS, extract, katz_dimension
from models.eeg.filters import filter_bank
from models.eeg.hum import MAINS_HZ, _phase_jumps, hum_in
from models.eeg.signal import Cue, Hand, Recording, Trial
from models.imagery.verifiers.published import band_deviations

seeds = st.integers(0, 10_000)


def samples(seed, channels=3):
    return SimulatedPerson(seed, channels, seed).read(500)


def vector(values, rate=250):
    return extract(Trial(values, rate, None)).vector


@pytest.mark.parametrize("band", [(4, 8), (18, 22), (36, 43)])
def test_the_bank_is_a_fourth_order_butterworth_run_both_ways(band):
    noise = np.random.default_rng(0).normal(size=(1, 20_000))
    expected = signal.sosfiltfilt(signal.butter(4, band, "band", fs=1000, output="sos"), noise)
    middle = slice(5000, -5000)
    assert np.abs(filter_bank(noise, 1000, (band,))[0] - expected)[:, middle].max() < 0.01 * expected.std()


def test_dispersion_holds_sigma_iqr_and_mad_of_each_band():
    values = signal.detrend(samples(1))
    band = filter_bank(values, 250, BANDS)[3]
    expected = [band.std(axis=1), stats.iqr(band, axis=1), stats.median_abs_deviation(band, axis=1)]
    assert extract(Trial(values, 250, None)).dispersion[:, 3] == pytest.approx(np.array(expected), rel=0.01)


def test_katz_dimension_is_one_for_a_line_and_more_for_noise():
    assert katz_dimension(np.arange(100.0)) == pytest.approx(1)
    assert katz_dimension(np.random.default_rng(0).normal(size=100)) > 2


def test_the_spectrum_gives_the_deviation_in_any_band():
    sine = np.tile(10 * np.sin(2 * np.pi * 20 * np.arange(500) / 250), (3, 1)) + samples(0) / 1e4
    deviations = band_deviations([extract(Trial(sine, 250, None))], ((15, 26), (4, 8)))[0, :, 0]
    assert deviations == pytest.approx([10 / np.sqrt(2), 0], abs=0.1)


def takes_signal_for_hum(values, pure_hum):
    """The hum's fit acts on any line that stands out, and now and then the signal has one by chance: alpha,
    say, where 60 Hz puts its fourth harmonic. The fit then takes some signal, and depends on the drift.
    Beside a faint hum, a chance spike likewise passes for the break that a lost packet leaves.
    """
    mains = MAINS_HZ[np.abs(np.fft.rfft(pure_hum))[[100, 120]].argmax()]
    if len(_phase_jumps(values + pure_hum, 250, mains)):
        return True
    taken = np.abs(np.fft.rfft(hum_in(values + pure_hum, 250) * np.hanning(500))) * 4 / 500
    return hum_in(values, 250).any() or taken[:, np.fft.rfftfreq(500, 1 / 250) < 45].max() > 0.1


@pytest.mark.parametrize(("hum", "hertz", "share"), [(200, 60, 0.02), (1, 50, 0.06)])
def test_few_windows_have_a_chance_line(hum, hertz, share):
    mains = hum * np.sin(2 * np.pi * hertz * np.arange(500) / 250)
    assert 0 < sum(takes_signal_for_hum(samples(seed), mains) for seed in range(400)) < share * 400


@settings(max_examples=100)
@given(seeds, st.floats(-1e5, 1e5), st.floats(-500, 500), st.floats(0, 500), st.sampled_from([50, 60]))
def test_offset_and_drift_change_nothing_and_mains_next_to_nothing(seed, offset, slope, hum, hertz):
    seconds = np.arange(500) / 250
    mains = hum * np.sin(2 * np.pi * hertz * seconds + 1)
    assume(not takes_signal_for_hum(samples(seed), mains))
    drifting, clean = samples(seed) + offset + slope * seconds, vector(samples(seed))
    assert vector(drifting) == pytest.approx(clean, abs=1e-3)
    # A fit that may drift takes a little of the signal with the hum.
    assert np.abs(vector(drifting + mains) - clean).mean() < 0.02


@given(seeds, st.floats(0.1, 10), st.integers(3, 8))
def test_a_gain_moves_the_mean_level_alone(seed, gain, channels):
    moved = vector(samples(seed, channels) * gain) - vector(samples(seed, channels))
    assert moved[0] == pytest.approx(np.log(gain), abs=1e-3)
    assert moved[1:] == pytest.approx(0, abs=1e-3)


@given(seeds)
def test_features_do_not_depend_on_the_sampling_rate(seed):
    values = signal.detrend(samples(seed))
    assert np.abs(vector(signal.resample(values, 1000, axis=1), 500) - vector(values)).mean() < 0.04


def test_identical_channels_give_finite_features():
    assert np.isfinite(vector(np.tile(samples(0)[:1], (3, 1)))).all()


@pytest.mark.parametrize(("seconds", "starts"), [(2, [10]), (2.5, [10.5]), (4.1, [11]), (9.2, [11, 15])])
def test_a_cue_gives_windows_spaced_like_live_trials(seconds, starts):
    clock = np.arange(3000)[None] / 100
    trials = Recording("", clock, 100, ("C3",), (Cue(10, seconds, Hand.LEFT),)).trials()
    assert [(trial.samples[0, 0], trial.seconds) for trial in trials] == [(start, 2) for start in starts]
