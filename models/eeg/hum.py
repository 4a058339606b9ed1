"""Mains hum, removed where it really lies.

The grid and a board's clock both wander, so hum is a line within about 0.3 Hz of 50 or 60 Hz whose
amplitude and phase drift. On one channel, with ω the nominal mains in radians a sample and Pⱼ the Legendre
polynomials over the window, it is

    hum[n] = Σⱼ Pⱼ[n] (aⱼ cos ωn + bⱼ sin ωn)        a and b in µV, fitted by least squares

`hum_in` takes four steps, and leaves a signal without such a line exactly as it is:

1. `_humming` finds which mains frequencies stand out of the spectrum, and on which channels.
2. `_phase_jumps` looks for lost packets. With any, `_broken_line` fits each piece by itself.
3. Otherwise `_DriftingLine` fits the formula above.
4. `_harmonics` takes out the multiples of that line, and the line is fitted again without them.

Every fit is made on differences of neighbouring samples (`steps`), in which slow waves, far larger than the
noise near the mains, count little. Signals are channels × samples, in µV.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.polynomial.legendre import legvander

from models.eeg.signal import LOWEST_RATE, MAD_TO_SIGMA, WINDOW_SECONDS, Array, Trial

MAINS_HZ = (50.0, 60.0)
_SHORTEST_SECONDS = 0.9
#: Over 2 s, a Legendre series of degree 6 follows an offset of 0.3 Hz to 2 parts in 10,000.
_DEGREE_A_SECOND, _LEAST_DEGREE = 3, 4
#: A line's power over that of the spectrum beside it. Noise alone seldom reaches it.
_MAINS_PROMINENCE = 6.0
#: The same for each harmonic. The fourth is rare, and 60 Hz puts it on the alpha peak at 125 and 250 Hz.
_HARMONIC_PROMINENCE = {2: 6.0, 3: 6.0, 4: 30.0, 5: 12.0}
#: A harmonic this plain may also drift on its own.
_DRIFTING_PROMINENCE = 50.0
#: How far from a line its own power, and the spectrum beside it, are read, in Hz.
_ON_THE_LINE, _BESIDE_MAINS, _BESIDE_HARMONIC = (0.0, 0.8), (2.0, 12.0), (0.4, 2.1)
#: An alias this near to 0 Hz or to the mains is left to the fit of the drift or of the mains.
_NEAREST_ALIAS_HZ = 1.5
#: The gap that a harmonic leaves is filled from this far on either side, clear of the fit's own width.
_FILLED_FROM_HZ = 1.5
#: A phase jump stands this far above the usual sample, and reaches this share of the hum's amplitude.
_JUMP_DEVIATIONS, _JUMP_SHARE = 5.0, 0.12


def alias_of(hertz: float, rate: float) -> float:
    """Where a frequency appears once it is sampled: |f − rate × round(f / rate)|."""
    return abs(hertz - rate * round(hertz / rate))


class _DriftingLine(NamedTuple):
    """The least-squares fit of one mains frequency to windows of one length."""

    #: Terms × samples: the Legendre polynomials P.
    terms: Array
    #: (2 × terms) × samples: P cos ωn, and then P sin ωn.
    basis: Array
    #: (Samples − 2) × (2 × terms): from a signal's second differences to its weights a and b.
    inverse: Array

    def weights(self, window: Array) -> Array:
        """Channels × (2 × terms), in µV."""
        weights: Array = np.diff(window, 2) @ self.inverse
        return weights

    def loudest_envelope(self, weights: Array) -> Array:
        """Σⱼ Pⱼ (aⱼ − i bⱼ) of the loudest channel: its modulus is the amplitude, and its angle the phase."""
        cosines, sines = np.split(weights, 2, axis=1)
        envelopes = (cosines - 1j * sines) @ self.terms
        return np.asarray(envelopes[np.abs(envelopes).sum(axis=1).argmax()])


@lru_cache(maxsize=32)
def _drifting_line(length: int, rate: float, mains: tuple[float, ...]) -> _DriftingLine:
    """Of the first of `mains`. Any other is fitted along with it, so that neither leaks into the other."""
    degree = max(_LEAST_DEGREE, round(_DEGREE_A_SECOND * length / rate))
    terms = legvander(np.linspace(-1, 1, length), degree).T
    basis = np.vstack(
        [terms * wave(_phase(length, rate, hertz)) for hertz in mains for wave in (np.cos, np.sin)]
    )
    own = 2 * len(terms)
    return _DriftingLine(terms, basis[:own], np.linalg.pinv(np.diff(basis, 2), rtol=1e-6)[:, :own])


def _phase(length: int, rate: float, hertz: float) -> Array:
    """ωn, in radians."""
    return 2 * np.pi * hertz / rate * np.arange(length)


@lru_cache(maxsize=256)
def _bins(length: int, rate: float, hertz: float, reach: tuple[float, float]) -> Array:
    """Those that lie within `reach` on either side of a line."""
    distance = np.abs(np.fft.rfftfreq(length, 1 / rate) - alias_of(hertz, rate))
    return np.flatnonzero((distance >= reach[0]) & (distance <= reach[1]))


@lru_cache(maxsize=8)
def _taper(length: int) -> Array:
    return np.asarray(np.hanning(length) / np.linalg.norm(np.hanning(length)))


def _power(steps: Array) -> Array:
    """Channels × bins: the energy that noise like this puts into any one direction of a fit."""
    power: Array = np.abs(np.fft.rfft(steps * _taper(steps.shape[1]))) ** 2
    return power


def _humming(window: Array, rate: float, mains: Sequence[float]) -> dict[float, Array]:
    """The mains frequencies that stand out, loudest first, and on which channels."""
    power, length, found = _power(np.diff(window)), window.shape[1] - 1, []
    for hertz in mains:
        line = power[:, _bins(length, rate, hertz, _ON_THE_LINE)].mean(axis=1)
        beside = np.sort(power[:, _bins(length, rate, hertz, _BESIDE_MAINS)])
        # The median of exponentially distributed powers is ln 2 of their mean.
        if (channels := line > _MAINS_PROMINENCE * beside[:, beside.shape[1] // 2] / np.log(2)).any():
            found.append((-line[channels].sum(), hertz, channels))
    return {hertz: channels for _, hertz, channels in sorted(found)}


def hum_in(window: Array, rate: float) -> Array:
    """The hum in a window of 1 to 4 s. Both are channels × samples, in µV."""
    hum, length = np.zeros(window.shape), window.shape[1]
    waiting = list(MAINS_HZ) if length > _SHORTEST_SECONDS * rate and rate >= LOWEST_RATE else []
    while waiting and (found := _humming(window - hum, rate, waiting)):
        hertz, channels = next(iter(found.items()))
        waiting, remainder = [other for other in found if other != hertz], window - hum
        humming = remainder[channels]
        if len(jumps := _phase_jumps(humming, rate, hertz)):
            hum[channels] += _broken_line(humming, rate, hertz, jumps)
            continue
        line = _drifting_line(length, rate, tuple(found))
        weights = line.weights(humming)
        remainder[channels] -= weights @ line.basis
        harmonics = _harmonics(remainder, rate, hertz, line.loudest_envelope(weights))
        hum += harmonics
        hum[channels] += line.weights(humming - harmonics[channels]) @ line.basis
    return hum


def _wander(envelope: Array) -> Array:
    """The radians by which the hum leads its nominal frequency: a cubic that trusts the ends least."""
    terms, trust = legvander(np.linspace(-1, 1, len(envelope)), 3), np.hanning(len(envelope)) ** 0.5
    smooth: Array = terms @ np.linalg.lstsq(terms * trust[:, None], np.unwrap(np.angle(envelope)) * trust)[0]
    return smooth


def _orders_by_alias(hertz: float, rate: float) -> list[list[int]]:
    """The harmonics to look for. Those that alias onto one frequency have to be fitted together."""
    orders: dict[float, list[int]] = defaultdict(list)
    for order in _HARMONIC_PROMINENCE:
        alias = round(alias_of(order * hertz, rate))
        if min(alias, abs(alias - alias_of(hertz, rate))) > _NEAREST_ALIAS_HZ:
            orders[alias].append(order)
    return list(orders.values())


def _harmonics(rest: Array, rate: float, hertz: float, envelope: Array) -> Array:
    """The harmonics in a signal whose mains line is gone. `envelope` is that line's, complex, one a sample.

    They are fitted along the channels' principal axes, where a harmonic that all channels share stands out
    most. All axes are treated alike, or the channels' small differences would be drowned.
    """
    axes = np.linalg.eigh(np.diff(rest) @ np.diff(rest).T)[1]
    rotated, lines = axes.T @ rest, np.zeros(rest.shape)
    phase = _phase(rest.shape[1], rate, hertz) + _wander(envelope)
    for orders in _orders_by_alias(hertz, rate):
        lines += _harmonic(np.diff(rotated - lines), rate, orders, np.abs(envelope), phase)
    return np.asarray(axes @ lines)


def _harmonic(steps: Array, rate: float, orders: list[int], amplitude: Array, phase: Array) -> Array | float:
    """Harmonic k is amplitude × (a cos kφ + b sin kφ), with φ the mains' `phase`; 0 unless it stands out.

    Its alias may lie among the brain's rhythms, and the fit takes the EEG of that frequency with it. Spectrum
    interpolation (Leske and Dalal 2019) puts as much back: x √2 cos 2πδt brings the signal at ± δ onto it.
    """
    length, turns = len(phase), np.outer(orders, phase)
    basis = np.vstack([np.cos(turns), np.sin(turns)]) * amplitude
    line = _fitted(steps, basis)
    mains_hertz = (phase[-1] - phase[0]) / (length - 1) * rate / (2 * np.pi)
    # To a quarter of a hertz, so that the cache of bins is met again.
    near = _bins(length - 1, rate, round(4 * orders[0] * mains_hertz) / 4, _BESIDE_HARMONIC)
    by_chance = _power(steps - np.diff(line))[:, near].mean(axis=1) * len(basis) + 1e-18
    prominence = (np.square(np.diff(line)).sum(axis=1) / by_chance).max()
    if prominence <= _HARMONIC_PROMINENCE[orders[0]]:
        return 0.0
    if prominence > _DRIFTING_PROMINENCE:
        basis = np.vstack([basis, basis * np.linspace(-1, 1, length)])
        line = _fitted(steps, basis)
    beside = (steps - np.diff(line)) * np.sqrt(2) * np.cos(_phase(length - 1, rate, _FILLED_FROM_HZ))
    return np.asarray(line - _fitted(beside, basis))


def _fitted(steps: Array, basis: Array, ridge: float = 1e-6) -> Array:
    """Channels × samples: the mix of `basis` (terms × samples) whose differences are nearest to `steps`."""
    slopes = np.diff(basis)
    gram = slopes @ slopes.T
    gram += (ridge * gram.trace() / len(gram) + 1e-18) * np.eye(len(gram))
    mix: Array = np.linalg.solve(gram, slopes @ steps.T).T @ basis
    return mix


def _phase_jumps(window: Array, rate: float, hertz: float) -> Array:
    """The samples at which the hum breaks, as it does where a packet was lost.

    x[n−1] − 2 cos ω × x[n] + x[n+1] is zero along a sinusoid, and has a spike at a break.
    """
    bends = np.diff(window, 2)
    loudest = bends[np.vecdot(bends, bends).argmax()]
    turn = 2 * np.cos(2 * np.pi * hertz / rate)
    breaks = np.abs(loudest[:-2] - turn * loudest[1:-1] + loudest[2:])
    limit = max(_JUMP_DEVIATIONS * MAD_TO_SIGMA * np.median(breaks), _JUMP_SHARE * np.sqrt(2) * loudest.std())
    padded = np.pad(breaks, 2)
    nearby = np.max([padded[at : at + len(breaks)] for at in range(5)], axis=0)
    return np.flatnonzero((breaks > limit) & (breaks == nearby)) + 2


def _broken_line(window: Array, rate: float, hertz: float, jumps: Array) -> Array:
    """A sinusoid of its own between each two jumps. The three samples at a jump are each free."""
    length = window.shape[1]
    phase, at = _phase(length, rate, hertz), np.arange(length)
    rows = [np.eye(length)[np.unique(np.clip(jumps[:, None] + [-1, 0, 1], 0, length - 1))]]
    for start, end in zip([0, *jumps], [*jumps, length], strict=True):
        degree = round(_DEGREE_A_SECOND * (end - start) / rate)
        terms = legvander(2 * (at - start) / (end - start) - 1, degree).T * ((at >= start) & (at < end))
        rows += [terms * np.cos(phase), terms * np.sin(phase)]
    return _fitted(np.diff(window), np.vstack(rows), ridge=1e-4)


def without_hum(samples: Array, rate: float) -> Array:
    """Channels × samples of any length, in µV. Overlapping windows are fitted apart and cross-faded."""
    length, width = samples.shape[1], round(WINDOW_SECONDS * rate)
    if length <= 2 * width:
        return np.asarray(samples - hum_in(samples, rate))
    hum, total = np.zeros(samples.shape), np.zeros(length)
    fade = np.hanning(width + 2)[1:-1] ** 2
    for start in (*range(0, length - width, 3 * width // 4), length - width):
        hum[:, start : start + width] += fade * hum_in(samples[:, start : start + width], rate)
        total[start : start + width] += fade
    hum /= -total
    hum += samples
    return hum


_quiet: WeakKeyDictionary[Trial, Array] = WeakKeyDictionary()


def quiet_samples(window: Trial) -> Array:
    """Its finite samples without hum. The gate, the features and the replay check share this one fit."""
    if window not in _quiet:
        _quiet[window] = without_hum(window.finite, window.rate)
    return _quiet[window]
