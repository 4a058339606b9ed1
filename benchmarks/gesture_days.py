"""The detector and the liveness challenge on `gestures-days`: one person, and no calibration."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from random import Random

import numpy as np

from acquisition.files.options import ReadOptions
from acquisition.files.reading import read_recording
from harness.data import DATA
from harness.experiments.gesture_days import CHANNELS, KINDS, RATE, Day, days
from models.eeg.alpha import LEAST_RISE, alpha_rise, typical_spectrum
from models.eeg.fit import newest_windows
from models.eeg.hum import without_hum
from models.eeg.signal import Array, Gesture
from models.gestures import liveness
from models.gestures.detection import Detection, events_in


def spliced(pieces: Sequence[Array]) -> Array:
    """End to end, with no step in offset. Each piece loses its hum first, whose phase would jump."""
    quiet = [without_hum(piece, RATE) for piece in pieces]
    for earlier, later in pairwise(quiet):
        later += earlier[:, -3:].mean(axis=1, keepdims=True) - later[:, :3].mean(axis=1, keepdims=True)
    return np.hstack(quiet)


def found_in_trials() -> dict[Gesture | None, Counter[Gesture | str]]:
    """For each class, the trials in which `inspect` finds each gesture, and the count of `trials`."""
    counts: dict[Gesture | None, Counter[Gesture | str]] = {kind: Counter() for kind in KINDS}
    for path in sorted((DATA / "gestures-days" / "a01").iterdir()):
        recording = read_recording(path, ReadOptions(all_classes=True))
        events = events_in(recording, list(range(len(CHANNELS))))
        kinds = dict(zip(dict.fromkeys(cue.label for cue in recording.cues), KINDS, strict=True))
        for cue in recording.cues:
            inside = {e.kind for e in events if cue.onset <= e.start < cue.onset + cue.duration}
            counts[kinds[cue.label]].update([*inside, "trials"])
    return counts


def _answer(day: Day, challenge: liveness.Challenge, random: Random) -> list[Detection]:
    """Each gesture begins half a second after its prompt. It lasts 1.5 s, or closed eyes to the end."""

    def piece(kind: Gesture | None, seconds: float) -> Array:
        length = round(seconds * RATE)
        start = random.randrange(day[kind].shape[2] - length + 1)
        return random.choice(day[kind])[:, start : start + length]

    pieces = []
    for asked in challenge:
        lengths = (0.5, 2.5) if asked is Gesture.EYES_CLOSED else (0.5, 1.5, 1.0)
        pieces += map(piece, (None, asked, None), lengths) if asked else [piece(None, liveness.SLOT_SECONDS)]
    return liveness.events_of_answer(piece(None, 4), spliced(pieces), RATE, CHANNELS)


def challenge_rates(tries: int = 400) -> tuple[float, float]:
    """How often an honest answer passes, and how often it passes other challenges as a fixed recording."""
    random, honest, replayed = Random(0), [], []
    for turn in range(tries):
        challenge = liveness.draw_challenge(CHANNELS, random)
        events = _answer(days()[turn % len(days())], challenge, random)
        honest.append(liveness.passes(challenge, events))
        replayed += [liveness.passes(liveness.draw_challenge(CHANNELS, random), events) for _ in range(100)]
    return float(np.mean(honest)), float(np.mean(replayed))


def alpha_rises(kind: Gesture | None) -> list[bool]:
    """The check before enrolment: two trials of rest, and then the next two of this kind."""

    def spectrum(trials: Array) -> Array:
        return typical_spectrum([window for trial in trials for window in newest_windows(trial, RATE)])

    return [
        alpha_rise(spectrum(day[None][at : at + 2]), spectrum(day[kind][at + 2 : at + 4])) >= LEAST_RISE
        for day in days()
        for at in range(0, min(len(day[None]), len(day[kind])) - 3, 4)
    ]


def main() -> None:
    for kind in (Gesture.EYES_CLOSED, None):
        print(f"Alpha rose with {kind or 'eyes open'}: {sum(rises := alpha_rises(kind))} of {len(rises)}")
    for kind, counts in found_in_trials().items():
        print(kind or "rest", {str(found): count for found, count in counts.items()})
    print(
        "Challenge passed by honest answers {:.1%}, and by fixed recordings {:.2%}".format(*challenge_rates())
    )


if __name__ == "__main__":
    main()
