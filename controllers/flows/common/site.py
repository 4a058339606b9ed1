"""What every flow works with, and what anyone may see before signing in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from acquisition.sources import SourceKind
from db.guard_history import GuardHistory
from db.store import Store, Transaction
from models.accounts.account import Account, fold_name
from models.accounts.policy import SitePolicy
from models.accounts.tradeoffs import Tally
from models.accounts.ways import Station, source_obstacle
from models.errors import InputError, StoreError
from models.scoring.levels import Level
from models.scoring.model_file import library_in
from models.scoring.population import EARLIEST_USERS, Others
from models.scoring.prior import BackgroundModel

_TALLIED_LOGINS = 1000


class _InUse:
    """A site's prior: the one that it was given, with the site's own model where one is installed."""

    def __set__(self, site: "Site", prior: BackgroundModel) -> None:
        vars(site)["_shipped"] = prior

    def __get__(self, site: "Site | None", kind: type) -> BackgroundModel:
        if site is None:
            raise AttributeError  # So that the field has no default.
        if (model := site.store.model) is None:
            return site.shipped
        if model[1] is None:
            raise StoreError(
                "This site's own model is damaged. Sign in with a password, and go back to the previous one."
            )
        return replace(site.shipped, library=library_in(model[1]))


@dataclass(frozen=True)
class Site:
    store: Store
    prior: _InUse = _InUse()
    #: The workstation that asks, as it is set up at that moment.
    station: Callable[[], Station] = Station
    #: That workstation's.
    guard_history: GuardHistory | None = None

    @property
    def shipped(self) -> BackgroundModel:
        prior: BackgroundModel = vars(self)["_shipped"]
        return prior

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


def fellow_users(transaction: Transaction, account: Account, channels: Sequence[str]) -> Others:
    """The site's earliest other users of this montage."""
    earliest = transaction.templates.earliest(channels)
    fellows = [other for uid, other in earliest.items() if uid != account.uid][:EARLIEST_USERS]
    return replace(Others.of([other.centroid for other in fellows]), templates=fellows)


def check_source(policy: SitePolicy, kind: SourceKind) -> None:
    if refused := source_obstacle(policy, kind):
        raise refused
