"""What is kept of a few selections: statistics and averages, never the signal."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.eeg.features import Features
from models.eeg.quality import Fault, looks_like_eeg
from models.eeg.replay import window_fingerprints
from models.eeg.signal import WINDOW_SECONDS, Array, Trial
from models.pad.decoder import epochs_of, noise_by_lag
from models.pad.flashes import Selection, membership
from models.scoring.model import CHECKPOINTS
from models.scoring.screening import Screened, screen_window

#: Four digits of three rounds each. A calibration is cut into entries of this many flashes or a few more.
_FLASHES_AN_ENTRY = 84
#: People's responses differ in time by about this much, which is evidence. Only more is the screen's doing.
_OWN_LATENCY_SECONDS = 0.025
_FEWEST_WINDOWS, _LEAST_USABLE_SHARE = 3, 0.5


class Heard(NamedTuple):
    """A selection whose `target` is the key that was typed, with its windows through the quality gate."""

    selection: Selection
    windows: list[Trial]
    screened: list[Screened]

    @property
    def usable(self) -> list[tuple[Trial, Features]]:
        pairs = zip(self.windows, self.screened, strict=True)
        return [(window, features) for window, features in pairs if isinstance(features, Features)]

    def fingerprints(self) -> bytes:
        return b"".join(window_fingerprints(window) for window in self.windows)


@dataclass(frozen=True, eq=False)
class Entry:
    #: Its usable windows, two to a trial where there are many.
    trials: tuple[Features, ...]
    #: Times × channels, in µV: the mean after attended flashes, less `visual`.
    attended: Array
    #: Times × channels, in µV: the mean after the other flashes.
    visual: Array
    #: See `noise_by_lag`.
    noise: Array
    flashes: int

    @property
    def probe(self) -> tuple[Features, ...]:
        """As many trials as the scorer knows, evenly spread."""
        places = np.linspace(0, len(self.trials) - 1, min(len(self.trials), CHECKPOINTS[-1]))
        return tuple(self.trials[round(place)] for place in places)


def windows_of(selection: Selection) -> list[Trial]:
    """Back to back from its start, so that a longer selection has the same first ones."""
    length = round(WINDOW_SECONDS * selection.rate)
    starts = range(0, selection.samples.shape[1] - length + 1, length)
    return [Trial(selection.samples[:, at : at + length], selection.rate, None) for at in starts]


def hear(selection: Selection) -> Heard:
    windows = windows_of(selection)
    return Heard(selection, windows, [screen_window(window) for window in windows])


def entry_of(heard: Sequence[Heard], delay: float = 0.0) -> Entry | Fault:
    """`delay` is the decoder's finding. A free search for the best one would help impostors too."""
    delay = 0.0 if abs(delay) < _OWN_LATENCY_SECONDS else delay
    screened = [window for one in heard for window in one.screened]
    usable = [window for window in screened if isinstance(window, Features)]
    if len(usable) < max(_FEWEST_WINDOWS, _LEAST_USABLE_SHARE * len(screened)):
        faults = [window for window in screened if isinstance(window, Fault)]
        return max(faults, key=faults.count, default=Fault.MISSING)
    if not looks_like_eeg(usable):
        return Fault.NOT_EEG
    epochs = np.concatenate([epochs_of(one.selection, delay) for one in heard])
    hit = np.concatenate([membership(one.selection.lit, one.selection.target)[:, 0] > 0 for one in heard])
    if hit.all() or not hit.any():
        return Fault.MISSING
    visual = epochs[~hit].mean(axis=0)
    averages = epochs[hit].mean(axis=0) - visual, visual, noise_by_lag(epochs)
    attended, visual, noise = (average.astype(np.float32) for average in averages)
    return Entry(_paired(usable), attended, visual, noise, len(hit))


def _paired(windows: list[Features]) -> tuple[Features, ...]:
    """The scorer has met trials of one window and of two, and eight trials at most."""
    if len(windows) <= CHECKPOINTS[-1]:
        return tuple(windows)
    pairs = zip(windows[::2], windows[1::2], strict=False)
    return (*(replace(second, lead_in=first) for first, second in pairs), *windows[len(windows) // 2 * 2 :])


def entries_of(heard: Sequence[Heard]) -> list[Entry | Fault]:
    """A calibration, cut into entries that are each like a login's."""
    groups: list[list[Heard]] = [[]]
    for one in heard:
        if sum(len(each.selection.lit) for each in groups[-1]) >= _FLASHES_AN_ENTRY:
            groups.append([])
        groups[-1].append(one)
    if len(groups) > 1 and sum(len(each.selection.lit) for each in groups[-1]) < _FLASHES_AN_ENTRY:
        groups[-2:] = [groups[-2] + groups[-1]]
    return [entry_of(group) for group in groups]
