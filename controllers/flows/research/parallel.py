"""Work shared between this computer's cores, or a cluster's under `joblib.parallel_config`."""

import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import _lru_cache_wrapper, cache, lru_cache
from io import BytesIO
from tempfile import gettempdir
from time import monotonic
from typing import Any, TypeVar
from uuid import uuid4

import numpy as np
from cloudpickle import Pickler
from joblib import Parallel, delayed, effective_n_jobs

Item = TypeVar("Item")
Result = TypeVar("Result")
#: Called with a stage's name and the fraction of it that is done.
Progress = Callable[[str, float], None]
#: Workers take about this long to start, so work that ends sooner is done here.
_START_SECONDS = 3.0


class _WorkPickler(Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        """An object's own memo of results cannot be pickled, so each worker begins an empty one."""
        if isinstance(value, _lru_cache_wrapper) and value.cache_parameters()["maxsize"] is None:
            found = getattr(sys.modules.get(value.__module__), value.__name__, None)
            if found is not value:
                return cache, (value.__wrapped__,)
        return super().reducer_override(value)


@lru_cache(maxsize=1)
def _unpacked(job: str) -> list[Any]:
    """Where a worker keeps the work of its latest job, and with it whatever that has remembered."""
    return []


def _do(job: str, packed: "np.ndarray[Any, Any]", number: int) -> Any:
    if not (kept := _unpacked(job)):
        kept += pickle.loads(packed.data)
    work, items = kept
    return work(items[number])


def parallel_map(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """`map`, in order. `work` may be a closure over large objects: it is sent to each worker once."""
    began, done, folder = monotonic(), 0, _shared_folder()
    # joblib fails on a folder whose path is not ASCII.
    alone = effective_n_jobs(-1) < 2 or not (folder or gettempdir()).isascii()
    while done < len(items) and (alone or _ends_soon(began, done, len(items))):
        yield work(items[done])
        done += 1
    if rest := range(done, len(items)):
        _WorkPickler(buffer := BytesIO()).dump((work, items))
        # As an array, joblib shares it through a mapped file, and Dask scatters it.
        job, packed = uuid4().hex, np.frombuffer(buffer.getbuffer(), np.uint8)
        workers = Parallel(-1, return_as="generator", temp_folder=folder)
        yield from workers(delayed(_do)(job, packed, number) for number in rest)


def _shared_folder() -> str | None:
    """Windows' temporary folder holds the user's name, and its short form spells that in ASCII."""
    if sys.platform != "win32":
        return None
    import win32api

    return str(win32api.GetShortPathName(gettempdir()))


def _ends_soon(began: float, done: int, count: int) -> bool:
    return not done or (monotonic() - began) / done * (count - done) < _START_SECONDS


def map_with_progress(
    work: Callable[[Item], Result], items: Sequence[Item], stage: str, progress: Progress
) -> list[Result]:
    results = []
    for result in parallel_map(work, items):
        results.append(result)
        progress(stage, len(results) / len(items))
    return results
