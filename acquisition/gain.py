"""A Cyton's gain for each input. BrainFlow follows the commands, so its microvolts stay right."""

import numpy as np

from acquisition.boards import GAINS, INPUT_LETTERS, Headset
from models.eeg.signal import Array

_RANGE_AT_GAIN_ONE_UV = 4.5e6
#: Where the OpenBCI GUI calls an input near railed.
_NEAR_RAIL = 0.75
# An input that rails even at gain 4 has no contact, and a lower gain would only add noise.
_STEPS_DOWN = {24: 12, 12: 6, 6: 4}
#: An input must stay near its rail this long. A spike does not, and a lower gain lasts the whole sitting.
_SUSTAINED_SECONDS = 0.25
_CLIPPED = 0.999
#: When many inputs clip at once, the headset has probably come off. Each step stops the stream for a moment,
#: which would keep the guard from seeing that, so the steps wait this long.
_CAME_OFF_SECONDS = 6


class Gains:
    def __init__(self, headset: Headset) -> None:
        cyton = headset.board.is_cyton
        self._automatic = headset.gain is None and cyton
        self._inputs = headset.inputs
        self._unused = [
            index for index in range(headset.board.inputs if cyton else 0) if index not in self._inputs
        ]
        #: For each channel of the montage.
        self.values = [(headset.gain if cyton else None) or GAINS[-1]] * len(self._inputs)
        self._sustained = _SUSTAINED_SECONDS * headset.board.rate if cyton else 0
        #: For each channel: its recent samples near the rail, less those that were not.
        self._pressure = np.zeros(len(self._inputs))
        #: In samples: how long many inputs have been clipped, and how long the steps wait for that.
        self._off_for, self._patience = 0, _CAME_OFF_SECONDS * headset.board.rate if cyton else 0

    def after_reset(self) -> str:
        """What brings a board from its defaults to these gains, with its unused inputs off.

        Those would pick up noise, and feed it to everyone else through the bias drive.
        """
        off = "".join(f"x{INPUT_LETTERS[index]}161000X" for index in self._unused)
        return off + self._command([row for row, gain in enumerate(self.values) if gain != GAINS[-1]])

    @property
    def undecided(self) -> bool:
        """Whether some channel is near its rail, and may yet step down."""
        return bool(self._pressure.any())

    def clipped(self, samples: Array) -> Array:
        """For each sample, whether it is cut off on a channel that may yet step down."""
        return np.asarray((self._shares(samples) > _CLIPPED).any(axis=0))

    def step_down(self, samples: Array, mid_stream: bool = False) -> str:
        """Lower the gain of each channel that stays near its rail. Returns the command, if one is needed."""
        shares = self._shares(samples)
        came_off = mid_stream and (shares > _CLIPPED).any(axis=1).sum() > max(1, len(shares) / 3)
        self._off_for = self._off_for + samples.shape[1] if came_off else 0
        if 0 < self._off_for < self._patience:
            return ""
        steps = np.where(shares > _NEAR_RAIL, 1, -1)
        # A running sum that never falls below zero.
        sums = self._pressure[:, None] + np.cumsum(steps, axis=1)
        sums -= np.minimum(np.minimum.accumulate(sums, axis=1), 0)
        rows = np.flatnonzero(sums.max(axis=1) > self._sustained).tolist()
        self._pressure = sums[:, -1]
        for row in rows:
            self.values[row], self._pressure[row] = _STEPS_DOWN[self.values[row]], 0
        return self._command(rows)

    def _shares(self, samples: Array) -> Array:
        """Channels × samples: |µV| over the range at that gain, or zero where the gain stays as it is."""
        free = np.array([gain if self._automatic and gain in _STEPS_DOWN else 0 for gain in self.values])
        shares: Array = np.abs(samples) * free[:, None] / _RANGE_AT_GAIN_ONE_UV
        return shares

    def _command(self, rows: list[int]) -> str:
        """For one write: the dongle drops a command that follows another by a few milliseconds."""
        return "".join(
            f"x{INPUT_LETTERS[self._inputs[row]]}0{GAINS.index(self.values[row])}0110X" for row in rows
        )
