"""Work spread over this computer's cores."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_WORKERS = 8
_work: list[Callable[[Any], Any]] = []


def _do(item: Any) -> Any:
    return _work[-1](item)


def spread_telling(
    work: Callable[[Item], Result], items: Sequence[Item], stage: str, progress: Callable[[str, float], None]
) -> list[Result]:
    """`progress` hears the stage's name and the fraction that is done, after each item."""
    results = []
    for result in spread(work, items):
        results.append(result)
        progress(stage, len(results) / len(items))
    return results


def spread(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """`map`, in forked processes that inherit whatever `work` refers to.

    Forking is safe only on Linux and away from the window, so elsewhere one core does it all.
    """
    forkable = sys.platform == "linux" and threading.current_thread() is threading.main_thread()
    workers = min(os.cpu_count() or 1, _MOST_WORKERS, len(items))
    if not forkable or workers < 2:
        yield from map(work, items)
        return
    _work.append(work)
    pool = ProcessPoolExecutor(workers, get_context("fork"))
    try:
        yield from pool.map(_do, items)
    finally:
        pool.shutdown(cancel_futures=True)
        _work.pop()
