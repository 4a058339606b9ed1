"""What a user can say about a file, what a format's reader finds in it, and the limits on both."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from acquisition.boards import CYTON_MICROVOLTS_A_COUNT
from models.eeg.signal import Array
from models.errors import InputError, Message

MOST_BYTES = 2 * 1024**3
MOST_FILE_CHANNELS = 512
MOST_VALUES = 250_000_000


class Unit(StrEnum):
    MICROVOLT = "uV"
    MILLIVOLT = "mV"
    VOLT = "V"
    NANOVOLT = "nV"
    #: Steps of a Cyton's converter, at its usual gain of 24.
    COUNT = "counts"

    @property
    def microvolts(self) -> float:
        return {"uV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3, "counts": CYTON_MICROVOLTS_A_COUNT}[self.value]

    @classmethod
    def spelled(cls, text: str) -> "Unit | None":
        """Never counts: a file or stream that says so does not say of which converter."""
        word = text.strip().lower().replace("µ", "u").replace("μ", "u").removesuffix("s")
        names = {"uv": "uV", "microvolt": "uV", "mv": "mV", "millivolt": "mV", "v": "V", "volt": "V"}
        names |= {"nv": "nV", "nanovolt": "nV"}
        return cls(names[word]) if word in names else None


@dataclass(frozen=True)
class ReadOptions:
    rate: float | None = None
    unit: Unit | None = None
    #: Names for the file's channels, as in `C3,Cz,C4` or `1=C3,8=C4`. The unnamed ones are dropped.
    montage: str | None = None
    #: Channels to keep, by name or by number from 1.
    channels: str | None = None
    #: Other labels for the cues, as in `1=left,2=right`.
    cues: str | None = None
    #: For `decode`: cues of any class count, not only the hands.
    all_classes: bool = False
    #: Channels that the file marks as bad stay, with every sample missing, so that a montage stays whole.
    keep_bad: bool = False

    @property
    def asked_for(self) -> set[str]:
        """Naming a column keeps it, whatever else is known of it."""
        return {part.strip().lower() for part in (self.channels or "").split(",") if part.strip()}


@dataclass(frozen=True)
class Annotation:
    """An annotation, marker or run of labels. Times are in samples."""

    start: float
    length: float
    label: str


@dataclass
class Contents:
    """A file as its format tells it. `rate` and `unit` are None where the file does not say."""

    format: str
    samples: Array
    labels: list[str]
    rate: float | None = None
    unit: Unit | None = None
    annotations: list[Annotation] = field(default_factory=list)
    clock: Array | None = None
    trial_length: int | None = None
    notes: list[Message] = field(default_factory=list)
    #: Whether the clock is known to count seconds, rather than perhaps milliseconds.
    clock_in_seconds: bool = False
    #: See `Recording`.
    lost: Array | None = None
    passband: tuple[float, float] | None = None
    #: For each channel, what its reader multiplied the file's own numbers by. --unit speaks of those.
    scaled_by: Array | None = None
    #: The samples at which two stretches were joined, with an unknown time between them.
    joins: list[float] = field(default_factory=list)
    #: The labels of those that the file calls bad. Its bad stretches are annotations that begin with "bad".
    bad_channels: list[str] = field(default_factory=list)
    day: date | None = None

    def note(self, template: str, /, **values: object) -> None:
        self.notes.append(Message(template, **values))

    def keep(self, rows: list[int]) -> None:
        self.samples, self.labels = self.samples[rows], [self.labels[row] for row in rows]
        self.scaled_by = None if self.scaled_by is None else self.scaled_by[rows]


def no_eeg() -> InputError:
    return InputError("It holds no EEG samples. Export it again with its EEG channels.")


def check_unpacked(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError("It unpacks to more than 2 GiB. Export fewer channels or a shorter stretch.")


def check_size(channels: int, samples: int) -> None:
    if channels > MOST_FILE_CHANNELS or channels * samples > MOST_VALUES:
        raise InputError(
            "It holds {channels} channels of {samples} samples; the limits are {most} channels and "
            "{values} million values. Export fewer channels or a shorter stretch.",
            channels=channels,
            samples=samples,
            most=MOST_FILE_CHANNELS,
            values=MOST_VALUES // 10**6,
        )
