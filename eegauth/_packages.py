"""eegauth's other packages have common names, which a user's own files may have too."""

import sys
from importlib.util import find_spec
from pathlib import Path

NAMES = ("app", "controllers", "views", "acquisition", "db", "models")
ROOT = Path(__file__).resolve().parents[1]


def is_the_command() -> bool:
    as_module = sys.argv[:1] == ["-m"] and sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "eegauth"
    return as_module or any(
        Path(program).name.lower() in ("eegauth", "eegauth.exe") for program in sys.argv[:1]
    )


def refuse_clashes() -> None:
    for name in NAMES:
        spec = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else find_spec(name)
        found = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))
        if found and Path(found).resolve().parent != ROOT / name:
            theirs = Path(found).parent if Path(found).stem == "__init__" else found
            raise ImportError(
                f"{theirs} hides eegauth's own package “{name}”. Rename it, say to my_{name}, or run from "
                "another folder. If it is an installed package, give eegauth an environment of its own."
            )
