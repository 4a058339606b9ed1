"""The shipped model, and siblings that each lack some of its people, so that those can be tested fairly."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Self

import numpy as np

from models.scoring.model import METRICS, Judge, Metric, Model
from models.scoring.network import Network
from models.signal import Array

#: The groups of people that a model never saw.
Without = frozenset[int]
_NETWORK_ARRAYS = 7


def _key(without: Without) -> str:
    return "-".join(["without", *map(str, sorted(without))])


def _arrays(model: Model) -> list[Array]:
    networks = (net for judge in (model.alone, model.site) for net in (judge.fusion, judge.calibration))
    return [array for part in (*model.metrics, *networks) for array in vars(part).values()]


class Library:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        """`arrays` is what an .npz file holds: numbers and plain text. A model is unpacked when asked for."""
        self.arrays = arrays
        self.model = cache(self._unpack)
        self._groups = dict(zip(arrays["marks"].tolist(), arrays["groups"].tolist(), strict=True))

    @classmethod
    def of(cls, models: Mapping[Without, Model], groups: Mapping[str, int]) -> Self:
        """`groups` goes from each person's marks (their folder's name, their files' digests) to a group."""
        shapes = [(*array.shape, 0)[:2] for array in _arrays(models[frozenset()])]
        packed = {
            _key(without): np.concatenate([array.ravel() for array in _arrays(model)], dtype=np.float32)
            for without, model in models.items()
        }
        people = {"marks": np.array(list(groups)), "groups": np.array(list(groups.values()))}
        return cls({"shapes": np.array(shapes), **people, **packed})

    def group_of(self, marks: Iterable[str]) -> int | None:
        """By the first mark that is known; None for someone whom no model saw."""
        return next((self._groups[mark] for mark in marks if mark in self._groups), None)

    def _unpack(self, without: Without = frozenset()) -> Model:
        shapes = [tuple(size for size in shape if size) for shape in self.arrays["shapes"].tolist()]
        flat = np.split(self.arrays[_key(without)], np.cumsum([np.prod(shape) for shape in shapes])[:-1])
        arrays = iter(values.reshape(shape) for values, shape in zip(flat, shapes, strict=True))
        metrics = tuple(Metric(next(arrays), next(arrays)) for _ in METRICS)
        networks = [Network(*(next(arrays) for _ in range(_NETWORK_ARRAYS))) for _ in range(4)]
        return Model(metrics, Judge(*networks[:2]), Judge(*networks[2:]))
