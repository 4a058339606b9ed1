"""What every flow works with, and what anyone may see before signing in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from secrets import token_hex

from acquisition.sources import SourceKind
from db.guard_history import GuardHistory
from db.sealing import IdSealer
from db.store import Store, Transaction
from models.accounts.account import Account, fold_name
from models.accounts.policy import SitePolicy
from models.accounts.tradeoffs import Tally
from models.accounts.ways import Station, source_obstacle
from models.errors import InputError, StoreError
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.scoring.boundaries import HeadsetKind
from models.scoring.cohort import EARLIEST_USERS
from models.scoring.comparer import Comparer
from models.scoring.covariances import Covariances
from models.scoring.family import ModelFamily
from models.scoring.levels import Level
from models.scoring.model_file import family_in
from models.scoring.pad_background import PadBackground
from models.scoring.template import Template

_TALLIED_LOGINS = 1000


@dataclass(frozen=True)
class Site:
    store: Store
    #: What ships with eegauth, fitted on other people.
    shipped_family: ModelFamily
    covariances: Covariances
    pad_background: PadBackground
    #: The workstation that asks, as it is set up at that moment.
    station: Callable[[], Station]
    #: That workstation's.
    guard_history: GuardHistory

    @property
    def family(self) -> ModelFamily:
        """The site's own model where one is installed, and else the shipped one."""
        if (model := self.store.model) is None:
            return self.shipped_family
        if model[1] is None:
            raise StoreError(
                "This site's own model is damaged. Sign in with a password, and go back to the previous one."
            )
        return family_in(model[1])

    def sealed_history(self) -> GuardHistory:
        """This computer's history of the guard, able to tell whose each entry is."""
        with self.store.read() as transaction:
            secret = transaction.site.id_secret
        if not secret:
            with self.store.write() as transaction:
                transaction.site.update(id_secret=(secret := transaction.site.id_secret or token_hex(64)))
        return replace(self.guard_history, ids=IdSealer(secret))

    def policy(self) -> SitePolicy:
        with self.store.read() as transaction:
            return transaction.site.policy

    def is_founded(self) -> bool:
        with self.store.read() as transaction:
            return transaction.site.founded

    def names(self) -> list[str]:
        with self.store.read() as transaction:
            return sorted(transaction.accounts.names(), key=fold_name)

    def pictures(self, names: list[str]) -> dict[str, bytes]:
        with self.store.read() as transaction:
            return transaction.accounts.pictures(names)

    def tally(self) -> Tally:
        """Strangers' tries count too, since a site cannot tell them from an owner's."""
        with self.store.read() as transaction:
            logins = transaction.attempts.matches_by_level(_TALLIED_LOGINS)
        passes = {level: [passed for judged_at, passed in logins if judged_at is level] for level in Level}
        return {level: (len(some), some.count(False)) for level, some in passes.items()}

    def account(self, name: str) -> Account | None:
        with self.store.read() as transaction:
            return transaction.accounts.named(name)


def find_account(transaction: Transaction, name: str) -> Account:
    account = transaction.accounts.named(name)
    if account is None:
        raise InputError(
            "There is no account named “{name}”. Check the spelling, or enrol first.", name=name
        ).at("name")
    return account


def verifier_for(
    site: Site, transaction: Transaction, uid: str, template: Template, board: HeadsetKind
) -> DefaultVerifier:
    """For an account's template, among the site's earliest other users of its montage."""
    earliest = transaction.templates.earliest(template.channels)
    fellows = [other for its_uid, other in earliest.items() if its_uid != uid][:EARLIEST_USERS]
    headset_kind = site.family.headset_kind(template.channels, board=board)
    return DefaultVerifier(Comparer(site.family.model()), template, fellows, headset_kind)


def check_source(policy: SitePolicy, kind: SourceKind) -> None:
    if refused := source_obstacle(policy, kind):
        raise refused
