import os
import sys
from pathlib import Path

import pytest

collect_ignore_glob = [] if sys.platform == "win32" else ["test_*.py"]


@pytest.fixture
def cyton(eegauth):
    """The folder in which a file `off` takes the emulated headset off. Only Wine's desktop may be locked."""
    if not (orders := os.environ.get("EEGAUTH_WINE_BOARD")):
        pytest.skip("it takes the emulated Cyton that `run.py windows` gives Wine")
    eegauth("config", "set", "port", "COM7")
    yield Path(orders)
    Path(orders, "off").unlink(missing_ok=True)
