"""Summaries: how an account can sign in, what its owner should do next, and how the site is doing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta

from acquisition.sources import SourceKind
from controllers.flows.admin import backups, recovery
from controllers.flows.admin.own_account import build_profile
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site, find_account
from controllers.flows.common.ways_in import access_facts_of
from controllers.flows.enrolment.additions import LOOK_ALIKE
from db.audit import AuditFilter
from db.store import Transaction
from models.accounts.account import Account
from models.accounts.overview import DAYS_ADVISED, DAYS_SHOWN, Chore, Overview, Ways, Welcome
from models.accounts.refusals import Cost
from models.accounts.site_rates import estimate_site
from models.accounts.tradeoffs import SiteEstimate
from models.accounts.ways import Factor, Route, Station, ways_of
from models.scoring.boundaries import boundary_for
from models.scoring.comparer import Comparer
from models.scoring.levels import Level
from models.scoring.verdict import Decision

#: The newest for each montage, with what it was worked out from. It takes up to a second.
_known: dict[tuple[str, ...], tuple[object, SiteEstimate]] = {}


def site_estimate(site: Site, channels: Sequence[str]) -> SiteEstimate:
    """What a site can say of its own false accept rate. It names nobody, and no login waits for it."""
    montage = tuple(sorted(channels))
    family = site.family
    with site.store.read() as transaction:
        earliest = list(transaction.templates.earliest(montage).values())
    headset_kind = family.headset_kind(montage, board=site.station().headset_kind)
    source = family, headset_kind, [template.centroid.tobytes() for template in earliest]
    if montage not in _known or _known[montage][0] != source:
        _known[montage] = source, estimate_site(Comparer(family.model()), montage, earliest, headset_kind)
    return _known[montage][1]


_BACKUP_DUE = timedelta(days=30)
_MOST_MONTAGES = 2
_OFTEN_COUNT, _OFTEN_SHARE = 3, 0.4


def ways_in(site: Site, name: str, kind: SourceKind, channels: Sequence[str]) -> Ways:
    with site.store.read() as transaction:
        account = find_account(transaction, name)
        facts = access_facts_of(transaction, account, Station(kind.value, tuple(channels)))
        wait = account.wait_seconds(transaction.now)
        pause = access.pause_of(access.caution_for(transaction, account), transaction.now)
    opened, obstacle = facts.open_ways, ways_of(facts)[Route.HEADSET].obstacle
    if wait:
        return Ways(recovery=Route.RECOVERY in opened, wait_seconds=wait)
    # Where the password alone will not do, a pause leaves it to go before the EEG.
    by_eeg, obstacle = not (pause and Route.PASSWORD in opened), obstacle or pause
    return Ways(
        headset=by_eeg and Route.HEADSET in opened,
        password=Route.PASSWORD in opened,
        file=by_eeg and Route.FILE in opened,
        recovery=Route.RECOVERY in opened,
        why_not=obstacle.message if obstacle else None,
    )


def welcome(site: Site, proof: Proof, arrival: Proof) -> Welcome:
    """`arrival` is the proof that began this visit."""
    with site.store.read() as transaction:
        return _welcome(site, transaction, access.holder(transaction, proof, None), arrival)


def _welcome(site: Site, transaction: Transaction, account: Account, arrival: Proof) -> Welcome:
    profile, audit = build_profile(transaction, account), transaction.audit
    takes = ways_of(access_facts_of(transaction, account, site.station()))[Route.HEADSET].takes
    pad_days = {session.day for session in profile.sessions if session.pad and not session.origin.is_learned}
    counts_worn = transaction.site.policy.worn_time
    days = profile.days_with_worn if counts_worn else profile.days
    due = {
        Chore.RECORD: not takes,
        Chore.ADD_A_DAY: Factor.IMAGERY in takes and days < DAYS_ADVISED,
        Chore.ADD_A_PAD_DAY: Factor.RECOGNITION in takes and len(pad_days) == 1,
        Chore.RENEW_THE_PAD: Factor.PIN in takes and transaction.accounts.pin(account).decoder.whole_keys,
    }
    if account.is_admin:
        backup = audit.last("backup")
        due[Chore.KEEP_THE_KEY] = not backups.is_kept(site.store, transaction)
        due[Chore.REPLACE_CODES] = retired = recovery.codes_were_retired(transaction, account)
        due[Chore.MAKE_CODES] = not retired and not recovery.codes_left(transaction, account)
        due[Chore.BACK_UP] = backup is None or transaction.now - backup > _BACKUP_DUE
    since = arrival.previous or account.created_at
    # Cancelled and spoiled attempts count too: enough of them lock an account.
    failures = sum(a.decision != Decision.ACCEPT and since <= a.at <= arrival.at for a in profile.attempts)
    return Welcome(
        account.name,
        account.is_admin,
        arrival.previous,
        failures,
        [chore for chore in due if due[chore]],
        days if Factor.IMAGERY in takes else None,
        counts_worn and Factor.IMAGERY in takes,
        account.worn_time,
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
        struggling = [
            (account.name, away, count, _days_enrolled(transaction, uid))
            for uid, away, count in sorted(transaction.attempts.turned_away(since), key=lambda row: -row[1])
            if away >= max(_OFTEN_COUNT, _OFTEN_SHARE * count) and (account := accounts.get(uid))
        ]
        locked = [(account.name, account.wait_seconds(now)) for account in accounts.waiting(now)]
        refusals = Counter(
            one.account for one in transaction.attempts.unclaimed() if one.cost is Cost.REFUSAL
        )
        refused = [(account.name, n) for uid, n in refusals.most_common() if (account := accounts.get(uid))]
        pairs = {(min(pair), max(pair)): None for pair in _resembling(site, transaction)}
        backup, montages = transaction.audit.last("backup"), transaction.templates.montages()
        largest = sorted(montages, key=transaction.templates.count, reverse=True)[:_MOST_MONTAGES]
    estimates = [site_estimate(site, montage) for montage in largest]
    return Overview(logins, struggling, locked, refused, list(pairs), backup, estimates)


def _days_enrolled(transaction: Transaction, uid: str) -> int:
    return len({one.day for one in transaction.templates.session_records(uid) if not one.origin.is_learned})


def _resembling(site: Site, transaction: Transaction) -> Iterator[tuple[str, str]]:
    """Whoever matched an account when they enrolled, and each montage's earliest users as they are now."""
    accounts = transaction.accounts
    for entry in transaction.audit.entries(AuditFilter(action=LOOK_ALIKE)):
        if accounts.named(entry.subject) and accounts.named(entry.detail):
            yield entry.subject, entry.detail
    boundary = boundary_for(Level.INTERMEDIATE.target_far)
    for montage in transaction.templates.montages():
        earliest, comparer = transaction.templates.earliest(montage), Comparer(site.family.model())
        named = {
            account.name: template for uid, template in earliest.items() if (account := accounts.get(uid))
        }
        for name, template in named.items():
            scores = zip(named, comparer.template_scores(template, list(named.values())), strict=True)
            yield from ((name, other) for other, z in scores if other != name and z >= boundary)
