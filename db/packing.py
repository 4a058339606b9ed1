"""Features and site statistics as bytes: NumPy archives, which hold no code."""

from collections.abc import Sequence
from io import BytesIO

import numpy as np

from models.features import Features
from models.signal import Array, Hand
from models.site import SiteStatistics

_ARRAYS = ("spread", "covariance", "classic", "task_covariance", "spectrum")


def _pack(arrays: dict[str, Array]) -> bytes:
    buffer = BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def pack_features(trials: Sequence[Features]) -> bytes:
    arrays = {name: np.array([getattr(trial, name) for trial in trials]) for name in (*_ARRAYS, "seconds")}
    return _pack(arrays | {"hand": np.array([str(trial.hand or "") for trial in trials])})


def unpack_features(data: bytes) -> tuple[Features, ...]:
    arrays = dict(np.load(BytesIO(data)))
    return tuple(
        Features(
            Hand(hand) if hand else None, float(arrays["seconds"][i]), *(arrays[name][i] for name in _ARRAYS)
        )
        for i, hand in enumerate(arrays["hand"].tolist())
    )


def pack_statistics(statistics: SiteStatistics) -> bytes:
    users, cohort = np.array(list(statistics.cohort)), np.array(list(statistics.cohort.values()), np.float32)
    return _pack(
        {"count": np.array(statistics.count), "total": statistics.total, "users": users, "cohort": cohort}
    )


def unpack_statistics(data: bytes) -> SiteStatistics:
    arrays = np.load(BytesIO(data))
    cohort = dict(zip(arrays["users"].tolist(), arrays["cohort"], strict=True))
    return SiteStatistics(int(arrays["count"]), arrays["total"], cohort)
