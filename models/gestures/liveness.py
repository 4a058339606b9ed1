"""A challenge of random gestures at random moments, which a recording cannot foresee."""

from collections.abc import Sequence
from itertools import starmap
from random import Random

from models.eeg.signal import Array, Gesture
from models.gestures.detection import Detection, Rest, can_show, find_events

SLOTS = 7
GESTURES = 3
SLOT_SECONDS = 3.0
_VOLLEY_BLINKS, _VOLLEY_SECONDS = 3, 0.8

#: What each slot asks for; None is "keep still".
Challenge = Sequence[Gesture | None]


def draw_challenge(channels: Sequence[str], random: Random) -> Challenge:
    """3 of 7 slots hold a gesture, so no fixed recording passes more than 1 challenge in 35."""
    shown = can_show(channels)
    # With closed eyes the wearer would miss the next prompt, so they are asked for only at the end.
    earlier = [gesture for gesture in shown if gesture is not Gesture.EYES_CLOSED]
    moments = random.sample(range(SLOTS), GESTURES)
    return [
        random.choice(shown if slot == SLOTS - 1 else earlier) if slot in moments else None
        for slot in range(SLOTS)
    ]


def events_of_answer(still: Array, answer: Array, rate: float, channels: Sequence[str]) -> list[Detection]:
    """Both are channels × samples in µV. `still` came just before the first slot. Most of an answer is
    rest too, and tells its level better.
    """
    return find_events(answer, rate, channels, Rest.of_pieces([still, answer], rate))


def answered(events: Sequence[Detection], slot: int) -> Gesture | None:
    """The gesture whose middle is in a slot. Blinks count only as a volley, since everyone blinks."""
    made = [event for event in events if (event.start + event.end) / 2 // SLOT_SECONDS == slot]
    if tensed := [event for event in made if event.kind in (Gesture.JAW, Gesture.EYEBROWS)]:
        return max(tensed, key=lambda event: event.end - event.start).kind
    blinks = [event.end - event.start for event in made if event.kind is Gesture.BLINK]
    return Gesture.BLINK if len(blinks) >= _VOLLEY_BLINKS or sum(blinks) >= _VOLLEY_SECONDS else None


def passes(challenge: Challenge, events: Sequence[Detection]) -> bool:
    """Alpha also rises by itself, so closed eyes count only where they are asked for."""

    def follows(slot: int, asked: Gesture | None) -> bool:
        if asked is not Gesture.EYES_CLOSED:
            return answered(events, slot) is asked
        closed = any(e.kind is asked and e.end > (slot + 0.5) * SLOT_SECONDS for e in events)
        return closed and answered(events, slot) in (None, Gesture.BLINK)

    return all(starmap(follows, enumerate(challenge)))
