"""Administration. Every method checks anew that its proof belongs to an administrator."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from controllers.flows.admin import backups, recovery
from controllers.flows.admin.own_account import build_profile, erase_account, keep_an_administrator
from controllers.flows.common import access, passwords
from controllers.flows.common.access import Proof
from controllers.flows.common.exports import write_audit_csv
from controllers.flows.common.site import Site, find_account
from controllers.flows.common.ways_in import access_facts_of, keeping_a_way_in, refuse_shutting_out
from controllers.flows.enrolment import pin, sessions
from controllers.flows.enrolment.additions import LOOK_ALIKE
from db import backup, transfer
from db.audit import AuditCheck, AuditFilter
from db.keys import Keyring, note_copy
from db.private_files import writing_chosen
from db.store import Store, Transaction
from models.accounts.account import Account, AuditEntry, Profile, Role
from models.accounts.policy import SitePolicy
from models.accounts.ways import AccessFacts, before_and_after
from models.errors import InputError, Message

_WARNING_DAYS = 30


@dataclass(frozen=True)
class AccountList:
    accounts: list[Account]
    now: datetime
    #: Recent enrolments that closely matched an account: `subject` is the newcomer, `detail` the account.
    look_alikes: list[AuditEntry]


class Administration:
    def __init__(self, site: Site, proof: Proof) -> None:
        self._site, self._store, self._proof = site, site.store, proof

    def facts(self, name: str) -> AccessFacts:
        with self._looking() as transaction:
            return access_facts_of(transaction, find_account(transaction, name), self._site.station())

    def effect_of_policy(self, key: str, value: str) -> Message | None:
        """Before and after, for this administrator or else for one account that it would change."""
        with self._looking() as transaction:
            policy = transaction.site.policy.setting(key, value)
            own = access.holder(transaction, self._proof, None)
            for account in (own, *transaction.accounts.one_of_each_kind()):
                before = access_facts_of(transaction, account, self._site.station())
                if change := before_and_after(before, replace(before, policy=policy), account is own):
                    return change
        return None

    def accounts(self) -> AccountList:
        with self._looking() as transaction:
            accounts = transaction.accounts.all()
            recent = AuditFilter(action=LOOK_ALIKE, since=transaction.now - timedelta(days=_WARNING_DAYS))
            names = {account.name for account in accounts}
            warnings = [
                one for one in transaction.audit.entries(recent) if {one.subject, one.detail} <= names
            ]
            return AccountList(accounts, transaction.now, warnings)

    def profile(self, name: str) -> Profile:
        with self._looking() as transaction:
            return build_profile(transaction, find_account(transaction, name))

    def policy(self) -> SitePolicy:
        with self._looking() as transaction:
            return transaction.site.policy

    def audit(self, wanted: AuditFilter) -> list[AuditEntry]:
        with self._looking() as transaction:
            return transaction.audit.entries(wanted)

    def export_audit(self, path: Path, wanted: AuditFilter) -> list[AuditEntry]:
        """As CSV."""
        entries = self.audit(wanted)
        with access.audited(self._store, self._proof, "audit-export"):
            write_audit_csv(path, entries)
        return entries

    def check_audit(self) -> AuditCheck:
        with self._looking() as transaction:
            return transaction.audit.check()

    def set_policy(self, key: str, value: str) -> None:
        with self._store.write() as transaction, keeping_a_way_in(transaction):
            own = access.administrator(transaction, self._proof)
            policy = transaction.site.policy.setting(key, value)
            refuse_shutting_out(transaction, access_facts_of(transaction, own, self._site.station()), policy)
            transaction.site.update(policy=policy.as_text())
            transaction.audit.append(self._proof.actor, "policy", detail=f"{key} {value}")

    def unlock(self, name: str) -> None:
        with self._changing("unlock", name) as (transaction, account):
            transaction.accounts.save(access.unlocked(transaction, account))
            recovery.end_wait(transaction, account)

    def set_disabled(self, name: str, disabled: bool) -> None:
        with self._changing("disable" if disabled else "enable", name) as (transaction, account):
            if disabled:
                keep_an_administrator(transaction, account)
            transaction.accounts.save(replace(account, disabled=disabled))

    def reset_password(self, name: str, password: str, remove_added: bool = False) -> None:
        """It also ends any wait, which the forgotten password has usually caused."""
        password_hash = passwords.hash_password(password, name)
        with self._changing("reset-password", name) as (transaction, account):
            account = replace(access.unlocked(transaction, account), password_hash=password_hash)
            transaction.accounts.save(account)
            recovery.end_wait(transaction, account)
            if remove_added:
                sessions.remove_added(transaction, account, self._proof.actor)

    def require_enrolment(self, name: str) -> None:
        with self._changing("require-enrolment", name) as (transaction, account):
            transaction.accounts.save(transaction.templates.erase(account))

    def remove_session(self, name: str, key: str) -> None:
        with self._acting_on(name) as (transaction, account):
            sessions.remove(transaction, account, [key], self._proof.actor)

    def clear_pin(self, name: str) -> None:
        with self._acting_on(name) as (transaction, account):
            pin.clear_pin(transaction, account, self._proof.actor)

    def set_role(self, name: str, role: Role) -> None:
        with self._changing("role", name, role.value) as (transaction, account):
            if role is not Role.ADMIN:
                keep_an_administrator(transaction, account)
            transaction.accounts.save(replace(account, role=role))

    def delete(self, name: str) -> None:
        history = self._site.sealed_history()
        with self._acting_on(name) as (transaction, account):
            erase_account(transaction, account, self._proof.actor, history)

    def back_up(self, path: Path) -> None:
        with access.audited(self._store, self._proof, "backup"):
            backup.write_backup(self._store, path)

    def export_key(self, path: Path) -> bool:
        """Returns whether the copy counts as kept."""
        self._note_copies()
        with (
            access.audited(self._store, self._proof, "key-export"),
            writing_chosen(path, replace=False) as file,
        ):
            keyring = Keyring.load(self._store.key_path)
            file.write(keyring.as_bytes())
        kept = backups.is_safe_place(self._store, path)
        self._note_copies(keyring.active[0].key_id if kept else None)
        return kept

    def _note_copies(self, key_id: str | None = None) -> None:
        """Also before an export or a rotation, which would change what an older store's audit log says."""
        with self._store.write() as transaction:
            access.administrator(transaction, self._proof, None)
            known = backups.known_to_site(transaction)
            transaction.site.update(key_copies=[*known, key_id] if key_id and key_id not in known else known)
        if key_id:
            note_copy(self._store.key_path, key_id)

    def rotate_key(self) -> str:
        self._note_copies()
        with access.audited(self._store, self._proof, "key-rotate"):
            return transfer.rotate_key(self._store)

    def copy_to(self, target: Store) -> None:
        """The store is held still meanwhile, and is left as it was."""
        with access.audited(self._store, self._proof, "move", target.location):
            if target.location == self._store.location:
                raise InputError("That is the store in use. Give the address of an empty database.")
            with target:
                with self._store.write() as transaction:
                    transfer.fill(target, transfer.batches(transaction), transaction.sealer)
                # The copy was taken before the move had an outcome.
                access.note(target, self._proof, "move", detail=target.location)

    @contextmanager
    def _looking(self) -> Iterator[Transaction]:
        with self._store.read() as transaction:
            access.administrator(transaction, self._proof, None)
            yield transaction

    @contextmanager
    def _acting_on(self, name: str) -> Iterator[tuple[Transaction, Account]]:
        with self._store.write() as transaction, keeping_a_way_in(transaction):
            access.administrator(transaction, self._proof)
            yield transaction, find_account(transaction, name)

    @contextmanager
    def _changing(self, action: str, name: str, detail: str = "") -> Iterator[tuple[Transaction, Account]]:
        with self._acting_on(name) as (transaction, account):
            yield transaction, account
            transaction.audit.append(self._proof.actor, action, account.name, detail)
