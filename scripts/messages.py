"""Bring views/locale/es.po up to date with the source. New messages are left for translating."""

from pathlib import Path

import polib
from babel.messages.extract import extract_from_file

ROOT = Path(__file__).resolve().parents[1]
CATALOGUE = ROOT / "views" / "locale" / "es.po"
_MARKERS = (
    "tr",
    "translatable",
    "_",
    "Message",
    "InputError",
    "SignalError",
    "DeviceError",
    "NotPermittedError",
    "StoreError",
    "LockError",
)
_SOURCES = (
    "models/**/*.py",
    "acquisition/**/*.py",
    "db/*.py",
    "controllers/**/*.py",
    "views/**/*.py",
    "app/settings.py",
    "app/doctor.py",
    "app/demo.py",
    "app/desktop/lockers.py",
    "app/desktop/bus_lockers.py",
)
# These speak only in the terminal, which is in English.
_TERMINAL_ONLY = ("covariance_fit.py", "bayes.py", "training.py", "decoding.py")


def source_messages() -> list[str]:
    paths = [path for pattern in _SOURCES for path in sorted(ROOT.glob(pattern))]
    found = (
        message
        for path in paths
        if not set(path.relative_to(ROOT).parts) & set(_TERMINAL_ONLY)
        for _, message, _, _ in extract_from_file("python", path, dict.fromkeys(_MARKERS) | {"worded": (2,)})
    )
    return list(dict.fromkeys(message for message in found if isinstance(message, str)))


def main() -> None:
    catalogue = polib.pofile(str(CATALOGUE), wrapwidth=110)
    known = {entry.msgid: entry.msgstr for entry in catalogue}
    catalogue[:] = [polib.POEntry(msgid=text, msgstr=known.get(text, "")) for text in source_messages()]
    catalogue.save()
    for entry in catalogue.untranslated_entries():
        print(entry.msgid)


if __name__ == "__main__":
    main()
