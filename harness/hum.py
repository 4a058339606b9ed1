"""Mains hum as a real room has it: off its nominal frequency, drifting, and with harmonics."""

import numpy as np


def hum(channels, length, rate, hertz, microvolts, seed=0):
    """Channels × length. `microvolts` is the loudest channel's amplitude."""
    random, seconds = np.random.default_rng(seed), np.arange(length) / rate

    def slow_wave(period):
        return np.sin(2 * np.pi * (seconds / period + random.uniform()))

    phase = 2 * np.pi * np.cumsum(hertz + 0.03 * slow_wave(20)) / rate
    shares = {1: 1, 2: 0.02, 3: 0.05, 5: 0.02}
    lines = sum(
        share * np.cos(order * phase + random.uniform(0, 2 * np.pi, (channels, 1)))
        for order, share in shares.items()
    )
    return microvolts * np.linspace(1, 0.4, channels)[:, None] * (1 + 0.1 * slow_wave(7)) * lines
