"""An attempt beside its template, as values to draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from models.eeg.signal import Array
from models.errors import Message


@dataclass(frozen=True, eq=False)
class Comparison:
    """Of imagery."""

    #: The score after so many trials, and the one that would have let the wearer in.
    scores: Sequence[tuple[int, float]]
    needed: float
    hertz: Array
    #: µV at each of `hertz` on the median channel: of this attempt, and of each enrolled day.
    today: Array
    days: Sequence[Array]
    #: For each electrode: how many times its amplitude differs from the template's, over those frequencies.
    differences: Mapping[str, float]
    advice: Message


@dataclass(frozen=True, eq=False)
class Responses:
    """Of the pad: the mean µV at the back of the head, at so many `seconds` after a flash."""

    seconds: Array
    attended: Array
    others: Array
