"""The one check of whatever is added to an account's template: imagery or pad, window or terminal."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from controllers.flows.common.access import Proof, note
from controllers.flows.common.site import Site
from controllers.flows.enrolment.identification import rank_users
from db.store import Transaction
from models.accounts.account import Account, AccountName, Actor, Outcome
from models.accounts.policy import FULL_ENROLMENT_TRIALS
from models.eeg.features import Features
from models.eeg.signal import Array
from models.errors import NotPermittedError, TamperedError, worded
from models.imagery.identification import naming_boundary
from models.scoring.comparer import Comparer
from models.scoring.model import USUAL_TRIALS
from models.scoring.template import Template

LOOK_ALIKE = "look-alike"
#: In deviations: five strangers in six score below this, and few owners do on all their days.
UNLIKE_SCORE = 1.0
_MOST_PROBES = 3


class OtherAccountError(NotPermittedError):
    text = worded(
        "That recording matches another account better than this one, so it was not added: its "
        "wearer could then sign in here. If both are yours, record a session with --same-person.",
        "That recording matches another account, so it was not added. Record a new session.",
    )


class UnlikeError(NotPermittedError):
    text = worded(
        "That recording is unlike every enrolled day, so it was not added: whoever wore the headset "
        "could then sign in as you. If you wore it yourself, add it with --anyway.",
        "That recording is unlike every enrolled day, so it was not added. Record a new session.",
    )


@dataclass(frozen=True)
class Declared:
    """The owner's word, which outweighs a `Concern`."""

    #: That another account which the signal matches is theirs too.
    same_person: bool = False
    #: That they wore the headset themselves, however unlike their enrolled days its signal is.
    wore_it: bool = False


NOTHING_DECLARED = Declared()


@dataclass(frozen=True)
class Concern:
    #: The account that it matches better than its own, which only the audit log is told. Without one, it is
    #: merely unlike every enrolled day.
    twin: str | None = None


def _own(transaction: Transaction, account: Account, channels: Sequence[str]) -> list[Template]:
    """Its imagery and its pad, as far as they are on these channels."""
    templates, wanted = [], tuple(channels)
    if account.is_enrolled and (imagery := transaction.templates.load(account).template).channels == wanted:
        templates.append(imagery.trusted)
    pad = transaction.accounts.pad_template(account)
    if pad and transaction.accounts.pin_facts(account)[0] == wanted:
        templates.append(pad.enrolment.spectrum)
    return templates


def _rivals(
    site: Site,
    transaction: Transaction,
    account: Account,
    channels: Sequence[str],
    trials: Sequence[Features],
) -> list[tuple[str, Template]]:
    nearest = rank_users(site, transaction, channels, trials[:FULL_ENROLMENT_TRIALS], account.uid).candidates
    accounts = [transaction.accounts.named(candidate.user) for candidate in nearest]
    rivals = []
    for other in {each.uid: each for each in (*accounts, *transaction.accounts.with_pins()) if each}.values():
        with suppress(TamperedError):
            rivals += [
                (other.name, one) for one in _own(transaction, other, channels) if other.uid != account.uid
            ]
    return rivals


def typical_scores(comparer: Comparer, templates: Sequence[Template], trials: Sequence[Features]) -> Array:
    """At each template, in deviations: the median of a few full attempts, spread over the trials."""
    starts = range(0, max(1, len(trials) - USUAL_TRIALS + 1), USUAL_TRIALS)
    probes = [tuple(trials[at : at + USUAL_TRIALS]) for at in starts[:: -(-len(starts) // _MOST_PROBES)]]
    return np.asarray(np.median([comparer.ranking(templates, probe) for probe in probes], axis=0))


def concern_about(
    site: Site, account: Account, channels: Sequence[str], trials: Sequence[Features]
) -> Concern | None:
    with site.store.read() as transaction:
        own, users = _own(transaction, account, channels), transaction.templates.count(channels)
        rivals = _rivals(site, transaction, account, channels, trials)
    comparer = Comparer(site.family.model())
    days = [Template((), (session,)) for template in own for session in template.sessions]
    best_own = typical_scores(comparer, [*own, *days], trials).max(initial=-np.inf)
    if rivals:
        theirs = typical_scores(comparer, [template for _, template in rivals], trials)
        if theirs.max() >= max(naming_boundary(max(users, len(rivals))), best_own):
            return Concern(rivals[int(theirs.argmax())][0])
    return Concern() if own and best_own < UNLIKE_SCORE else None


def refuse_undeclared(
    site: Site, proof: Proof, action: str, concern: Concern | None, declared: Declared
) -> None:
    if concern and not (declared.same_person if concern.twin else declared.wore_it):
        detail = AccountName(concern.twin) if concern.twin else "unlike"
        note(site.store, proof, action, proof.name, detail, Outcome.FAILED)
        raise OtherAccountError if concern.twin else UnlikeError


def note_concern(transaction: Transaction, actor: Actor, concern: Concern | None) -> None:
    """Of something that was added all the same."""
    if concern and concern.twin:
        transaction.audit.append(actor, "same-person", actor.name, AccountName(concern.twin))
        transaction.audit.append(actor, LOOK_ALIKE, actor.name, AccountName(concern.twin))
    elif concern:
        transaction.audit.append(actor, "unlike-day", actor.name)
