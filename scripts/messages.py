"""Bring views/locale/es.po up to date with the source. New messages are left for translating."""

import ast
from collections.abc import Iterator
from pathlib import Path

import polib

ROOT = Path(__file__).resolve().parents[1]
CATALOGUE = ROOT / "views" / "locale" / "es.po"
_MARKERS = (
    "tr",
    "translatable",
    "_",
    "Message",
    "note",
    "InputError",
    "SignalError",
    "DeviceError",
    "NotPermittedError",
    "StoreError",
    "LockError",
    "NoLockerError",
)
_SOURCES = (
    "models/**/*.py",
    "acquisition/**/*.py",
    "db/*.py",
    "controllers/**/*.py",
    "views/**/*.py",
    "app/demo.py",
    "app/guard/indicator.py",
)
# These speak only in the terminal, which is in English.
_TERMINAL_ONLY = (
    "covariance_fit.py",
    "published.py",
    "training.py",
    "decoding.py",
    "public_sets.py",
    "objects.py",
    "estimators.py",
    "template_file.py",
    "own_methods.py",
    "measuring.py",
    "judging_model.py",
    "public_data.py",
    "inspection.py",
    "shortcuts.py",
)


def _marked(path: Path) -> Iterator[str]:
    """By the syntax tree, which also shows the calls inside an f-string."""
    calls = (node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        texts = call.args[1:2] if name == "worded" else call.args[:1] if name in _MARKERS else []
        yield from (
            text.value for text in texts if isinstance(text, ast.Constant) and isinstance(text.value, str)
        )


def source_messages() -> list[str]:
    paths = [path for pattern in _SOURCES for path in sorted(ROOT.glob(pattern))]
    shown = (path for path in paths if not set(path.relative_to(ROOT).parts) & set(_TERMINAL_ONLY))
    return list(dict.fromkeys(message for path in shown for message in _marked(path)))


def main() -> None:
    catalogue = polib.pofile(str(CATALOGUE), wrapwidth=110)
    known = {entry.msgid: entry.msgstr for entry in catalogue}
    catalogue[:] = [polib.POEntry(msgid=text, msgstr=known.get(text, "")) for text in source_messages()]
    catalogue.save()
    for entry in catalogue.untranslated_entries():
        print(entry.msgid)


if __name__ == "__main__":
    main()
