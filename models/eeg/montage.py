"""Electrode names, their places on the head, and choosing channels from a recording."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from models.eeg.diagnosis import wrong_unit
from models.eeg.quality import ChannelQuality, ChannelState, assess_recording
from models.eeg.signal import LOWEST_RATE, Recording
from models.eeg.wearing import mostly_off_the_head
from models.errors import InputError, Message

DEFAULT_MONTAGE = ("C3", "Cz", "C4")
#: Over the motor cortex, for imagery alone.
CENTRAL_MONTAGE = ("C3", "Cz", "C4", "FC1", "FC2", "CP1", "CP2", "CP5")
#: Keeps the minimal montage on its inputs, and adds the back of the head for flashing keys.
PAD_MONTAGE = (*DEFAULT_MONTAGE, "Fz", "Pz", "PO7", "Oz", "PO8")
NAMED_MONTAGES = {"pad": PAD_MONTAGE, "central": CENTRAL_MONTAGE, "minimal": DEFAULT_MONTAGE}
MUSE_ELECTRODES = frozenset({"TP9", "AF7", "AF8", "TP10"})
FEWEST_CHANNELS = 3
MOST_CHANNELS = 16
_PULSE_KURTOSIS = 4.0

# The 10-10 grid: each row's place from the back (-1) to the nose (+1), and its electrodes left to right.
_ROWS = {
    0.9: "Fp1 Fpz Fp2",
    0.7: "AF7 AF3 AFz AF4 AF8",
    0.47: "F7 F5 F3 F1 Fz F2 F4 F6 F8",
    0.235: "FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8",
    0.0: "T7 C5 C3 C1 Cz C2 C4 C6 T8",
    -0.235: "TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8",
    -0.47: "P7 P5 P3 P1 Pz P2 P4 P6 P8",
    -0.7: "PO7 PO3 POz PO4 PO8",
    -0.9: "O1 Oz O2",
}
POSITIONS: dict[str, tuple[float, float]] = {
    name: (float(x), y)
    for y, row in _ROWS.items()
    for name, x in zip(
        row.split(), np.linspace(-1, 1, len(row.split())) * (0.88 - y * y) ** 0.5 * 0.95, strict=True
    )
}
_SPELLINGS = {name.lower(): name for name in POSITIONS} | {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
#: The rows of the 10-05 system (Oostenveld and Praamstra 2001), and the ears and mastoids.
_TEN_FIVE = "N NFp Fp AFp AF AFF F FFC FFT FC FT FCC FTT C T CCP TTP CP TP CPP TPP P PPO PO POO O OI I A M"
_TEN_FIVE_ROWS = {row.lower(): row for row in _TEN_FIVE.split()}
_ELECTRODE = re.compile(r"[a-z]{1,3}(\d{1,2}h?|z)", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:exg |eeg ?)?(?:channel|chan|ch)?[ _]?\d+", re.IGNORECASE)


def electrode_name(label: str) -> str:
    """`C3..`, `c3`, `EEG.C3`, `RAW_C3` and `EEG C3-Ref` are all C3. Other labels stay as they are."""
    bare = re.sub(
        r"^(eeg[ .:_-]*|raw[ ._])|[ _-]+(ref|le|avg|a1|a2|m1|m2)$|\.+$",
        "",
        label.strip(),
        flags=re.IGNORECASE,
    )
    if bare.lower() in _SPELLINGS:
        return _SPELLINGS[bare.lower()]
    if (match := _ELECTRODE.fullmatch(bare)) is None:
        return label.strip()
    row, place = bare[: match.start(1)].lower(), match[1].lower()
    return _TEN_FIVE_ROWS[row] + place if row in _TEN_FIVE_ROWS else bare


def numbered_channels(count: int) -> tuple[str, ...]:
    return tuple(f"Channel {number}" for number in range(1, count + 1))


def is_numbered(channel: str) -> bool:
    """Whether a name says only which input it was, not where the electrode sat."""
    return _NUMBERED.fullmatch(channel) is not None


def parse_montage(text: str) -> dict[int, str]:
    """`C3,Cz,C4`, `C3,-,-,C4` or `1=C3,8=C4` as {input index: electrode}."""
    montage: dict[int, str] = {}
    for position, part in enumerate(text.split(",")):
        number, _, name = (piece.strip() for piece in part.rpartition("="))
        if name in ("", "-") and not number:
            continue
        index = (int(number) - 1 if number.isdecimal() and len(number) < 5 else -1) if number else position
        if index < 0 or not name or index in montage or electrode_name(name) in montage.values():
            raise InputError(
                "The montage “{text}” is not understood. Name each input and electrode once, "
                "as in C3,Cz,C4 or 1=C3,2=Cz,8=C4.",
                text=text,
            )
        montage[index] = electrode_name(name)
    return montage


def format_montage(montage: dict[int, str]) -> str:
    return ",".join(f"{index + 1}={name}" for index, name in sorted(montage.items()))


def check_channel_count(channels: Sequence[str]) -> None:
    if not FEWEST_CHANNELS <= len(channels) <= MOST_CHANNELS:
        raise InputError(
            "A template takes {fewest} to {most} live channels, but there are {count} ({channels}). "
            "Choose them with --channels or in the montage.",
            fewest=FEWEST_CHANNELS,
            most=MOST_CHANNELS,
            count=len(channels),
            channels=", ".join(channels[:20]),
        )


def locate(wanted: Sequence[str], offered: Sequence[str]) -> list[int]:
    """Where a template's channels are among those of a signal."""
    # A template may hold a spelling that an earlier release left as it was.
    wanted = [name if name in offered else electrode_name(name) for name in wanted]
    if not set(wanted) <= set(offered):
        raise InputError(
            "The montage does not match: the template has {wanted}, but the signal has {offered}. "
            "Set the same electrodes in the settings, name a file's channels with --montage, "
            "or enrol afresh.",
            wanted=", ".join(wanted),
            offered=", ".join(offered[:20]),
        )
    return [offered.index(name) for name in wanted]


