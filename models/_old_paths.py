"""Keeps released import paths working, from the tables in each package's `_released.py`."""

import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import reduce, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from operator import attrgetter
from types import ModuleType
from typing import Any

#: From an old path to where that is now. `a.b` is a module, `a.b:c` a name in it, and `a.b:C.d` a member of
#: a class. An old module may list several new ones, with spaces between, which are searched in turn. A member
#: may go to `.e.f`, which is reached from the same object.
Table = Mapping[str, str]


def _warn(old: str, new: str, stacklevel: int) -> None:
    old, new = (path.replace(":", ".") for path in (old, new))
    warnings.warn(f"{old} has moved: use {new}.", DeprecationWarning, stacklevel + 1)


def _named(place: str) -> Any:
    module, _, name = place.partition(":")
    return getattr(import_module(module), name)


class _OldMember:
    def __init__(self, old: str, new: str) -> None:
        self._old, self._new = old, new

    def __get__(self, instance: object, owner: type) -> Any:
        _warn(self._old, self._new, 2)
        found = _named(self._new)
        return found if instance is None else found.__get__(instance, owner)


class _OldAttribute(_OldMember):
    def __get__(self, instance: object, owner: type) -> Any:
        _warn(self._old, self._new[1:], 2)
        if instance is None:
            return getattr(owner, self._new[1:], self)
        return attrgetter(self._new[1:])(instance)

    def __set__(self, instance: object, value: object) -> None:
        _warn(self._old, self._new[1:], 2)
        *way, name = self._new[1:].split(".")
        setattr(reduce(getattr, way, instance), name, value)


class OldPaths(MetaPathFinder, Loader):
    """Makes up a module that is gone, and gives a live one back the names that left it."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._modules = {path.partition(":")[0] for path in table}

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name not in self._modules:
            return None
        live = PathFinder.find_spec(name, path)
        # A folder that an upgrade left behind with nothing but bytecode has no origin.
        if live and live.origin:
            live.loader = _Restoring(live.loader, self._restore)  # type: ignore[assignment]
            return live
        return ModuleSpec(name, self, is_package=any(old.startswith(f"{name}.") for old in self._modules))

    def exec_module(self, module: ModuleType) -> None:
        _warn(module.__name__, self._table[module.__name__].split()[0], 2)
        self._restore(module)

    def _restore(self, module: ModuleType) -> None:
        old, own = module.__name__, vars(module).get("__getattr__")
        homes = self._table.get(old, "").split()

        def look_up(name: str) -> Any:
            if name == "__all__" and homes:
                return [each for home in homes for each in vars(import_module(home)) if each[0] != "_"]
            # Python asks a package for a submodule before it imports it.
            if name[:2] != "__" and not (hasattr(module, "__path__") and find_spec(f"{old}.{name}")):
                places = (f"{home}:{name}" for home in homes if hasattr(import_module(home), name))
                if place := self._table.get(f"{old}:{name}") or next(places, None):
                    _warn(f"{old}.{name}", place, 2)
                    return _named(place)
            if own:
                return own(name)
            raise AttributeError(f"module {old!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = look_up
        for path, place in self._table.items():
            owner, _, member = path.removeprefix(f"{old}:").partition(".")
            if path.startswith(f"{old}:") and member:
                kind = _OldAttribute if place.startswith(".") else _OldMember
                setattr(vars(module)[owner], member, kind(path, place))
                if place[1:] in getattr(vars(module)[owner], "__dataclass_fields__", ()):
                    _accept_keyword(vars(module)[owner], member, place[1:])


def _accept_keyword(kind: Any, old: str, new: str) -> None:
    """A field's old name still works in its class's constructor, and so in `dataclasses.replace`."""
    initialise = kind.__init__

    def with_either(self: object, *arguments: object, **named: object) -> None:
        if old in named:
            _warn(old, new, 2)
            named[new] = named.pop(old)
        initialise(self, *arguments, **named)

    kind.__init__ = wraps(initialise)(with_either)


class _Restoring:
    """A live module's own loader, with one step more."""

    def __init__(self, loader: Any, restore: Callable[[ModuleType], None]) -> None:
        self._loader, self._restore = loader, restore

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        self._restore(module)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)


def keep_working(table: Table) -> None:
    sys.meta_path.insert(0, OldPaths(table))


def moved(old: str, new: str, modules: str) -> dict[str, str]:
    """Rows of a `Table` for modules that kept their names, and went from one package to another."""
    return {f"{old}.{name}": f"{new}.{name}" for name in modules.split()}


def renamed(module: str, **names: str) -> dict[str, str]:
    """Rows of a `Table` for names that changed within their module."""
    return {f"{module}:{old}": f"{module}:{new}" for old, new in names.items()}
