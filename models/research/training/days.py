"""Other headsets and other days for a real recording.

Speaker verification meets changing microphones the same way. What is simulated is what the spectra of
OpenBCI recordings show between days: gain, noise common to all channels, each electrode's own contact
noise, and narrow lines. With X the cosine spectrum of a window, channels × frequencies in µV, a new day is

    gains × response(f) × (state(f) × shift · montage · X + own noise + common noise)

A spread is the σ of a logarithm, and is multiplied by
the rig's `drift` where the code says so.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.fft import dct, idct

from models.eeg.signal import Array
from models.research.training.corpus import RATE

_KNOTS_HZ = np.array([3, 6, 12, 24, 45])
_LINES_HZ = (25.0, 31.25)
_NOISE_BAND = (15, 25)
#: Noise is stated at this frequency, and falls as a power of the frequency.
_NOISE_HZ = 20
#: The wearer's state moves the alpha and beta bumps: their centres and widths in Hz, and their spreads.
_BUMP_HZ = np.array([[10], [20]])
_BUMP_WIDTH_HZ = np.array([[2.5], [5]])
_BUMP_SPREADS = np.array([0.12, 0.06])
#: How much of its neighbours an electrode picks up when the cap sits a little differently.
_SHIFT_SPREAD = 0.07
#: On a dry rig: how often an electrode is loose, and how many times the noise power that gives it.
_LOOSE_SHARE, _LOOSE_NOISE = 0.07, 15
#: On a dry rig: how often an electrode is faint, and its gain then.
_FAINT_SHARE, _FAINT_GAIN = 0.02, 0.35
#: On a dry rig: how often each of _LINES_HZ shows, and its half width in Hz.
_LINE_SHARE, _LINE_WIDTH_HZ = 0.4, 0.4
#: Spreads of the gain of all channels together, and of each one's own.
_DRY_GAIN_SPREADS, _GEL_GAIN_SPREADS = (0.18, 0.09), (0.07, 0.04)
_TILT_SPREAD = 0.04
#: Channels that a rig may have, each as often as it stands here.
_CHANNEL_COUNTS = (3, 3, 3, 4, 5, 6, 8, 8, 8)
#: How often a gel rig is bipolar, and how often any rig has another reference.
_BIPOLAR_SHARE, _REMIXED_SHARE = 0.4, 0.5
#: A dry rig's own and common noise, as shares of the power in _NOISE_BAND. Gel has a tenth of it.
_DRY_NOISE, _GEL_SHARE = np.array([0.14, 0.5]), 0.1


@dataclass(frozen=True, eq=False)
class Rig:
    """What everyone at a lab shares: where the electrodes sit, and how much a fitting varies."""

    #: Channels × recorded channels.
    montage: Array
    #: The amplifier's log gain at _KNOTS_HZ.
    response: Array
    #: Multiplies every change between days; 0 leaves recordings as they are.
    drift: float
    dry: bool
    #: Typical noise, as shares of the power that people have in _NOISE_BAND.
    own_noise: float
    common_noise: float

    @classmethod
    def draw(cls, random: Generator, recorded: int, drift: float, dry: bool) -> Self:
        count = int(min(recorded, random.choice(_CHANNEL_COUNTS)))
        order = random.permutation(recorded)
        montage = np.eye(recorded)[order[:count]]
        if drift and not dry and count < recorded and random.random() < _BIPOLAR_SHARE:
            # Bipolar: each channel against an electrode that is not in the montage.
            montage -= np.eye(recorded)[random.choice(order[count:], count)]
        response = random.normal(0, 0.45) + random.normal(0, 0.25, len(_KNOTS_HZ))
        if drift and random.random() < _REMIXED_SHARE:
            # Another reference, or other places: what a whole lab shares must not make its people alike.
            montage = (np.eye(count) + random.normal(0, 0.2 / count**0.5, (count, count))) @ montage
        quiet = 1.0 if dry else _GEL_SHARE * drift
        own, common = quiet * _DRY_NOISE * random.lognormal(0, 0.5, 2)
        return cls(montage, response * (drift > 0), drift, dry, float(own), float(common))


def noise_band_power(windows: Array) -> float:
    """The median over windows and channels of |FFT|² in _NOISE_BAND, in µV² × samples²."""
    hertz = np.fft.rfftfreq(windows.shape[-1], 1 / RATE)
    inside = (hertz >= _NOISE_BAND[0]) & (hertz <= _NOISE_BAND[1])
    return float(np.median((np.abs(np.fft.rfft(windows)[..., inside]) ** 2).mean(axis=-1)))


def another_day(windows: Array, rig: Rig, usual_power: float, random: Generator) -> Array:
    """Windows × channels × samples in µV, as this rig might record them on one new day.

    `usual_power` is the lab's typical `noise_band_power`, which the noise is measured against.
    """
    worn = rig.montage @ windows
    if not rig.drift:
        return np.asarray(worn)
    count, channels, length = worn.shape
    hertz = np.maximum(np.arange(length) * RATE / (2 * length), 1)
    state = _state(hertz, rig, random)
    spectrum = dct(_shift(channels, rig, random) @ worn, norm="ortho") * state
    own, common = _noise_powers(hertz, channels, rig, usual_power / length, random)
    spectrum += np.sqrt(own) * random.standard_normal(spectrum.shape, np.float32)
    spectrum += np.sqrt(common) * random.standard_normal((count, 1, length), np.float32)
    gains = _gains(channels, rig, random)
    return np.asarray(idct(spectrum * _response(hertz, rig, random) * gains[:, None], norm="ortho"))


def _state(hertz: Array, rig: Rig, random: Generator) -> Array:
    """A gain for each frequency: exp Σ h exp(−((f − centre) / width)²), with a random height h a bump."""
    heights = random.normal(0, rig.drift * _BUMP_SPREADS)
    return np.asarray(np.exp(heights @ np.exp(-(((hertz - _BUMP_HZ) / _BUMP_WIDTH_HZ) ** 2))))


def _shift(channels: int, rig: Rig, random: Generator) -> Array:
    """Channels × channels: I + E (I − 1 / channels). What all channels share stays as it is."""
    leaks = random.normal(0, _SHIFT_SPREAD * rig.drift / channels**0.5, (channels, channels))
    return np.asarray(np.eye(channels) + leaks @ (np.eye(channels) - 1 / channels))


def _noise_powers(
    hertz: Array, channels: int, rig: Rig, power: float, random: Generator
) -> tuple[Array, Array]:
    """In µV² a coefficient: each electrode's contact noise (channels × frequencies), and the ear clip's."""
    contact = np.multiply(rig.own_noise * random.lognormal(0, 0.7), random.lognormal(0, 0.8, channels))
    contact *= np.where(rig.dry & (random.random(channels) < _LOOSE_SHARE), _LOOSE_NOISE, 1)
    own = power * contact[:, None] * (hertz / _NOISE_HZ) ** -random.uniform(0, 2.5, (channels, 1))
    common = (
        power * rig.common_noise * random.lognormal(0, 1) * (hertz / _NOISE_HZ) ** -random.uniform(0, 1.5)
    )
    for line in _LINES_HZ:
        if rig.dry and random.random() < _LINE_SHARE:
            strength = power * random.lognormal(0, 1) * (np.abs(hertz - line) < _LINE_WIDTH_HZ)
            common, own = common + strength, own + strength * random.lognormal(-1, 1.5, (channels, 1))
    return own, common


def _gains(channels: int, rig: Rig, random: Generator) -> Array:
    overall, each = _DRY_GAIN_SPREADS if rig.dry else np.multiply(_GEL_GAIN_SPREADS, rig.drift)
    gains = np.multiply(random.lognormal(0, overall), random.lognormal(0, each, channels))
    return np.asarray(gains * np.where(rig.dry & (random.random(channels) < _FAINT_SHARE), _FAINT_GAIN, 1))


def _response(hertz: Array, rig: Rig, random: Generator) -> Array:
    """The amplifier's gain at each frequency, on this day: straight between the knots, in logarithms."""
    at_knots = rig.response + random.normal(0, _TILT_SPREAD * rig.drift, len(_KNOTS_HZ))
    return np.asarray(np.exp(np.interp(np.log(hertz), np.log(_KNOTS_HZ), at_knots)))
