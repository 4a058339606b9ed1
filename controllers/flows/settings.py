"""Changing a workstation's settings from the window, where anyone may be standing."""

from dataclasses import replace

from controllers.flows import access
from controllers.flows.access import Proof
from controllers.flows.site import Site
from controllers.preferences import Preferences
from controllers.workstation import Workstation
from models.errors import NotPermittedError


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
