"""Trials for a flow, from a file or from a board."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from threading import Event
from typing import Protocol

from acquisition.boards import Board, Link
from acquisition.flashing import Display
from acquisition.pad import LivePad
from acquisition.ports import is_pseudo_terminal
from acquisition.reader import BoardReader
from models.eeg.diagnosis import why_unusable
from models.eeg.fit import newest_windows
from models.eeg.montage import check_rate, locate
from models.eeg.prompts import Ask, Prompt
from models.eeg.quality import Fault, channels_at_fault
from models.eeg.replay import window_fingerprints
from models.eeg.signal import (
    FIXATION_SECONDS,
    REACTION_SECONDS,
    WINDOW_SECONDS,
    Array,
    Hand,
    Recording,
    Trial,
)
from models.errors import CancelledError, Message
from models.gestures import liveness
from models.gestures.detection import Rest, holds_clench
from models.scoring.boundaries import HeadsetKind
from models.scoring.verdict import EXPLANATIONS, Decision

_REST_SECONDS = 4.0
_WINDOWS_EXPLAINED = 8
# Samples come in bursts this far apart, so only a longer lag means that time has passed unused.
_BURST_SECONDS = 0.6


class SourceKind(StrEnum):
    LIVE = "live"
    SIMULATED = "simulated"
    FILE = "file"
    LSL = "lsl"


def kind_of(board: Board, port: str) -> SourceKind:
    if board is Board.LSL:
        return SourceKind.LSL
    return (
        SourceKind.SIMULATED if board.link is Link.SIMULATED or is_pseudo_terminal(port) else SourceKind.LIVE
    )


def kind_of_reader(reader: BoardReader) -> SourceKind:
    return SourceKind.SIMULATED if reader.simulated else kind_of(reader.headset.board, reader.headset.port)


class TrialSource(Protocol):
    """A source derives from this. It must define the first four methods, and may leave the rest."""

    kind: SourceKind
    channels: tuple[str, ...]
    #: Only where there is a screen to flash on.
    pad: LivePad | None = None
    #: What the scorer knows of the amplifier. A file does not say, so its electrodes alone decide.
    headset_kind: HeadsetKind = HeadsetKind.GEL

    def prepare(self, channels: Sequence[str]) -> None:
        """Keep to these channels, in this order, and wait until there is a signal."""

    def next_trial(self, prompt: Prompt) -> Trial | None:
        """The next trial, or None at the end. A file has its own cues and ignores the prompt."""

    def fingerprints(self) -> bytes:
        """Of everything that must not be accepted a second time."""

    def challenge(self, challenge: liveness.Challenge) -> bool:
        """Whether the wearer makes these gestures."""

    @property
    def origin(self) -> str:
        """For the audit log: which LSL stream it was. Empty for anything else."""
        return ""

    def last_windows(self) -> tuple[list[Trial], Sequence[str]]:
        """Some of its signal, and the names of the channels, for saying which electrodes are at fault."""
        return [], ()

    def announce(self, decision: Decision) -> None:
        """To whoever records alongside."""
        return


class FileSource(TrialSource):
    kind = SourceKind.FILE

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.channels = recording.channels

    def prepare(self, channels: Sequence[str]) -> None:
        check_rate(self.recording.rate)
        self.recording = self.recording.picking(locate(channels, self.recording.channels))
        self._trials = iter(self.recording.trials())

    def next_trial(self, prompt: Prompt) -> Trial | None:
        return next(self._trials, None)

    def fingerprints(self) -> bytes:
        # The whole file, or shuffling it would bring unheard trials to the front.
        continuous = self.recording.cues and self.recording.trial_length is None
        windows = self.recording.trials() + (self.recording.windows() if continuous else [])
        return b"".join(window_fingerprints(window) for window in windows)

    def challenge(self, challenge: liveness.Challenge) -> bool:
        return False

    def last_windows(self) -> tuple[list[Trial], Sequence[str]]:
        return self.recording.trials()[:_WINDOWS_EXPLAINED], self.recording.channels


class LiveSource(TrialSource):
    """Shows each prompt and cuts each trial by sample count, never by the clock."""

    def __init__(
        self,
        reader: BoardReader,
        show: Callable[[Prompt], None] = lambda prompt: None,
        cancel: Event | None = None,
        hands_free: bool = False,
        display: Display | None = None,
    ) -> None:
        self.kind = kind_of_reader(reader)
        self.headset, self.channels = reader.headset, reader.headset.channels
        self._reader, self._show, self._cancel = reader, show, cancel or Event()
        self._hands_free = hands_free
        self.headset_kind = reader.headset.amplifier.headset_kind
        self.pad = LivePad(reader, display, self._cancel) if display else None
        self._rest: Rest | None = None
        self._rows = list(range(len(self.channels)))
        self._fingerprints = b""
        #: The number of the next sample to be used.
        self.position = 0

    def prepare(self, channels: Sequence[str]) -> None:
        self._rows = locate(channels, self.channels)
        self._reader.wait_for(1, self._cancel)

    @property
    def origin(self) -> str:
        return self._reader.origin

    def announce(self, decision: Decision) -> None:
        self._reader.decided(decision)

    @property
    def reader(self) -> BoardReader:
        return self._reader

    def next_trial(self, prompt: Prompt) -> Trial:
        self._reader.wait_for(1, self._cancel)
        rate, start = self._reader.rate, self._catch_up()
        self._ask(Prompt(Ask.FIXATE, prompt.number, prompt.total, prompt.repeat), FIXATION_SECONDS)
        self._ask(prompt, REACTION_SECONDS)
        split = self.position - start
        self.position += round(WINDOW_SECONDS * rate)
        samples, lost = self._since(start)
        if self._hands_free:
            self._rest = self._rest or Rest.of(samples, rate)
            if holds_clench(samples, rate, self._rest):
                raise CancelledError
        hand = None if prompt.ask is Ask.FIXATE else Hand(prompt.ask.value)
        lead_in = samples[:, :split], float(lost[:split].mean())
        trial = Trial(samples[:, split:], rate, hand, float(lost[split:].mean()), *lead_in)
        self._fingerprints += b"".join(map(window_fingerprints, trial.windows()))
        return trial

    def fingerprints(self) -> bytes:
        return self._fingerprints

    def challenge(self, challenge: liveness.Challenge) -> bool:
        rate, start = self._reader.rate, self._catch_up()
        self._ask(Prompt(Ask.STILL, 0, len(challenge)), _REST_SECONDS)
        still, start = self._since(start)[0], self.position
        for number, gesture in enumerate(challenge, 1):
            self._ask(Prompt(Ask(gesture or Ask.STILL), number, len(challenge)), liveness.SLOT_SECONDS)
        names = [self.channels[row] for row in self._rows]
        return liveness.passes(
            challenge, liveness.events_of_answer(still, self._since(start)[0], rate, names)
        )

    def last_windows(self) -> tuple[list[Trial], Sequence[str]]:
        samples = self._reader.latest(_WINDOWS_EXPLAINED * WINDOW_SECONDS)[self._rows]
        return newest_windows(samples, self._reader.rate), [self.channels[row] for row in self._rows]

    def _catch_up(self) -> int:
        if self._reader.count - self.position > _BURST_SECONDS * self._reader.rate:
            self.position = self._reader.count
        return self.position

    def _ask(self, prompt: Prompt, seconds: float) -> None:
        self._reader.prompted(prompt.ask)
        self._show(prompt)
        self.position += round(seconds * self._reader.rate)
        self._reader.wait_for(self.position, self._cancel)

    def _since(self, start: int) -> tuple[Array, Array]:
        samples, lost = self._reader.take(start, self.position, self._cancel)
        return samples[self._rows], lost


def explain(source: TrialSource, fault: Fault) -> Message:
    """A wearer is told what to do, and a file what is wrong with it. Both hear which electrodes it was."""
    why = (
        why_unusable(source.recording, fault)
        if isinstance(source, FileSource)
        else Message(EXPLANATIONS[fault])
    )
    windows, names = source.last_windows()
    if at_fault := [names[channel] for channel in channels_at_fault(windows, fault)]:
        return Message("{problem} Electrodes: {channels}.", problem=why, channels=", ".join(at_fault))
    return why
