"""Who is wearing the headset? For administrators; it yields names, never a proof."""

from collections.abc import Sequence

import numpy as np

from acquisition.sources import TrialSource
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site, check_source, verifier_for
from controllers.flows.enrolment.recording import collect
from db.store import Transaction
from models.eeg.features import Features
from models.errors import InputError
from models.imagery.identification import Candidate, Identification, identify_among, probe_of, shortlist
from models.scoring.boundaries import HeadsetKind
from models.scoring.comparer import Comparer
from models.scoring.model import USUAL_TRIALS

_FEWEST_TRIALS = 4


def rank_users(
    site: Site,
    transaction: Transaction,
    channels: Sequence[str],
    trials: Sequence[Features],
    apart_from: str = "",
    board: HeadsetKind = HeadsetKind.GEL,
) -> Identification:
    """Among the users of one montage, by name. `apart_from` is an account's uid."""
    uids, centroids = transaction.templates.centroids(channels)
    if apart_from in uids:
        centroids = np.delete(centroids, uids.index(apart_from), axis=0)
        uids.remove(apart_from)
    if not uids:
        return Identification(None, [])
    nearest = [uids[index] for index in shortlist(site.covariances, centroids, *probe_of(trials))]
    shortlisted = transaction.templates.of_accounts(nearest)

    def tightening(uid: str) -> float:
        return verifier_for(site, transaction, uid, shortlisted[uid], board).tightening

    found = identify_among(Comparer(site.family.model()), shortlisted, trials, len(uids), tightening)
    accounts = ((candidate, transaction.accounts.get(candidate.user)) for candidate in found.candidates)
    named = [Candidate(account.name, candidate.score) for candidate, account in accounts if account]
    return Identification(named[0].user if found.user and named else None, named)


def identify_wearer(site: Site, proof: Proof, source: TrialSource) -> Identification:
    with site.store.read() as transaction:
        access.administrator(transaction, proof, None)
        policy, montages = transaction.site.policy, transaction.templates.montages()
    check_source(policy, source.kind)
    if not montages:
        raise InputError("Nobody is enrolled yet, so there is nobody to recognise. Enrol someone first.")
    # The fullest montage that the signal covers; failing that, `prepare` explains the mismatch.
    channels = max(montages, key=lambda montage: (set(montage) <= set(source.channels), len(montage)))
    source.prepare(channels)
    trials = collect(source, USUAL_TRIALS, _FEWEST_TRIALS, policy.blink_projection).features
    with site.store.read() as transaction:
        found = rank_users(site, transaction, channels, trials, board=source.headset_kind)
    with site.store.write() as transaction:
        access.administrator(transaction, proof, None)
        transaction.audit.append(proof.actor, "identify", found.user or "")
    return found
