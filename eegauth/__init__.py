"""Enrol, verify and evaluate EEG logins from Python. The manual's page is docs/library.md.

These names are the whole public library. Each is loaded when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from eegauth import _packages

if TYPE_CHECKING:
    from app.library.evaluating import Evaluation, evaluate
    from app.library.guarding import Guard
    from app.library.reading import Recording, read, simulate
    from app.library.verifying import Template, Verification, enrol
    from models.errors import EegAuthError, InputError, SignalError
    from models.research.evaluation.comparison import Window

    __version__: str

__all__ = [
    "EegAuthError",
    "Evaluation",
    "Guard",
    "InputError",
    "Recording",
    "SignalError",
    "Template",
    "Verification",
    "Window",
    "enrol",
    "evaluate",
    "read",
    "simulate",
]
_HOMES = {
    "app.library.evaluating": ("Evaluation", "evaluate"),
    "app.library.guarding": ("Guard",),
    "app.library.reading": ("Recording", "read", "simulate"),
    "app.library.verifying": ("Template", "Verification", "enrol"),
    "models.errors": ("EegAuthError", "InputError", "SignalError"),
    "models.research.evaluation.comparison": ("Window",),
}

if not _packages.is_the_command():
    _packages.refuse_clashes()

if not TYPE_CHECKING:  # Or a type checker would let any misspelt name pass.

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("eegauth")
        for home, names in _HOMES.items():
            if name in names:
                _packages.refuse_clashes()
                return getattr(import_module(home), name)
        raise AttributeError(f"module 'eegauth' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
