"""Blinks, jaw clenches, raised eyebrows and closed eyes, found against the wearer's own rest.

This is the one detector: `inspect`, the signal check, the liveness challenge, hands-free use and the guard
all ask `find_events`. A ratio below is a running RMS in some band, over that channel's level at rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from models.eeg.filters import Band, band_pass
from models.eeg.hum import without_hum
from models.eeg.montage import is_numbered
from models.eeg.quality import FLAT_UV, MUSCLE_UV, rests_on_a_rail
from models.eeg.signal import LOWEST_RATE, SETTLE_SECONDS, Array, Gesture, Recording, Trial

HANDS_FREE_SECONDS = 1.5
# Muscle shows on both sides of the mains frequencies.
_MUSCLE: tuple[Band, ...] = ((25, 44), (68, 92))
BLINK_BAND: Band = (1.5, 15)
_ALPHA: Band = (8, 12)
_BROAD: Band = (2, 30)
_CLENCH_PEAK, _CLENCH_HELD, _CLENCH_ECHO, _CLENCH_SECONDS = 3.0, 2.3, 1.4, 0.6
_BLINK_RATIO, BLINK_UV, BLINK_REACH = 6.0, 50.0, 0.2
#: Eyebrows are a muscle of the forehead: its ratio is so many times that of any electrode further back.
_FOREHEAD_OVER_REST = 2.0
#: Hard blinking tenses the forehead too, but by less than this ratio, or than that of its slow waves.
_EYEBROWS_RATIO = 3.5
#: Closed eyes: alpha's ratio over the whole head, and its share of the amplitude at the back.
_ALPHA_RATIO, _ALPHA_SHARE, _CLOSED_SECONDS = 1.65, 0.6, 1.2
#: Alpha also rises by itself for a moment, so closed eyes are a command only when they last this long.
_CLOSED_COMMAND_SECONDS = 4.0
_REST_QUANTILE = 0.25
#: How far hum may raise the level of rest.
_MOST_HUM_ALLOWED = 2


@dataclass(frozen=True)
class Detection:
    kind: Gesture
    start: float
    end: float


def is_frontal(channel: str) -> bool:
    return channel.startswith(("Fp", "AF")) or channel in ("F7", "F8")


def _may_be_posterior(channel: str) -> bool:
    return channel.startswith(("O", "P")) or is_numbered(channel)


def can_show(channels: Sequence[str]) -> list[Gesture]:
    """The gestures that these electrodes tell apart. A clench reaches every electrode."""
    frontal = sum(map(is_frontal, channels))
    shown = {
        Gesture.JAW: True,
        Gesture.BLINK: frontal > 0,
        Gesture.EYEBROWS: 1 < frontal < len(channels),
        Gesture.EYES_CLOSED: any(name.startswith(("O", "PO")) for name in channels),
    }
    return [gesture for gesture, can in shown.items() if can]


def _envelope(samples: Array, rate: float, band: Band, seconds: float) -> Array:
    """Running RMS within a band, channels × samples."""
    width = max(1, min(round(seconds * rate), samples.shape[1]))
    power = np.pad(
        band_pass(samples, rate, band) ** 2, ((0, 0), (width // 2 + 1, (width - 1) // 2)), "reflect"
    )
    total = np.cumsum(power, axis=1)
    envelope: Array = np.sqrt(np.maximum(total[:, width:] - total[:, :-width], 0) / width)
    return envelope


def _muscle(samples: Array, rate: float) -> Array:
    envelopes = [_envelope(samples, rate, band, 0.3) for band in _MUSCLE if band[1] < rate / 2] or [
        0 * samples
    ]
    combined: Array = np.prod(envelopes, axis=0) ** (1 / len(envelopes))
    return combined


def _despiked(samples: Array) -> Array:
    """Without the one-sample spikes of a bad link, which would ring through every filter."""
    samples = np.nan_to_num(samples)
    padded = np.pad(samples, ((0, 0), (1, 1)), "reflect")
    nearest = np.clip(
        samples, np.minimum(padded[:, :-2], padded[:, 2:]), np.maximum(padded[:, :-2], padded[:, 2:])
    )
    usual = np.median(np.abs(np.diff(samples)), axis=1, keepdims=True)
    return np.where(np.abs(samples - nearest) > np.maximum(20 * usual, 100), nearest, samples)


def _cleaned(samples: Array, rate: float) -> Array:
    """Hum goes first: it would hide spikes, and its leakage would pass for muscle."""
    return _despiked(without_hum(np.nan_to_num(samples), rate))


def _levels(samples: Array, rate: float) -> Array:
    """(Muscle, slow waves, alpha) × channels × samples, in µV."""
    raw, samples = np.nan_to_num(samples), _cleaned(samples, rate)
    # Hum that lost packets have broken up can escape removal later, and must not pass for a clench.
    muscle = np.minimum(_muscle(_despiked(raw), rate), _MOST_HUM_ALLOWED * _muscle(samples, rate))
    return np.array(
        [muscle, _envelope(samples, rate, BLINK_BAND, 0.5), _envelope(samples, rate, _ALPHA, 1.5)]
    )


def _runs(active: Array, rate: float, shortest: float, gap: float) -> list[tuple[float, float]]:
    """Start and end of each stretch that is active, joined over short gaps."""
    runs: list[tuple[float, float]] = []
    for start, end in (
        (np.flatnonzero(np.diff(active, prepend=False, append=False)) / rate).reshape(-1, 2).tolist()
    ):
        runs.append((runs.pop()[0] if runs and start - runs[-1][1] < gap else start, end))
    return [(start, end) for start, end in runs if end - start >= shortest]


@dataclass(frozen=True, eq=False)
class Rest:
    """Each channel's quiet level in µV: the lower quartile, so gestures within the sample do not raise it."""

    live: Array
    muscle: Array
    slow: Array
    alpha: Array

    @classmethod
    def of(cls, samples: Array, rate: float) -> Self:
        """From the quiet parts of channels × samples, in µV at `rate` Hz."""
        return cls.of_pieces([samples], rate)

    @classmethod
    def of_pieces(cls, pieces: Sequence[Array], rate: float) -> Self:
        """The same for several stretches, each channels × samples in µV, that do not follow each other."""
        levels = np.concatenate([_levels(piece, rate) for piece in pieces], axis=2)
        muscle, slow, alpha = np.quantile(levels, _REST_QUANTILE, axis=2, keepdims=True) + 1e-9
        live = (slow[:, 0] > FLAT_UV) & ~rests_on_a_rail(np.nan_to_num(np.hstack(pieces)))
        return cls(live, muscle[live], slow[live], alpha[live])


