"""A test sine on large electrode offsets."""

from threading import Event

import numpy as np
import pytest

from acquisition.wearers import Sines


class Offset(Sines):
    def __init__(self, *millivolts):
        super().__init__([(10, 50)] * 8)
        self.millivolts = np.resize(millivolts, 8)

    def read(self, count):
        return super().read(count) + 1000 * self.millivolts[:, None]


def assert_true_microvolts(reader, wearer, start):
    samples, lost = reader.take(start, start + round(2 * reader.rate), Event())
    assert not lost.any()
    assert samples.mean(axis=1) == pytest.approx(1000 * wearer.millivolts[:3], abs=1)
    assert samples.std(axis=1) == pytest.approx(50 / 2**0.5, abs=0.3)
