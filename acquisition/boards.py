"""The boards that eegauth reads, and which electrode is on which input."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

from acquisition.native import describe
from acquisition.ports import is_pseudo_terminal
from models.eeg.montage import DEFAULT_MONTAGE, MOST_CHANNELS, electrode_name
from models.errors import InputError
from models.scoring.boundaries import HeadsetKind

CYTON_MICROVOLTS_A_COUNT = 4.5e6 / (2**23 - 1) / 24
#: The ADS1299's gains, in the order of their codes. The last is the board's default.
GAINS = (1, 2, 4, 6, 8, 12, 24)
INPUT_LETTERS = "12345678QWERTYUI"


class Link(StrEnum):
    SERIAL = "serial"
    BLUETOOTH = "bluetooth"
    LSL = "lsl"
    #: No person is surely behind it.
    SIMULATED = "simulated"


class Board(StrEnum):
    """Every serial or Bluetooth board of BrainFlow's with three EEG channels or more, at 100 Hz or more.

    `lsl` stands for any other amplifier, and is not read through BrainFlow.
    """

    brainflow_id: int
    link: Link
    label: str

    def __new__(cls, value: str, brainflow_id: int = 0, link: Link = Link.SERIAL, label: str = "") -> Self:
        board = str.__new__(cls, value)
        board._value_, board.brainflow_id, board.link, board.label = value, brainflow_id, link, label
        return board

    CYTON = "cyton", 0, Link.SERIAL, "Cyton"
    DAISY = "cyton-daisy", 2, Link.SERIAL, "Cyton + Daisy"
    GANGLION = "ganglion", 1, Link.SERIAL, "Ganglion (dongle)"
    GANGLION_NATIVE = "ganglion-native", 46, Link.BLUETOOTH, "Ganglion (Bluetooth)"
    BRAINALIVE = "brainalive", 40, Link.BLUETOOTH, "BrainAlive"
    BRAINBIT = "brainbit", 7, Link.BLUETOOTH, "BrainBit"
    BRAINBIT_BLED = "brainbit-bled", 18, Link.SERIAL, "BrainBit (dongle)"
    ENOPHONE = "enophone", 37, Link.BLUETOOTH, "Enophone"
    EXPLORE_4 = "explore-4", 44, Link.BLUETOOTH, "Explore 4"
    EXPLORE_8 = "explore-8", 45, Link.BLUETOOTH, "Explore 8"
    EXPLORE_PLUS_8 = "explore-plus-8", 54, Link.BLUETOOTH, "Explore+ 8"
    EXPLORE_PLUS_32 = "explore-plus-32", 55, Link.BLUETOOTH, "Explore+ 32"
    FREEEEG32 = "freeeeg32", 17, Link.SERIAL, "FreeEEG32"
    FREEEEG128 = "freeeeg128", 52, Link.SERIAL, "FreeEEG128"
    IRONBCI_32 = "ironbci-32", 65, Link.SERIAL, "IronBCI 32"
    MUSE_2 = "muse-2", 38, Link.BLUETOOTH, "Muse 2"
    MUSE_2_BLED = "muse-2-bled", 22, Link.SERIAL, "Muse 2 (dongle)"
    MUSE_2016 = "muse-2016", 41, Link.BLUETOOTH, "Muse 2016"
    MUSE_2016_BLED = "muse-2016-bled", 42, Link.SERIAL, "Muse 2016 (dongle)"
    MUSE_S = "muse-s", 39, Link.BLUETOOTH, "Muse S"
    MUSE_S_BLED = "muse-s-bled", 21, Link.SERIAL, "Muse S (dongle)"
    MUSE_S_ATHENA = "muse-s-athena", 67, Link.BLUETOOTH, "Muse S Athena"
    NEUROPAWN_KNIGHT = "neuropawn-knight", 57, Link.SERIAL, "NeuroPawn Knight"
    NEUROPAWN_KNIGHT_IMU = "neuropawn-knight-imu", 66, Link.SERIAL, "NeuroPawn Knight IMU"
    OB3000 = "ob3000", 63, Link.BLUETOOTH, "OB3000"
    OB5000 = "ob5000", 60, Link.BLUETOOTH, "OB5000"
    SYNCHRONI_OCTO = "synchroni-octo", 59, Link.BLUETOOTH, "Synchroni Octo"
    SYNCHRONI_PENTO = "synchroni-pento", 61, Link.BLUETOOTH, "Synchroni Pento"
    UNICORN = "unicorn", 8, Link.BLUETOOTH, "Unicorn"
    LSL = "lsl", -100, Link.LSL, "Lab Streaming Layer"
    SYNTHETIC = "synthetic", -1, Link.SIMULATED, "BrainFlow synthetic"
    PLAYBACK = "playback", -3, Link.SIMULATED, "BrainFlow playback"
    STREAMING = "streaming", -2, Link.SIMULATED, "BrainFlow streaming"

    @property
    def inputs(self) -> int:
        return _KNOWN[self][0] if self in _KNOWN else len(describe(self.brainflow_id)["eeg_channels"])

    @property
    def rate(self) -> float:
        return _KNOWN[self][1] if self in _KNOWN else float(describe(self.brainflow_id)["sampling_rate"])

    @property
    def electrodes(self) -> tuple[str, ...]:
        """Where the maker fixed them; none for a board that its user wires."""
        names = "" if self in _KNOWN or self.relays else describe(self.brainflow_id).get("eeg_names", "")
        return tuple(electrode_name(name) for name in names.split(",") if name)[:MOST_CHANNELS]

    @property
    def is_cyton(self) -> bool:
        return self in (Board.CYTON, Board.DAISY)

    @property
    def headset_kind(self) -> HeadsetKind:
        """The shipped scorer learned from these makers' boards, all worn dry, and from no other here."""
        return HeadsetKind.DRY if self in OPENBCI or self.value.startswith("muse") else HeadsetKind.UNMEASURED

    @property
    def relays(self) -> bool:
        """Whether it passes on another board's signal, from a file or a network."""
        return self in (Board.PLAYBACK, Board.STREAMING)


