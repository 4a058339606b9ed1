"""How often cued gestures are found, and how often a replay passes for them."""

from dataclasses import dataclass
from functools import cache
from random import Random

from acquisition.files import read_recording
from harness.data import DATA
from models.eeg.signal import Gesture, Hand, Recording
from models.gestures import liveness
from models.gestures.detection import Detection, find_events

# In these files a Left cue asks for hard blinking and a Right cue for a clench.
CUED = {Gesture.BLINK: Hand.LEFT, Gesture.JAW: Hand.RIGHT}
LAG_SECONDS = 1.0


@dataclass
class Counts:
    cued: int = 0
    found: int = 0
    false: int = 0
    rest_minutes: float = 0.0

    @property
    def false_a_minute(self) -> float:
        return self.false / self.rest_minutes


@cache
def recordings() -> list[tuple[Recording, list[Detection]]]:
    recordings = [read_recording(path) for path in sorted((DATA / "gestures").glob("blink_jaw_*"))]
    return [(r, find_events(r.samples, r.rate, r.channels)) for r in recordings]


def overlaps(event: Detection, start: float, end: float) -> bool:
    return event.start < end and event.end > start


def cued_gestures() -> dict[Gesture, Counts]:
    """Found: an event overlaps the cue, less its first second. Rest: a second clear of all cues."""
    counts = {kind: Counts() for kind in CUED}
    for recording, events in recordings():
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
            count.found += sum(any(overlaps(event, *span) for event in own) for span in spans)
            count.false += sum(not overlaps(event, *busy) for event in own)
            count.rest_minutes += (recording.seconds - (busy[1] - busy[0])) / 60
    return counts


def replay_pass_rate(tries: int = 3000) -> float:
    """A random stretch of a recording's gesturing, played against a random challenge."""
    random, passed = Random(0), 0
    for _ in range(tries):
        recording, events = random.choice(recordings())
        start = random.uniform(recording.cues[0].onset - 5, recording.cues[-1].onset - 15)
        shifted = [Detection(event.kind, event.start - start, event.end - start) for event in events]
        passed += liveness.passes(liveness.draw_challenge(recording.channels, random), shifted)
    return passed / tries
