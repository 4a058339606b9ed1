"""Which windows count as the wearer's own artefacts. The gestures that are found in them are scripted."""

from types import SimpleNamespace

import numpy as np
import pytest

from acquisition.wearers import SimulatedPerson
from models.eeg.features import SPECTRUM_HZ
from models.eeg.signal import Gesture
from models.guard.artefacts import Artefact, ArtefactClassifier

QUIET = SimulatedPerson(1, 4, 1).read(500)
BY_ONE_TEMPLE = [400, 20, 20, 20]


def window(rhythms=20, muscle=4, hum=10):
    """The first two are µV² a hertz, and `hum` is µV. `muscle` may differ by channel."""
    spectrum = np.where(SPECTRUM_HZ < 20, rhythms, np.broadcast_to(muscle, 4)[:, None])
    features = SimpleNamespace(spectrum=spectrum * ((SPECTRUM_HZ >= 4) & (SPECTRUM_HZ <= 43)))
    return SimpleNamespace(quiet=QUIET, rate=250, seconds=2.0, mains=np.full(4, hum), features=features)


@pytest.mark.parametrize(
    ("gesture", "seconds", "shows", "artefact"),
    [
        (Gesture.BLINK, 0.5, {"muscle": 40}, Artefact.NONE),
        (Gesture.BLINK, 1.0, {}, Artefact.GESTURE),
        (Gesture.EYEBROWS, 0.5, {}, Artefact.GESTURE),
        (Gesture.EYES_CLOSED, 0.5, {}, Artefact.GESTURE),
        (Gesture.JAW, 1.0, {"muscle": 6}, Artefact.NONE),
        (Gesture.JAW, 1.0, {"muscle": 40, "rhythms": 100}, Artefact.GESTURE),
        (Gesture.JAW, 1.0, {"muscle": 40, "rhythms": 150}, Artefact.NOISE),
        (Gesture.JAW, 1.0, {"muscle": 40, "hum": 20}, Artefact.GESTURE),
        (Gesture.JAW, 1.0, {"muscle": 40, "hum": 40}, Artefact.NOISE),
        (Gesture.JAW, 1.0, {"muscle": BY_ONE_TEMPLE, "hum": 100}, Artefact.GESTURE),
    ],
)
def test_a_gesture_must_explain_the_change(monkeypatch, gesture, seconds, shows, artefact):
    found = [SimpleNamespace(kind=gesture, start=0.5, end=0.5 + seconds)]
    monkeypatch.setattr("models.guard.artefacts.find_events", lambda *arguments: found)
    assert ArtefactClassifier([window()], "abcd").of(window(**shows)) is artefact
