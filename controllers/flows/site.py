"""What every flow works with, and what anyone may see before signing in."""

from dataclasses import dataclass
from math import isclose

from acquisition.sources import SourceKind
from db.store import Store, Transaction
from models.accounts import Account, fold_name
from models.errors import InputError, NotPermittedError
from models.policy import Level, SitePolicy
from models.tradeoffs import Tally
from models.verifiers.calibrated import boundary_for
from models.verifiers.prior import Prior

_TALLIED_LOGINS = 1000


@dataclass(frozen=True)
class Site:
    store: Store
    prior: Prior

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
            logins = transaction.attempts.matches_by_boundary(_TALLIED_LOGINS)
        tally = {}
        for level in Level:
            passes = [
                passed for boundary, passed in logins if isclose(boundary, boundary_for(level.target_far))
            ]
            tally[level] = len(passes), passes.count(False)
        return tally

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


def check_source(policy: SitePolicy, kind: SourceKind) -> None:
    if kind is SourceKind.SIMULATED and not policy.simulated_sources:
        raise NotPermittedError(
            "This signal is emulated or synthetic, which the site does not allow. Use a real board, "
            "or have an administrator turn simulated-sources on."
        )
