"""Summaries: how an account can sign in, what its owner should do next, and how the site is doing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from acquisition.sources import SourceKind
from controllers.flows import access, recovery
from controllers.flows.access import Proof
from controllers.flows.account import build_profile
from controllers.flows.enrolment import LOOK_ALIKE
from controllers.flows.requirements import requirements_in
from controllers.flows.site import Site, find_account
from db.audit import AuditFilter
from db.store import Transaction
from models.errors import EegAuthError, Message
from models.montage import locate
from models.overview import DAYS_SHOWN, Chore, Overview, Ways, Welcome
from models.policy import Level
from models.scoring.comparer import Comparer
from models.verdict import Decision
from models.verifiers.calibrated import boundary_for

_BACKUP_DUE = timedelta(days=30)
_OFTEN_COUNT, _OFTEN_SHARE = 3, 0.4


def ways_in(site: Site, name: str, kind: SourceKind, channels: Sequence[str]) -> Ways:
    with site.store.read() as transaction:
        account = find_account(transaction, name)

        def obstacle(kind: SourceKind) -> Message | None:
            try:
                needs = requirements_in(transaction, name, kind, None, can_flash=True)
                locate(() if kind is SourceKind.FILE else needs.all_channels, channels)
            except EegAuthError as error:
                return error.message
            return None

        ways = Ways(recovery=account.is_admin and recovery.codes_left(transaction, account) > 0)
        if wait := account.wait_seconds(transaction.now):
            return replace(ways, wait_seconds=wait)
        why_not, both = obstacle(kind), account.require_password and account.is_enrolled
        password = account.intact and not account.disabled and not both
        return replace(
            ways, headset=not why_not, password=password, file=not obstacle(SourceKind.FILE), why_not=why_not
        )


def welcome(site: Site, proof: Proof, arrival: Proof) -> Welcome:
    """`arrival` is the proof that began this visit."""
    with site.store.read() as transaction:
        account = access.holder(transaction, proof, None)
        profile, audit = build_profile(transaction, account), transaction.audit
        due = {Chore.RECORD: not account.is_enrolled, Chore.ADD_A_DAY: profile.days == 1}
        if account.is_admin:
            exported, rotated, backup = map(audit.last, ("key-export", "key-rotate", "backup"))
            due[Chore.KEEP_THE_KEY] = exported is None or exported < (rotated or exported)
            due[Chore.MAKE_CODES] = not recovery.codes_left(transaction, account)
            due[Chore.BACK_UP] = backup is None or transaction.now - backup > _BACKUP_DUE
    since = arrival.previous or account.created_at
    failures = sum(a.decision == Decision.REJECT and since <= a.at <= arrival.at for a in profile.attempts)
    return Welcome(
        account.name, account.is_admin, arrival.previous, failures, [chore for chore in due if due[chore]]
    )


def overview(site: Site, proof: Proof) -> Overview:
    with site.store.read() as transaction:
        access.administrator(transaction, proof, None)
        now, accounts = transaction.now, transaction.accounts
        since = now.replace(hour=0, minute=0, second=0) - timedelta(days=DAYS_SHOWN - 1)
        counts = transaction.attempts.by_day(since)
        logins = {
            day: (counts.get((str(day), Decision.ACCEPT), 0), counts.get((str(day), Decision.REJECT), 0))
            for day in (since.date() + timedelta(days=n) for n in range(DAYS_SHOWN))
        }
        often = [
            row
            for row in transaction.attempts.turned_away(since)
            if row[1] >= max(_OFTEN_COUNT, _OFTEN_SHARE * row[2])
        ]
        struggling = [
            (
                account.name,
                away,
                count,
                len({s.day for s in transaction.templates.session_records(uid) if not s.learned}),
            )
            for uid, away, count in sorted(often, key=lambda row: -row[1])
            if (account := accounts.get(uid))
        ]
        locked = [(account.name, account.wait_seconds(now)) for account in accounts.waiting(now)]
        pairs = {(min(pair), max(pair)): None for pair in _resembling(site, transaction)}
        return Overview(logins, struggling, locked, list(pairs), transaction.audit.last("backup"))


def _resembling(site: Site, transaction: Transaction) -> Iterator[tuple[str, str]]:
    """Whoever matched an account when they enrolled, and each montage's earliest users as they are now."""
    accounts = transaction.accounts
    for entry in transaction.audit.entries(AuditFilter(action=LOOK_ALIKE)):
        if accounts.named(entry.subject) and accounts.named(entry.detail):
            yield entry.subject, entry.detail
    if (library := site.prior.library) is None:
        return
    for montage in transaction.templates.montages():
        earliest, comparer = transaction.templates.earliest(montage), Comparer(library.model())
        named = {
            account.name: template for uid, template in earliest.items() if (account := accounts.get(uid))
        }
        for name, template in named.items():
            scores = zip(named, comparer.likeness(template, list(named.values())), strict=True)
            yield from (
                (name, other)
                for other, z in scores
                if other != name and z >= boundary_for(Level.INTERMEDIATE.target_far)
            )
