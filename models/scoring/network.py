"""A network with one hidden layer and a linear path around it."""

from dataclasses import dataclass

import numpy as np

from models.eeg.signal import Array

#: Inputs further from those of training than this, in deviations, count as this far.
REACH = 5.0


@dataclass(frozen=True, eq=False)
class Network:
    """y = tanh(x · hidden + offset) · output + x · direct + bias, with x the standardised inputs."""

    mean: Array
    sigma: Array
    hidden: Array
    offset: Array
    output: Array
    direct: Array
    bias: Array

    def standardised(self, inputs: Array) -> Array:
        """… × inputs, in deviations from those of training."""
        standard: Array = np.minimum(np.maximum((inputs - self.mean) / self.sigma, -REACH), REACH)
        return standard

    def __call__(self, inputs: Array) -> Array:
        """… × inputs in, … × outputs out."""
        x = self.standardised(inputs)
        outputs: Array = np.tanh(x @ self.hidden + self.offset) @ self.output + x @ self.direct + self.bias
        return outputs
