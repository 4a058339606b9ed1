"""What a login to one account takes, and what would stop it before it begins."""

from dataclasses import dataclass, replace

from acquisition.sources import SourceKind
from controllers.flows.common import access
from controllers.flows.common.site import Site, check_source, find_account
from controllers.flows.common.ways_in import access_facts_of
from db.store import Transaction
from models.accounts.account import Account, Safeguard
from models.accounts.policy import SitePolicy
from models.accounts.ways import Factor, Route, Station, ways_of
from models.errors import NotPermittedError, PausedError
from models.pad.pin import PinUse, StoredPin
from models.scoring.levels import Level


@dataclass(frozen=True)
class Requirements:
    account: Account
    policy: SitePolicy
    #: A safeguard that this login alone demands, as a test before it is turned on.
    trying: Safeguard | None
    #: The template's. Empty where there is no imagery.
    channels: tuple[str, ...]
    task: bool
    liveness: bool
    pin: StoredPin | None = None
    #: Whether the entry of the PIN must also be the owner's.
    recognition: bool = False
    #: Whether the password alone would open the account instead.
    password_opens: bool = False
    #: Whether refusals make an attempt stricter, or rule it out, unless the password comes first.
    strict: bool = False
    pause: PausedError | None = None

    @property
    def level(self) -> Level:
        return self.account.level.at_least(self.policy.lowest_level)

    @property
    def all_channels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.channels, *(self.pin.channels if self.pin else ()))))

    def means(self, kind: SourceKind, with_password: bool) -> str:
        factors = {
            kind.value: self.channels or self.recognition or kind is SourceKind.LSL,
            "pin": self.pin,
            "password": with_password,
        }
        return "+".join(name for name, needed in factors.items() if needed)

    def check_current(self, transaction: Transaction, kind: SourceKind) -> None:
        """Fitting a headset takes minutes, and only an open board shows whether it is a real one."""
        account = access.usable(transaction.accounts.get(self.account.uid))
        now = account.requiring(self.trying) if self.trying else account
        if _rules_of(now) != _rules_of(self.account) or transaction.site.policy != self.policy:
            raise NotPermittedError("The account or the site's policy has changed meanwhile. Try again.")
        check_source(self.policy, kind)


def _rules_of(account: Account) -> Account:
    """Without what any login changes."""
    return replace(account, failures=0, locked_until=None, last_login_at=None, template_revision=None)


def requirements(
    site: Site, name: str, kind: SourceKind, trying: Safeguard | None = None, can_flash: bool = False
) -> Requirements:
    """Raises whatever would stop this login, before anyone puts a headset on. It charges nothing."""
    with site.store.read() as transaction:
        account = access.usable(find_account(transaction, name))
        account = account.requiring(trying) if trying else account
        access.refuse_if_waiting(account, transaction.now)
        facts = access_facts_of(transaction, account, Station(kind.value, can_flash=can_flash))
        if trying in (Safeguard.LIVENESS, Safeguard.TASK) and account.pin_at(facts.policy) is not PinUse.OFF:
            # These go with imagery, so a try of one takes imagery too.
            facts = facts.with_account(pin_use=PinUse.BESIDE.value)
        ways = ways_of(facts)
        way = ways[Route.FILE if kind is SourceKind.FILE else Route.HEADSET]
        if way.obstacle:
            raise way.obstacle
        caution = access.caution_for(transaction, account)
        return Requirements(
            account,
            facts.policy,
            trying,
            facts.holdings.template_channels if Factor.IMAGERY in way.takes else (),
            Factor.TASK in way.takes,
            Factor.LIVENESS in way.takes,
            transaction.accounts.pin(account) if Factor.PIN in way.takes else None,
            Factor.RECOGNITION in way.takes,
            ways[Route.PASSWORD].obstacle is None,
            caution.strict,
            access.pause_of(caution, transaction.now),
        )
