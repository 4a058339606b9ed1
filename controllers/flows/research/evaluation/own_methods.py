"""Loading a researcher's method for `evaluate --compare`. It is their code, and runs with their rights."""

import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import wraps
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from db.private_files import PACKAGES
from models.errors import EegAuthError, InputError
from models.research.evaluation.comparison import ComparedMethod, NoScoreError
from models.research.evaluation.estimators import method_maker

_ROOT = Path(__file__).resolve().parents[4]


def failure_in_words(error: BaseException) -> str:
    """With the last place in the researcher's own code, or else the last of all."""
    if isinstance(error, NoScoreError):
        return f"as {error}"
    not_theirs = (
        *(str(_ROOT / name) for name in PACKAGES),
        *map(sysconfig.get_path, ("stdlib", "purelib")),
    )
    places = traceback.extract_tb(error.__traceback__)
    place = ([one for one in places if not one.filename.startswith((*not_theirs, "<"))] or places)[-1]
    cause = " ".join(str(error).split())[:300].rstrip(".")
    return f"at {Path(place.filename).name}, line {place.lineno}: {type(error).__name__}: {cause}"


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Its errors are shown as its own, and what it prints stays out of our JSON."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (EegAuthError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise InputError(
            "The method {name} failed {why}. Mend it; docs/library.md shows one.",
            name=name,
            why=failure_in_words(error),
        ) from error


class _TheirNames:
    """While a plug-in runs, `models` and our other top-level names mean its own files, where it has such."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._theirs = str(folder), dict[str, ModuleType]()
        self._names = {
            name
            for name in PACKAGES
            if folder != _ROOT and ((folder / f"{name}.py").is_file() or any((folder / name).glob("*.py")))
        }

    def _taken_out(self) -> dict[str, ModuleType]:
        names = [name for name in sys.modules if name.partition(".")[0] in self._names] if self._names else []
        return {name: sys.modules.pop(name) for name in names}

    @contextmanager
    def in_force(self) -> Iterator[None]:
        ours, path = self._taken_out(), sys.path[:]
        sys.modules.update(self._theirs)
        if self._names:
            sys.path.insert(0, self._folder)
        # A folder without __init__.py would lose to our package, wherever it stands on the path.
        for name in self._names - set(sys.modules):
            if not any(Path(self._folder, own).is_file() for own in (f"{name}.py", f"{name}/__init__.py")):
                sys.modules[name] = ModuleType(name)
                sys.modules[name].__path__ = [str(Path(self._folder, name))]
        try:
            with redirect_stdout(sys.stderr):
                yield
        finally:
            self._theirs = self._taken_out()
            sys.modules.update(ours)
            if self._names:
                sys.path[:] = path

    def around(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def called(*arguments: Any, **named: Any) -> Any:
            with self.in_force():
                return function(*arguments, **named)

        return called


def _run(file: Path) -> ModuleType:
    """Under a name of its own, since the file may be named like an installed module."""
    spec = spec_from_file_location(f"_compared_{file.stem}", file)
    assert spec
    assert spec.loader
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def load_method(name: str) -> Callable[[], ComparedMethod]:
    """MODULE:NAME, where MODULE is installed, lies in the current folder, or is the path of a .py file."""
    module, _, attribute = name.rpartition(":")
    if not (module and attribute.isidentifier()):
        raise InputError("--compare takes MODULE:NAME, as in my_method:Riemann.")
    file = Path(module if module.endswith(".py") else f"{module}.py").resolve()
    names = _TheirNames(folder := file.parent if file.is_file() else Path.cwd())
    sys.path.append(str(folder))
    with blaming(name), names.in_force():
        try:
            found = _run(file) if file.is_file() else import_module(module)
        except ModuleNotFoundError as error:
            raise InputError(
                "There is no module {module}. Install it, or give its file's path.",
                module=module if module.endswith(".py") and not file.is_file() else error.name,
            ) from None
        make = names.around(method_maker(name, getattr(found, attribute, None)))

    def made() -> Any:
        method = make()
        return SimpleNamespace(enrol=names.around(method.enrol), score=names.around(method.score))

    return made


def load_methods(texts: list[str]) -> dict[str, Callable[[], ComparedMethod]]:
    """Each is MODULE:NAME, or LABEL=MODULE:NAME."""
    methods = {}
    for text in texts:
        label, _, place = text.partition("=")
        labelled = ":" in place and not Path(text.rpartition(":")[0]).is_file()
        methods[label if labelled else text] = load_method(place if labelled else text)
    return methods
