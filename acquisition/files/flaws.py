"""What a file says is wrong with its own signal. Every reader hands that over in `Contents`, and here it
counts.
"""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from acquisition.files.inference import lost_by_clock, paused_by_clock
from acquisition.files.options import Contents, ReadOptions
from models.eeg.signal import WINDOW_SECONDS, Array
from models.pad.flashes import PAUSE_SECONDS

#: So many steps between samples tell that one trial goes on in another, to this share of their size.
_MATCHED_STEPS, _MATCH_TOLERANCE = 16, 0.01


def leave_bad_channels_out(contents: Contents, options: ReadOptions) -> None:
    if not (bad := [row for row, label in enumerate(contents.labels) if label in contents.bad_channels]):
        return
    names = ", ".join(contents.labels[row] for row in bad)
    contents.note("Not used, since the recording marks them as bad: {channels}.", channels=names)
    # Where channels are chosen by number, dropping one would shift the rest.
    if options.keep_bad or options.channels or options.montage:
        contents.samples[bad] = np.nan
    else:
        contents.keep([row for row in range(len(contents.labels)) if row not in bad])


def lost_samples(contents: Contents, rate: float) -> Array | None:
    """As `Recording.lost`. A join or a bad stretch counts as a second lost, which spoils any window."""
    lost, count = contents.lost, contents.samples.shape[1]
    if lost is None:
        lost = lost_by_clock(contents, rate)
    elif (paused := paused_by_clock(contents, rate)) is not None:
        lost = np.where(paused > PAUSE_SECONDS * rate, np.maximum(lost, paused), lost)
    if lost is not None and lost.any():
        contents.note(
            "It has {count} gaps, where packets were lost or it paused: {share:.1%} of its time.",
            count=int(np.count_nonzero(lost)),
            share=lost.sum() / (lost.sum() + len(lost)),
        )
    spoiled = np.zeros(count, dtype=bool)
    if joins := sorted({round(at) for at in contents.joins if 0 < round(at) < count}):
        spoiled[joins] = True
        contents.note("It was joined at {count} places. No trial across one is used.", count=len(joins))
    # As MNE has it.
    bad = [one for one in contents.annotations if one.label.lower().startswith("bad")]
    if bad := [
        one for one in bad if not contents.trial_length and (one.length or one.start not in contents.joins)
    ]:
        for one in bad:
            spoiled[max(0, round(one.start)) : max(0, round(one.start + max(one.length, 1)))] = True
        contents.note("It marks {count} stretches as bad. No trial that touches one is used.", count=len(bad))
    return np.maximum(0 if lost is None else lost, rate * spoiled) if spoiled.any() else lost


def leave_overlapping_trials_out(contents: Contents, rate: float) -> None:
    """Ready-cut trials that share their scored samples would count one stretch of signal several times."""
    if not (length := contents.trial_length) or length <= 2 * _MATCHED_STEPS:
        return
    trials = contents.samples.reshape(len(contents.samples), -1, length)
    steps = np.diff(trials[np.nan_to_num(trials[:, 0].std(axis=1)).argmax()].astype(float))
    scored, kept = min(length, round(WINDOW_SECONDS * rate)), [0]
    for number in range(1, len(steps)):
        start, earlier = steps[number, :_MATCHED_STEPS], sliding_window_view(steps[kept[-1]], _MATCHED_STEPS)
        # A tone would match at every period.
        if (np.abs(earlier[1:scored] - start).max(axis=1) < _MATCH_TOLERANCE * start.std()).sum() != 1:
            kept.append(number)
    if len(kept) < len(steps):
        contents.note(
            "{count} of its {total} trials overlap an earlier one, and are left out.",
            count=len(steps) - len(kept),
            total=len(steps),
        )
        places = {number * length: place * length for place, number in enumerate(kept)}
        contents.samples = trials[:, kept].reshape(len(trials), -1)
        contents.annotations = [
            replace(one, start=places[int(one.start)]) for one in contents.annotations if one.start in places
        ]
