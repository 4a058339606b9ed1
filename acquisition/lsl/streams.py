"""The streams that pylsl finds, what each says of itself, and whether a login can use it."""

import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass
from threading import Lock
from typing import Any, Self

import numpy as np

from acquisition.boards import Board
from acquisition.files.columns import names_electrode, names_something_else
from acquisition.files.options import Unit
from models.eeg.montage import MOST_CHANNELS, electrode_name
from models.eeg.signal import LOWEST_RATE, Array
from models.errors import DeviceError

# liblsl only logs a faulty configuration and then searches the whole site, so hosts are checked too.
_QUIET = "[log]\nlevel=-2\n"
_THIS_COMPUTER = """[multicast]
ResolveScope=machine
ListenAddress=127.0.0.1
[ports]
IPv6=disable
[lab]
KnownPeers={127.0.0.1}
"""
_SEARCH_SECONDS = 1.0
#: The Unicorn's own program calls its stream `Data`.
_EEG_TYPES = ("eeg", "exg", "data", "")
_loading = Lock()
#: Holds whether discovery was widened, once it is loaded. liblsl reads its configuration once a process.
_loaded_wide: list[bool] = []


def load_pylsl(network: bool = False) -> Any:
    """With `network`, a lab's own lsl_api.cfg holds, or else liblsl's defaults."""
    with _loading:
        try:
            import pylsl

            if not (_loaded_wide or network):
                pylsl.set_config_content(_THIS_COMPUTER + _QUIET)
        except (ImportError, OSError, RuntimeError, AttributeError) as error:
            raise DeviceError(
                "Lab Streaming Layer does not load ({cause}). Install pylsl 1.18 or newer, with its liblsl.",
                cause=" ".join(str(error).split())[:120],
            ) from error
        _loaded_wide[:] = _loaded_wide or [network]
        return pylsl


def find_streams(network: bool = False) -> list[Any]:
    """pylsl's `StreamInfo` of each."""
    found, here = load_pylsl(network).resolve_streams(_SEARCH_SECONDS), socket.gethostname()
    return [stream for stream in found if network or stream.hostname() == here]


def may_be_eeg(stream: Any) -> bool:
    return stream.type().lower() in _EEG_TYPES


def needs_restart(network: bool) -> bool:
    """Whether discovery was widened after this process had fixed it."""
    return network and _loaded_wide == [False]


HIGHEST_RATE = 10_000
CONNECT_SECONDS = 3.0
_SPECTRAL = re.compile(
    r"fft|psd|spectr|band.?power|\d ?hz|\^2|²|\b(delta|theta|alpha|beta|gamma)", re.IGNORECASE
)
#: The OpenBCI GUI sends its band powers and its FFT as type EEG, with a channel for each band or bin.
_GUI_SPECTRA_CHANNELS = (5, 125)
#: EEG that never goes below zero rides on an offset of many times its deviation. Powers do not.
_LEAST_OFFSET_DEVIATIONS = 4
_RATE_TOLERANCE = 0.1
_NO_UNIT = ("", "none", "unknown", "n/a", "na")
_PIN = re.compile(r"[A-H]\d{1,2}")


