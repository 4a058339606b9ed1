"""What one window shows, whoever's it is."""

from dataclasses import dataclass

import numpy as np

from models.eeg.features import Features
from models.eeg.hum import quiet_samples
from models.eeg.montage import FEWEST_CHANNELS
from models.eeg.quality import MAINS_SPOILING_UV, MOST_LOST, ChannelState, assess_window
from models.eeg.signal import Array, Trial
from models.eeg.wearing import is_stuck, lifted_seconds, wearing
from models.scoring.screening import screen_window

_GAP_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Observation:
    """Arrays hold one entry a channel, in µV unless they say otherwise."""

    #: Channels × samples, without hum.
    quiet: Array
    offsets: Array
    #: Whether each is railed or flat.
    dead: Array
    #: Within 4-43 Hz.
    rms: Array
    mains: Array
    #: Whether too many samples were lost for its figures to mean anything.
    broken: bool
    #: None where it cannot be scored.
    features: Features | None
    #: By `models.eeg.wearing`.
    unworn: bool
    window: Trial

    @property
    def seconds(self) -> float:
        return self.window.seconds

    @property
    def rate(self) -> float:
        return self.window.rate

    @property
    def gap(self) -> bool:
        """Whether enough signal is missing for the headset to have been moved unseen."""
        return self.window.lost_fraction > _GAP_SHARE

    @property
    def ended_unworn(self) -> bool:
        """Of its second half alone."""
        if self.broken:
            return False
        half = self.window.samples[:, self.window.samples.shape[1] // 2 :]
        return bool(wearing(Trial(half, self.rate, None)).unworn)

    def lifted_seconds(self, channels: Array) -> float:
        """For how long most of these channels (true or false for each) hit their rails."""
        return 0.0 if self.broken else lifted_seconds(self.window, channels)


def observe(window: Trial) -> Observation:
    samples, qualities = window.finite, assess_window(window, MAINS_SPOILING_UV)
    dead, broken = is_stuck(samples), window.lost_fraction > MOST_LOST
    # The stand-ins for lost samples look like a rail, so a broken window is dead only if it is nearly all so.
    if not broken:
        dead |= is_stuck(samples[:, samples.shape[1] // 2 :]) | wearing(window).dead
        dead |= [quality.state is ChannelState.FLAT for quality in qualities]
    # A login would rather try again. The guard must go on with the channels that it has.
    spare = min(len(samples) - FEWEST_CHANNELS, (len(samples) + int(dead.sum())) // 2)
    screened = screen_window(window, spare=spare)
    return Observation(
        quiet_samples(window),
        samples.mean(axis=1),
        dead,
        np.array([quality.rms for quality in qualities]),
        np.array([quality.mains for quality in qualities]),
        broken,
        screened if isinstance(screened, Features) else None,
        not broken and bool(wearing(window).unworn),
        window,
    )
