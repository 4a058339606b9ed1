"""Mains hum, removed where it really lies.

The grid and a board's clock both wander, so hum is a line within about 0.3 Hz of 50 or 60 Hz whose
amplitude and phase drift. A signal without such a line is left exactly as it is.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander

from models.eeg.signal import LOWEST_RATE, WINDOW_SECONDS, Array

MAINS_HZ = (50.0, 60.0)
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


@lru_cache(maxsize=32)
def _drifting_lines(length: int, rate: float, mains: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """For the first of `mains`, fitted together with any other: the Legendre terms P (terms × samples),
    the basis B = [P cos ωt; P sin ωt], and what takes a signal's second differences to B's weights.

    Fitting differences keeps slow waves, which are far larger than the noise near 50 Hz, out of the fit.
    """
    degree = max(_LEAST_DEGREE, round(_DEGREE_A_SECOND * length / rate))
    terms = legvander(np.linspace(-1, 1, length), degree).T
    basis = np.vstack(
        [terms * wave(_phase(length, rate, hertz)) for hertz in mains for wave in (np.cos, np.sin)]
    )
    own = 2 * len(terms)
    return terms, basis[:own], np.linalg.pinv(np.diff(basis, 2), rtol=1e-6)[:, :own]


def _phase(length: int, rate: float, hertz: float) -> Array:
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
    """The hum in a window of 1 to 4 s: channels × samples in and out, in µV."""
    hum, length = np.zeros(window.shape), window.shape[1]
    waiting = list(MAINS_HZ) if length > 0.9 * rate and rate >= LOWEST_RATE else []
    while waiting and (found := _humming(window - hum, rate, waiting)):
        hertz, channels = next(iter(found.items()))
        waiting, rest = [other for other in found if other != hertz], (window - hum)[channels]
        if len(jumps := _phase_jumps(rest, rate, hertz)):
            hum[channels] += _broken_line(rest, rate, hertz, jumps)
            continue
        terms, basis, inverse = _drifting_lines(length, rate, tuple(found))
        weights = np.diff(rest, 2) @ inverse
        envelopes = (weights[:, : len(terms)] - 1j * weights[:, len(terms) :]) @ terms
        strongest = envelopes[np.abs(envelopes).sum(axis=1).argmax()]
        remainder = window - hum
        remainder[channels] -= weights @ basis
        hum += (harmonics := _harmonics(remainder, rate, hertz, strongest))
        hum[channels] += np.diff(rest - harmonics[channels], 2) @ inverse @ basis
    return hum


def _wander(envelope: Array) -> Array:
    """The phase, in radians, by which the hum leads its nominal frequency."""
    terms, trust = legvander(np.linspace(-1, 1, len(envelope)), 3), np.hanning(len(envelope)) ** 0.5
    smooth: Array = terms @ np.linalg.lstsq(terms * trust[:, None], np.unwrap(np.angle(envelope)) * trust)[0]
    return smooth


def _harmonics(rest: Array, rate: float, hertz: float, envelope: Array) -> Array:
    """Harmonic k follows the mains' amplitude and k times its phase; `envelope` is complex, one a sample.

    An alias may lie among the brain's rhythms, so it is taken out only where it stands out along one of the
    channels' principal axes. The fit takes the EEG of that frequency with it. Spectrum interpolation (Leske
    and Dalal 2019) puts as much back: x √2 cos 2πδt brings the signal at ± δ onto the line. All channels are
    treated alike, or their small differences would be drowned.
    """
    orders: dict[float, list[int]] = defaultdict(list)
    for order in _HARMONIC_PROMINENCE:
        alias = round(alias_of(order * hertz, rate))
        if min(alias, abs(alias - alias_of(hertz, rate))) > _NEAREST_ALIAS_HZ:
            orders[alias].append(order)
    axes = np.linalg.eigh(np.diff(rest) @ np.diff(rest).T)[1]
    rest, length, lines = axes.T @ rest, rest.shape[1], np.zeros(rest.shape)
    phase = _phase(length, rate, hertz) + _wander(envelope)
    true_hertz = (phase[-1] - phase[0]) / (length - 1) * rate / (2 * np.pi)
    for some in orders.values():
        turns, steps = np.outer(some, phase), np.diff(rest - lines)
        basis = np.vstack([np.cos(turns), np.sin(turns)]) * np.abs(envelope)
        line = _fitted(steps, basis)
        near = _bins(length - 1, rate, round(4 * some[0] * true_hertz) / 4, _BESIDE_HARMONIC)
        noise = _power(steps - np.diff(line))[:, near].mean(axis=1) * len(basis) + 1e-18
        prominence = (np.square(np.diff(line)).sum(axis=1) / noise).max()
        if prominence <= _HARMONIC_PROMINENCE[some[0]]:
            continue
        if prominence > _DRIFTING_PROMINENCE:
            line = _fitted(steps, basis := np.vstack([basis, basis * np.linspace(-1, 1, length)]))
        beside = (steps - np.diff(line)) * np.sqrt(2) * np.cos(_phase(length - 1, rate, _FILLED_FROM_HZ))
        lines += line - _fitted(beside, basis)
    return np.asarray(axes @ lines)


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
    limit = max(_JUMP_DEVIATIONS * 1.4826 * np.median(breaks), _JUMP_SHARE * np.sqrt(2) * loudest.std())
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
