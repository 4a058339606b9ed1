"""Adding a refused login to its account as a provisional day. The window and the terminal both come here."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from acquisition.sources import SourceKind
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.enrolment.enrolment import Enrolment
from models.accounts.account import EnrolmentSummary
from models.accounts.policy import OFFER_SECONDS
from models.eeg.features import Features
from models.errors import EegAuthError, InputError, NotPermittedError


@dataclass(frozen=True)
class Unrecognised:
    """The trials of a login that did not match."""

    uid: str
    at: datetime
    channels: tuple[str, ...]
    trials: tuple[Features, ...]
    kind: SourceKind
    #: Whether an electrode was much noisier than at enrolment.
    noisy: bool = False

    def obstacle(self, claim: Proof | None = None) -> EegAuthError | None:
        """Why it cannot be added. `claim` is the sign-in that followed the refusal, once there is one."""
        if self.noisy:
            return InputError(
                "It is noisier than your enrolled days, and would spoil the template. Refit the headset, and "
                "try again."
            )
        if claim and claim.uid != self.uid:
            return NotPermittedError("That recording was not made for this account. Record a new session.")
        if claim and not timedelta(0) <= claim.at - self.at <= timedelta(seconds=OFFER_SECONDS):
            return NotPermittedError(
                "It is too old to be surely yours, since your password came over {seconds} s after it. "
                "Record a new session.",
                seconds=OFFER_SECONDS,
            )
        return None


def add_day(site: Site, proof: Proof, missed: Unrecognised, claim: Proof | None = None) -> EnrolmentSummary:
    """`claim` is the sign-in that followed the refusal, for an owner who has renewed their `proof` since."""
    if refused := missed.obstacle(claim or proof):
        raise refused
    enrolment = Enrolment(site, proof)
    if proof.uid != missed.uid or enrolment.channels != missed.channels:
        raise NotPermittedError("That recording was not made for this account. Record a new session.")
    enrolment.adopt(missed.trials, missed.kind)
    return enrolment.save()[0]
