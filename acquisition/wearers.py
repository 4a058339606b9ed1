"""What an emulated board picks up: test sines, a recording or a simulated person."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol

import numpy as np

from models.eeg.hum import without_hum
from models.eeg.prompts import Ask
from models.eeg.signal import Array, Recording
from models.pad.flashes import Step

WEARER_RATE = 250
#: Beyond the amplifier's rail, whatever the gain.
OPEN_INPUT_UV = 4.5e6


class Wearer(Protocol):
    def read(self, count: int) -> Array:
        """The next samples at WEARER_RATE: channels × count, in µV."""

    def prompt(self, ask: Ask) -> None: ...


class Sines:
    def __init__(self, hertz_and_microvolts: Sequence[tuple[float, float]]) -> None:
        self._hertz, self._amplitudes = np.array(hertz_and_microvolts).T[:, :, None]
        self._at = 0

    def read(self, count: int) -> Array:
        seconds = np.arange(self._at, self._at + count) / WEARER_RATE
        self._at += count
        sines: Array = self._amplitudes * np.sin(2 * np.pi * self._hertz * seconds)
        return sines

    def prompt(self, ask: Ask) -> None:
        """A generator ignores cues."""


def _seamless(recording: Recording) -> Array:
    """Ready-cut trials end to end, without the steps and the breaks in hum that no head would give."""
    trials = np.split(recording.joined(), recording.samples.shape[1] // (recording.trial_length or 1), axis=1)
    quiet = (without_hum(trial, recording.rate) for trial in trials)
    return np.hstack([one - np.linspace(one[:, 0], one[:, -1], one.shape[1], axis=1) for one in quiet])


class Playback:
    """A recording, round and round."""

    def __init__(self, recording: Recording) -> None:
        samples = _seamless(recording) if recording.trial_length else recording.joined()
        if recording.rate != WEARER_RATE:
            from scipy.signal import resample_poly

            ratio = Fraction(WEARER_RATE / recording.rate).limit_denominator(1000)
            offset = samples.mean(axis=1, keepdims=True)
            rails = samples.min(axis=1, keepdims=True), samples.max(axis=1, keepdims=True)
            samples = resample_poly(samples - offset, ratio.numerator, ratio.denominator, axis=1) + offset
            samples = np.clip(samples, *rails)  # Resampling overshoots a rail, which no amplifier does.
        self._samples, self._at = samples, 0

    def read(self, count: int) -> Array:
        self._at += count
        return self._samples.take(np.arange(self._at - count, self._at), axis=1, mode="wrap")

    def prompt(self, ask: Ask) -> None:
        """A recording cannot see the cues."""


class SimulatedPerson:
    """Coloured noise with rhythms that `identity` fixes. It proves plumbing, never accuracy.

    The hand that is cued quietens the mu rhythm on the other side, and gestures come when asked for.
    """

    _BLOCK = 2 * WEARER_RATE

    def __init__(self, identity: int, channels: int = 3, noise_seed: int | None = None) -> None:
        traits = np.random.default_rng(identity)
        self._noise = np.random.default_rng(noise_seed)
        hertz = np.fft.rfftfreq(self._BLOCK, 1 / WEARER_RATE)

        def trait(low: float, high: float) -> Array:
            return traits.uniform(low, high, (channels, 1))

        def bump(centre: Array | float, width: float) -> Array:
            return np.exp(-(((hertz - centre) / width) ** 2))

        ripple = sum(trait(-0.6, 0.6) * bump(centre, 4) for centre in range(14, 44, 5))
        gain = np.exp(trait(-0.6, 0.6) + self._noise.normal(0, 0.04, (channels, 1)))
        background = gain * 40 * np.exp(ripple) / (2 + hertz) ** trait(0.65, 0.95) / (1 + (hertz / 50) ** 4)
        self._spectra = np.array([background, gain * trait(15, 30) * bump(traits.uniform(9, 12), 1.2)])
        self._mixing = np.eye(channels) + traits.uniform(-0.3, 0.4, (channels, channels)) * (
            1 - np.eye(channels)
        )
        self._offset = trait(-20_000, 20_000)
        self._ready = np.zeros((2, channels, 0))
        self._tail = np.zeros((2, channels, self._BLOCK // 2))
        self._asked, self._at = (Ask.FIXATE, 0), 0

    def prompt(self, ask: Ask) -> None:
        self._asked = ask, self._at

    def read(self, count: int) -> Array:
        while self._ready.shape[-1] < count:
            self._generate()
        (background, mu), self._ready = self._ready[..., :count], self._ready[..., count:]
        ask, asked_at = self._asked
        since = (np.arange(self._at, self._at + count) - asked_at) / WEARER_RATE
        self._at += count
        if ask in (Ask.LEFT, Ask.RIGHT):
            mu[-1 if ask is Ask.LEFT else 0] *= 0.35
        samples: Array = self._mixing @ (background + mu) + self._offset
        acting = (since > 0.4) & (since < 1.8)
        if ask is Ask.JAW:
            samples += acting * self._noise.normal(0, 70, samples.shape)
        elif ask is Ask.EYEBROWS:
            samples[:2] += acting * self._noise.normal(0, 70, samples[:2].shape)
        elif ask is Ask.EYES_CLOSED:
            samples += (since > 0.4) * 30 * np.sin(2 * np.pi * 10 * since)
        elif ask is Ask.BLINK:
            samples += acting * 250 * np.sin(np.pi * (since - 0.4) / 0.35) ** 4
        return samples

    def _generate(self) -> None:
        white = np.fft.rfft(self._noise.normal(size=(*self._spectra.shape[:2], self._BLOCK)))
        block = np.fft.irfft(white * self._spectra) * np.sin(
            np.pi * (np.arange(self._BLOCK) + 0.5) / self._BLOCK
        )
        first, second = np.split(block, 2, axis=-1)
        self._ready = np.concatenate([self._ready, self._tail + first], axis=-1)
        self._tail = second


class OnEveryInput:
    """A simulated person on a Cyton's eight inputs. The first three are as they are on three alone."""

    def __init__(self, identity: int) -> None:
        self._parts = SimulatedPerson(identity), SimulatedPerson(identity + 2**32, 5)

    def prompt(self, ask: Ask) -> None:
        for part in self._parts:
            part.prompt(ask)

    def read(self, count: int) -> Array:
        return np.vstack([part.read(count) for part in self._parts])


