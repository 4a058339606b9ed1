"""The guard of someone who is signed in."""

from contextlib import suppress

from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.presence.watch import Status
from models.accounts.account import Outcome
from models.errors import NotPermittedError, StoreError


def note(site: Site, proof: Proof, action: str, reason: str, outcome: Outcome = Outcome.DONE) -> None:
    with site.store.write() as transaction:
        transaction.audit.means = proof.means
        transaction.audit.append(proof.name, action, proof.name, reason, outcome)


def note_start(site: Site, proof: Proof, reason: str) -> None:
    note(site, proof, "guard-start", reason)


def note_lock(site: Site, proof: Proof, status: Status) -> None:
    """The desktop is locked first, and stays so whether or not the store can be reached."""
    with suppress(StoreError):
        note(
            site, proof, "guard-lock", str(status.reason), Outcome.FAILED if status.problem else Outcome.DONE
        )


def allow_stopping(site: Site, proof: Proof, password: str) -> None:
    """The password is charged like any other try, and renews no proof."""
    with site.store.read() as transaction:
        account = access.holder(transaction, proof, None)
        if transaction.site.policy.guard:
            raise NotPermittedError("This site requires the guard, so it stays on until you sign out.")
    note(site, access.vouch_with_password(site, account, password), "guard-stop", "password")
