"""Gesture detection and the liveness challenge on real recordings."""

from random import Random

import numpy as np

from acquisition.files import ReadOptions, read_recording
from harness.data import DATA
from harness.experiments.gestures import (
    CUED,
    LAG_SECONDS,
    Counts,
    cued_gestures,
    overlaps,
    recordings,
    replay_pass_rate,
)
from models.eeg.signal import Array, Gesture, Recording
from models.gestures import liveness
from models.gestures.detection import find_events


def closed_eyes() -> Counts:
    """Against the video labels of the EEG Eye State set, less closures under 1.5 s."""
    path = DATA / "gestures" / "emotiv_eye_state.csv"
    recording = read_recording(path, ReadOptions(rate=128))
    events = [
        e for e in find_events(recording.samples, 128, recording.channels) if e.kind is Gesture.EYES_CLOSED
    ]
    closed = np.loadtxt(path, delimiter=",", skiprows=1, usecols=-1) > 0
    spans = (np.flatnonzero(np.diff(closed, prepend=False, append=False)) / 128).reshape(-1, 2)
    spans = [(start, end) for start, end in spans if end - start >= 1.5]
    found = sum(any(overlaps(event, *span) for event in events) for span in spans)
    false = sum(not any(overlaps(event, *span) for span in spans) for event in events)
    return Counts(len(spans), found, false, (~closed).sum() / 128 / 60)


def _piece(recording: Recording, start: float, seconds: float) -> Array:
    return recording.samples[:, round(start * recording.rate) :][:, : round(seconds * recording.rate)]


def spliced_pass_rate(tries: int = 300) -> float:
    """Honest answers, spliced from one person's rest and 1.5 s of their cued clenches."""
    random, passed = Random(0), 0
    for _ in range(tries):
        recording, _ = random.choice(recordings())
        challenge = liveness.draw_challenge(recording.channels, random)
        clenches = [cue.onset + LAG_SECONDS for cue in recording.cues if cue.hand is CUED[Gesture.JAW]]
        answer = rest = _piece(recording, random.uniform(5, recording.cues[0].onset - 5), 4)
        for asked in challenge:
            still = _piece(recording, random.uniform(5, recording.cues[0].onset - 4), liveness.SLOT_SECONDS)
            before, middle, after = np.split(
                still, [round(0.5 * recording.rate), round(2 * recording.rate)], axis=1
            )
            for piece in (
                before,
                _piece(recording, random.choice(clenches), 1.5) if asked else middle,
                after,
            ):
                answer = np.hstack([answer, piece - piece[:, :1] + answer[:, -1:]])
        events = liveness.events_of_answer(
            rest, answer[:, rest.shape[1] :], recording.rate, recording.channels
        )
        passed += liveness.passes(challenge, events)
    return passed / tries


def main() -> None:
    for kind, count in (cued_gestures() | {Gesture.EYES_CLOSED: closed_eyes()}).items():
        print(
            f"{kind}: {count.found} of {count.cued} found; {count.false} in {count.rest_minutes:.1f} min of "
            "rest"
        )
    print(f"Challenge passed by a cue-blind replay: {replay_pass_rate():.1%}")
    print(f"Challenge passed by a spliced honest answer: {spliced_pass_rate():.1%}")


if __name__ == "__main__":
    main()
