"""A person's cued gestures on many days, as the guard and the detector see them."""

from functools import cache

import numpy as np

from acquisition.files.options import ReadOptions
from acquisition.files.reading import read_recording
from harness.data import DATA
from models.eeg.signal import Array, Gesture

KINDS = None, Gesture.BLINK, Gesture.EYES_CLOSED, Gesture.EYEBROWS, Gesture.JAW
#: For each gesture, or None for rest: trials × channels × samples.
Day = dict[Gesture | None, Array]
RATE = 250
CHANNELS = "Fp1", "Fp2", "C3", "C4", "CP1", "CP2", "PO3", "PO4"


@cache
def days() -> list[Day]:
    found = []
    for path in sorted((DATA / "gestures-days" / "a01").iterdir()):
        recording = read_recording(path, ReadOptions(all_classes=True))
        labels = np.array([cue.label for cue in recording.cues])
        trials = np.array([trial.samples for trial in recording.whole_trials()])
        found.append(
            {kind: trials[labels == label] for kind, label in zip(KINDS, dict.fromkeys(labels), strict=True)}
        )
    return found