def find_events(
    samples: Array, rate: float, channels: Sequence[str], rest: Rest | None = None
) -> list[Detection]:
    """Those in channels × samples (µV), in time order. Without `rest`, its own quiet parts stand for it."""
    rest = rest or Rest.of(samples, rate)
    if not rest.live.any():
        return []
    samples = _cleaned(samples[rest.live], rate)
    names = [name for name, live in zip(channels, rest.live, strict=True) if live]
    tensed = _tensed_muscles(samples, rate, rest, names)
    others = _blinks(samples, rate, rest, names) + _closed_eyes(samples, rate, rest, names)
    # A muscle shakes every band, so nothing else that starts within one is believed.
    believed = [e for e in others if not any(t.start - BLINK_REACH <= e.start <= t.end for t in tensed)]
    return sorted(tensed + believed, key=lambda event: event.start)


def _tensed_muscles(samples: Array, rate: float, rest: Rest, names: list[str]) -> list[Detection]:
    ratios, frontal = _muscle(samples, rate) / rest.muscle, np.array([is_frontal(name) for name in names])
    ordered = np.sort(ratios, axis=0)
    # A second channel must echo the strongest, or it is one loose electrode.
    strongest, second = ordered[-1], ordered[-min(2, len(ratios))]
    plain, held = strongest > _CLENCH_PEAK, (strongest > _CLENCH_HELD) & (second > _CLENCH_ECHO)
    events, tells_eyebrows = list[Detection](), Gesture.EYEBROWS in can_show(names)
    slow = _envelope(samples[frontal], rate, BLINK_BAND, 0.5) / rest.slow[frontal]
    for start, end in _runs(held, rate, _CLENCH_SECONDS, gap=0.25):
        during = np.s_[round(start * rate) : round(end * rate)]
        usual = np.median(ratios[:, during], axis=1)
        if not (tells_eyebrows and usual[frontal].max() > usual[~frontal].max()):
            if plain[during].any():
                events.append(Detection(Gesture.JAW, start, end))
        elif usual[frontal].max() > max(_EYEBROWS_RATIO, np.median(slow[:, during], axis=1).min()):
            forehead = usual[frontal].max() > _FOREHEAD_OVER_REST * usual[~frontal].max()
            events.append(Detection(Gesture.EYEBROWS if forehead else Gesture.JAW, start, end))
    return events


