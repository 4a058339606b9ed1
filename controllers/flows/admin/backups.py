"""Backups and the key that opens them: whether a copy of it is kept, and what a restore brings back.

The site knows which keys were exported, and so does the workstation that did it. A restore brings back the
site's older knowledge, and seals it under whichever key this workstation has now.
"""

import os
from contextlib import suppress
from pathlib import Path

from db import backup
from db.keys import Keyring, noted_copies
from db.store import Store, Transaction
from models.accounts.account import Actor
from models.errors import EegAuthError, Message, translatable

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
    return [sealed_with or transaction.sealer.key_id] if kept else []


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


_MOST_NAMED = 5


def what_comes_back(store: Store, path: Path, keep_codes: bool = False) -> Message:
    found = backup.describe_backup(store, path)
    kept = Message("Its recovery codes work again, even those spent or replaced since.")
    void = Message(
        "Its recovery codes work until an administrator signs in by other means, and must then be replaced."
    )
    return Message(
        "It brings the site back as it was on {date} UTC. Accounts: {count}. Administrators: {names}. "
        "Passwords, PINs, templates and the policy are those of that day, and accounts that were deleted or "
        "disabled since come back. {codes}",
        date=found.made_at.strftime("%Y-%m-%d %H:%M") if found.made_at else "?",
        count=found.accounts,
        names=", ".join(found.administrators[:_MOST_NAMED])
        + (" …" if len(found.administrators) > _MOST_NAMED else ""),
        codes=kept if keep_codes else void,
    )


def restore(store: Store, path: Path, keep_codes: bool = False) -> None:
    """Into an empty store. Nobody can be asked who they are before there are accounts, so nobody is named."""

    def finish(transaction: Transaction, key_id: str) -> None:
        transaction.site.update(key_copies=known_to_site(transaction, key_id))
        codes = {
            uid: {"hashes": record["hashes"], "restored": not keep_codes}
            for uid, record in transaction.site.recovery.items()
            if record.get("hashes")
        }
        transaction.site.update(recovery=codes)
        transaction.audit.append(Actor(), "restore", detail="recovery-codes" if keep_codes else "")

    backup.restore_backup(store, path, finish)