OPENBCI = (Board.CYTON, Board.DAISY, Board.GANGLION, Board.GANGLION_NATIVE)
# So that settings, files and the demo work where BrainFlow does not load. A test holds these to its own.
_KNOWN = {
    Board.CYTON: (8, 250.0),
    Board.DAISY: (16, 125.0),
    Board.GANGLION: (4, 200.0),
    Board.GANGLION_NATIVE: (4, 200.0),
    Board.SYNTHETIC: (16, 250.0),
    # The most channels that are taken. The stream itself says its rate.
    Board.LSL: (256, 250.0),
}


@dataclass(frozen=True)
class Headset:
    board: Board = Board.CYTON
    #: A serial port, a Bluetooth address or serial number, a file to play, a stream's ADDRESS:PORT, or
    #: an LSL stream's name.
    #: Empty means the one dongle that is plugged in, or the first board found.
    port: str = ""
    montage: dict[int, str] = field(default_factory=lambda: dict(enumerate(DEFAULT_MONTAGE)))
    #: A Cyton's gain. None starts at the highest, and steps down as an input nears its rail.
    gain: int | None = None
    #: The board whose signal `playback` or `streaming` passes on.
    master: Board = Board.CYTON
    #: Whether LSL streams of other computers count.
    lsl_network: bool = False

    def __post_init__(self) -> None:
        if not self.montage or max(self.montage) >= self.amplifier.inputs:
            raise InputError(
                "The montage must use inputs from 1 to {inputs} on a {board}. "
                "Change the montage or the board.",
                inputs=self.amplifier.inputs,
                board=self.amplifier.value,
            )

    @property
    def amplifier(self) -> Board:
        """The board that sets the rate and the inputs."""
        return self.master if self.board.relays else self.board

    @property
    def is_simulated(self) -> bool:
        return self.board.link is Link.SIMULATED or (
            self.board is not Board.LSL and is_pseudo_terminal(self.port)
        )

    @property
    def inputs(self) -> list[int]:
        return sorted(self.montage)

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(self.montage[index] for index in self.inputs)
