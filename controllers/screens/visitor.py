"""Who is signed in at this window, and at which site."""

import time

from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.workstation.workstation import Workstation
from models.accounts.policy import SitePolicy
from models.accounts.tradeoffs import Tally
from models.errors import NotPermittedError
from views.widgets import Action


class Visitor:
    """Its attributes are for reading. They only decide what is offered: every flow checks for itself."""

    def __init__(self, workstation: Workstation, changed: Action) -> None:
        """`changed` is called when someone signs in or out."""
        self._workstation, self._changed = workstation, changed
        self._site: Site | None = None
        self._proof: Proof | None = None
        self.policy = SitePolicy()
        self.tally: Tally = {}
        self.is_admin = False
        #: The proof with which this person signed in; later ones only renew it.
        self.arrival: Proof | None = None
        #: Their latest sign-in by EEG. Unlike a password, that says who wears the headset.
        self.recognition: Proof | None = None
        #: The account to have selected when the list of people comes back.
        self.last_account = ""
        self.last_input = time.monotonic()

    @property
    def site(self) -> Site:
        self._site = self._site or self._workstation.site()
        return self._site

    def use_site(self, site: Site | None) -> None:
        if self._site:
            self._site.store.close()
        self._site = site

    def note_policy(self, policy: SitePolicy, tally: Tally | None = None) -> None:
        self.policy, self.tally = policy, self.tally if tally is None else tally

    @property
    def name(self) -> str:
        """Empty where nobody is signed in."""
        return self._proof.name if self._proof else ""

    @property
    def proof(self) -> Proof:
        if self._proof is None:
            raise NotPermittedError("You are signed out. Sign in again.")
        return self._proof

    def hold(self, proof: Proof | None, by_eeg: bool = False) -> None:
        if changed := proof is None or self._proof is None:
            self.arrival = proof
        if by_eeg or changed or (proof and proof.password_hash != self.proof.password_hash):
            self.recognition = proof if by_eeg else None
        self._proof, self.last_input = proof, time.monotonic()
        self.note_role(self.is_admin)
        if changed or by_eeg:
            self._changed()

    def note_role(self, is_admin: bool) -> None:
        self.is_admin = is_admin and self._proof is not None

    def select(self, name: str) -> None:
        self.last_account = name

    @property
    def idle_seconds(self) -> float:
        return time.monotonic() - self.last_input

    def note_input(self) -> None:
        self.last_input = time.monotonic()

    def count_as_idle(self, seconds: float) -> None:
        self.last_input -= seconds
