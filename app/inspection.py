"""What was understood of a recording, as data and as a plot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from db.private_files import writing_chosen
from models.accounts.policy import QUICK_ENROLMENT_TRIALS
from models.eeg.diagnosis import why_unusable
from models.eeg.features import Features
from models.eeg.filters import band_pass
from models.eeg.montage import (
    DEFAULT_MONTAGE,
    check_channel_count,
    check_rate,
    choose_channels,
    scalp_channels,
)
from models.eeg.quality import Fault, assess_recording, looks_like_eeg
from models.eeg.signal import LOWEST_RATE, SETTLE_SECONDS, Hand, Recording
from models.errors import InputError
from models.gestures.detection import Event, find_events
from models.scoring.screening import screen

_MOST_EVENT_CHANNELS = 64
_MOST_PLOTTED = 16
_VALUES_A_STRETCH, _OVERLAP_SECONDS = 400_000, 8


def _events(recording: Recording, rows: list[int]) -> list[Event]:
    """A stretch at a time, each against its own rest. Ready-cut trials have no time line, and no events."""
    rate, length = recording.rate, recording.samples.shape[1]
    if recording.trial_length or not rows or rate < LOWEST_RATE or recording.seconds < 3 * SETTLE_SECONDS:
        return []
    names, first, overlap = (
        [recording.channels[row] for row in rows],
        round(SETTLE_SECONDS * rate),
        round(_OVERLAP_SECONDS * rate),
    )
    stretches = -(-length // max(_VALUES_A_STRETCH // len(rows), 3 * overlap))
    events = []
    for start, end in pairwise(np.linspace(first, length, stretches + 1).astype(int).tolist()):
        begin = max(first, start - overlap)
        found = find_events(recording.samples[rows, begin : end + overlap], rate, names)
        events += [
            Event(e.kind, round(e.start + begin / rate, 2), round(e.end + begin / rate, 2))
            for e in found
            if start <= round(e.start * rate) + begin < end
        ]
    return events


def _usable(recording: Recording, preferred: Sequence[str] | None) -> dict[str, Any]:
    """As `enroll` would find it."""
    try:
        check_rate(recording.rate)
        used = recording if preferred is None else choose_channels(recording, preferred)
        check_channel_count(used.channels)
    except InputError as error:
        return {
            "usable_trials": 0,
            "used_channels": [],
            "channel_notes": [],
            "unusable": {},
            "why_unusable": [str(error)],
        }
    screened = [screen(trial) for trial in used.trials()]
    good = [trial for trial in screened if isinstance(trial, Features)]
    faults = Counter(trial for trial in screened if isinstance(trial, Fault))
    if len(good) >= QUICK_ENROLMENT_TRIALS and not looks_like_eeg(good):
        faults[Fault.NOT_EEG] += len(good)
    return {
        "usable_trials": len(screened) - faults.total(),
        "used_channels": used.channels,
        "channel_notes": [str(note) for note in used.notes[len(recording.notes) :]],
        "unusable": dict(faults),
        "why_unusable": [
            f"{count} trials: {why_unusable(used, fault)}" for fault, count in faults.most_common()
        ],
    }


def describe(recording: Recording, preferred: Sequence[str] | None = DEFAULT_MONTAGE) -> dict[str, Any]:
    """`preferred` is the workstation's montage; None where the channels were chosen already."""
    trials = recording.trials()
    hands = Counter(trial.hand for trial in trials)
    qualities = assess_recording(recording)
    scalp = scalp_channels(recording.channels, qualities)
    return {
        "format": recording.format,
        "sampling_rate": recording.rate,
        "channels": recording.channels,
        "samples": recording.samples.shape[1],
        "seconds": round(recording.seconds, 3),
        "trials": {hand.value: hands[hand] for hand in Hand},
        "plain_windows": hands[None],
        **_usable(recording, preferred),
        "quality": {
            name: {
                "state": quality.state,
                "rms_uv": round(quality.rms, 2),
                "mains_uv": round(quality.mains, 2),
            }
            for name, quality in zip(recording.channels, qualities, strict=True)
        },
        "events": [asdict(event) for event in _events(recording, scalp[:_MOST_EVENT_CHANNELS])],
        "notes": [str(note) for note in recording.notes],
    }


def plot(recording: Recording, path: Path) -> None:
    """Traces within 1-40 Hz and spectra of the first channels. The file's ending picks the format."""
    from matplotlib.figure import Figure
    from scipy.signal import welch

    shown = recording.picking(list(range(min(len(recording.channels), _MOST_PLOTTED))))
    samples, rate = shown.joined(), shown.rate
    figure = Figure((13, 2.5 + 0.4 * len(samples)), layout="constrained")
    traces, spectra = figure.subplots(1, 2, width_ratios=(2, 1))
    passed = np.vstack([band_pass(row[None], rate, (1, 40), order=8) for row in samples])
    gap = max(float(np.quantile(np.abs(passed), 0.99)) * 2.5, 1.0)
    step = max(1, passed.shape[1] // 100_000)
    for row, signal in enumerate(np.clip(passed[:, ::step], -gap, gap)):
        traces.plot(np.arange(len(signal)) * step / rate, signal - row * gap, linewidth=0.5)
    traces.set_yticks(-gap * np.arange(len(samples)), shown.channels, parse_math=False)
    traces.set(xlabel="Seconds", title=f"1-40 Hz, {gap:.0f} µV between traces")
    hertz, power = welch(samples, rate, nperseg=min(samples.shape[1], round(2 * rate)), average="median")
    spectra.semilogy(hertz, np.maximum(power.T, 1e-4), linewidth=0.8)
    spectra.set(xlabel="Hz", ylabel="µV² / Hz", xlim=(0, min(rate / 2, 70)), title="Spectra")
    with writing_chosen(path, private=False) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=110)
