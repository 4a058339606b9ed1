"""Knowing a recording again by its signal, whatever its name, header or container.

A hash holds, for each channel, the signs of the first two seconds at 64 Hz, with the spectrum within 5-32 Hz
flattened. Like a replay's fingerprint it keeps timing alone, so rounding, another unit, or fewer channels in
another order change nothing. A copy that starts at another sample has another hash.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from models.eeg.signal import Array, Recording

_PREFIX = "signal:"
_SECONDS, _BAND_HZ, _BITS = 2, (5, 32), 128
#: Unrelated channels agree on half the bits, and on this many about once in 10⁹ pairs.
_AGREEING_BITS = 102
_AGREEING_CHANNELS = 2


def hash_of(recording: Recording) -> str:
    start = np.nan_to_num(recording.samples[:, : round(_SECONDS * recording.rate)])
    # Where trials are joined end to end, each brings its own offset: a step that would drown the rest.
    steps = np.diff(start)
    limit = 4 * np.median(np.abs(steps), axis=1, keepdims=True)
    steps = np.clip(steps, -limit, limit)[limit[:, 0] > 0]
    # The taper keeps hum, which is alike in many recordings, out of the band.
    spectrum = np.fft.rfft(
        steps * np.hanning(steps.shape[1]) ** 0.5, max(_BITS, round(_SECONDS * recording.rate))
    )
    hertz = np.arange(spectrum.shape[1]) / _SECONDS
    flat = spectrum / (np.abs(spectrum) + 1e-12) * ((hertz >= _BAND_HZ[0]) & (hertz < _BAND_HZ[1]))
    return _PREFIX + np.packbits(np.fft.irfft(flat, _BITS) > 0).tobytes().hex()


def _channels(one_hash: str) -> Array:
    """Channels × bytes. A file's digest, by which earlier models know it, has none."""
    bits = bytes.fromhex(one_hash.removeprefix(_PREFIX)) if one_hash.startswith(_PREFIX) else b""
    return np.frombuffer(bits, np.uint8).reshape(-1, _BITS // 8)


class KnownHashes:
    def __init__(self, hashes: Iterable[str]) -> None:
        self._hashes = list(hashes)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Every channel of every hash, and the place of the hash that it is from."""
        each = [_channels(one_hash) for one_hash in ("", *self._hashes)]
        return np.concatenate(each), np.repeat(np.arange(-1, len(self._hashes)), list(map(len, each)))

    def same_as(self, hashes: Iterable[str]) -> list[str]:
        """The known hashes that are of the same recordings as these."""
        found: list[str] = []
        for one_hash in hashes:
            (known, places), own = self._table, _channels(one_hash)
            agreeing = _BITS - np.bitwise_count(known[:, None] ^ own).sum(axis=2, dtype=int)
            counts = np.bincount(places[(agreeing >= _AGREEING_BITS).any(axis=1)])
            found += [self._hashes[place] for place in np.flatnonzero(counts >= _AGREEING_CHANNELS)]
            found += [one_hash] if (not len(own) and one_hash != _PREFIX and one_hash in self._hashes) else []
        return found
