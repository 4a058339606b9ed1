"""Grids, the order and timing of their flashes, and the signal during one selection."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random
from typing import Self

import numpy as np

from models.eeg.signal import Array, Recording

#: The published timing (Lindig León, UAM-Iztapalapa 2013): lit for 62.5 ms, then dark for 125.
LIT_SECONDS, FLASH_SECONDS = 0.0625, 0.1875
#: For finding the next key. The first of an entry, and one that is asked for, get twice as long.
PAUSE_SECONDS = 1.5
#: The signal that a selection needs before its first flash, and after the last of a round.
BEFORE_SECONDS, AFTER_SECONDS = 0.9, 0.7
NO_KEY = "-"
TARGET, FLASH, EDGE = "target:", "flash:", "EDGE boundary"
#: Marks a recording in which only the characters lit.
CHARACTERS_LIT = "look:characters"


@dataclass(frozen=True)
class Grid:
    rows: tuple[str, ...]
    most_rounds: int
    #: So many short selections make a calibration of about three minutes.
    calibration_selections: int
    #: The look of older calibrations, in which a flash lit the whole key and not just its character.
    whole_keys: bool = False

    @property
    def keys(self) -> str:
        return "".join(self.rows)

    def shuffled(self, random: Random) -> Self:
        keys, width = random.sample(self.keys, len(self.keys)), len(self.rows[0])
        return replace(self, rows=tuple("".join(keys[at : at + width]) for at in range(0, len(keys), width)))

    def rounds(self, count: int, random: Random) -> list[list[str]]:
        """Each row and column once a round, in a new order. None lights twice running."""
        lines = [*self.rows, *map("".join, zip(*self.rows, strict=True))]
        rounds: list[list[str]] = []
        while len(rounds) < count:
            order = random.sample(lines, len(lines))
            if not rounds or order[0] != rounds[-1][-1]:
                rounds.append(order)
        return rounds


PAD = Grid(("1234", "5678", "90*#"), most_rounds=10, calibration_selections=19)
SPELLER = Grid(("ABCDEF", "GHIJKL", "MNOPQR", "STUVWX", "YZ1234", "56789_"), 15, 13)
CALIBRATION_ROUNDS = 5


@dataclass(frozen=True)
class Step:
    """What the screen shows during one selection. It never holds a digit of a PIN."""

    grid: Grid
    number: int
    #: 0 where the wearer goes on for as long as they like.
    total: int
    #: The key that a calibration asks for.
    cue: str = ""
    #: Whether the last try found no key attended.
    repeat: bool = False
    #: What the speller has typed.
    text: str = ""
    #: Whether a calibration that was nearly good enough goes on.
    extra: bool = False
    #: How a calibration is going so far, from 0 for no response to 1 for enough. None at first.
    outlook: float | None = None

    @property
    def pause_seconds(self) -> float:
        return PAUSE_SECONDS * (2 if self.cue or self.number == 1 else 1)


@dataclass(frozen=True, eq=False)
class Selection:
    """The signal while one key was attended, or none: `samples` is channels × samples, in µV."""

    samples: Array
    rate: float
    #: For each flash: when it lit, in seconds from the first sample, and which keys.
    onsets: Array
    lit: tuple[str, ...]
    #: Known in calibration and evaluation only.
    target: str = ""

    @property
    def keys(self) -> str:
        return "".join(sorted(set("".join(self.lit))))

    @property
    def round_length(self) -> int:
        return len(set(map(frozenset, self.lit)))

    @property
    def rounds(self) -> int:
        return len(self.lit) // self.round_length

    @property
    def has_rounds(self) -> bool:
        """Whether all lit once before any lit again. A rare picture among common ones has no rounds."""
        size = self.round_length
        return size > 1 and all(
            len(set(map(frozenset, self.lit[at : at + size]))) == size
            for at in range(0, self.rounds * size, size)
        )

    def seconds_to_type(self, rounds: int) -> float:
        """At its own pace. The pad flashes on while it waits for the signal, and ends that round."""
        round_seconds = float(np.median(np.diff(self.onsets))) * self.round_length
        waiting = (
            np.ceil(AFTER_SECONDS / round_seconds) * round_seconds if rounds < self.rounds else AFTER_SECONDS
        )
        return float(PAUSE_SECONDS + rounds * round_seconds + waiting)

    def until(self, rounds: int) -> Self:
        """What had arrived when this many rounds could be judged."""
        flashes = rounds * self.round_length
        end = round((self.onsets[flashes - 1] + AFTER_SECONDS) * self.rate)
        return replace(
            self, samples=self.samples[:, :end], onsets=self.onsets[:flashes], lit=self.lit[:flashes]
        )


def membership(lit: Sequence[str], keys: str) -> Array:
    """Flashes × keys: 1 where the key was lit."""
    rows = {some: [key in some for key in keys] for some in set(lit)}
    return np.array([rows[some] for some in lit], dtype=float)


def selections_of(recording: Recording) -> list[Selection]:
    """`target:K` starts one, `flash:KEYS` names the keys lit, and no signal crosses an `EDGE boundary`."""
    annotations = sorted(recording.annotations, key=lambda annotation: annotation[0])
    starts = [index for index, (_, label) in enumerate(annotations) if label.startswith(TARGET)]
    edges = [0.0, *(at for at, label in annotations if label == EDGE), recording.seconds]
    selections = []
    for start, end in pairwise([*starts, len(annotations)]):
        flashes = [
            (at, label.removeprefix(FLASH)) for at, label in annotations[start:end] if label.startswith(FLASH)
        ]
        if not flashes or flashes[-1][0] >= recording.seconds:
            continue
        onsets, rate = np.array([at for at, _ in flashes]), recording.rate
        first = int(np.ceil(max(onsets[0] - BEFORE_SECONDS, *(at for at in edges if at <= onsets[0])) * rate))
        last = int(min(onsets[-1] + AFTER_SECONDS, *(at for at in edges if at > onsets[-1])) * rate)
        lit, target = tuple(keys for _, keys in flashes), annotations[start][1].removeprefix(TARGET)
        selections.append(
            Selection(recording.samples[:, first:last], rate, onsets - first / rate, lit, target)
        )
    return selections


def recording_of(selections: Iterable[Selection], channels: tuple[str, ...]) -> Recording:
    """The reverse of `selections_of`."""
    annotations: list[tuple[float, str]] = [(0.0, CHARACTERS_LIT)]
    blocks, at, rate = [], 0.0, 0.0
    for one in selections:
        if at:
            annotations.append((at, EDGE))
        annotations.append((at + one.onsets[0] / 2, TARGET + one.target))
        annotations += [(at + onset, FLASH + keys) for onset, keys in zip(one.onsets, one.lit, strict=True)]
        blocks.append(one.samples)
        at, rate = at + one.samples.shape[1] / one.rate, one.rate
    return Recording("fif", np.hstack(blocks), rate, channels, annotations=tuple(annotations))
