"""What was understood of a recording, as data and as a plot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from db.private_files import writing_chosen
from models.accounts.policy import QUICK_ENROLMENT_TRIALS
from models.eeg.diagnosis import why_unusable
from models.eeg.features import Features
from models.eeg.filters import band_pass
from models.eeg.fit import fit_advice, fit_of
from models.eeg.montage import (
    DEFAULT_MONTAGE,
    check_channel_count,
    check_rate,
    choose_channels,
    scalp_channels,
)
from models.eeg.quality import Fault, assess_recording, fault_of_run
from models.eeg.signal import Hand, Recording
from models.eeg.wearing import NOT_ON_A_HEAD, mostly_off_the_head
from models.errors import InputError
from models.gestures.detection import events_in
from models.scoring.screening import screen

_MOST_EVENT_CHANNELS = 64
_MOST_PLOTTED = 16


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
    if len(good) >= QUICK_ENROLMENT_TRIALS and (fault := fault_of_run(good)):
        faults[fault] += len(good)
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
    grades = dict(zip(recording.channels, fit_of(recording), strict=True))
    scalp, unworn = scalp_channels(recording.channels, qualities), mostly_off_the_head(recording.windows())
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
                "contact": grades[name],
            }
            for name, quality in zip(recording.channels, qualities, strict=True)
        },
        "worn": not unworn,
        "fit_advice": [NOT_ON_A_HEAD] if unworn else fit_advice(grades),
        "events": [asdict(event) for event in events_in(recording, scalp[:_MOST_EVENT_CHANNELS])],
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
    with writing_chosen(path, failure=InputError) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=110)
