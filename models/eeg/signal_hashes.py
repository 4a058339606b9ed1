"""Knowing a recording again by its signal, whatever its name, header or container.

A hash holds, for each channel, the signs of two seconds at 64 Hz, with the spectrum within 5-32 Hz flattened.
Like a replay's fingerprint it keeps timing alone, so rounding, another unit, or fewer channels in another
order change nothing. A recording's hash is of its start, followed by those of its trials, so that it is known
by any of them. Trials that were cut at other moments have other hashes.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product

import numpy as np

from models.eeg.signal import Array, Recording

_PREFIX, _THEN = "signal:", ";"
#: A model keeps one trial in this many at least, so as many in a row always include one of them.
MOST_SKIPPED, _MOST_ROWS = 4, 70_000
_SECONDS, _BAND_HZ, _BITS = 2, (5, 32), 128
#: Unrelated channels agree on half the bits, and on this many about once in 10⁹ pairs.
_AGREEING_BITS = 102
_AGREEING_CHANNELS = 2


def hash_of(recording: Recording, starts: Sequence[int] = (), every_trial: bool = False) -> str:
    """`starts` are samples at which its trials begin, where no cues say so. To look it up, a few will do."""
    trials = [recording.samples[:, at:] for at in starts] or [trial.samples for trial in recording.trials()]
    middle = max(0, (len(trials) - MOST_SKIPPED) // 2)
    chosen = trials if every_trial else trials[middle : middle + MOST_SKIPPED]
    return _PREFIX + _THEN.join(_signs(samples, recording.rate) for samples in (recording.samples, *chosen))


def head_of(whole: str) -> str:
    """Without its trials."""
    return whole.partition(_THEN)[0]


def trial_rows(hashes: Sequence[str]) -> tuple[Array, Array]:
    """Rows × bytes, one for each channel of each trial, and each row's place among `hashes`.

    A model must stay small, so of many trials only every second or third is kept, and so on.
    """
    trials = [one.split(_THEN)[1:] for one in hashes]
    rows = sum(len(trial) for own in trials for trial in own) // (_BITS // 4)
    stride = min(max(1, -(-rows // _MOST_ROWS)), MOST_SKIPPED)
    each = [_rows(_PREFIX + "".join(own[::stride])) for own in trials]
    places = np.repeat(np.arange(len(each), dtype=np.int32), list(map(len, each)))
    return np.concatenate([_rows(""), *each])[:_MOST_ROWS], places[:_MOST_ROWS]


def _signs(samples: Array, rate: float) -> str:
    start = np.nan_to_num(samples[:, : round(_SECONDS * rate)])
    # Where trials are joined end to end, each brings its own offset: a step that would drown the rest.
    steps = np.diff(start)
    limit = 4 * np.median(np.abs(steps), axis=1, keepdims=True)
    steps = np.clip(steps, -limit, limit)[limit[:, 0] > 0]
    # The taper keeps hum, which is alike in many recordings, out of the band.
    spectrum = np.fft.rfft(steps * np.hanning(steps.shape[1]) ** 0.5, max(_BITS, round(_SECONDS * rate)))
    hertz = np.arange(spectrum.shape[1]) / _SECONDS
    flat = spectrum / (np.abs(spectrum) + 1e-12) * ((hertz >= _BAND_HZ[0]) & (hertz < _BAND_HZ[1]))
    return np.packbits(np.fft.irfft(flat, _BITS) > 0).tobytes().hex()


def _rows(whole: str) -> Array:
    """Rows × bytes. A file's digest, by which the first models know it, has none."""
    bits = bytes.fromhex(whole.removeprefix(_PREFIX).replace(_THEN, "")) if whole.startswith(_PREFIX) else b""
    return np.frombuffer(bits, np.uint8).reshape(-1, _BITS // 8)


class KnownHashes:
    def __init__(self, hashes: Iterable[str], trials: tuple[Array, Array] | None = None) -> None:
        """`trials` is what `trial_rows` gave for them."""
        self._hashes, self._trials = list(hashes), trials

    @cached_property
    def _tables(self) -> list[tuple[Array, Array]]:
        """The small one of the recordings' starts comes first."""
        each = [_rows(one) for one in ("", *self._hashes)]
        starts = np.concatenate(each), np.repeat(np.arange(-1, len(self._hashes)), list(map(len, each)))
        return [starts, *([self._trials] if self._trials else [])]

    def same_as(self, hashes: Iterable[str]) -> Iterator[str]:
        """The known hashes that are of the same recordings as these. It looks no further than asked."""
        hashes = list(hashes)
        yield from (one for one in hashes if not one.startswith(_PREFIX) and one in self._hashes)
        for (known, places), one in product(self._tables, hashes):
            low, high = np.ascontiguousarray(known).view(np.uint64).T
            agrees = np.zeros(len(known), dtype=bool)
            for own_low, own_high in _rows(one).view(np.uint64):
                agrees |= (
                    np.bitwise_count(low ^ own_low) + np.bitwise_count(high ^ own_high)
                    <= _BITS - _AGREEING_BITS
                )
            counts = np.bincount(places[agrees])
            yield from (self._hashes[place] for place in np.flatnonzero(counts >= _AGREEING_CHANNELS))
