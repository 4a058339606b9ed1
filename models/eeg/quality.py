"""The quality gate: is this channel, this trial, this run of trials usable EEG?"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from weakref import WeakKeyDictionary

import numpy as np

from models.eeg.features import SPECTRUM_HZ, Features
from models.eeg.filters import cleaned, filter_bank, power_spectrum
from models.eeg.signal import BEYOND_ANY_AMPLIFIER_UV, Array, Gesture, Recording, Trial
from models.eeg.wearing import LOWEST_RAIL_UV, at_full_scale, is_off_the_head, is_stuck

_RAILED_SHARE = 0.25
FLAT_UV = 0.3
NOISY_UV = 80.0
PEAK_UV = 400.0
MUSCLE_UV = 20.0
MAINS_WARNING_UV = 30.0
MAINS_SPOILING_UV = 1000.0
MOST_LOST = 0.02
_SPARE_CHANNELS, _FEWEST_WITH_SPARES = 2, 5
_TONAL_SHARE = 0.999
_LEAST_TILT = 1.5
_LEAST_VARIATION = 0.04
#: No run of 8 windows lay lower than 14 dB in the training sets that are whole up to 43 Hz.
_MISSING_BAND_DB = 15.0


class ChannelState(StrEnum):
    GOOD = "good"
    NOISY = "noisy"
    MAINS = "mains"
    FLAT = "flat"
    RAILED = "railed"
    UNWORN = "unworn"

    @property
    def is_dead(self) -> bool:
        return self in (ChannelState.FLAT, ChannelState.RAILED, ChannelState.UNWORN)


class Fault(StrEnum):
    """Why a trial cannot be scored."""

    MISSING = "missing_samples"
    RAILED = "railed"
    FLAT = "flat"
    MAINS = "mains"
    NOISY = "noisy"
    NOT_EEG = "not_eeg"
    MISSING_BAND = "missing_band"
    UNWORN = "unworn"
    BLINK = Gesture.BLINK.value
    JAW = Gesture.JAW.value


@dataclass(frozen=True)
class ChannelQuality:
    state: ChannelState
    rms: float
    mains: float
    kurtosis: float


def assess_channels(samples: Array, rate: float) -> list[ChannelQuality]:
    """Judge each channel of channels × samples in µV, 1 s or more. `rms` is the µV within 4-43 Hz."""
    return assess_window(Trial(samples, rate, None))


_assessed: WeakKeyDictionary[Trial, dict[float, list[ChannelQuality]]] = WeakKeyDictionary()


def assess_window(window: Trial, mains_limit: float = MAINS_WARNING_UV) -> list[ChannelQuality]:
    """It is worked out once for a window and a limit."""
    if mains_limit not in (known := _assessed.setdefault(window, {})):
        known[mains_limit] = _assess(window, mains_limit)
    return list(known[mains_limit])


def _assess(window: Trial, mains_limit: float) -> list[ChannelQuality]:
    samples, rate = window.finite, window.rate
    clean, mains = cleaned(window)
    passed, _ = bank = filter_bank(clean, rate, ((4, 43), (28, 43)))
    rms, muscle_rms = bank.std(axis=2)
    # A heart beats about every second, while a movement shows at one end of the window only.
    second = round(rate)
    kurtosis = np.minimum(_kurtosis(passed[:, :second]), _kurtosis(passed[:, -second:]))
    checks = {
        # Hum that is cut off at the rails can be fitted away, and leaves a distorted signal that looks good.
        ChannelState.RAILED: _clips(samples) | at_full_scale(samples).any(axis=1),
        ChannelState.FLAT: (rms < FLAT_UV) & (mains < mains_limit) | is_stuck(samples),
        ChannelState.UNWORN: np.full(len(samples), is_off_the_head(window)),
        ChannelState.MAINS: mains >= mains_limit,
        ChannelState.NOISY: (rms > NOISY_UV)
        | (muscle_rms > MUSCLE_UV)
        | (np.abs(passed).max(axis=1) > PEAK_UV),
    }
    return [
        ChannelQuality(
            next((state for state, failed in checks.items() if failed[i]), ChannelState.GOOD),
            float(rms[i]),
            float(mains[i]),
            float(kurtosis[i]),
        )
        for i in range(len(samples))
    ]


def _kurtosis(passed: Array) -> Array:
    """Each channel's excess kurtosis, of a signal whose mean is zero."""
    power = np.square(passed)
    return np.asarray(np.square(power).mean(axis=1) / (power.mean(axis=1) ** 2 + 1e-12) - 3)


def _clips(samples: Array) -> Array:
    """Whether each channel rests on its highest or lowest value, far from zero, whatever the board."""
    clipping = np.zeros(len(samples), dtype=bool)
    if np.abs(samples).max(initial=0) <= LOWEST_RAIL_UV:
        return clipping
    for extreme in (samples.max(axis=1, keepdims=True), samples.min(axis=1, keepdims=True)):
        there = samples == extreme
        resting = (there[:, 2:] & there[:, 1:-1] & there[:, :-2]).any(axis=1)
        size = np.abs(extreme[:, 0])
        clipping |= (resting & (size > LOWEST_RAIL_UV)) | (size >= BEYOND_ANY_AMPLIFIER_UV)
    return clipping


