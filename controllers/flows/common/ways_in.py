"""Gathers from the store what opens an account, and refuses changes that the rule shows to be traps."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta

from db.store import Transaction
from models.accounts.account import Account, Role
from models.accounts.policy import SitePolicy
from models.accounts.ways import AccessFacts, Holdings, Route, Station
from models.errors import NotPermittedError, TamperedError, worded
from models.imagery import task_check
from models.scoring.verdict import Decision

_RECENT_ATTEMPTS, _RECENTLY = 200, timedelta(days=30)


def access_facts_of(
    transaction: Transaction, account: Account, station: Station | None = None
) -> AccessFacts:
    """Without a `station`, only what does not depend on the workstation holds."""
    record = transaction.site.recovery.get(account.uid, {})
    open_until = datetime.fromisoformat(record.get("open_until", datetime.min.isoformat()))
    # Codes count only while their owner has the role.
    codes = len(record.get("hashes", ())) if account.role is Role.ADMIN else 0
    holdings = Holdings(recovery_codes=codes, recovering=transaction.now < open_until)
    try:
        if account.is_enrolled:
            summary = transaction.templates.summary(account)
            eligible = task_check.is_eligible(summary.decodability)
            holdings = replace(holdings, template_channels=tuple(summary.channels), task_eligible=eligible)
        if account.pin_revision:
            channels, recognises = transaction.accounts.pin_facts(account)
            holdings = replace(holdings, pin_channels=channels, pin_recognises=recognises)
    except TamperedError:
        holdings = replace(holdings, intact=False)
    return AccessFacts(account, holdings, transaction.site.policy, station or Station())


def refuse_dropping_eeg(before: AccessFacts, after: AccessFacts) -> None:
    """For a change to one's own account, which must not be a way around `eeg-required`."""
    if before.policy.eeg_required and Route.PASSWORD in after.open_ways.keys() - before.open_ways.keys():
        raise NotPermittedError(
            "That would leave your account without EEG, which this site requires. Record imagery first, "
            "or ask an administrator."
        )


@contextmanager
def keeping_a_way_in(transaction: Transaction, planned: Account | None = None) -> Iterator[None]:
    """Around a change, which must leave an administrator who gets in on a day when no headset works.

    `planned` is an account as it would be after a change that is not made yet.
    """

    def there_is_one(changed: Account | None) -> bool:
        everyone = (
            access_facts_of(transaction, changed if changed and changed.uid == one.uid else one)
            for one in transaction.accounts.administrators()
        )
        return any(
            one.holdings.recovery_codes or not (one.account.require_password or one.policy.eeg_required)
            for one in everyone
        )

    there_was_one = there_is_one(None)
    yield
    if there_was_one and not there_is_one(planned):
        raise NotPermittedError(
            worded(
                "After that, no administrator could get in without a working headset. Have one make recovery "
                "codes first: eegauth admin recovery-codes --as ADMIN",
                "After that, no administrator could get in without a working headset. Have one make recovery "
                "codes first, under Administration.",
            )
        )


def refuse_shutting_out(transaction: Transaction, actor: AccessFacts, policy: SitePolicy) -> None:
    """For an administrator's change of policy."""
    newly_required = policy.eeg_required and not actor.policy.eeg_required
    # Anyone may choose a real board's port, and the hour after a recovery passes.
    real = actor.station.kind == "simulated" and not newly_required
    before = replace(
        actor,
        holdings=replace(actor.holdings, recovering=False),
        station=replace(actor.station, kind="live") if real else actor.station,
    )
    after = replace(before, policy=policy)
    if after.is_shut_out and (newly_required or not before.is_shut_out):
        raise NotPermittedError(
            "That would lock you out: nothing would open your account at this workstation. Make your headset "
            "sign-in work here first."
        )
    if newly_required and Route.PASSWORD not in after.open_ways and not _has_worked(transaction, after):
        raise NotPermittedError(
            "That could lock you out: your account would open with EEG only, and EEG has not let you in "
            "within the last 30 days. Sign in with the headset once, and then turn this on."
        )


def _has_worked(transaction: Transaction, facts: AccessFacts) -> bool:
    kinds = {Route.HEADSET: facts.station.kind, Route.FILE: "file"}
    still_open = [kinds.get(route) for route in facts.open_ways]
    return any(
        attempt.decision == Decision.ACCEPT
        and attempt.kind in still_open
        and transaction.now - attempt.at < _RECENTLY
        for attempt in transaction.attempts.recent(facts.account.uid, _RECENT_ATTEMPTS)
    )