@dataclass(frozen=True)
class Stream:
    name: str
    kind: str
    host: str
    rate: float
    is_text: bool
    #: For each channel; empty where the stream does not say.
    labels: tuple[str, ...]
    units: tuple[str, ...]

    @classmethod
    def of(cls, info: Any) -> Self:
        """From a full `StreamInfo`. pylsl's own helpers print, and fail where channels are half described."""
        labels, units, channel = [], [], info.desc().child("channels").child("channel")
        for _ in range(min(info.channel_count(), Board.LSL.inputs + 1)):
            labels.append(electrode_name(channel.child_value("label")))
            units.append(channel.child_value("unit"))
            channel = channel.next_sibling()
        is_text = info.channel_format() == load_pylsl().cf_string
        return cls(
            info.name(),
            info.type(),
            info.hostname(),
            info.nominal_srate(),
            is_text,
            tuple(labels),
            tuple(units),
        )

    @property
    def montage(self) -> dict[int, str]:
        """The electrodes that it names, as many as a template takes."""
        named = [(index, label) for index, label in enumerate(self.labels) if names_electrode(label)]
        return {} if self.pins else dict(named[:MOST_CHANNELS])

    @property
    def pins(self) -> list[int]:
        """The rows of a BioSemi's A1, A2, A3… These name sockets, so its C3 is not the scalp's."""
        rows = [row for row, label in enumerate(self.labels) if _PIN.fullmatch(label.upper())]
        return rows if {"A3", "A4"} <= {label.upper() for label in self.labels} else []

    def check(self) -> None:
        if self.is_text or not self.rate:
            raise self._irregular()
        if _SPECTRAL.search(self.kind) or 2 * sum(
            bool(_SPECTRAL.search(t)) for t in self.labels + self.units
        ) > len(self.labels):
            raise self._spectra()
        if not LOWEST_RATE <= self.rate <= HIGHEST_RATE or len(self.labels) > Board.LSL.inputs:
            raise DeviceError(
                "The stream “{name}” must have 100 to 10,000 samples a second and 256 channels at most. "
                "It has {rate:g}. Change that in the program that sends it.",
                name=self.name,
                rate=self.rate,
            )

    def check_samples(self, samples: Array, stamps: Array) -> None:
        """On its first second, channels × samples: a stream's own description may be wrong."""
        live = samples[np.ptp(samples, axis=1) > 0]
        if len(live) and live.min() >= 0:
            near_zero = np.median(live.mean(axis=1) / live.std(axis=1)) < _LEAST_OFFSET_DEVIATIONS
            if near_zero or (len(samples) in _GUI_SPECTRA_CHANNELS and not any(self.labels) and _falls(live)):
                raise self._spectra()
        steps = np.diff(stamps) * self.rate
        # Senders that stamp each sample as it is pushed have uneven steps, but the right mean.
        if min(abs(np.median(steps) - 1), abs(steps.mean() - 1) / 3) > _RATE_TOLERANCE:
            raise self._irregular()

    def rows_of(self, montage: Mapping[int, str]) -> list[int]:
        """In the order of the inputs: by each electrode's label, or else by its input if that has none."""
        if (pins := self.pins) and max(montage) < len(pins):
            return [pins[index] for index in sorted(montage)]
        if pins:
            raise DeviceError(
                "The stream “{name}” has {count} pins, and A1 is input 1. Mend the montage.",
                name=self.name,
                count=len(pins),
            )
        rows = []
        for index, name in sorted(montage.items()):
            unnamed = index < len(self.labels) and not (
                names_electrode(self.labels[index]) or names_something_else(self.labels[index])
            )
            if name not in self.labels and not unnamed:
                raise DeviceError(
                    "The stream “{name}” has no {electrode}. It has {count} channels: {labels}. Mend the "
                    "montage.",
                    name=self.name,
                    electrode=name,
                    count=len(self.labels),
                    labels=", ".join(label or "?" for label in self.labels[:32]),
                )
            rows.append(self.labels.index(name) if name in self.labels else index)
        return rows

    def microvolts(self, row: int, first_samples: Array) -> float:
        """What one of a channel's units is. mne-lsl gives a power of ten; with no unit, the size decides."""
        if re.fullmatch(r"-?\d{1,2}", stated := self.units[row].strip()):
            return float(10.0 ** (int(stated) + 6))
        if not Unit.spelled(stated) and stated.lower() not in _NO_UNIT:
            raise DeviceError(
                "The stream “{name}” is in “{unit}”, which eegauth does not know. Have it sent in "
                "microvolts.",
                name=self.name,
                unit=stated[:32],
            )
        unit = Unit.spelled(stated) or (
            Unit.VOLT if 0 < first_samples.std(axis=1).max() < 1e-2 else Unit.MICROVOLT
        )
        return unit.microvolts

    def _irregular(self) -> DeviceError:
        return DeviceError(
            "The stream “{name}” is irregular, or does not keep the rate that it states. A login needs "
            "EEG at a steady rate: choose another stream, or mend the program that sends it.",
            name=self.name,
        )

    def _spectra(self) -> DeviceError:
        return DeviceError(
            "The stream “{name}” holds spectra or band powers, not the signal. Send the raw time series.",
            name=self.name,
        )


def _falls(values: Array) -> bool:
    """Whether later channels are smaller, as higher frequencies are."""
    return bool(np.corrcoef(np.arange(len(values)), np.log(values.mean(axis=1)))[0, 1] < -0.7)


def eeg_streams(network: bool = False) -> list[Stream]:
    """Those that describe themselves as usable EEG."""
    pylsl, streams = load_pylsl(network), []
    for found in filter(may_be_eeg, find_streams(network)):
        try:
            stream = Stream.of(pylsl.StreamInlet(found, recover=False).info(CONNECT_SECONDS))
            stream.check()
        except (DeviceError, RuntimeError):
            continue
        streams.append(stream)
    return sorted(streams, key=lambda stream: stream.name)
