"""BrainFlow's native library, which does not load on every computer."""

import platform
import sys
import warnings
from functools import cache
from typing import Any

from models.errors import DeviceError, worded


def load_brainflow() -> Any:
    """The BoardShim class, once its native library has proved to load."""
    try:
        # Below Python 3.12 it finds its library through pkg_resources, which only its makers can change.
        warnings.filterwarnings("ignore", "pkg_resources is deprecated")
        from brainflow.board_shim import BoardShim

        BoardShim.disable_board_logger()
    except (ImportError, OSError, NameError) as error:
        if sys.platform == "linux" and platform.machine().lower().startswith(("arm", "aarch")):
            raise DeviceError(
                "BrainFlow's package holds a library for x86-64 only, and this computer is ARM. Build "
                "BrainFlow from its source to use a board. The demo and recording files work without it."
            ) from error
        raise DeviceError(
            worded(
                'BrainFlow does not load ({cause}). Run: pip install --upgrade brainflow "setuptools<81"',
                "BrainFlow does not load ({cause}). Have eegauth installed again.",
            ),
            cause=error,
        ) from error
    # A shim that is collected would release whichever session has its parameters by then. We release ours.
    return type("BoardShim", (BoardShim,), {"__del__": lambda shim: None})


def brainflow_loads() -> bool:
    try:
        load_brainflow()
    except DeviceError:
        return False
    return True


@cache
def describe(board_id: int) -> dict[str, Any]:
    """BrainFlow's own description of a board: its rate, its rows and its electrodes."""
    return dict(load_brainflow().get_board_descr(board_id))
