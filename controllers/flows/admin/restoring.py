"""Restoring a backup: what it will bring back, and what it must not."""

from pathlib import Path

from controllers.flows.admin import key_copies
from controllers.flows.common.access import Proof, note
from db import backup
from db.store import Store, Transaction
from models.accounts.account import Actor
from models.errors import Message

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
        transaction.site.update(key_copies=key_copies.known_to_site(transaction, key_id))
        codes = {
            uid: {"hashes": record["hashes"], "restored": not keep_codes}
            for uid, record in transaction.site.recovery.items()
            if record.get("hashes")
        }
        transaction.site.update(recovery=codes)
        transaction.audit.append(Actor(), "restore", detail="recovery-codes" if keep_codes else "")

    backup.restore_backup(store, path, finish)


def vouch_for(store: Store, proof: Proof) -> None:
    """Note which administrator answered for a restore."""
    note(store, proof, "restore")
