"""Loading a researcher's method for `evaluate --compare`. It is their code, and runs with their rights."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from models.errors import EegAuthError, InputError
from models.research.evaluation.comparison import ComparedMethod


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Its errors are shown as its own, and what it prints stays out of our JSON."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (EegAuthError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise InputError(
            "The method {name} failed at {file}, line {line}: {cause}. Mend it; docs/measuring.md shows one.",
            name=name,
            file=Path(place.filename).name,
            line=place.lineno,
            cause=f"{type(error).__name__}: {error}",
        ) from error


def _run(file: Path) -> ModuleType:
    """Under a name of its own, since a researcher's models.py is not ours."""
    spec = spec_from_file_location(f"_compared_{file.stem}", file)
    assert spec and spec.loader
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def load_method(name: str) -> Callable[[], ComparedMethod]:
    """MODULE:NAME, where MODULE is installed, lies in the current folder, or is the path of a .py file."""
    module, _, attribute = name.rpartition(":")
    if not (module and attribute):
        raise InputError("--compare takes MODULE:NAME, as in my_method:Riemann.")
    file = Path(module if module.endswith(".py") else f"{module}.py").resolve()
    sys.path.append(str(file.parent if file.is_file() else Path.cwd()))
    with blaming(name):
        try:
            make: Callable[[], ComparedMethod] | None = getattr(
                _run(file) if file.is_file() else import_module(module), attribute, None
            )
        except ModuleNotFoundError as error:
            raise InputError(
                "There is no module {module}. Install it, or give its file's path.", module=error.name
            ) from None
        if make is None or not all(callable(getattr(make(), part, None)) for part in ("enrol", "score")):
            raise InputError(
                "{name} must be a class with the methods enrol(sessions) and score(trials).", name=name
            )
    return make
