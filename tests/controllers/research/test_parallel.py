import os
from functools import cache
from threading import Thread

import pytest
from joblib.externals.loky import get_reusable_executor

from controllers.flows.research import parallel
from harness.writers import data_set

pytestmark = pytest.mark.slow


@pytest.fixture
def with_workers(monkeypatch):
    """From when it is called, everything but the first item goes to two other processes."""

    def start():
        monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")
        monkeypatch.setattr(parallel, "_START_SECONDS", 0)

    yield start
    get_reusable_executor().shutdown(kill_workers=True)


@pytest.mark.windows
def test_a_closure_with_a_memo_runs_in_other_processes_also_from_the_windows_thread(with_workers):
    with_workers()
    square, found = cache(lambda number: number**2), []
    results = parallel.parallel_map(lambda number: (square(number), os.getpid()), range(9))
    (thread := Thread(target=found.extend, args=(results,))).start()
    thread.join()
    assert [value for value, _ in found] == [number**2 for number in range(9)]
    assert os.getpid() not in [pid for _, pid in found[1:]]


def test_workers_give_the_figures_of_one_core(with_workers, eegauth, tmp_path):
    data_set(tmp_path / "set", {"a": 1, "b": 2, "c": 3}, 10)
    alone = eegauth("evaluate", tmp_path / "set", "--protocol", "leave-one-out", "--json").json
    with_workers()
    assert eegauth("evaluate", tmp_path / "set", "--protocol", "leave-one-out", "--json").json == alone
