"""Other headsets and other days for a real recording.

Speaker verification meets changing microphones the same way. What is simulated is what the spectra of
OpenBCI recordings show between days: gain, noise common to all channels, each electrode's own contact
noise, and narrow lines. Spreads are log-normal σ.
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
        count = int(min(recorded, random.choice([3, 3, 3, 4, 5, 6, 8, 8, 8])))
        order = random.permutation(recorded)
        montage = np.eye(recorded)[order[:count]]
        if drift and not dry and count < recorded and random.random() < 0.4:
            # Bipolar: each channel against an electrode that is not in the montage.
            montage -= np.eye(recorded)[random.choice(order[count:], count)]
        response = random.normal(0, 0.45) + random.normal(0, 0.25, len(_KNOTS_HZ))
        if drift and random.random() < 0.5:
            # Another reference, or other places: what a whole lab shares must not make its people alike.
            montage = (np.eye(count) + random.normal(0, 0.2 / count**0.5, (count, count))) @ montage
        quiet = 1.0 if dry else 0.1 * drift
        own, common = quiet * np.array([0.14, 0.5]) * random.lognormal(0, 0.5, 2)
        return cls(montage, response * (drift > 0), drift, dry, float(own), float(common))


def noise_band_power(windows: Array) -> float:
    hertz = np.fft.rfftfreq(windows.shape[-1], 1 / RATE)
    inside = (hertz >= _NOISE_BAND[0]) & (hertz <= _NOISE_BAND[1])
    return float(np.median((np.abs(np.fft.rfft(windows)[..., inside]) ** 2).mean(axis=-1)))


def another_day(windows: Array, rig: Rig, usual_power: float, random: Generator) -> Array:
    """Windows × channels × samples, as this rig might record them on one new day."""
    worn = rig.montage @ windows
    if not rig.drift:
        return np.asarray(worn)
    count, channels, length = worn.shape
    hertz = np.maximum(np.arange(length) * RATE / (2 * length), 1)
    bumps = random.normal(0, rig.drift * np.array([0.12, 0.06]))
    state = bumps @ np.exp(-(((hertz - np.array([[10], [20]])) / np.array([[2.5], [5]])) ** 2))
    shifted = np.eye(channels) + random.normal(0, 0.07 * rig.drift / channels**0.5, (channels, channels)) @ (
        np.eye(channels) - 1 / channels
    )
    spectrum = dct(shifted @ worn, norm="ortho") * np.exp(state)
    power = usual_power / length
    # Contact noise, with a loose electrode now and then, and the noise of an ear-clip reference.
    own = np.multiply(rig.own_noise * random.lognormal(0, 0.7), random.lognormal(0, 0.8, channels))
    own *= np.where(rig.dry & (random.random(channels) < 0.07), 15, 1)
    noise = power * own[:, None] * (hertz / 20) ** -random.uniform(0, 2.5, (channels, 1))
    common = power * rig.common_noise * random.lognormal(0, 1) * (hertz / 20) ** -random.uniform(0, 1.5)
    for line in _LINES_HZ:
        if rig.dry and random.random() < 0.4:
            strength = power * random.lognormal(0, 1) * (np.abs(hertz - line) < 0.4)
            common, noise = common + strength, noise + strength * random.lognormal(-1, 1.5, (channels, 1))
    spectrum += np.sqrt(noise) * random.standard_normal(spectrum.shape, np.float32)
    spectrum += np.sqrt(common) * random.standard_normal((count, 1, length), np.float32)
    overall, each = (0.18, 0.09) if rig.dry else (0.07 * rig.drift, 0.04 * rig.drift)
    gains = np.multiply(random.lognormal(0, overall), random.lognormal(0, each, channels))
    gains *= np.where(rig.dry & (random.random(channels) < 0.02), 0.35, 1)
    tilt = rig.response + random.normal(0, 0.04 * rig.drift, len(_KNOTS_HZ))
    response = np.exp(np.interp(np.log(hertz), np.log(_KNOTS_HZ), tilt))
    return np.asarray(idct(spectrum * response * gains[:, None], norm="ortho"))
