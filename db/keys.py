"""The key file. It lives outside the database and is never replaced unasked."""

import json
import os
from base64 import b64decode, b64encode
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from db.file_rules import others_can_read
from db.json_files import read_json
from db.private_files import write_privately, writing_privately
from db.sealing import Sealer
from models.errors import InputError, StoreError, worded

KEY_FORMAT = 1


def new_key() -> Sealer:
    return Sealer(os.urandom(32))


@dataclass(frozen=True)
class Keyring:
    #: Keys that may open the store, newest first. There are two only while a rotation is under way.
    active: tuple[Sealer, ...]
    #: Keys that open old backups, and nothing else.
    retired: tuple[Sealer, ...] = ()

    def find(self, key_id: str, retired_too: bool = False) -> Sealer | None:
        keys = self.active + self.retired if retired_too else self.active
        return next((key for key in keys if key.key_id == key_id), None)

    def activating(self, *active: Sealer) -> "Keyring":
        """These keys become the active ones; no key is ever forgotten."""
        others = {
            key.key_id: key for key in self.active + self.retired if key.key not in [a.key for a in active]
        }
        return Keyring(active, tuple(others.values()))

    def save(self, path: Path, replace: bool = True) -> None:
        write_privately(path, self.as_bytes(), replace=replace)

    def as_bytes(self) -> bytes:
        keys = {
            name: [b64encode(key.key).decode() for key in getattr(self, name)]
            for name in ("active", "retired")
        }
        return json.dumps({"format": KEY_FORMAT, **keys}, indent=2).encode()

    @classmethod
    def load(cls, path: Path, private: bool = True) -> Self:
        try:
            if private and others_can_read(path):
                raise StoreError(
                    worded(
                        "Others can read the key file. Run: {cure}",
                        "Others can read the key file {path}. Make it readable by you alone, or import it "
                        "again.",
                    ),
                    cure=f'eegauth key import "{path}"' if os.name == "nt" else f"chmod 600 {path}",
                    path=path,
                )
            data = read_json(path)
            if data["format"] != KEY_FORMAT:
                raise StoreError("{path} comes from a newer eegauth. Upgrade eegauth.", path=path)
            active, retired = (
                tuple(Sealer(b64decode(key)) for key in data[name]) for name in ("active", "retired")
            )
            return cls((active[0], *active[1:]), retired)
        except FileNotFoundError:
            raise StoreError(
                worded(
                    "The key file {path} is missing, and no new key can open this store. Bring a copy "
                    "back with: eegauth key import FILE",
                    "The key file {path} is missing, and no new key can open this store. Import its copy.",
                ),
                path=path,
            ) from None
        except (OSError, InputError, ValueError, LookupError, TypeError):
            raise StoreError(
                worded(
                    "The key file {path} cannot be read. Check its owner, or move it aside and run: "
                    "eegauth key import FILE",
                    "The key file {path} cannot be read. Check its owner, or move it aside and import "
                    "its copy.",
                ),
                path=path,
            ) from None

    @classmethod
    def load_or_create(cls, path: Path) -> Self:
        """Only for a store that holds nothing yet."""
        if not path.exists():
            with suppress(FileExistsError):
                cls((new_key(),)).save(path, replace=False)
        return cls.load(path)


def _copies_file(key_path: Path) -> Path:
    return key_path.with_name("key-copies.txt")


def noted_copies(key_path: Path) -> list[str]:
    """The ids of the keys that this workstation has seen a copy of, outside its data folder."""
    try:
        return _copies_file(key_path).read_text("ascii", "ignore").split()
    except OSError:
        return []


def note_copy(key_path: Path, key_id: str) -> None:
    """Losing this note costs one reminder too many, so a failure to write it stops nothing."""
    noted = "\n".join(dict.fromkeys([*noted_copies(key_path), key_id]))
    with suppress(StoreError), writing_privately(_copies_file(key_path)) as file:
        file.write(noted.encode())
