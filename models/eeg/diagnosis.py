"""Why a file's trials cannot be used. A file cannot reseat an electrode or relax, so it gets the cause."""

import numpy as np

from models.eeg.filters import power_spectrum, remove_drift_and_mains
from models.eeg.quality import Fault
from models.eeg.signal import Array, Recording
from models.errors import Message, translatable

FILE_FAULTS = {
    Fault.MISSING: translatable(
        "Samples of the file are lost, missing or marked as bad. Use another recording."
    ),
    Fault.RAILED: translatable(
        "A channel of the file clips. Leave it out with --channels, or use another recording."
    ),
    Fault.FLAT: translatable(
        "A channel of the file is flat. Choose others with --channels, or check its --unit."
    ),
    Fault.MAINS: translatable("Mains hum drowns the file's signal. Use another recording."),
    Fault.NOISY: translatable(
        "The file's signal is too noisy or too large. Check its --unit and --channels, "
        "or use another recording."
    ),
    Fault.NOT_EEG: translatable(
        "The file's signal does not look like EEG. Check its --channels, and export it unfiltered."
    ),
    Fault.MISSING_BAND: translatable(
        "The file's signal is filtered, and lacks some of the 4-43 Hz that a login needs. Export it "
        "unfiltered."
    ),
    Fault.UNWORN: translatable(
        "The headset was not on a head: its inputs float, or rest on their rails. Use a recording made "
        "with it worn."
    ),
    Fault.BLINK: translatable("The file has too many blinks. Use a longer or cleaner recording."),
    Fault.JAW: translatable("The file has too many jaw clenches. Use a longer or cleaner recording."),
}
# No scalp swings by a tenth of a volt.
_ABSURD_UV = 1e5
#: A pass band that lacks more than this, at either end, cannot give the features.
_NEEDED_HZ = (5, 25)
_POWER_SHARE = 0.995


def seems_a_million_times_too_large(samples: Array) -> bool:
    """For channels × samples that are meant to be in µV."""
    start = np.nan_to_num(samples[:, :1000])
    return bool(start.size and np.median(np.median(np.abs(np.diff(start)), axis=1)) > _ABSURD_UV)


def wrong_unit(recording: Recording) -> Message | None:
    if not seems_a_million_times_too_large(recording.samples):
        return None
    return Message(
        "Its values are about a million times too large, as if µV were saved as volts. Try --unit uV."
    )


def narrow_band(recording: Recording) -> Message | None:
    """By the file's header."""
    low, high = recording.passband or _NEEDED_HZ
    if low <= _NEEDED_HZ[0] and high >= _NEEDED_HZ[1]:
        return None
    return Message(
        "Its header says that it was filtered to {low:g}-{high:g} Hz, and a login needs 4-43 Hz. "
        "Export it unfiltered.",
        low=low,
        high=high,
    )


def _measured_band(recording: Recording) -> Message | None:
    windows = [np.nan_to_num(window.samples) for window in recording.windows()[:50]]
    if not windows:
        return None
    hertz, power = power_spectrum(
        remove_drift_and_mains(np.vstack(windows), recording.rate)[0], recording.rate
    )
    total = np.cumsum(power.mean(axis=0))
    low, high = hertz[np.searchsorted(total, total[-1] * np.array([1 - _POWER_SHARE, _POWER_SHARE]))]
    if not total[-1] or high - low > _NEEDED_HZ[1] - _NEEDED_HZ[0]:
        return None
    return Message(
        "Nearly all its power lies within {low:.0f}-{high:.0f} Hz, as from a narrow band-pass or a "
        "generator. A login needs EEG of 4-43 Hz: export it unfiltered.",
        low=low,
        high=high,
    )


def why_unusable(recording: Recording, fault: Fault) -> Message:
    filtered = fault in (Fault.NOT_EEG, Fault.MISSING_BAND)
    band = narrow_band(recording) or _measured_band(recording) if filtered else None
    return wrong_unit(recording) or band or Message(FILE_FAULTS[fault])
