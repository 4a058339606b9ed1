"""The gestures in a whole recording."""

from itertools import pairwise

import numpy as np

from models.eeg.signal import LOWEST_RATE, SETTLE_SECONDS, Recording
from models.gestures.detection import Detection, Rest, find_events

_VALUES_A_STRETCH, _OVERLAP_SECONDS = 400_000, 8
_MOST_TRIALS_FOR_REST = 200


def events_in(recording: Recording, rows: list[int]) -> list[Detection]:
    """On these channels, a stretch at a time, each against its own rest."""
    rate, length = recording.rate, recording.samples.shape[1]
    if not rows or rate < LOWEST_RATE or recording.seconds < 3 * SETTLE_SECONDS:
        return []
    if recording.trial_length:
        return _in_ready_cut_trials(recording.picking(rows), recording.trial_length)
    names = [recording.channels[row] for row in rows]
    first = round(SETTLE_SECONDS * rate)
    overlap = round(_OVERLAP_SECONDS * rate)
    stretches = -(-length // max(_VALUES_A_STRETCH // len(rows), 3 * overlap))
    events = []
    for start, end in pairwise(np.linspace(first, length, stretches + 1).astype(int).tolist()):
        begin = max(first, start - overlap)
        found = find_events(recording.samples[rows, begin : end + overlap], rate, names)
        events += [
            Detection(e.kind, round(e.start + begin / rate, 2), round(e.end + begin / rate, 2))
            for e in found
            if start <= round(e.start * rate) + begin < end
        ]
    return events


def _in_ready_cut_trials(recording: Recording, length: int) -> list[Detection]:
    """Times are as if the trials lay end to end. Each is searched by itself, against the file's rest."""
    rate, starts = recording.rate, range(0, recording.samples.shape[1], length)
    trials = [recording.samples[:, at : at + length] for at in starts]
    rest = Rest.of_pieces(trials[:: -(-len(trials) // _MOST_TRIALS_FOR_REST)], rate)
    return [
        Detection(event.kind, round(event.start + at / rate, 2), round(event.end + at / rate, 2))
        for at, trial in zip(starts, trials, strict=True)
        for event in find_events(trial, rate, recording.channels, rest)
    ]
