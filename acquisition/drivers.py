"""Where the reader's samples come from: BrainFlow, or a wearer in this process."""

import time
from contextlib import suppress
from threading import Event
from typing import Any, Protocol

import numpy as np

from acquisition.boards import Board, Headset
from acquisition.ports import PortClaim, probe_cyton, resolve_port
from acquisition.wearers import WEARER_RATE, Wearer
from models.errors import DeviceError
from models.signal import Array

_BRAINFLOW_IDS = {Board.CYTON: 0, Board.GANGLION: 1, Board.DAISY: 2, Board.SYNTHETIC: -1}


class Driver(Protocol):
    """All methods are called on the reader's thread."""

    def open(self, stop: Event) -> None: ...

    def poll(self) -> tuple[Array, Array | None]:
        """What arrived since the last call: inputs × samples, and a sample counter where there is one."""

    def send(self, command: str) -> None: ...

    def reset(self) -> None:
        """Put the board back to its default channel settings, and stream on."""

    def close(self) -> None: ...


def load_brainflow() -> Any:
    """The BoardShim class, once its native library has proved to load."""
    try:
        from brainflow.board_shim import BoardShim

        BoardShim.disable_board_logger()
    except (ImportError, OSError, NameError) as error:
        raise DeviceError(
            'BrainFlow does not load ({cause}). Run: pip install --upgrade brainflow "setuptools<81"',
            cause=error,
        ) from error
    return BoardShim


class BrainFlowDriver:
    def __init__(self, headset: Headset) -> None:
        self._headset = headset
        self._claim: PortClaim | None = None
        self._shim: Any = None

    def open(self, stop: Event) -> None:
        shim_class = load_brainflow()
        from brainflow.board_shim import BrainFlowInputParams
        from brainflow.exit_codes import BrainFlowError

        board, parameters = self._headset.board, BrainFlowInputParams()
        if board is Board.GANGLION and not self._headset.port:
            raise DeviceError("A Ganglion needs its dongle's port. Choose it in the settings.")
        if board is not Board.SYNTHETIC:
            parameters.serial_port = resolve_port(self._headset.port)
            # Claimed first: merely dropping a second BoardShim would end the first one's session.
            self._claim = PortClaim(parameters.serial_port)
        else:
            parameters.other_info = str(id(self))
        if board.is_cyton:
            probe_cyton(parameters.serial_port, stop)
        self._rows = shim_class.get_eeg_channels(_BRAINFLOW_IDS[board])
        self._shim = shim_class(_BRAINFLOW_IDS[board], parameters)
        try:
            self._shim.prepare_session()
            self._shim.start_stream()
        except BrainFlowError as error:
            raise DeviceError(
                "The board did not start ({cause}). Switch it off and on, "
                "and check the board type in the settings.",
                cause=error,
            ) from error

    def poll(self) -> tuple[Array, Array | None]:
        data = self._shim.get_board_data()
        return data[self._rows], data[0].astype(int) if self._headset.board.is_cyton else None

    def send(self, command: str) -> None:
        self._shim.config_board(command)

    def reset(self) -> None:
        self._shim.stop_stream()
        if self._claim:
            self._claim.drain()
        # Where the port cannot be drained, the reply is garbled but the command has gone out.
        with suppress(UnicodeDecodeError):
            self._shim.config_board("d")
        self._shim.start_stream()

    def close(self) -> None:
        if self._shim is not None:
            # Not stop_stream, which raises once the dongle is gone; releasing stops the stream too.
            with suppress(Exception):
                self._shim.release_session()
            self._shim = None
        if self._claim:
            self._claim.release()


class InProcessDriver:
    """Plays a wearer with no serial port, for systems that have no pseudo-terminal."""

    def __init__(self, wearer: Wearer, speed: float = 1.0) -> None:
        self._wearer, self._speed = wearer, speed
        self._started, self._sent = 0.0, 0

    def open(self, stop: Event) -> None:
        self._started = time.monotonic()

    def poll(self) -> tuple[Array, Array | None]:
        due = int((time.monotonic() - self._started) * WEARER_RATE * self._speed) - self._sent
        self._sent += due
        samples = self._wearer.read(due)
        return np.pad(samples, ((0, Board.CYTON.inputs - len(samples)), (0, 0))), None

    def send(self, command: str) -> None:
        raise DeviceError("This board cannot measure impedance. Judge the electrodes by their signal.")

    def reset(self) -> None:
        """There are no channel settings to put back."""

    def close(self) -> None:
        """Nothing was opened."""
