"""Changing a workstation's settings from the window, where anyone may be standing."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from controllers.flows.admin import backups
from controllers.flows.admin.administration import Administration
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site, find_account
from controllers.flows.common.ways_in import access_facts_of
from controllers.preferences import Preferences
from controllers.workstation.workstation import Workstation
from db.attempts import CONFIRMATION
from models.accounts.account import Actor
from models.accounts.ways import AccessFacts, Route
from models.errors import EegAuthError, EegRequiredError, InputError, NotPermittedError

_HEADSET_KEYS = {"board", "master-board", "montage", "gain"}


def guarded_changes(old: Preferences, new: Preferences) -> list[str]:
    """The keys that take an administrator. A wearer needs the port, and the looks harm nobody."""
    before = replace(old, port=new.port, theme=new.theme, language=new.language).as_text()
    return [key for key, value in new.as_text().items() if value != before[key]]


def has_administrator(site: Site) -> bool:
    """Without making a store or a key where there is none yet."""
    return site.store.wanted_key() is not None and site.is_founded()


def shut_out(site: Site, old: Preferences, new: Preferences) -> int:
    """How many accounts could log in with the old montage, and not with the new."""
    before, after = set(old.station.channels or ()), set(new.station.channels or ())
    with site.store.read() as transaction:
        montages = transaction.templates.montages()
        by_imagery = sum(
            transaction.templates.count(m) for m in montages if set(m) <= before and not set(m) <= after
        )
        with_pins = (access_facts_of(transaction, one) for one in transaction.accounts.with_pins())
        return by_imagery + sum(_pin_adds(facts, before, after) for facts in with_pins)


def _pin_adds(facts: AccessFacts, before: set[str], after: set[str]) -> int:
    """What an account with a PIN adds to the count, less what its template alone has added."""
    needed, template = set(facts.needed_channels), set(facts.holdings.template_channels)
    return (needed <= before and not needed <= after) - (template <= before and not template <= after)


def save_settings(workstation: Workstation, site: Site, proof: Proof | None, new: Preferences) -> None:
    changes = guarded_changes(workstation.preferences, new)
    if not (changes and has_administrator(site)):
        workstation.save(new)
    elif proof is None:
        raise NotPermittedError("This needs an administrator. Sign in as one.")
    else:
        with access.audited(site.store, proof, "settings", ", ".join(changes)):
            workstation.save(new)


def at_station(facts: AccessFacts, old: Preferences, new: Preferences) -> AccessFacts:
    """With other settings. The demo's source stays simulated, whatever they say."""
    same_source = old.station.kind == new.station.kind
    return replace(
        facts, station=replace(new.station, kind=facts.station.kind) if same_source else new.station
    )


def save_with_password(
    workstation: Workstation, site: Site, name: str, password: str, new: Preferences
) -> None:
    """On an administrator's word, without signing them in.

    One whose account needs EEG, and whom these very settings shut out, could never undo that. So their
    password alone may change the headset's settings to ones that let them in again, and nothing else.
    """
    old = workstation.preferences
    try:
        proof = access.sign_in_with_password(site, name, password, CONFIRMATION)
    except EegRequiredError:
        with site.store.read() as transaction:
            now = access_facts_of(transaction, find_account(transaction, name), site.station())
        if Route.HEADSET in now.open_ways or not now.account.is_admin:
            raise
        if (
            Route.HEADSET not in at_station(now, old, new).open_ways
            or set(guarded_changes(old, new)) - _HEADSET_KEYS
        ):
            raise NotPermittedError(
                "This account needs EEG too, so its password may only bring back a headset that it can "
                "sign in with. Choose its board and the electrodes {channels}, and change nothing else.",
                channels=", ".join(now.needed_channels),
            ) from None
        proof = access.vouch_with_password(site, now.account, password)
    save_settings(workstation, site, proof, new)


def note_unproven_change(site: Site, detail: str, action: str = "settings") -> bool:
    """For the terminal, which asks nobody who they are. Returns False where a site could not be told."""
    with suppress(EegAuthError), closing(site.store):
        if has_administrator(site):
            with site.store.open().write() as transaction:
                transaction.audit.append(Actor(), action, detail=detail)
        return True
    return False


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
            backups.restore(restored.store, path)
            if vouch:
                access.note(restored.store, vouch(restored), "restore")
    except EegAuthError:
        if not url:
            Path(restored.store.location).unlink(missing_ok=True)
        raise
    workstation.save(replace(workstation.preferences, database=database))


def administrator_of(site: Site, name: str, password: str) -> Proof:
    """To answer for a restore. It signs nobody in, so the password will do even where EEG is needed too."""
    with site.store.read() as transaction:
        account = access.usable(find_account(transaction, name))
    proof = access.vouch_with_password(site, account, password)
    access.check_administrator(site, proof)
    return proof
