"""Gesture detection and the liveness challenge on real recordings."""

from dataclasses import dataclass
from functools import cache
from random import Random

import numpy as np

from acquisition.files import ReadOptions, read_recording
from models.eeg.signal import Array, Gesture, Hand, Recording
from models.gestures import liveness
from models.gestures.detection import Event, find_events
from tests.support.data import DATA

# In these files a Left cue asks for hard blinking and a Right cue for a clench.
CUED = {Gesture.BLINK: Hand.LEFT, Gesture.JAW: Hand.RIGHT}
LAG_SECONDS = 1.0


@dataclass
class Detection:
    cued: int = 0
    found: int = 0
    false: int = 0
    rest_minutes: float = 0.0

    @property
    def false_a_minute(self) -> float:
        return self.false / self.rest_minutes


@cache
def _recordings() -> list[tuple[Recording, list[Event]]]:
    recordings = [read_recording(path) for path in sorted((DATA / "gestures").glob("blink_jaw_*"))]
    return [(r, find_events(r.samples, r.rate, r.channels)) for r in recordings]


def _overlaps(event: Event, start: float, end: float) -> bool:
    return event.start < end and event.end > start


def cued_gestures() -> dict[Gesture, Detection]:
    """Found: an event overlaps the cue, less its first second. Rest: a second clear of all cues."""
    counts = {kind: Detection() for kind in CUED}
    for recording, events in _recordings():
        busy = (
            recording.cues[0].onset - LAG_SECONDS,
            recording.cues[-1].onset + recording.cues[-1].duration + LAG_SECONDS,
        )
        for kind, count in counts.items():
            own = [event for event in events if event.kind is kind]
            spans = [
                (c.onset + LAG_SECONDS, c.onset + c.duration) for c in recording.cues if c.hand is CUED[kind]
            ]
            count.cued += len(spans)
            count.found += sum(any(_overlaps(event, *span) for event in own) for span in spans)
            count.false += sum(not _overlaps(event, *busy) for event in own)
            count.rest_minutes += (recording.seconds - (busy[1] - busy[0])) / 60
    return counts


def closed_eyes() -> Detection:
    """Against the video labels of the EEG Eye State set, less closures under 1.5 s."""
    path = DATA / "gestures" / "emotiv_eye_state.csv"
    recording = read_recording(path, ReadOptions(rate=128))
    events = [
        e for e in find_events(recording.samples, 128, recording.channels) if e.kind is Gesture.EYES_CLOSED
    ]
    closed = np.loadtxt(path, delimiter=",", skiprows=1, usecols=-1) > 0
    spans = (np.flatnonzero(np.diff(closed, prepend=False, append=False)) / 128).reshape(-1, 2)
    spans = [(start, end) for start, end in spans if end - start >= 1.5]
    found = sum(any(_overlaps(event, *span) for event in events) for span in spans)
    false = sum(not any(_overlaps(event, *span) for span in spans) for event in events)
    return Detection(len(spans), found, false, (~closed).sum() / 128 / 60)


def replay_pass_rate(tries: int = 3000) -> float:
    """A random stretch of a recording's gesturing, played against a random challenge."""
    random, passed = Random(0), 0
    for _ in range(tries):
        recording, events = random.choice(_recordings())
        start = random.uniform(recording.cues[0].onset - 5, recording.cues[-1].onset - 15)
        shifted = [Event(event.kind, event.start - start, event.end - start) for event in events]
        passed += liveness.passes(liveness.draw_challenge(recording.channels, random), shifted)
    return passed / tries


def _piece(recording: Recording, start: float, seconds: float) -> Array:
    return recording.samples[:, round(start * recording.rate) :][:, : round(seconds * recording.rate)]


def spliced_pass_rate(tries: int = 300) -> float:
    """Honest answers, spliced from one person's rest and 1.5 s of their cued clenches."""
    random, passed = Random(0), 0
    for _ in range(tries):
        recording, _ = random.choice(_recordings())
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
