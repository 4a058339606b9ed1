"""What people can do with their own account."""

from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from controllers.flows.admin import recovery
from controllers.flows.common import access, passwords
from controllers.flows.common.access import Proof
from controllers.flows.common.exports import write_json
from controllers.flows.common.site import Site
from controllers.flows.common.ways_in import access_facts_of, keeping_a_way_in
from controllers.flows.enrolment import sessions
from controllers.flows.enrolment.enrolment import check_level
from controllers.flows.enrolment.worn import check_worn_time
from db.guard_history import GuardHistory
from db.store import Transaction
from models.accounts.account import Account, Actor, Profile, Safeguard
from models.accounts.ways import AccessFacts
from models.eeg.features import RECIPE_VERSION
from models.errors import InputError, NotPermittedError, StoreError, TamperedError
from models.imagery import task_check
from models.scoring.learning import Origin
from models.scoring.levels import Level

_RECENT_ATTEMPTS = 200


def build_profile(transaction: Transaction, account: Account) -> Profile:
    channels: list[str] = []
    decodability, others = None, 0
    try:
        if account.is_enrolled:
            summary = transaction.templates.summary(account)
            channels, decodability = summary.channels, summary.decodability
            others = transaction.templates.count(channels) - 1
    except TamperedError:
        account = replace(account, intact=False)
    return Profile(
        account=account,
        now=transaction.now,
        level=account.level.at_least(transaction.site.policy.lowest_level),
        picture=transaction.accounts.pictures([account.name]).get(account.name),
        channels=tuple(channels),
        sessions=sessions.records(transaction, account),
        attempts=transaction.attempts.recent(account.uid, _RECENT_ATTEMPTS),
        others=others,
        decodability=decodability,
        task_eligible=task_check.is_eligible(decodability),
    )


def keep_an_administrator(transaction: Transaction, leaving: Account) -> None:
    if leaving.is_admin and len(transaction.accounts.administrators()) == 1:
        raise NotPermittedError(
            "“{name}” is the last administrator. Make someone else one first.", name=leaving.name
        )


_ABOUT_A_TWIN = ("look-alike", "same-person")


def erase_account(transaction: Transaction, account: Account, actor: Actor, history: GuardHistory) -> None:
    keep_an_administrator(transaction, account)
    transaction.audit.append(actor, "delete", account.name)
    history.forget(account.uid)
    transaction.templates.erase(account)
    transaction.accounts.delete(account.uid)
    recovery.forget_codes(transaction, account)


