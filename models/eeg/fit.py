"""How well each electrode touches the head. This is advice: the quality gate and the verdict ignore it."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from math import dist

import numpy as np

from models.eeg.filters import cleaned, power_spectrum
from models.eeg.montage import POSITIONS
from models.eeg.quality import MAINS_SPOILING_UV, ChannelState, assess_window
from models.eeg.signal import WINDOW_SECONDS, Array, Recording, Trial
from models.eeg.wearing import NOT_ON_A_HEAD
from models.errors import Message, translatable

#: Poor contact shows here, where the brain itself is faint.
_NOISE_HZ = (20, 43)
#: µV in that band. A well fitted cap stays under the first, and a tenth of dry electrodes pass the second.
_FAIR_UV, _POOR_UV = 3.5, 7.0
#: The same against the quieter neighbours, which counts only above these floors in µV.
_FAIR_RATIO, _POOR_RATIO, _FAIR_FLOOR_UV, _POOR_FLOOR_UV = 1.5, 2.0, 3.0, 4.5
_NEIGHBOURS = 4


class Fit(StrEnum):
    GOOD = "good"
    FAIR = "fair"
    POOR = "poor"


#: In the order in which to mend them.
_MENDING: dict[ChannelState | Fit, str] = {
    ChannelState.FLAT: translatable("{channels}: flat. Check that each lead is on the right input."),
    ChannelState.RAILED: translatable("{channels}: no contact. Part the hair and reseat each."),
    ChannelState.MAINS: translatable("{channels}: mains hum. Move away from power cables and chargers."),
    ChannelState.NOISY: translatable("{channels}: noisy. Relax your face, and press each in."),
    Fit.POOR: translatable("{channels}: poor contact. Part the hair under each, and add a drop of gel."),
    Fit.FAIR: translatable("{channels}: fair contact. Wiggling each through the hair may help."),
}
_EAR_CLIPS = translatable("No electrode is good, so begin with the ear clips. Check that both sit firmly.")


def _contact_noise(window: Trial) -> Array:
    hertz, power = power_spectrum(cleaned(window)[0], window.rate)
    return np.asarray(np.sqrt(power[:, (hertz >= _NOISE_HZ[0]) & (hertz <= _NOISE_HZ[1])].sum(axis=1)))


def _neighbours(channel: int, names: Sequence[str], live: Sequence[int]) -> list[int]:
    """The nearest few, or all others where their places are not known."""
    others = [other for other in live if other != channel]
    if not all(names[each] in POSITIONS for each in (channel, *others)):
        return others
    return sorted(others, key=lambda other: dist(POSITIONS[names[other]], POSITIONS[names[channel]]))[
        :_NEIGHBOURS
    ]


def grade_fit(windows: Sequence[Trial], names: Sequence[str]) -> list[Fit]:
    """By the median window, so that one blink or swallow changes nothing."""
    noise = np.median([_contact_noise(window) for window in windows], axis=0)
    states = [[quality.state for quality in assess_window(window, MAINS_SPOILING_UV)] for window in windows]
    usable = (np.array(states) == ChannelState.GOOD).mean(axis=0) >= 0.5
    live, grades = np.flatnonzero(usable).tolist(), []
    for channel, own in enumerate(noise):
        beside = np.sort(noise[_neighbours(channel, names, live)])
        quieter = beside[: (len(beside) + 1) // 2].mean() if len(beside) else own
        ratio = own / quieter if own > _FAIR_FLOOR_UV else 0.0
        if not usable[channel] or own > _POOR_UV or (ratio > _POOR_RATIO and own > _POOR_FLOOR_UV):
            grades.append(Fit.POOR)
        else:
            grades.append(Fit.FAIR if own > _FAIR_UV or ratio > _FAIR_RATIO else Fit.GOOD)
    return grades


def fit_of(recording: Recording) -> list[Fit]:
    windows = recording.windows() or [Trial(recording.samples, recording.rate, None)]
    return grade_fit(windows[:: -(-len(windows) // 50)], recording.channels)


def newest_windows(samples: Array, rate: float) -> list[Trial]:
    """Channels × samples in µV, as whole windows from the last sample back, or as one short one."""
    length = round(WINDOW_SECONDS * rate)
    ends = range(samples.shape[1], length - 1, -length)
    return [Trial(samples[:, end - length : end], rate, None) for end in ends] or [Trial(samples, rate, None)]


def next_step(found: Mapping[str, ChannelState | Fit]) -> tuple[ChannelState | Fit, Message] | None:
    """The worst thing found on these electrodes, and the one thing to do about it. None if all are good."""
    kinds = list(found.values())
    if ChannelState.UNWORN in kinds:
        return ChannelState.UNWORN, Message(NOT_ON_A_HEAD)
    if (worst := next((kind for kind in _MENDING if kind in kinds), None)) is None:
        return None
    # The ear clips serve every input, so no single electrode can be judged until they sit.
    mostly_bad = Fit.GOOD not in kinds and 2 * kinds.count(Fit.FAIR) < len(kinds) > 1
    if mostly_bad and worst is not ChannelState.FLAT:
        return worst, Message(_EAR_CLIPS)
    return worst, Message(
        _MENDING[worst], channels=", ".join(n for n, kind in found.items() if kind is worst)
    )


def fit_advice(grades: Mapping[str, Fit]) -> list[str]:
    """`next_step`, for a terminal. Empty if all are good."""
    return [str(step[1])] if (step := next_step(grades)) else []
