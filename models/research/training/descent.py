"""Fit a `Network` by Adam."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from models.eeg.signal import Array
from models.scoring.network import Network

#: From a batch's outputs and targets to the loss's gradient at those outputs.
Gradient = Callable[[Array, Array], Array]
_BATCH = 512
_STEP = 0.01


def loss_slopes(
    weights: list[Array], x: Array, targets: Array, gradient: Gradient, decay: float
) -> list[Array]:
    """Backpropagation: the slope of mean loss + decay / 2 × Σ weights², for each array of `weights`.

    Those are a `Network`'s, from `hidden` to `bias`; offset and bias have no penalty.
    `x` is batch × inputs, standardised.
    """
    hidden, offset, output, direct, bias = weights
    active = np.tanh(x @ hidden + offset)
    error = gradient(active @ output + x @ direct + bias, targets).astype(x.dtype) / len(x)
    back = error @ output.T * (1 - active**2)
    return [
        x.T @ back + decay * hidden,
        back.sum(axis=0),
        active.T @ error + decay * output,
        x.T @ error + decay * direct,
        error.sum(axis=0),
    ]


def fit_network(
    inputs: Array,
    targets: Array,
    gradient: Gradient,
    start: Array,
    units: int,
    steps: int,
    decay: float,
    random: Generator,
) -> Network:
    """`inputs` is examples × inputs, and `targets` has a row an example. `start` is each output's first
    guess, and `decay` the penalty on squared weights.
    """
    width, outputs = inputs.shape[1], len(start)
    shapes = (units,), (units, outputs), (width, outputs)
    weights = [random.normal(0, width**-0.5, (width, units)), *map(np.zeros, shapes), start]
    weights = [weight.astype(np.float32) for weight in weights]
    network = Network(inputs.mean(axis=0), inputs.std(axis=0) + 1e-6, *weights)
    standard = network.standardised(inputs).astype(np.float32)
    momenta, energies = ([np.zeros_like(weight) for weight in weights] for _ in range(2))
    for step in range(1, steps + 1):
        batch = random.integers(len(inputs), size=_BATCH)
        slopes = loss_slopes(weights, standard[batch], targets[batch], gradient, decay)
        size = _STEP * (1 - step / steps) * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        for weight, slope, momentum, energy in zip(weights, slopes, momenta, energies, strict=True):
            momentum += 0.1 * (slope - momentum)
            energy += 0.01 * (slope**2 - energy)
            weight -= size * momentum / (np.sqrt(energy) + 1e-8)
    return network


def averaged(networks: list[Network]) -> Network:
    """One network whose output is the mean of theirs. They were fitted to the same inputs."""
    first, count = networks[0], len(networks)
    return Network(
        first.mean,
        first.sigma,
        hidden=np.hstack([network.hidden for network in networks]),
        offset=np.hstack([network.offset for network in networks]),
        output=np.vstack([network.output for network in networks]) / count,
        direct=np.mean([network.direct for network in networks], axis=0),
        bias=np.mean([network.bias for network in networks], axis=0),
    )
