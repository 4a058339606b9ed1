"""The boards that eegauth reads, and which electrode is on which input."""

from dataclasses import dataclass, field
from enum import StrEnum

from models.errors import InputError
from models.montage import DEFAULT_MONTAGE

CYTON_MICROVOLTS_A_COUNT = 4.5e6 / (2**23 - 1) / 24


class Board(StrEnum):
    CYTON = "cyton"
    DAISY = "cyton-daisy"
    GANGLION = "ganglion"
    SYNTHETIC = "synthetic"

    @property
    def inputs(self) -> int:
        return {"cyton": 8, "cyton-daisy": 16, "ganglion": 4, "synthetic": 16}[self.value]

    @property
    def rate(self) -> float:
        return {"cyton": 250.0, "cyton-daisy": 125.0, "ganglion": 200.0, "synthetic": 250.0}[self.value]

    @property
    def is_cyton(self) -> bool:
        return self in (Board.CYTON, Board.DAISY)


@dataclass(frozen=True)
class Headset:
    board: Board = Board.CYTON
    #: Empty means the one dongle that is plugged in.
    port: str = ""
    montage: dict[int, str] = field(default_factory=lambda: dict(enumerate(DEFAULT_MONTAGE)))

    def __post_init__(self) -> None:
        if not self.montage or max(self.montage) >= self.board.inputs:
            raise InputError(
                "The montage must use inputs from 1 to {inputs} on a {board}. "
                "Change the montage or the board.",
                inputs=self.board.inputs,
                board=self.board.value,
            )

    @property
    def inputs(self) -> list[int]:
        return sorted(self.montage)

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(self.montage[index] for index in self.inputs)