def rests_on_a_rail(samples: Array) -> Array:
    """Channels × samples in µV to one truth a channel: whether it clips for much of that, at any gain."""
    highest, lowest = samples.max(axis=1, keepdims=True), samples.min(axis=1, keepdims=True)
    share = np.maximum((samples == highest).mean(axis=1), (samples == lowest).mean(axis=1))
    resting: Array = _clips(samples) & (share > _RAILED_SHARE)
    return resting


def assess_recording(recording: Recording) -> list[ChannelQuality]:
    """Each channel's commonest state and median figures, over up to 200 evenly spread windows."""
    windows = recording.windows() or [Trial(recording.samples, recording.rate, None)]
    picked = windows[:: -(-len(windows) // 200)]
    summary = []
    for channel in zip(*(assess_window(window) for window in picked), strict=True):
        states = [quality.state for quality in channel]
        figures = np.median([(quality.rms, quality.mains, quality.kurtosis) for quality in channel], axis=0)
        summary.append(ChannelQuality(max(ChannelState, key=states.count), *figures.tolist()))
    return summary


def spare_channels(channels: int) -> int:
    """How many of a montage's channels may be bad without spoiling a trial."""
    return _SPARE_CHANNELS if channels >= _FEWEST_WITH_SPARES else 0


def bad_channels(trial: Trial) -> dict[int, Fault]:
    """Gravest first."""
    if trial.lost_fraction > MOST_LOST:
        return dict.fromkeys(range(len(trial.samples)), Fault.MISSING)
    if np.isfinite(trial.samples).all() and is_off_the_head(trial):
        return dict.fromkeys(range(len(trial.samples)), Fault.UNWORN)
    bad = dict.fromkeys(np.flatnonzero(~np.isfinite(trial.samples).all(axis=1)).tolist(), Fault.MISSING)
    # The features leave mains out, so only overwhelming hum spoils a trial.
    qualities = assess_window(trial, MAINS_SPOILING_UV)
    for state in (ChannelState.RAILED, ChannelState.FLAT, ChannelState.MAINS, ChannelState.NOISY):
        for channel, quality in enumerate(qualities):
            if quality.state is state:
                bad.setdefault(channel, Fault(state.value))
    return bad


def find_fault(trial: Trial) -> Fault | None:
    """What is wrong with the worst channel."""
    return next(iter(bad_channels(trial).values()), None) or (Fault.NOT_EEG if is_tonal(trial) else None)


def channels_at_fault(windows: Sequence[Trial], fault: Fault) -> list[int]:
    """None for a fault that is no electrode's own."""
    if fault not in (Fault.RAILED, Fault.FLAT, Fault.MAINS, Fault.NOISY):
        return []
    counts = Counter(channel for window in windows for channel in bad_channels(window))
    return sorted(channel for channel, count in counts.items() if 2 * count >= max(counts.values()))


def is_tonal(trial: Trial) -> bool:
    """Whether some channel has nearly all its 4-43 Hz power in a quarter of the bins, as sines do."""
    frequencies, power = power_spectrum(cleaned(trial)[0], trial.rate)
    ordered = np.sort(power[:, (frequencies >= 4) & (frequencies <= 43)])
    strongest = ordered[:, -ordered.shape[1] // 4 :].sum(axis=1)
    return bool((strongest > _TONAL_SHARE * ordered.sum(axis=1)).any())


def looks_like_eeg(trials: Sequence[Features]) -> bool:
    """EEG falls off with frequency, unlike white noise, and varies between trials, unlike a generator."""
    spectrum = np.log(np.mean([trial.spectrum for trial in trials], axis=0))
    tilt = spectrum[:, (SPECTRUM_HZ >= 2) & (SPECTRUM_HZ <= 12)].mean() - spectrum[:, 29:42].mean()
    variation = np.log([trial.dispersion[0] for trial in trials]).std(axis=0).mean()
    return bool(tilt > np.log(_LEAST_TILT) and variation > _LEAST_VARIATION)


def lacks_a_band(trials: Sequence[Features]) -> bool:
    """Whether a filter has cut some of 4-43 Hz out. What is left there is alike in everyone.

    EEG's power P falls about as 1 / f, so 10 log₁₀(f P) is roughly level. Averaged over 3 Hz, it must nowhere
    lie far below its median.
    """
    power = np.median([trial.spectrum for trial in trials], axis=(0, 1))
    decibels = 10 * np.log10(SPECTRUM_HZ * power + np.finfo(float).tiny)
    smooth = np.convolve(decibels[(SPECTRUM_HZ >= 4) & (SPECTRUM_HZ <= 43)], np.ones(3) / 3, "valid")
    return bool(np.median(smooth) - smooth.min() > _MISSING_BAND_DB)


def fault_of_run(trials: Sequence[Features]) -> Fault | None:
    """What shows only in several trials together."""
    if lacks_a_band(trials):
        return Fault.MISSING_BAND
    return None if looks_like_eeg(trials) else Fault.NOT_EEG