def check_rate(rate: float) -> None:
    if rate < LOWEST_RATE:
        raise InputError(
            "A rate of {rate:g} Hz cannot hold the bands up to 43 Hz. Record at {lowest:g} Hz or more.",
            rate=rate,
            lowest=LOWEST_RATE,
        )


def _why_not_scalp(name: str, quality: ChannelQuality) -> Message | None:
    if quality.state in (ChannelState.FLAT, ChannelState.RAILED):
        return Message("{channel} ({state})", channel=name, state=Message(quality.state.value))
    if name.upper().startswith(("ECG", "EKG", "EOG", "EMG")):
        return Message("{channel} (by its name, a heart, eye or muscle lead)", channel=name)
    if is_numbered(name) and quality.kurtosis > _PULSE_KURTOSIS:
        return Message("{channel} (it beats like a heart lead)", channel=name)
    return None


def scalp_channels(names: Sequence[str], qualities: Sequence[ChannelQuality]) -> list[int]:
    """The channels that are neither dead nor, by their name or their beat, a heart, eye or muscle lead."""
    return [
        index for index, pair in enumerate(zip(names, qualities, strict=True)) if not _why_not_scalp(*pair)
    ]


def choose_channels(recording: Recording, preferred: Sequence[str] = DEFAULT_MONTAGE) -> Recording:
    """The channels to enrol: the preferred montage where the recording has it, or else every live one."""
    check_rate(recording.rate)
    everything = recording.channels
    if len(everything) <= FEWEST_CHANNELS:
        chosen = recording
    elif preferred and set(preferred) <= set(everything):
        chosen = recording.picking(locate(preferred, everything))
    else:
        qualities = assess_recording(recording)
        reasons = filter(None, map(_why_not_scalp, everything, qualities))
        chosen = recording.picking(scalp_channels(everything, qualities)).noting(
            *(Message("Left out: {channel}.", channel=why) for why in islice(reasons, MOST_CHANNELS))
        )
        if not chosen.channels and (cause := wrong_unit(recording)):
            raise InputError(cause)
        if len(chosen.channels) < FEWEST_CHANNELS and mostly_off_the_head(recording.windows()):
            chosen = recording.picking(list(range(min(len(everything), MOST_CHANNELS))))  # The gate says why.
    check_channel_count(chosen.channels)
    if len(chosen.channels) == len(everything):
        return chosen
    return chosen.noting(
        Message(
            "Using {channels} of the {count} channels. --channels chooses others.",
            channels=", ".join(chosen.channels),
            count=len(everything),
        )
    )
