"""Which channels a comparison uses when electrodes are bad, and what leaving them out costs."""

from collections import Counter
from collections.abc import Sequence

from models.eeg.features import Features
from models.eeg.quality import spare_channels

Channels = frozenset[int]
#: Deviations that each channel costs where only the attempt is missing it. An impostor could pull off the
#: electrodes on which they differ most from the owner; `benchmarks.electrodes` measures that gain.
MARGIN_A_CHANNEL = 0.35
#: A channel that is bad less often costs those windows instead.
BAD_SHARE = 1 / 3
#: The least share of windows that must be good on all the channels in use.
LEAST_CLEAN_SHARE = 0.5


def windows_of(trials: Sequence[Features]) -> list[Features]:
    return [window for trial in trials for window in trial.windows]


def often_bad(windows: Sequence[Features]) -> Channels:
    counts = Counter(channel for window in windows for channel in window.bad)
    worst = counts.most_common(spare_channels(len(windows[0].spectrum)))
    return frozenset(channel for channel, count in worst if count > BAD_SHARE * len(windows))


def clean(windows: Sequence[Features], dropped: Channels) -> list[Features]:
    """The windows that are good on every other channel; none where too few are."""
    kept = [window for window in windows if not window.bad or dropped.issuperset(window.bad)]
    return kept if len(kept) >= LEAST_CLEAN_SHARE * len(windows) else []


def missing_at_enrolment(days: Sequence[Sequence[Features]]) -> Channels:
    """The channels that a template does without: those of all its days if few, or else of its best day."""
    missing = [often_bad(windows) for windows in days]
    everything = frozenset().union(*missing)
    few = len(everything) <= spare_channels(len(days[0][0].spectrum))
    return everything if few else min(missing, key=len)
