"""Finding one stretch of signal in two files, wherever in each it lies."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from models.eeg.signal import Recording

_RUN, _ONE_IN = 16, 32
_WEIGHTS = np.random.default_rng(0).integers(1, 2**40, _RUN)
_FEWEST_SHARED, _LEAST_SHARE = 8, 0.1


def landmarks(recording: Recording) -> frozenset[int]:
    """Hashes of short runs of the liveliest channel's steps. The hash itself says which are kept."""
    row = np.argmax(np.count_nonzero(np.nan_to_num(np.diff(recording.samples[:, :2000])), axis=1))
    steps = np.round(np.clip(np.nan_to_num(np.diff(recording.samples[row])), -1e5, 1e5)).astype(np.int64)
    if len(steps) < _RUN:
        return frozenset()
    # A run that hardly moves could be anyone's.
    lively = np.convolve(np.abs(steps), np.ones(_RUN, dtype=np.int64), "valid") > _RUN
    hashes = np.convolve(steps, _WEIGHTS, "valid")[lively]
    return frozenset(hashes[hashes % _ONE_IN == 0].tolist())


def find_copies(files: Iterable[tuple[str, frozenset[int]]]) -> dict[str, str]:
    """For each file that repeats an earlier one's signal, that earlier one."""
    first_in, copies = dict[int, str](), {}
    for name, own in files:
        ((source, shared),) = Counter(
            first_in[one_hash] for one_hash in own if one_hash in first_in
        ).most_common(1) or [("", 0)]
        if shared >= max(_FEWEST_SHARED, _LEAST_SHARE * len(own)):
            copies[name] = source
        else:
            first_in |= dict.fromkeys(own, name)
    return copies
