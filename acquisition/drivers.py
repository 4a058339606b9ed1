"""Where the reader's samples come from: BrainFlow, or a wearer in this process."""

import re
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Any, Protocol

import numpy as np

from acquisition.boards import Board, Headset, Link
from acquisition.clock import now
from acquisition.native import load_brainflow
from acquisition.ports import COMMAND_GAP_SECONDS, PortClaim, probe_cyton, resolve_port
from acquisition.support import BLUETOOTH_ADDRESS, board_obstacle, why_it_did_not_start
from acquisition.wearers import WEARER_RATE, Attending, Wearer
from models.eeg.signal import Array
from models.errors import DeviceError
from models.pad.flashes import Step

_TRIES = 4
#: Longer than the pause between bursts of samples.
_START_SECONDS = 0.8
SEARCH_SECONDS = 15
_SETTING = re.compile("x.{7}X|z.{3}Z")
#: Firmware 3 puts `Success: ` before this, and firmware 2 nothing.
_CONFIRMATION = re.compile(r"(?:Channel|Lead off) set for \d")
_SERIAL_PORT = re.compile(r"/dev/|COM\d+$")


class Driver(Protocol):
    """All methods are called on the reader's thread."""

    def open(self, stop: Event) -> None: ...

    def poll(self) -> tuple[Array, Array | None]:
        """What arrived since the last call: inputs × samples, and a sample counter where there is one."""

    def send(self, command: str) -> None:
        """Returns once the board has confirmed it, and streams again."""

    def reset(self) -> None:
        """Put the board back to its default channel settings, and stream on."""

    def close(self) -> None: ...


def _check_daisy(greeting: bytes, board: Board) -> None:
    """Either driver reads the other's packets as garbage, and reports no error."""
    fitted = b"On Daisy" in greeting
    if fitted and board is Board.CYTON:
        raise DeviceError(
            "This Cyton has a Daisy fitted. Choose the board “Cyton + Daisy” in the settings, "
            "or take the Daisy off."
        )
    if not fitted and board is Board.DAISY:
        raise DeviceError(
            "This Cyton has no Daisy. Choose the board “Cyton” in the settings, or press the Daisy home."
        )


