"""Artefacts, which make a window unlike the reference although the wearer is the same."""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from models.eeg.features import SPECTRUM_HZ, Features
from models.eeg.signal import Array, Gesture
from models.gestures.detection import Rest, find_events
from models.guard.observation import Observation

#: Everyone blinks now and then. A window is one of blinking when that takes up this share of it.
_BLINKING_SHARE = 0.4
#: The brain's own rhythms lie in the first band, and muscle shows in the second.
_RHYTHMS = (SPECTRUM_HZ >= 4) & (SPECTRUM_HZ <= 15)
_MUSCLE = (SPECTRUM_HZ >= 26) & (SPECTRUM_HZ <= 43)
#: Ratios of power, on the median channel. The score bears muscle up to the first. Beyond the second, the
#: rhythms have changed by more than the muscle accounts for.
_HARMLESS_MUSCLE, _EXPLAINED_RHYTHMS = 2.0, 2.5
#: Muscle is local when the median channel gains less than this share of what the strongest does.
_LOCAL_SHARE = 0.25
#: The ratio within which hum is unchanged, and the √Hz of noise that its estimate takes in.
_SAME_HUM, _HUM_FLOOR = 1.6, 2.0
_WINDOWS_FOR_REST = 15


class Artefact(Enum):
    NONE = auto()
    GESTURE = auto()
    #: As noisy as a clench, but not shaped like one. Another person's electrodes look like this too.
    NOISE = auto()


class ArtefactClassifier:
    def __init__(self, reference: Sequence[Observation], channels: Sequence[str]) -> None:
        sample = reference[:: max(1, len(reference) // _WINDOWS_FOR_REST)]
        self._rest = Rest.of_pieces([seen.quiet for seen in sample], sample[0].rate)
        self._channels, self._mains = channels, np.median([seen.mains for seen in reference], axis=0)
        self._usual = np.median([_densities(seen.features) for seen in reference if seen.features], axis=0)

    def of(self, seen: Observation) -> Artefact:
        events = find_events(seen.quiet, seen.rate, self._channels, self._rest)
        kinds = {event.kind for event in events}
        blinking = sum(event.end - event.start for event in events if event.kind is Gesture.BLINK)
        if blinking > _BLINKING_SHARE * seen.seconds or kinds & {Gesture.EYEBROWS, Gesture.EYES_CLOSED}:
            return Artefact.GESTURE
        if Gesture.JAW not in kinds or seen.features is None:
            return Artefact.NONE
        (rhythms, muscle), (usual_rhythms, usual_muscle) = _densities(seen.features), self._usual
        if np.median(muscle / usual_muscle) < _HARMLESS_MUSCLE:
            return Artefact.NONE
        # Muscle adds to the wearer's signal, and adds no more at low frequencies than at high ones.
        expected = usual_rhythms + np.maximum(muscle - usual_muscle, 0)
        explained = np.median(rhythms / expected) < _EXPLAINED_RHYTHMS
        # A clench is strongest by the temples. Even noise may be the wearer's too, if the hum is theirs.
        local = np.median(muscle - usual_muscle) < _LOCAL_SHARE * (muscle - usual_muscle).max()
        floor = _HUM_FLOOR * np.sqrt(muscle)
        same_hum = np.median(np.abs(np.log((seen.mains + floor) / (self._mains + floor)))) < np.log(_SAME_HUM)
        return Artefact.GESTURE if explained and (local or same_hum) else Artefact.NOISE


def _densities(features: Features) -> Array:
    """(Rhythms, muscle) × channels, in µV² a hertz."""
    return np.array([features.spectrum[:, band].mean(axis=1) for band in (_RHYTHMS, _MUSCLE)])
