"""A challenge of random gestures at random moments, which a recording cannot foresee."""

from collections.abc import Sequence
from random import Random

from models.eeg.signal import Gesture
from models.gestures.detection import Event, is_frontal

SLOTS = 7
GESTURES = 3
SLOT_SECONDS = 3.0
_VOLLEY_BLINKS, _VOLLEY_SECONDS = 3, 0.8

#: What each slot asks for; None is "keep still".
Challenge = Sequence[Gesture | None]


def draw_challenge(channels: Sequence[str], random: Random) -> Challenge:
    """3 of 7 slots hold a gesture, so no fixed recording passes more than 1 challenge in 35."""
    choices = [Gesture.JAW, *([Gesture.BLINK] if any(map(is_frontal, channels)) else [])]
    moments = random.sample(range(SLOTS), GESTURES)
    return [random.choice(choices) if slot in moments else None for slot in range(SLOTS)]


def answered(events: Sequence[Event], slot: int) -> Gesture | None:
    """The gesture that began in a slot. Blinks count only as a volley, since everyone blinks."""
    begun = [event for event in events if event.start // SLOT_SECONDS == slot]
    if any(event.kind is Gesture.JAW for event in begun):
        return Gesture.JAW
    blinks = [event.end - event.start for event in begun if event.kind is Gesture.BLINK]
    return Gesture.BLINK if len(blinks) >= _VOLLEY_BLINKS or sum(blinks) >= _VOLLEY_SECONDS else None


def passes(challenge: Challenge, events: Sequence[Event]) -> bool:
    return all(answered(events, slot) is asked for slot, asked in enumerate(challenge))
