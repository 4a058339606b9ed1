"""A Cyton's gain for each input. BrainFlow follows the commands, so its microvolts stay right."""

import numpy as np

from acquisition.boards import GAINS, INPUT_LETTERS, Headset
from models.signal import Array

_RANGE_AT_GAIN_ONE_UV = 4.5e6
#: Where the OpenBCI GUI calls an input near railed.
_NEAR_RAIL = 0.75
# An input that rails even at gain 4 has no contact, and a lower gain would only add noise.
_STEPS_DOWN = {24: 12, 12: 6, 6: 4}


class Gains:
    def __init__(self, headset: Headset) -> None:
        self._automatic = headset.gain is None and headset.board.is_cyton
        self._inputs = headset.inputs
        fixed = headset.gain if headset.board.is_cyton else None
        #: For each channel of the montage.
        self.values = [fixed or GAINS[-1]] * len(self._inputs)

    def after_reset(self) -> str:
        """What brings a board from its defaults to these gains."""
        return self._command([row for row, gain in enumerate(self.values) if gain != GAINS[-1]])

    def step_down(self, samples: Array) -> str:
        """Lower the gain of each channel that nears its rail. Returns the command, if one is needed."""
        if not self._automatic:
            return ""
        shares = np.abs(samples).max(axis=1) * self.values / _RANGE_AT_GAIN_ONE_UV
        rows = [
            row for row, gain in enumerate(self.values) if shares[row] > _NEAR_RAIL and gain in _STEPS_DOWN
        ]
        for row in rows:
            self.values[row] = _STEPS_DOWN[self.values[row]]
        return self._command(rows)

    def _command(self, rows: list[int]) -> str:
        """For one write: the dongle drops a command that follows another by a few milliseconds."""
        return "".join(
            f"x{INPUT_LETTERS[self._inputs[row]]}0{GAINS.index(self.values[row])}0110X" for row in rows
        )