class Attending:
    """A wearer who also answers flashes: of the key asked for, or else of the next one that they `intend`.

    The response is a dip at 200 ms and a peak at 330 ms, strongest on the later channels. It proves
    plumbing, never accuracy.
    """

    _SECONDS = np.arange(round(0.6 * WEARER_RATE)) / WEARER_RATE
    _MICROVOLTS = 9 * np.exp(-(((_SECONDS - 0.33) / 0.06) ** 2)) - 6 * np.exp(
        -(((_SECONDS - 0.2) / 0.03) ** 2)
    )

    def __init__(self, wearer: Wearer, intends: str = "") -> None:
        self._wearer, self.intends = wearer, intends
        self._coming = np.zeros(0)

    def prompt(self, ask: Ask) -> None:
        self._wearer.prompt(ask)

    def see(self, step: Step, keys: str, ahead: int) -> None:
        """These keys light up so many samples after the next one to be read."""
        if (step.cue or self.intends[step.number - 1 : step.number]) in set(keys):
            response = np.pad(self._MICROVOLTS, (max(0, ahead), 0))[max(0, -ahead) :]
            self._coming = np.pad(self._coming, (0, max(0, len(response) - len(self._coming))))
            self._coming[: len(response)] += response

    def read(self, count: int) -> Array:
        samples = self._wearer.read(count)
        due, self._coming = self._coming[:count], self._coming[count:]
        samples[:, : len(due)] += np.linspace(0.2, 1, len(samples))[:, None] * due
        return samples


class OffTheHead:
    """A Cyton that is taken off, as in the recordings of `removals`.

    Handling drives every input to its rail. Then they float: all ramp together, with the same 1.7 µV of
    random walk from the floating reference, and next to no noise of their own.
    """

    _RAMP_UV_A_SECOND, _WALK_UV_A_SAMPLE, _OWN_UV = 1000.0, 1.15, 0.06
    #: The ramp turns round here, short of the rails and of a step of the gain.
    _FURTHEST_UV = 130_000.0

    def __init__(self, channels: int, railed_seconds: float = 8.0, seed: int = 0) -> None:
        self._channels, self._railed_seconds = channels, railed_seconds
        self._noise, self._at, self._walked = np.random.default_rng(seed), 0, 0.0

    def prompt(self, ask: Ask) -> None:
        """Nobody sees it."""

    def read(self, count: int) -> Array:
        seconds = np.arange(self._at, self._at + count) / WEARER_RATE - self._railed_seconds
        walk = self._walked + np.cumsum(self._noise.normal(0, self._WALK_UV_A_SAMPLE, count))
        self._at, self._walked = self._at + count, walk[-1] if count else self._walked
        reach = self._FURTHEST_UV
        ramp = np.abs(seconds * self._RAMP_UV_A_SECOND % (4 * reach) - 2 * reach) - reach
        floating = ramp + walk + self._noise.normal(0, self._OWN_UV, (self._channels, count))
        return np.where(seconds < 0, OPEN_INPUT_UV, floating)


class Changeable:
    """A headset that can come off, or go on to another head, while the board runs."""

    def __init__(self, wearer: Wearer) -> None:
        self.wearer, self.worn = wearer, True
        self._off: OffTheHead | None = None

    def prompt(self, ask: Ask) -> None:
        self.wearer.prompt(ask)

    def read(self, count: int) -> Array:
        samples = self.wearer.read(count)
        self._off = None if self.worn else self._off or OffTheHead(len(samples))
        return self._off.read(count) if self._off else samples
