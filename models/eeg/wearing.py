"""Is this headset on a head? One test for the guard, the signal check, `inspect`, enrolment and login.

An input that touches nothing does one of three things, whatever the board. It rests on a rail. Or it picks
up hum to the board's full scale, which shows as clipping. Or it floats, often along a ramp, with 1-2 µV of
noise. That noise is the amplifier's: its spectrum is nearly flat, and it is the same on all inputs but for
its sign. A head is louder, or else its spectrum falls, and each of its channels has something of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from weakref import WeakKeyDictionary

import numpy as np

from models.eeg.filters import cleaned, power_spectrum
from models.eeg.signal import BEYOND_ANY_AMPLIFIER_UV, Array, Trial
from models.errors import translatable

#: The brain's rhythms, and the band above them, which neither blinks nor a nudged lead reach.
_LOW_BAND, _HIGH_BAND = (4, 13), (20, 43)
#: No board's full scale is under this many µV. A dead input is at its full scale for this share of the time.
LOWEST_RAIL_UV, _CLIPPED_SHARE = 800.0, 0.1
#: An input that is off, or rests on a rail, repeats one value for this share of the samples.
_STUCK_SHARE, _FLAT_UV = 0.75, 0.15
#: In the high band. Floating inputs give about 1 µV. Bipolar gel electrodes can be as quiet as that, so this
#: is never enough by itself.
_QUIET_UV = 1.5
#: Two channels are copies when their correlation in that band, or its negative, is above this.
_COPIES = 0.97
#: The amplitude of the low band over that of the high one is under this where the spectrum is flat.
_FLAT_SLOPE = 1.0
#: Only an input that is coupled down to 0 Hz can float. It then sits or drifts so far out, in µV and µV/s.
_OFFSET_UV, _RAMP_UV_A_SECOND = 1000.0, 300.0
#: Open inputs can race from rail to rail. On a head, no Cyton's window drifted at a seventh of this.
_RACING_UV_A_SECOND = 10_000.0
_TONE_SHARE, _MOST_LOST = 0.999, 0.25
#: An input that swings from one rail to the other is off them for up to this long.
_SWING_SECONDS = 0.25
NOT_ON_A_HEAD = translatable("The headset is not on a head. Put it on, with its ear clips if it has any.")


class Unworn(StrEnum):
    RAILED = "railed"
    #: Which may also be a matter of leads, or of a file's unit.
    FLAT = "flat"
    FLOATING = "floating"


@dataclass(frozen=True, eq=False)
class Wearing:
    #: None on a head.
    unworn: Unworn | None
    #: For each channel: whether it is flat, on a rail or at its full scale.
    dead: Array


_known: WeakKeyDictionary[Trial, Wearing] = WeakKeyDictionary()


def wearing(window: Trial) -> Wearing:
    """For a window of 1 s or more, in µV. It is worked out once."""
    if window not in _known:
        _known[window] = _judge(window)
    return _known[window]


def at_full_scale(samples: Array) -> Array:
    """Channels × samples, in µV in and true or false out. Only a rail gives an extreme that comes again."""
    clipped = np.zeros(samples.shape, dtype=bool)
    for extreme in (samples.max(axis=1, keepdims=True), samples.min(axis=1, keepdims=True)):
        there = (samples == extreme) & (np.abs(extreme) > LOWEST_RAIL_UV)
        # A coarse converter repeats its extremes too, but within a narrow range.
        often = np.where(np.ptp(samples, axis=1) > LOWEST_RAIL_UV, 4, samples.shape[1] / 2)
        clipped |= there & (there.sum(axis=1) > often)[:, None]
    return clipped


def is_stuck(samples: Array) -> Array:
    """Channels × samples to one truth a channel: whether it mostly repeats one value."""
    return np.asarray((np.diff(samples) == 0).mean(axis=1) > _STUCK_SHARE)


def lifted_seconds(window: Trial, channels: Array) -> float:
    """For how long most of these channels (true or false for each) hit their rails, as under handling."""
    clipped, reach = at_full_scale(window.finite[channels]), round(_SWING_SECONDS / 2 * window.rate)
    if not clipped.any():
        return 0.0
    hits = np.cumsum(np.pad(clipped, ((0, 0), (reach + 1, reach))), axis=1)
    near_a_rail = hits[:, 2 * reach + 1 :] > hits[:, : -2 * reach - 1]
    return float((2 * near_a_rail.sum(axis=0) > len(clipped)).mean() * window.seconds)


def is_off_the_head(window: Trial) -> bool:
    """Surely enough to say so. Lost packets leave stand-ins that look like anything."""
    return window.lost_fraction < _MOST_LOST and wearing(window).unworn in (Unworn.RAILED, Unworn.FLOATING)


def mostly_off_the_head(windows: Sequence[Trial]) -> bool:
    """By most of up to 50 evenly spread windows."""
    picked = windows[:: max(1, -(-len(windows) // 50))]
    return 2 * sum(map(is_off_the_head, picked)) > len(picked)


def _judge(window: Trial) -> Wearing:
    samples, clean = window.finite, cleaned(window)[0]
    hertz, power = power_spectrum(clean, window.rate)
    low, high = (np.sqrt(power[:, _within(hertz, band)].sum(axis=1)) for band in (_LOW_BAND, _HIGH_BAND))
    dead = is_stuck(samples) | (np.hypot(low, high) < _FLAT_UV)
    dead |= at_full_scale(samples).mean(axis=1) > _CLIPPED_SHARE
    live = ~dead
    # Inputs may be left unused, so three that live are enough, or half of a small montage.
    if live.sum() < min(3, len(live) / 2):
        railed = np.median(np.abs(samples[dead]).max(axis=1)) > LOWEST_RAIL_UV
        return Wearing(Unworn.RAILED if railed else Unworn.FLAT, dead)
    if _races(samples[live], window.seconds):
        return Wearing(Unworn.FLOATING, dead)
    first, last = (half.mean(axis=1) for half in np.array_split(samples[live], 2, axis=1))
    ramps = np.median(np.abs(last - first)) > _RAMP_UV_A_SECOND * window.seconds / 2
    quiet = np.median(high[live]) < _QUIET_UV
    if not (quiet or ramps) or _is_a_tone(power[live][:, _within(hertz, (_LOW_BAND[0], _HIGH_BAND[1]))]):
        return Wearing(None, dead)
    flat = (
        np.median(low[live]) < _FLAT_SLOPE * np.median(high[live]) and np.median(np.abs(first)) > _OFFSET_UV
    )
    floats = (quiet and flat) or _are_copies(clean[live], _within(hertz, _HIGH_BAND))
    return Wearing(Unworn.FLOATING if floats else None, dead)


def _races(samples: Array, seconds: float) -> bool:
    """Whether most channels ramp steeply in both halves of the window. A single step does not."""
    quarters = np.array([part.mean(axis=1) for part in np.array_split(samples, 4, axis=1)])
    slopes = np.abs(quarters[1::2] - quarters[::2]).min(axis=0) / (seconds / 4)
    return bool(np.median(slopes) > _RACING_UV_A_SECOND and np.abs(samples).max() < BEYOND_ANY_AMPLIFIER_UV)


def _within(hertz: Array, band: tuple[int, int]) -> Array:
    return np.asarray((hertz >= band[0]) & (hertz <= band[1]))


def _is_a_tone(power: Array) -> bool:
    """A generator's sine is the same on all inputs too, and has a name of its own at the quality gate."""
    lines = np.sort(power)[:, -4:].sum(axis=1) / power.sum(axis=1)
    return bool(np.median(lines) > _TONE_SHARE)


def _are_copies(clean: Array, bins: Array) -> bool:
    """Whether most channels are, and more than the two that a bridge of gel would join."""
    spectra = np.fft.rfft(clean * np.hanning(clean.shape[1]))[:, bins]
    products = (spectra @ spectra.conj().T).real
    sizes = np.sqrt(np.diag(products))
    alike = (np.abs(products) > _COPIES * np.outer(sizes, sizes)).sum(axis=1).max()
    return bool(alike > max(min(2, len(clean) - 1), len(clean) / 2, 1))