class BrainFlowDriver:
    def __init__(self, headset: Headset) -> None:
        self._headset = headset
        self._claim: PortClaim | None = None
        self._shim: Any = None
        self._last_command, self._streaming = 0.0, False

    def open(self, stop: Event) -> None:
        shim_class = load_brainflow()
        from brainflow.exit_codes import BrainFlowError

        if obstacle := board_obstacle(self._headset.board, self._headset.port):
            raise obstacle
        headset, parameters = self._headset, self._parameters()
        if headset.board.link is Link.SERIAL:
            self._claim = PortClaim(parameters.serial_port)
        if headset.board.is_cyton:
            _check_daisy(probe_cyton(parameters.serial_port, stop), headset.board)
        self._rows = shim_class.get_eeg_channels(headset.amplifier.brainflow_id)
        self._shim = shim_class(headset.board.brainflow_id, parameters)
        try:
            self._prepare(stop)
        except BrainFlowError as error:
            raise why_it_did_not_start(headset.board, error) from error

    def _prepare(self, stop: Event) -> None:
        """The stream starts with the first `send` or `poll`, so that setting inputs up need not stop it."""
        from brainflow.exit_codes import BrainFlowError

        for tries_left in reversed(range(_TRIES if self._headset.board.is_cyton else 1)):
            try:
                self._shim.prepare_session()
                break
            except BrainFlowError:  # Its own `v` may have been lost, since the probe's was answered.
                if not tries_left or stop.is_set():
                    raise
        if not self._headset.board.is_cyton:
            self._start()

    def _parameters(self) -> Any:
        from brainflow.board_shim import BrainFlowInputParams

        board, port, parameters = self._headset.board, self._headset.port, BrainFlowInputParams()
        parameters.timeout = SEARCH_SECONDS
        if board in (Board.GANGLION, Board.GANGLION_NATIVE):
            # Without this and with no address, the driver gives up before it sends a byte.
            parameters.other_info = "fw:auto"
        if board.link is Link.SERIAL:
            if not (port or board.is_cyton):
                raise DeviceError(
                    "A {board} needs its serial port. Choose it in the settings.", board=board.label
                )
            parameters.serial_port = resolve_port(port)
        elif board.link is Link.BLUETOOTH:
            if BLUETOOTH_ADDRESS.fullmatch(port):
                parameters.mac_address = port
            elif not _SERIAL_PORT.match(port):  # One left over from another board is ignored.
                parameters.serial_number = port
        elif board is Board.SYNTHETIC:
            parameters.other_info = str(id(self))
        else:
            parameters.master_board = self._headset.master.brainflow_id
            address, _, number = port.rpartition(":")
            if board is Board.PLAYBACK and Path(port).is_file():
                parameters.file = port
            elif board is Board.STREAMING and address and number.isdecimal():
                parameters.ip_address, parameters.ip_port = address, int(number)
            else:
                raise DeviceError(
                    "As its port, playback takes a file that BrainFlow wrote, and streaming takes "
                    "ADDRESS:PORT. Mend it in the settings."
                )
        return parameters

    def _take_turn(self) -> None:
        time.sleep(max(0.0, self._last_command + COMMAND_GAP_SECONDS - now()))
        self._last_command = now()

    def poll(self) -> tuple[Array, Array | None]:
        if not self._streaming:
            self._start()
        data = self._shim.get_board_data()
        return data[self._rows], data[0].astype(int) if self._headset.board.is_cyton else None

    def send(self, command: str) -> None:
        settings = len(_SETTING.findall(command))
        self._confirmed(command, lambda reply: len(_CONFIRMATION.findall(reply)) >= settings)

    def reset(self) -> None:
        self._confirmed("d", lambda reply: "default" in reply)

    def _confirmed(self, command: str, is_confirmation: Callable[[str], bool]) -> None:
        """A streaming Cyton answers nothing, and BrainFlow rescales whether or not a command arrived."""
        if self._streaming:
            self._take_turn()
            self._shim.stop_stream()
            self._streaming = False
            self._drain()
        for _ in range(_TRIES):
            if is_confirmation(self._reply_to(command)):
                self._start()
                return
            self._reply_to("s")  # It may be the stop that was lost.
            self._drain()
        raise DeviceError(
            "The board did not confirm its settings, so its values cannot be trusted. Move it closer to the "
            "dongle, and try again."
        )

    def _reply_to(self, command: str) -> str:
        from brainflow.exit_codes import BrainFlowError

        self._take_turn()
        try:
            return str(self._shim.config_board(command))
        except (UnicodeDecodeError, BrainFlowError):  # Packets in place of a reply.
            return ""

    def _drain(self) -> None:
        if self._claim and not self._claim.drain():
            # Only BrainFlow can read the port. It takes all that is waiting for the reply to a command.
            self._reply_to("s")

    def _start(self) -> None:
        self._take_turn()
        self._shim.start_stream()
        self._streaming = True
        # A board that stays silent after that is the reader's to report.
        for _ in range(_TRIES - 1 if self._headset.board.is_cyton else 0):
            deadline = now() + _START_SECONDS
            while now() < deadline:
                if self._shim.get_board_data_count():
                    return
                time.sleep(0.005)
            self._reply_to("b")

    def close(self) -> None:
        if self._shim is not None:
            # Not stop_stream, which raises once the dongle is gone; releasing stops the stream too.
            self._take_turn()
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
        self._flashes: deque[tuple[Step, str, float]] = deque()

    def flashed(self, step: Step, keys: str, at: float) -> None:
        self._flashes.append((step, keys, at))

    def open(self, stop: Event) -> None:
        self._started = now()

    def poll(self) -> tuple[Array, Array | None]:
        while self._flashes:
            step, keys, at = self._flashes.popleft()
            if isinstance(self._wearer, Attending):
                self._wearer.see(
                    step, keys, round((at - self._started) * WEARER_RATE * self._speed) - self._sent
                )
        due = int((now() - self._started) * WEARER_RATE * self._speed) - self._sent
        self._sent += due
        samples = self._wearer.read(due)
        return np.pad(samples, ((0, Board.CYTON.inputs - len(samples)), (0, 0))), None

    def send(self, command: str) -> None:
        raise DeviceError("This board cannot measure impedance. Judge the electrodes by their signal.")

    def reset(self) -> None:
        """There are no channel settings to put back."""

    def close(self) -> None:
        """Nothing was opened."""
