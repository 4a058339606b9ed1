"""One-time codes with which an administrator who is locked out gets back in."""

import hashlib
import hmac
import secrets
from dataclasses import replace
from datetime import datetime, timedelta
from math import ceil
from typing import Any

from controllers.flows.common import access, passwords
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site, find_account
from controllers.flows.common.ways_in import access_facts_of
from db.store import Transaction
from models.accounts.account import Account, Actor, Outcome
from models.accounts.policy import wait_after
from models.accounts.ways import Route
from models.errors import LockedError, NotPermittedError, TamperedError, translatable, wait_begins
from models.pad.pin import PinUse

CODES = 6
_GRACE = timedelta(hours=1)
# Crockford's base 32. Twenty characters hold 100 bits, so a fast hash is enough.
_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_MISREAD = str.maketrans("OIL", "011", "- ")
_WRONG = translatable("That is no unused recovery code of this administrator.")


def _hashed(uid: str, code: str) -> str:
    typed = code.strip().upper().translate(_MISREAD)
    return hashlib.sha256(f"{uid} {typed}".encode(errors="replace")).hexdigest()


def _record(transaction: Transaction, account: Account) -> dict[str, Any]:
    return transaction.site.recovery.get(account.uid, {})


def _keep(transaction: Transaction, account: Account, **record: object) -> None:
    transaction.site.update(recovery=transaction.site.recovery | {account.uid: record})


def codes_left(transaction: Transaction, account: Account) -> int:
    return access_facts_of(transaction, account).holdings.recovery_codes


def codes_were_retired(transaction: Transaction, account: Account) -> bool:
    return bool(_record(transaction, account).get("retired"))


def end_wait(transaction: Transaction, account: Account) -> None:
    if record := _record(transaction, account):
        _keep(transaction, account, **{key: record[key] for key in record.keys() - {"failures", "free_at"}})


def forget_codes(transaction: Transaction, account: Account) -> None:
    transaction.site.update(
        recovery={uid: kept for uid, kept in transaction.site.recovery.items() if uid != account.uid}
    )


def make_codes(site: Site, proof: Proof) -> list[str]:
    """They replace this administrator's earlier ones, and cannot be shown again."""
    codes = [
        "-".join("".join(secrets.choice(_ALPHABET) for _ in range(5)) for _ in range(4)) for _ in range(CODES)
    ]
    with site.store.write() as transaction:
        account = access.administrator(transaction, proof)
        hour = {key: kept for key, kept in _record(transaction, account).items() if key == "open_until"}
        _keep(transaction, account, **hour, hashes=[_hashed(account.uid, code) for code in codes])
        transaction.audit.append(proof.actor, "recovery-codes", account.name)
    return codes


def recover(site: Site, name: str, code: str, new_password: str) -> Proof:
    """Spend a code: the account gets a new password, is unlocked, and needs nothing besides it.

    Where the site requires EEG, that holds for an hour, in which to mend whatever went wrong.
    """
    password_hash = passwords.hash_password(new_password, name)
    with site.store.write() as transaction:
        account = find_account(transaction, name)
        if not account.intact:
            raise TamperedError
        record: dict[str, Any] = {"hashes": [], "failures": 0} | _record(transaction, account)
        free_at = datetime.fromisoformat(record.get("free_at", transaction.now.isoformat()))
        if free_at > transaction.now:
            raise LockedError(ceil((free_at - transaction.now).total_seconds()))
        given = _hashed(account.uid, code)
        unused = [known for known in record["hashes"] if not hmac.compare_digest(known, given)]
        actor = Actor(account.name, access.RECOVERY_CODE)
        # Disabling and demoting are other administrators' decisions, which a code must not undo.
        is_open = Route.RECOVERY in access_facts_of(transaction, account).open_ways
        if is_open and len(unused) < len(record["hashes"]):
            previous = account.last_login_at
            account = _reopened(access.unlocked(transaction, account), password_hash)
            transaction.accounts.save(replace(account, last_login_at=transaction.now))
            hour, restored = (transaction.now + _GRACE).isoformat(), record.get("restored", False)
            _keep(transaction, account, hashes=unused, open_until=hour, restored=restored)
            transaction.audit.append(actor, "recover", account.name)
            return replace(Proof.of(account, transaction.now, access.RECOVERY_CODE), previous=previous)
        record["failures"] += 1
        wait = wait_after(record["failures"])
        record["free_at"] = (transaction.now + timedelta(seconds=wait)).isoformat()
        _keep(transaction, account, **record)
        transaction.audit.append(actor, "recover", account.name, outcome=Outcome.FAILED)
    raise LockedError(wait, wait_begins(wait, _WRONG)) if wait else NotPermittedError(_WRONG).at("code")


def _reopened(account: Account, password_hash: str) -> Account:
    return replace(
        account,
        password_hash=password_hash,
        require_password=False,
        require_task=False,
        require_liveness=False,
        # A PIN that is all the account's EEG stays, or a code would end `eeg-required` for good.
        pin_use=account.pin_use and PinUse.OFF.value if account.is_enrolled else account.pin_use,
    )
