"""An outlet of cues and verdicts, for a lab's recorder.

It takes those two types and no text, so nothing of a PIN entry can reach it. Gestures of the liveness
challenge stay off it too: a program that heard them could answer them.
"""

import socket
from functools import cache

from acquisition.lsl.streams import load_pylsl
from models.eeg.prompts import Ask
from models.scoring.verdict import Decision

STREAM_NAME = "eegauth"
_CUES = (Ask.FIXATE, Ask.LEFT, Ask.RIGHT)


class Markers:
    def __init__(self, network: bool) -> None:
        pylsl = load_pylsl(network)
        source = f"{STREAM_NAME}@{socket.gethostname()}"
        self._outlet = pylsl.StreamOutlet(
            pylsl.StreamInfo(STREAM_NAME, "Markers", 1, pylsl.IRREGULAR_RATE, "string", source)
        )

    def cue(self, ask: Ask) -> None:
        if ask in _CUES:
            self._outlet.push_sample([ask.value])

    def verdict(self, decision: Decision) -> None:
        self._outlet.push_sample([f"verdict:{decision.value}"])


@cache
def marker_outlet(network: bool) -> Markers:
    """One for the life of the process, so that a recorder stays connected between logins."""
    return Markers(network)
