"""What makes a PIN, and what it takes to enter one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise
from math import ceil

from models.eeg.montage import POSITIONS
from models.errors import InputError
from models.pad.decoder import Decoder
from models.pad.flashes import PAD

SHORTEST, LONGEST = 4, 8
#: Below this separation, ten rounds would get more than about one digit in twenty wrong.
LEAST_SEPARATION = 1.2
#: Twice the rounds make up for a separation that is √2 times smaller.
WEAKEST_SEPARATION, _MOST_ROUNDS = 0.85, 20
#: From here up to LEAST_SEPARATION, more selections are likely to help a calibration.
PROMISING_SEPARATION = 0.6
#: A calibration is judged from so many selections on, and given up from so many if it is below this.
JUDGED_FROM, GIVEN_UP_FROM, HOPELESS_SEPARATION = 5, 10, 0.2
_FEWEST_AT_THE_BACK = 2
# Among the commonest in leaked lists (Berry 2012), and not caught by a rule below.
_COMMON = (
    "2580",
    "0852",
    "1004",
    "1379",
    "1357",
    "2468",
    "1470",
    "3690",
    "5683",
    "1478",
    "1590",
    "147258",
    "159753",
    "123321",
    "159357",
    "789456",
)


class PinUse(StrEnum):
    #: One entry on the pad gives the digits, and says who the wearer is.
    RECOGNISED = "recognised"
    OFF = "off"
    BESIDE = "beside"
    ALONE = "alone"


@dataclass(frozen=True, eq=False)
class StoredPin:
    pin_hash: str = field(repr=False)
    length: int
    channels: tuple[str, ...]
    decoder: Decoder


def _is_trivial(pin: str) -> bool:
    steps = {(int(second) - int(first)) % 10 for first, second in pairwise(pin)}
    repeats, year = pin in (pin + pin)[1:-1], len(pin) == 4 and 1900 <= int(pin) < 2040
    doubled = pin[::2] == pin[1::2]
    return len(set(pin)) < 3 or len(steps) == 1 or repeats or doubled or year or pin in _COMMON


def check_pin(pin: str) -> None:
    if not (pin.isascii() and pin.isdecimal() and SHORTEST <= len(pin) <= LONGEST):
        raise InputError("A PIN has 4 to 8 digits, and nothing else.").at("pin")
    if _is_trivial(pin):
        raise InputError("That PIN is easy to guess. Avoid runs, repeats, years and keypad patterns.").at(
            "pin"
        )


def most_rounds_for(decoder: Decoder) -> int:
    """10 × (1.2 / separation)², within 10 to 20: evidence grows with rounds × separation²."""
    needed = PAD.most_rounds * (LEAST_SEPARATION / max(decoder.separation, WEAKEST_SEPARATION)) ** 2
    return min(max(PAD.most_rounds, ceil(needed)), _MOST_ROUNDS)


def guess_rate(far: float, length: int) -> float:
    """How often a stranger gets in who must also guess the digits: FAR / the number of PINs allowed.

    The rules above refuse under a tenth of PINs.
    """
    return far / (0.9 * 10.0**length)


def at_the_back(channels: Sequence[str]) -> list[int]:
    return [
        row
        for row, name in enumerate(channels)
        if name in POSITIONS and POSITIONS[name][1] <= POSITIONS["Pz"][1]
    ]


def reaches_the_back(channels: Sequence[str]) -> bool:
    return len(at_the_back(channels)) >= _FEWEST_AT_THE_BACK


def check_montage(channels: Sequence[str]) -> None:
    if not reaches_the_back(channels):
        raise InputError(
            "Flashing keys need electrodes at the back of the head, and this montage has too few. "
            "The montage “pad” serves imagery too: C3, Cz, C4, Fz, Pz, PO7, Oz and PO8."
        )
