"""The guard of someone who is signed in."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.enrolment.worn import ties_a_sitting
from controllers.flows.guard.link import GuardLink, Request
from controllers.flows.guard.status import StatusReport
from models.accounts.account import Outcome
from models.errors import EegAuthError, NotPermittedError
from models.guard.life_cycle import HAND_OVER_SECONDS
from models.guard.states import GuardState


def note(site: Site, proof: Proof, action: str, reason: str, outcome: Outcome = Outcome.DONE) -> None:
    access.note(site.store, proof, action, proof.name, reason, outcome)


def ask_as(link: GuardLink, proof: Proof, request: Request, **details: str) -> StatusReport:
    return link.ask(request, account=proof.uid, means=proof.means, name=proof.name, **details)


def tie_sitting(site: Site, proof: Proof, link: GuardLink) -> None:
    """Where the account learns from worn time, and this proof is good enough for that."""
    with suppress(EegAuthError):  # The guard matters more.
        if ties_a_sitting(site, proof):
            at = proof.at.isoformat()
            ask_as(link, proof, Request.TIE, at=at, password_hash=proof.password_hash)


def start_guard(site: Site, proof: Proof, reason: str, hold: Callable[[], GuardLink]) -> GuardLink:
    """The log says that it started only once it has. A store that is gone by then does not stop it."""
    outcome = Outcome.FAILED
    try:
        ask_as(link := hold(), proof, Request.SIGNED_IN)
        outcome = Outcome.DONE
    finally:
        with suppress(EegAuthError):
            note(site, proof, "guard-start", reason, outcome)
    tie_sitting(site, proof, link)
    return link


def remember(site: Site, proof: Proof, on: bool) -> None:
    """Whether the guard starts at this account's next sign-in."""
    with site.store.write() as transaction:
        transaction.accounts.save(replace(access.holder(transaction, proof, None), guard_on=on))


def is_remembered(site: Site, proof: Proof) -> bool:
    return bool(access.check_holder(site, proof, None).guard_on)


def _vouched(site: Site, proof: Proof, password: str) -> Proof:
    """The password is charged like any other try, and renews no proof."""
    return access.vouch_with_password(site, access.check_holder(site, proof, None), password)


def allow_stopping(site: Site, proof: Proof, password: str) -> None:
    if site.policy().guard:
        raise NotPermittedError("This site requires the guard, so it stays on until you sign out.")
    note(site, _vouched(site, proof, password), "guard-stop", "password")
    remember(site, proof, False)


def hand_over(site: Site, proof: Proof, password: str, link: GuardLink) -> None:
    """It is in the log before it begins."""
    vouched = _vouched(site, proof, password)
    note(site, vouched, "guard-hand-over", f"{HAND_OVER_SECONDS // 60} min")
    ask_as(link, vouched, Request.HAND_OVER)


def take_back(site: Site, proof: Proof, password: str, link: GuardLink) -> None:
    """Without the password, whoever had the headset could have themselves learned."""
    vouched = _vouched(site, proof, password)
    if ask_as(link, vouched, Request.SIGNED_IN).status.state is GuardState.HANDED_OVER:
        raise NotPermittedError("Only the account that handed the headset over can take it back.")
    note(site, vouched, "guard-take-back", "password")
