"""What a login to one account takes, and what would stop it before it begins."""

from dataclasses import dataclass

from acquisition.sources import SourceKind
from controllers.flows import access
from controllers.flows.pin import needs_the_window
from controllers.flows.site import Site, check_source, find_account
from db.store import Transaction
from models import task_check
from models.accounts import Account, Safeguard
from models.errors import NotPermittedError
from models.p300.pin import PinUse, StoredPin
from models.policy import SitePolicy


@dataclass(frozen=True)
class Requirements:
    account: Account
    policy: SitePolicy
    #: The template's. Empty where the PIN stands alone.
    channels: tuple[str, ...]
    task: bool
    liveness: bool
    pin: StoredPin | None = None

    @property
    def all_channels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.channels, *(self.pin.channels if self.pin else ()))))

    def means(self, kind: SourceKind) -> str:
        factors = {kind.value: self.channels, "pin": self.pin, "password": self.account.require_password}
        return "+".join(name for name, needed in factors.items() if needed)


def requirements_in(
    transaction: Transaction, name: str, kind: SourceKind, trying: Safeguard | None, can_flash: bool
) -> Requirements:
    account, policy = access.usable(find_account(transaction, name)), transaction.site.policy
    account = account.requiring(trying) if trying else account
    access.refuse_if_waiting(account, transaction.now)
    check_source(policy, kind)
    if kind is SourceKind.FILE and not policy.file_login:
        raise NotPermittedError(
            "Logging in from a file is off, because a file is a replay. An administrator can allow it: "
            "eegauth admin set file-login on --as ADMIN"
        )
    use = account.pin_at(policy)
    if use is not PinUse.OFF and (kind is SourceKind.FILE or not can_flash):
        raise needs_the_window()
    pin = None if use is PinUse.OFF else transaction.accounts.pin(account)
    # The other safeguards go with imagery, so a try of one takes imagery too.
    if use is PinUse.ALONE and trying in (None, Safeguard.PASSWORD):
        return Requirements(account, policy, (), False, False, pin)
    if not account.is_enrolled:
        raise NotPermittedError(
            "“{name}” has no EEG template. Sign in with the password and enrol.", name=account.name
        )
    summary = transaction.templates.summary(account)
    task = (account.require_task or policy.task_check) and task_check.is_eligible(summary.decodability)
    live = account.require_liveness or policy.liveness
    if kind is SourceKind.FILE and (task or live):
        raise NotPermittedError(
            "This account must follow live prompts, which a file cannot do. Use the headset."
        )
    return Requirements(account, policy, tuple(summary.channels), task, live, pin)


def requirements(
    site: Site, name: str, kind: SourceKind, trying: Safeguard | None = None, can_flash: bool = False
) -> Requirements:
    """Raises whatever would stop this login, before anyone puts a headset on. It charges nothing."""
    with site.store.read() as transaction:
        return requirements_in(transaction, name, kind, trying, can_flash)