class OwnAccount:
    def __init__(self, site: Site, proof: Proof) -> None:
        self._site, self._store, self._proof = site, site.store, proof

    def facts(self) -> AccessFacts:
        with self._looking() as (transaction, account):
            return access_facts_of(transaction, account, self._site.station())

    def profile(self) -> Profile:
        with self._looking() as (transaction, account):
            return build_profile(transaction, account)

    def set_level(self, level: Level) -> None:
        with self._store.write() as transaction:
            check_level(level, transaction.site.policy)
            self._change(transaction, "level", level.value, level=level)

    def check_requirable(self, safeguard: Safeguard) -> None:
        """So that nobody sits through a try for a requirement that would then be refused."""
        with self._looking() as (transaction, own), keeping_a_way_in(transaction, own.requiring(safeguard)):
            pass

    def require(self, safeguard: Safeguard, on: bool) -> None:
        with self._store.write() as transaction, keeping_a_way_in(transaction):
            account = access.holder(transaction, self._proof)
            if on and safeguard is Safeguard.TASK and not build_profile(transaction, account).task_eligible:
                raise InputError(
                    "Your imagery cannot be decoded well enough for the task check. "
                    "It takes {trials} enrolled trials and {accuracy:.0%} accuracy; add a session.",
                    trials=task_check.FEWEST_TRIALS,
                    accuracy=task_check.ELIGIBLE_ACCURACY,
                )
            self._change(
                transaction, "safeguard", f"{safeguard} {'on' if on else 'off'}", **{safeguard.field: on}
            )

    def set_worn_time(self, on: bool) -> None:
        """Turning it off removes the worn days. Declining changes nothing, so it takes no password."""
        with self._store.write() as transaction:
            account = access.holder(transaction, self._proof, None)
            worn = [one.key for one in sessions.records(transaction, account) if one.origin is Origin.WORN]
            if on or worn or account.worn_time:
                access.holder(transaction, self._proof)
            if on:
                check_worn_time(transaction, account)
            elif worn:
                sessions.remove(transaction, account, worn, self._proof.actor)
            transaction.accounts.save(replace(access.holder(transaction, self._proof, None), worn_time=on))
            transaction.audit.append(self._proof.actor, "worn-time", account.name, "on" if on else "off")

    def change_password(self, password: str, remove_added: bool = False) -> Proof:
        """Returns the proof that replaces the old one."""
        password_hash = passwords.hash_password(password, self._proof.name)
        with self._store.write() as transaction:
            if remove_added:
                sessions.remove_added(transaction, access.holder(transaction, self._proof), self._proof.actor)
            self._change(transaction, "password", "", password_hash=password_hash)
        return replace(self._proof, password_hash=password_hash)

    def remove_session(self, key: str) -> None:
        with self._store.write() as transaction:
            sessions.remove(transaction, access.holder(transaction, self._proof), [key], self._proof.actor)

    def set_picture(self, picture: bytes | None) -> None:
        with self._store.write() as transaction:
            account = access.holder(transaction, self._proof)
            transaction.accounts.set_picture(account.uid, picture)
            transaction.audit.append(self._proof.actor, "picture", account.name)

    def delete(self) -> None:
        history = self._site.sealed_history()
        with self._store.write() as transaction, keeping_a_way_in(transaction):
            account = access.holder(transaction, self._proof)
            erase_account(transaction, account, self._proof.actor, history)

    def export(self) -> dict[str, Any]:
        """What is stored about this person, less the hashes and the replay fingerprints."""
        with access.audited(self._store, self._proof, "export", check=access.holder):
            return self._stored()

    def export_to(self, path: Path, replace: bool = True) -> None:
        with access.audited(self._store, self._proof, "export", check=access.holder):
            write_json(path, self._stored(), replace)

    def _stored(self) -> dict[str, Any]:
        with self._looking() as (transaction, account):
            profile = build_profile(transaction, account)
            recorded = transaction.templates.load(account).template.sessions if account.is_enrolled else ()
            attempts = transaction.attempts.recent(account.uid, None)
            pin = transaction.accounts.pin(account) if account.pin_revision else None
            on_the_pad = transaction.accounts.pad_template(account)
            names, entries = set(transaction.accounts.every_name()), transaction.audit.entries_of(account)
        history = None
        with suppress(StoreError):  # The rest is theirs to have all the same.
            history = self._site.sealed_history().read(account.uid).as_json()
        hidden = ("password_hash", "template_revision", "pin_revision", "intact")
        return {
            "account": {name: value for name, value in asdict(account).items() if name not in hidden},
            "picture_png_base64": profile.picture and b64encode(profile.picture).decode(),
            "channels": profile.channels,
            "recipe_version": RECIPE_VERSION,
            "sessions": [asdict(session) | session.origin.flags for session in recorded],
            "pin_decoder": pin and {"channels": pin.channels, **asdict(pin.decoder)},
            "pin_sessions": [asdict(session) for session in on_the_pad.sessions] if on_the_pad else [],
            "attempts": [asdict(attempt) for attempt in attempts],
            "guard_history": history,
            # Whom someone's signal resembles is told only to an administrator.
            "audit_log": [
                asdict(entry)
                | ({"detail": ""} if entry.action in _ABOUT_A_TWIN or entry.detail in names else {})
                for entry in entries
            ],
        }

    @contextmanager
    def _looking(self) -> Iterator[tuple[Transaction, Account]]:
        with self._store.read() as transaction:
            yield transaction, access.holder(transaction, self._proof, None)

    def _change(self, transaction: Transaction, action: str, detail: str, **changes: Any) -> None:
        account = access.holder(transaction, self._proof)
        transaction.accounts.save(replace(account, **changes))
        transaction.audit.append(self._proof.actor, action, account.name, detail)
