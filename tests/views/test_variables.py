import gc
import tkinter as tk
from concurrent.futures import ThreadPoolExecutor

import pytest

from views.variables import FlagVariable, TextVariable


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(("kind", "value"), [(TextVariable, "maximum"), (FlagVariable, True)])
def test_a_variable_ends_with_its_widget_and_may_be_collected_on_any_thread(screen, kind, value):
    root = tk.Tk()
    owner = tk.Frame(root)
    cycle = [kind(owner, value)]
    cycle.append(cycle)
    name = str(cycle[0])
    assert cycle[0].get() == value
    owner.destroy()
    assert not root.tk.call("info", "exists", name)
    del cycle
    with ThreadPoolExecutor(1) as pool:
        pool.submit(gc.collect).result()
    root.destroy()
