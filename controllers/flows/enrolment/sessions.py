"""The sessions of a template, one by one: seeing them, removing them, and bearing added ones out."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime

from db.store import Transaction
from db.templates import StoredTemplate
from models.accounts.account import Account, Actor, SessionRecord
from models.errors import InputError, TamperedError
from models.imagery import task_check
from models.pad.pin import PinUse
from models.pad.recognition.template import PadSession, PadTemplate
from models.scoring.learning import Origin
from models.scoring.template import Session, Template


def records(transaction: Transaction, account: Account) -> list[SessionRecord]:
    """A session's number is its place here, from 1."""
    pad: tuple[PadSession, ...] = ()
    with suppress(TamperedError):
        pad = template.sessions if (template := transaction.accounts.pad_template(account)) else ()
    of_pad = (
        SessionRecord(s.at, s.day, len(s.as_trials.trials), s.as_trials.origin, key=s.key, pad=True)
        for s in pad
    )
    of_imagery = (replace(s, key=_key(s, s.key)) for s in transaction.templates.session_records(account.uid))
    return sorted([*of_imagery, *of_pad], key=_place)


def _place(record: SessionRecord) -> tuple[date, bool, bool, bool, datetime]:
    """By time, but a date's learned days come last, in an order that their growing does not change."""
    learned = record.origin.is_learned
    return record.at.date(), learned, record.origin is Origin.WORN, learned and record.pad, record.at


def _key(session: Session | SessionRecord, uid: str) -> str:
    """A learned day gets a new row whenever it grows, perhaps while it is listed. So its day names it."""
    return f"{session.origin} {session.day}" if session.origin.is_learned else uid


def key_of(listed: list[SessionRecord], number: int) -> str:
    if not 1 <= number <= len(listed):
        raise InputError(
            "There is no session {number}. This account has {count}.", number=number, count=len(listed)
        )
    return listed[number - 1].key


def remove(transaction: Transaction, account: Account, keys: Collection[str], actor: Actor) -> None:
    """The sessions are all of imagery, or all of the pad."""
    listed = {record.key: record for record in records(transaction, account)}
    if not set(keys) <= set(listed):
        raise InputError("That session is no longer there. Look at the list again.")
    if any(listed[key].pad for key in keys):
        _remove_from_pad(transaction, account, keys)
    elif keys:
        _remove_imagery(transaction, account, keys)
    for record in (listed[key] for key in keys):
        detail = f"{record.origin}; {record.at:%Y-%m-%d %H:%M}"
        transaction.audit.append(actor, "remove-session", account.name, detail)


def remove_added(transaction: Transaction, account: Account, actor: Actor) -> None:
    """Every day that was added after a refusal, borne out or not, and every worn day."""
    keys = [
        record.key for record in records(transaction, account) if record.origin in (Origin.ADDED, Origin.WORN)
    ]
    remove(transaction, account, keys, actor)


def _last_enrolled() -> InputError:
    return InputError("That is the only enrolled session. Add another first, or enrol afresh.")


def _remove_from_pad(transaction: Transaction, account: Account, keys: Collection[str]) -> None:
    template = transaction.accounts.pad_template(account) or PadTemplate(())
    enrolled_goes = any(session.key in keys for session in template.enrolment.sessions)
    kept = [s for s in template.sessions if s.key not in keys and not (s.learned and enrolled_goes)]
    if all(session.learned for session in kept):
        raise _last_enrolled()
    pin, use = transaction.accounts.pin(account), PinUse(str(account.pin_use))
    transaction.accounts.set_pin(account, pin, use, PadTemplate(tuple(kept)))


def _remove_imagery(transaction: Transaction, account: Account, keys: Collection[str]) -> None:
    stored = transaction.templates.load(account)
    gone = [session for session, uid in stored.session_uids.items() if _key(session, uid) in keys]
    kept = [session for session in stored.template.sessions if session not in gone]
    if not any(session.origin is Origin.ENROLLED for session in kept):
        raise _last_enrolled()
    if any(session.trusted for session in gone):
        # A trusted day vouched for what logins and worn time taught since, so that goes with it.
        kept = [session for session in kept if not session.learned]
        kept = [replace(session, confirmed_on=()) if session.confirmed_on else session for session in kept]
    template = replace(stored.template, sessions=tuple(kept))
    decodability = task_check.decodability(template.trusted.trials)
    account = transaction.templates.save(
        account, replace(_holding(stored, template), decodability=decodability)
    )
    keeps_task = account.require_task and task_check.is_eligible(decodability)
    transaction.accounts.save(replace(account, require_task=keeps_task))


def confirmed(
    transaction: Transaction, account: Account, stored: StoredTemplate, keys: Collection[str]
) -> StoredTemplate:
    """With today's login noted for these provisional sessions. Save what is returned."""
    matched = [session for session, key in stored.session_uids.items() if key in keys]
    template = stored.template.confirming(transaction.now.date().isoformat(), matched)
    for before, after in zip(stored.template.sessions, template.sessions, strict=True):
        if before.provisional and not after.provisional:
            transaction.audit.append(Actor(account.name), "confirm-day", account.name, after.day)
    return _holding(stored, template)


def _holding(stored: StoredTemplate, template: Template) -> StoredTemplate:
    """A session whose confirmations changed is still the same row."""
    rows = {session.trials: key for session, key in stored.session_uids.items()}
    return replace(stored, template=template, session_uids={s: rows[s.trials] for s in template.sessions})
