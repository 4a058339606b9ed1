"""What every flow works with, and what anyone may see before signing in."""

from dataclasses import dataclass

from acquisition.sources import SourceKind
from db.store import Store, Transaction
from models.accounts import Account, fold_name
from models.errors import InputError, NotPermittedError
from models.policy import SitePolicy
from models.verifiers.prior import Prior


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

    def account(self, name: str) -> Account | None:
        with self.store.read() as transaction:
            return transaction.accounts.named(name)


def find_account(transaction: Transaction, name: str) -> Account:
    account = transaction.accounts.named(name)
    if account is None:
        raise InputError("There is no account named “{name}”. Check the spelling, or enrol first.", name=name)
    return account


def check_source(policy: SitePolicy, kind: SourceKind) -> None:
    if kind is SourceKind.SIMULATED and not policy.simulated_sources:
        raise NotPermittedError(
            "This signal is emulated or synthetic, which the site does not allow. Use a real board, "
            "or have an administrator turn simulated-sources on."
        )
