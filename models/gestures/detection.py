"""Blinks, jaw clenches and closed eyes, found against the wearer's own rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.eeg.filters import Band, band_pass
from models.eeg.hum import without_hum
from models.eeg.montage import is_numbered
from models.eeg.quality import FLAT_UV, MUSCLE_UV, rests_on_a_rail
from models.eeg.signal import Array, Gesture, Trial

HANDS_FREE_SECONDS = 1.5
# Muscle shows on both sides of the mains frequencies.
_MUSCLE: tuple[Band, ...] = ((25, 44), (68, 92))
_BLINK: Band = (1.5, 15)
_ALPHA: Band = (8, 12)
_BROAD: Band = (2, 30)
_CLENCH_PEAK, _CLENCH_HELD, _CLENCH_ECHO, _CLENCH_SECONDS = 3.5, 2.3, 1.5, 0.6
_BLINK_RATIO, _BLINK_UV, _BLINK_REACH = 6.0, 50.0, 0.2
_ALPHA_RATIO, _ALPHA_SHARE, _CLOSED_SECONDS = 1.6, 0.6, 1.5
_REST_QUANTILE = 0.25
#: How far hum may raise the level of rest.
_MOST_HUM_ALLOWED = 2


@dataclass(frozen=True)
class Event:
    kind: Gesture
    start: float
    end: float


def is_frontal(channel: str) -> bool:
    return channel.startswith(("Fp", "AF")) or channel in ("F7", "F8")


def _may_be_posterior(channel: str) -> bool:
    return channel.startswith(("O", "P")) or is_numbered(channel)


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
        raw, samples = np.nan_to_num(samples), _cleaned(samples, rate)
        levels = (
            # Hum that lost packets have broken up can escape removal later, and must not pass for a clench.
            np.minimum(_muscle(_despiked(raw), rate), _MOST_HUM_ALLOWED * _muscle(samples, rate)),
            _envelope(samples, rate, _BLINK, 0.5),
            _envelope(samples, rate, _ALPHA, 1.5),
        )
        muscle, slow, alpha = (
            np.quantile(level, _REST_QUANTILE, axis=1, keepdims=True) + 1e-9 for level in levels
        )
        live = (slow[:, 0] > FLAT_UV) & ~rests_on_a_rail(raw)
        return cls(live, muscle[live], slow[live], alpha[live])


def find_events(
    samples: Array, rate: float, channels: Sequence[str], rest: Rest | None = None
) -> list[Event]:
    """Events in time order. Without `rest`, the recording's own quiet parts stand for it."""
    rest = rest or Rest.of(samples, rate)
    if not rest.live.any():
        return []
    samples = _cleaned(samples[rest.live], rate)
    names = [name for name, live in zip(channels, rest.live, strict=True) if live]
    clenches = _clenches(samples, rate, rest)
    others = _blinks(samples, rate, rest, names) + _closed_eyes(samples, rate, rest, names)
    # A clench shakes every band, so nothing else that starts within one is believed.
    believed = [e for e in others if not any(c.start - _BLINK_REACH <= e.start <= c.end for c in clenches)]
    return sorted(clenches + believed, key=lambda event: event.start)


def _clenches(samples: Array, rate: float, rest: Rest) -> list[Event]:
    ratios = np.sort(_muscle(samples, rate) / rest.muscle, axis=0)
    # A second channel must echo the strongest, or it is one loose electrode.
    strongest, second = ratios[-1], ratios[-min(2, len(ratios))]
    plain = (strongest > _CLENCH_PEAK) & (second > _CLENCH_ECHO)
    runs = _runs(strongest > _CLENCH_HELD, rate, _CLENCH_SECONDS, gap=0.25)
    return [Event(Gesture.JAW, a, b) for a, b in runs if plain[round(a * rate) : round(b * rate)].any()]


def _blinks(samples: Array, rate: float, rest: Rest, names: list[str]) -> list[Event]:
    picked = [i for i, name in enumerate(names) if is_frontal(name)] or list(range(len(names)))
    limit = np.maximum(_BLINK_RATIO * rest.slow[picked], _BLINK_UV)
    active = np.any((np.abs(band_pass(samples[picked], rate, _BLINK)) > limit), axis=0)
    return [Event(Gesture.BLINK, *run) for run in _runs(active, rate, 0.02, gap=_BLINK_REACH)]


def _closed_eyes(samples: Array, rate: float, rest: Rest, names: list[str]) -> list[Event]:
    # The mu rhythm over the centre of the head looks like closed eyes, so only the back of it counts.
    picked = [i for i, name in enumerate(names) if _may_be_posterior(name)]
    if not picked:
        return []
    alpha = _envelope(samples[picked], rate, _ALPHA, 1.5)
    share = alpha / (_envelope(samples[picked], rate, _BROAD, 1.5) + 1e-9)
    active = np.any(((alpha > _ALPHA_RATIO * rest.alpha[picked]) & (share > _ALPHA_SHARE)), axis=0)
    return [Event(Gesture.EYES_CLOSED, *run) for run in _runs(active, rate, _CLOSED_SECONDS, gap=1.0)]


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
    """The hands-free command: a clench too long to be an accident."""
    events = find_events(samples, rate, [""] * len(samples), rest)
    return any(e.kind is Gesture.JAW and e.end - e.start >= HANDS_FREE_SECONDS for e in events)


def project_out_blinks(samples: Array, rate: float) -> Array:
    """Apply I − uuᵀ around each blink, with u the first left singular vector of the blinks (González Gil).

    Away from blinks the signal is left alone, so the trial keeps all its spatial dimensions.
    """
    quiet = without_hum(samples, rate)
    slow = band_pass(quiet, rate, _BLINK)
    taper = np.hanning(round(2 * _BLINK_REACH * rate))
    near = np.minimum(1, np.convolve(np.abs(slow).max(axis=0) > _BLINK_UV, taper, "same") / (0.01 * rate))
    if not near.any():
        return samples
    axis = np.linalg.svd(slow[:, near > 0], full_matrices=False)[0][:, :1]
    centred = quiet - np.median(quiet, axis=1, keepdims=True)
    cleaned: Array = samples - axis @ (axis.T @ centred) * near
    return cleaned