def _blinks(samples: Array, rate: float, rest: Rest, names: list[str]) -> list[Detection]:
    picked = [i for i, name in enumerate(names) if is_frontal(name)] or list(range(len(names)))
    limit = np.maximum(_BLINK_RATIO * rest.slow[picked], BLINK_UV)
    active = np.any((np.abs(band_pass(samples[picked], rate, BLINK_BAND)) > limit), axis=0)
    return [Detection(Gesture.BLINK, *run) for run in _runs(active, rate, 0.02, gap=BLINK_REACH)]


def _closed_eyes(samples: Array, rate: float, rest: Rest, names: list[str]) -> list[Detection]:
    # The mu rhythm over the centre of the head looks like closed eyes, so only the back of it counts.
    picked = [i for i, name in enumerate(names) if _may_be_posterior(name)]
    if not picked:
        return []
    alpha = _envelope(samples, rate, _ALPHA, 1.5)
    share = alpha[picked] / (_envelope(samples[picked], rate, _BROAD, 1.5) + 1e-9)
    # Alpha waxes and wanes at each place by itself. With the eyes closed it rises everywhere at once.
    risen = np.log(alpha / rest.alpha + 1e-9).mean(axis=0) > np.log(_ALPHA_RATIO)
    active = risen & (share > _ALPHA_SHARE).any(axis=0)
    return [Detection(Gesture.EYES_CLOSED, *run) for run in _runs(active, rate, _CLOSED_SECONDS, gap=1.0)]


def explain_noise(trial: Trial) -> Gesture | None:
    """The gesture that spoiled a noisy trial, if one stands out from the quiet around it."""
    context = trial.samples if trial.lead_in is None else np.hstack([trial.lead_in, trial.samples])
    events = find_events(trial.samples, trial.rate, [""] * len(context), Rest.of(context, trial.rate))
    kinds = {event.kind for event in events}
    if Gesture.JAW in kinds:
        return Gesture.JAW
    # Steady muscle noise has peaks too, and they are no blinks.
    calm = (
        np.median(_muscle(without_hum(trial.samples, trial.rate), trial.rate), axis=1).max() < MUSCLE_UV / 2
    )
    return Gesture.BLINK if Gesture.BLINK in kinds and calm else None


def holds_clench(samples: Array, rate: float, rest: Rest) -> bool:
    """In channels × samples (µV): of a jaw or the eyebrows, which unnamed electrodes cannot tell apart."""
    return held_gesture(find_events(samples, rate, [""] * len(samples), rest)) is not None


def held_gesture(events: Sequence[Detection]) -> Gesture | None:
    """The hands-free command: a gesture that lasts too long to be an accident."""
    least = dict.fromkeys((Gesture.JAW, Gesture.EYEBROWS), HANDS_FREE_SECONDS)
    least[Gesture.EYES_CLOSED] = _CLOSED_COMMAND_SECONDS
    return next((e.kind for e in events if e.end - e.start >= least.get(e.kind, np.inf)), None)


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
