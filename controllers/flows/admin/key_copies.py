"""Whether a copy of the key in use has been kept.

The site knows which keys were exported, and so does the workstation that did it. A restore brings back the
site's older knowledge, and seals it under whichever key this workstation has now.
"""

import os
from contextlib import suppress
from pathlib import Path

from db.keys import Keyring, noted_copies
from db.store import Store, Transaction
from models.errors import EegAuthError, translatable

KEEP_APART = translatable(
    "The key and a backup would lie in one folder, and whoever found it could read every account. Choose "
    "another folder."
)


def known_to_site(transaction: Transaction, sealed_with: str | None = None) -> list[str]:
    """Key ids. Before format 0003 only the audit log told, and only of the key that the site was
    `sealed_with`.
    """
    if (known := transaction.site.key_copies) is not None:
        return known
    exported, *changes = map(transaction.audit.last, ("key-export", "key-rotate", "restore"))
    kept = exported is not None and all(exported >= (change or exported) for change in changes)
    return [sealed_with or transaction.sealer.key_id] if (kept) else []


def is_kept(store: Store, transaction: Transaction) -> bool:
    return transaction.sealer.key_id in (*known_to_site(transaction), *noted_copies(store.key_path))


def is_safe_place(store: Store, path: Path) -> bool:
    """A copy in the data folder is lost, or stolen, together with the key."""
    return not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(store.key_path.parent))


def holds_the_key(store: Store, folder: Path) -> bool:
    key_id = store.key_id() or ""
    for path in folder.glob("*.json"):
        with suppress(EegAuthError):
            if path.is_file() and Keyring.load(path, private=False).find(key_id):
                return True
    return not is_safe_place(store, folder)


def holds_a_backup(folder: Path) -> bool:
    return any(folder.glob("*.backup"))
