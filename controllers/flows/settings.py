"""Changing a workstation's settings from the window, where anyone may be standing."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from controllers.flows import access
from controllers.flows.access import Proof
from controllers.flows.admin import Administration
from controllers.flows.site import Site
from controllers.preferences import Preferences
from controllers.workstation import Workstation
from db import backup
from models.errors import EegAuthError, InputError, NotPermittedError


def guarded_changes(old: Preferences, new: Preferences) -> list[str]:
    """The keys that take an administrator. A wearer needs the port, and the looks harm nobody."""
    before = replace(old, port=new.port, theme=new.theme, language=new.language).as_text()
    return [key for key, value in new.as_text().items() if value != before[key]]


def has_administrator(site: Site) -> bool:
    """Without making a store or a key where there is none yet."""
    return site.store.key_id() is not None and site.is_founded()


def shut_out(site: Site, old: Preferences, new: Preferences) -> int:
    """How many accounts could log in with the old montage, and not with the new."""
    before, after = set(old.headset.channels), set(new.headset.channels)
    with site.store.read() as transaction:
        montages = transaction.templates.montages()
        return sum(
            transaction.templates.count(m) for m in montages if set(m) <= before and not set(m) <= after
        )


def save_settings(workstation: Workstation, site: Site, proof: Proof | None, new: Preferences) -> None:
    changes = guarded_changes(workstation.preferences, new)
    if not (changes and has_administrator(site)):
        workstation.save(new)
    elif proof is None:
        raise NotPermittedError("This needs an administrator. Sign in as one.")
    else:
        with access.audited(site.store, proof, "settings", ", ".join(changes)):
            workstation.save(new)


def _refuse_if_fixed(workstation: Workstation) -> None:
    if workstation.database_is_fixed:
        raise InputError(
            "This window was started on a fixed store, by EEGAUTH_DB or as the demo, "
            "so it cannot change to another."
        )


def move_store(workstation: Workstation, site: Site, proof: Proof, url: str) -> None:
    _refuse_if_fixed(workstation)
    Administration(site, proof).copy_to(workstation.site(url).store)
    workstation.save(replace(workstation.preferences, database=url))


def restore_store(
    workstation: Workstation, path: Path, url: str, vouch: Callable[[Site], Proof] | None
) -> None:
    """Restore into an empty store, or with no `url` into a new file, and use that. The old one is kept.

    `vouch` gives the administrator who answers for it, and may find them in the restored site. Only a
    workstation that has no site yet goes without.
    """
    _refuse_if_fixed(workstation)
    database = url or workstation.new_local_database()
    restored = workstation.site(database)
    try:
        with closing(restored.store):
            backup.restore_backup(restored.store, path)
            proof = vouch(restored) if vouch else None
            with restored.store.write() as transaction:
                transaction.audit.means = proof.means if proof else "none"
                transaction.audit.append(proof.name if proof else "", "restore")
    except EegAuthError:
        if not url:
            Path(restored.store.location).unlink(missing_ok=True)
        raise
    workstation.save(replace(workstation.preferences, database=database))


def administrator_of(site: Site, name: str, password: str) -> Proof:
    proof = access.sign_in_with_password(site, name, password)
    with site.store.read() as transaction:
        access.administrator(transaction, proof)
    return proof
