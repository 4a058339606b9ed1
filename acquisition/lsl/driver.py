"""An LSL stream behind the reader's interface."""

import socket
import time
from threading import Event
from typing import Any

import numpy as np

from acquisition.boards import Headset
from acquisition.clock import now
from acquisition.lsl.streams import (
    CONNECT_SECONDS,
    Stream,
    find_streams,
    load_pylsl,
    may_be_eeg,
    needs_restart,
)
from acquisition.lsl.timing import Decimator, Numbering
from models.eeg.signal import Array
from models.errors import CancelledError, DeviceError

_BUFFER_SECONDS = 30
_MOST_A_POLL = 2048


def _stopped() -> DeviceError:
    return DeviceError("The stream stopped sending. Check the amplifier and its program, then try again.")


class LslDriver:
    def __init__(self, headset: Headset) -> None:
        self._headset = headset
        self._inlet: Any = None
        self._held: list[tuple[Array, Array]] = []
        #: These three are known once it is open. `origin` is for the audit log.
        self.rate, self.origin = headset.board.rate, ""
        #: When the newest sample was taken, by `clock.now`.
        self.taken_at = 0.0

    def open(self, stop: Event) -> None:
        self._pylsl = load_pylsl(self._headset.lsl_network)
        # With recovery, any later stream that claims the same source would take this one's place.
        self._inlet = self._pylsl.StreamInlet(self._find(), _BUFFER_SECONDS, recover=False)
        try:
            stream = Stream.of(self._inlet.info(CONNECT_SECONDS))
            stream.check()
            self._inlet.time_correction(CONNECT_SECONDS)
            self._inlet.open_stream(CONNECT_SECONDS)
            samples, stamps = self._first_second(stream, stop)
        except RuntimeError as error:  # pylsl's time-outs and losses.
            raise _stopped() from error
        stream.check_samples(samples, stamps)
        self._rows = stream.rows_of(self._headset.montage)
        self._scales = np.array([[stream.microvolts(row, samples[self._rows])] for row in self._rows])
        self._numbering, self._decimator = Numbering(stream.rate, stamps), Decimator(stream.rate)
        self.rate, self.origin = self._decimator.rate, f"{stream.name[:64]}@{stream.host[:64]}"

    def _find(self) -> Any:
        name, network = self._headset.port, self._headset.lsl_network
        streams = find_streams(network)
        eeg = [stream for stream in streams if may_be_eeg(stream)]
        wanted = [stream for stream in streams if stream.name() == name] if name else eeg
        if len(wanted) > 1:
            raise DeviceError(
                "Several LSL streams would do: {names}. Choose one by a name that no other has.",
                names=", ".join(stream.name() for stream in wanted[:8]),
            )
        if not wanted and needs_restart(network):
            raise DeviceError("Streams of other computers are found only after eegauth is started again.")
        if not wanted:
            raise DeviceError(
                "No such LSL stream was found. Start the program that sends it, and check its name in the "
                "settings. EEG streams found: {names}.",
                names=", ".join(stream.name() for stream in eeg[:8]) or "-",
            )
        return wanted[0]

    def _first_second(self, stream: Stream, stop: Event) -> tuple[Array, Array]:
        chunks, deadline = list[tuple[Array, Array]](), now() + CONNECT_SECONDS
        while sum(len(stamps) for _, stamps in chunks) < stream.rate and now() < deadline:
            if stop.wait(0.01):
                raise CancelledError
            if chunk := self._pull():
                chunks.append(chunk)
        if sum(len(stamps) for _, stamps in chunks) < 3:
            raise _stopped()
        samples, stamps = map(np.hstack, zip(*chunks, strict=True))
        return np.nan_to_num(samples), stamps

    def _pull(self) -> tuple[Array, Array] | None:
        samples, stamps = self._inlet.pull_chunk(0.0, _MOST_A_POLL)
        return (np.array(samples, dtype=float).T, np.array(stamps)) if len(stamps) else None

    def poll(self) -> tuple[Array, Array | None]:
        """The counter never wraps."""
        try:
            chunk, correction = self._pull(), self._inlet.time_correction(CONNECT_SECONDS)
        except RuntimeError as error:
            raise _stopped() from error
        if chunk is None:
            return np.zeros((0, 0)), None
        samples, stamps = map(np.hstack, zip(*self._held, chunk, strict=True))
        if not np.isfinite(stamps).all():
            raise _stopped()
        self._held = [(samples, stamps)] if self._numbering.is_undecided(stamps) else []
        if self._held:
            return np.zeros((0, 0)), None
        numbers = self._numbering.numbers(stamps)
        kept, places = self._decimator.keep(samples[self._rows] * self._scales, numbers)
        if len(places):
            self.taken_at = now() - self._age(stamps[places[-1]], correction) - self._decimator.delay
        inputs = np.zeros((max(self._headset.inputs) + 1, len(places)))
        inputs[self._headset.inputs] = kept
        return inputs, numbers[places] // self._decimator.factor

    def _age(self, stamp: float, correction: float) -> float:
        """Seconds. muse-lsl and BlueMuse stamp with Unix time; on any other clock, the arrival has to do."""
        ages = [self._pylsl.local_clock() - stamp - correction]
        if self.origin.endswith(f"@{socket.gethostname()[:64]}"):
            ages.append(time.time() - stamp)
        return next((float(age) for age in ages if abs(age) < _BUFFER_SECONDS), 0.0)

    def send(self, command: str) -> None:
        raise DeviceError("This board cannot measure impedance. Judge the electrodes by their signal.")

    def reset(self) -> None:
        """A stream has no settings here."""

    def close(self) -> None:
        self._inlet = None
