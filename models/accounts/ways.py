"""The one rule for what opens an account. Every flow, screen and command asks `ways_of`.

A wait after failures is no part of it: that closes every way but a recovery code, for a while.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import reduce
from typing import Any, Self

from models.accounts.account import Account
from models.accounts.policy import FAILURES_THAT_END_EEG, SitePolicy
from models.eeg.montage import locate
from models.errors import (
    EegAuthError,
    EegRequiredError,
    Message,
    NotPermittedError,
    TamperedError,
    translatable,
    worded,
)
from models.pad.pin import PinUse
from models.scoring.boundaries import HeadsetKind


class Route(StrEnum):
    PASSWORD = "password"
    HEADSET = "headset"
    FILE = "file"
    RECOVERY = "recovery"


class Factor(StrEnum):
    PASSWORD = "password"
    PIN = "pin"
    #: The signal in which the PIN is entered must be the owner's.
    RECOGNITION = "recognition"
    IMAGERY = "imagery"
    LIVENESS = "liveness"
    TASK = "task-check"
    CODE = "recovery-code"


@dataclass(frozen=True)
class Station:
    """A workstation, as far as ways in depend on it."""

    #: Of its headset's signal: `live`, `simulated` or `lsl`.
    kind: str = "live"
    #: None where the signal itself will be checked.
    channels: tuple[str, ...] | None = None
    can_flash: bool = True
    headset_kind: HeadsetKind = HeadsetKind.GEL


@dataclass(frozen=True)
class Holdings:
    """What is stored for an account besides its own row."""

    template_channels: tuple[str, ...] = ()
    task_eligible: bool = False
    pin_channels: tuple[str, ...] = ()
    #: Whether the PIN's calibration can recognise its wearer. Those of earlier releases cannot.
    pin_recognises: bool = False
    recovery_codes: int = 0
    #: Whether a recovery code was spent within the hour.
    recovering: bool = False
    #: False where the seal of the template or of the PIN is broken.
    intact: bool = True


@dataclass(frozen=True)
class Way:
    takes: tuple[Factor, ...]
    #: What closes it; None where it is open.
    obstacle: EegAuthError | None = None


@dataclass(frozen=True)
class AccessFacts:
    """All that the rule looks at. Change a part to see what would open the account then."""

    account: Account
    holdings: Holdings
    policy: SitePolicy
    station: Station

    def with_account(self, **changes: Any) -> Self:
        return replace(self, account=replace(self.account, **changes))

    @property
    def without_pin(self) -> Self:
        return self.with_account(pin_use=None, pin_revision=None)

    @property
    def without_template(self) -> Self:
        return self.with_account(template_revision=None, require_task=False)

    @property
    def open_ways(self) -> dict[Route, tuple[Factor, ...]]:
        return {route: way.takes for route, way in ways_of(self).items() if way.obstacle is None}

    @property
    def is_shut_out(self) -> bool:
        """Whether nothing opens it here, or a recovery code at most."""
        return not set(self.open_ways) - {Route.RECOVERY}

    @property
    def needed_channels(self) -> tuple[str, ...]:
        takes, held = _headset_factors(self), self.holdings
        needed = (held.template_channels if Factor.IMAGERY in takes else ()) + (
            held.pin_channels if Factor.PIN in takes else ()
        )
        return tuple(dict.fromkeys(needed))


def ways_of(facts: AccessFacts) -> dict[Route, Way]:
    account, holdings, policy = facts.account, facts.holdings, facts.policy
    on_headset = _headset_factors(facts)
    needs_eeg = account.require_password or (policy.eeg_required and not holdings.recovering)
    has_codes = account.is_admin and holdings.recovery_codes > 0
    no_codes = NotPermittedError("That is no unused recovery code of this administrator.")
    ways = {
        Route.PASSWORD: Way((Factor.PASSWORD,), EegRequiredError() if on_headset and needs_eeg else None),
        Route.HEADSET: Way(on_headset, _headset_obstacle(facts, on_headset)),
        Route.FILE: Way(on_headset, _file_obstacle(facts, on_headset)),
        Route.RECOVERY: Way((Factor.CODE,), None if has_codes else no_codes),
    }
    closed = account_obstacle(account)
    return {route: replace(way, obstacle=closed or way.obstacle) for route, way in ways.items()}


def account_obstacle(account: Account | None) -> EegAuthError | None:
    if account is not None and not account.intact:
        return TamperedError()
    if account is None or account.disabled:
        return NotPermittedError("This account is disabled or deleted. Ask an administrator.")
    return None


def spent_tries(account: Account) -> EegAuthError | None:
    if account.failures < FAILURES_THAT_END_EEG:
        return None
    return NotPermittedError(
        "After {count} failures in a row, EEG no longer opens this account. Sign in with the password, or "
        "ask an administrator to unlock it.",
        count=FAILURES_THAT_END_EEG,
    )


def source_obstacle(policy: SitePolicy, kind: str) -> EegAuthError | None:
    """For any recording, an enrolment's too."""
    if kind == "simulated" and not policy.simulated_sources:
        return NotPermittedError(
            "This signal is emulated or synthetic, which the site does not allow. Use a real board, "
            "or have an administrator turn simulated-sources on."
        )
    return None


def needs_the_window() -> NotPermittedError:
    return NotPermittedError(
        worded(
            "This account's PIN is entered on flashing keys, which a terminal or a file cannot "
            "show. Use the headset in the window, or verify --window.",
            "This account's PIN is entered on flashing keys. Use the headset.",
        )
    )


def _headset_factors(facts: AccessFacts) -> tuple[Factor, ...]:
    """None at all for an account that has no EEG."""
    account, policy = facts.account, facts.policy
    use, password = account.pin_at(policy), (Factor.PASSWORD,) if account.require_password else ()
    if use is PinUse.RECOGNISED:
        return (Factor.PIN, Factor.RECOGNITION, *password)
    if use is PinUse.ALONE:
        return (Factor.PIN, *password)
    if not account.is_enrolled:
        return ()
    wanted = {
        Factor.PIN: use is PinUse.BESIDE,
        Factor.IMAGERY: True,
        Factor.LIVENESS: account.require_liveness or policy.liveness,
        Factor.TASK: (account.require_task or policy.task_check) and facts.holdings.task_eligible,
    }
    return (*(factor for factor, needed in wanted.items() if needed), *password)


def _stored_obstacle(facts: AccessFacts, takes: tuple[Factor, ...]) -> EegAuthError | None:
    if not takes:
        return NotPermittedError(
            "“{name}” has no EEG template. Sign in with the password and enrol.", name=facts.account.name
        )
    if spent := spent_tries(facts.account):
        return spent
    whole = facts.holdings.intact and (facts.holdings.pin_recognises or Factor.RECOGNITION not in takes)
    return None if whole else TamperedError()


def _headset_obstacle(facts: AccessFacts, takes: tuple[Factor, ...]) -> EegAuthError | None:
    station = facts.station
    if refused := source_obstacle(facts.policy, station.kind):
        return refused
    if station.kind == "lsl" and not facts.policy.lsl_login:
        return NotPermittedError(
            worded(
                "Logging in from an LSL stream is off, because any program can publish one. An "
                "administrator can allow it: eegauth admin set lsl-login on --as ADMIN",
                "Signing in through LSL is off. An administrator can allow it.",
            )
        )
    if Factor.PIN in takes and not station.can_flash:
        return needs_the_window()
    if missing := _stored_obstacle(facts, takes):
        return missing
    try:
        if station.channels is not None:
            locate(facts.needed_channels, station.channels)
    except EegAuthError as mismatch:
        return mismatch
    return None


def _file_obstacle(facts: AccessFacts, takes: tuple[Factor, ...]) -> EegAuthError | None:
    if not facts.policy.file_login:
        return NotPermittedError(
            worded(
                "Logging in from a file is off, because a file is a replay. An administrator can "
                "allow it: eegauth admin set file-login on --as ADMIN",
                "Signing in from a file is off. An administrator can allow it.",
            )
        )
    if Factor.PIN in takes:
        return needs_the_window()
    if Factor.LIVENESS in takes or Factor.TASK in takes:
        return NotPermittedError(
            "This account must follow live prompts, which a file cannot do. Use the headset."
        )
    return _stored_obstacle(facts, takes)


_EXTRAS = {
    Factor.LIVENESS: translatable("{way}, with gestures"),
    Factor.TASK: translatable("{way}, with the task check"),
}


def _in_words(route: Route, takes: tuple[Factor, ...], password: Message) -> Message:
    if route is Route.PASSWORD:
        return password
    if route is Route.RECOVERY:
        return Message("a recovery code")
    if route is Route.FILE:
        way = Message("imagery from a file")
    elif Factor.RECOGNITION in takes:
        way = Message("the PIN on the headset, recognising its wearer")
    elif Factor.IMAGERY not in takes:
        way = Message("the PIN on the headset")
    elif Factor.PIN in takes:
        way = Message("the PIN and imagery on the headset")
    else:
        way = Message("imagery on the headset")
    for extra in (words for factor, words in _EXTRAS.items() if factor in takes):
        way = Message(extra, way=way)
    if Factor.PASSWORD in takes:
        return Message("{password} together with {way}", password=password, way=way)
    return way


def listed(facts: AccessFacts, own: bool = True) -> Message:
    """As in “your password; or the PIN on the headset”. `own` speaks to the account's owner."""
    password = Message("your password") if own else Message("the password")
    ways = [_in_words(route, takes, password) for route, takes in facts.open_ways.items()]
    if not ways:
        return Message("nothing, at this workstation")
    return reduce(lambda first, second: Message("{first}; or {second}", first=first, second=second), ways)


def opens_with(facts: AccessFacts, own: bool = True) -> Message:
    return Message("Opens with: {ways}.", ways=listed(facts, own))


def before_and_after(before: AccessFacts, after: AccessFacts, own: bool = True) -> Message | None:
    """None where the change leaves the list as it is."""
    if before.open_ways == after.open_ways:
        return None
    return Message(
        "{name} opens with\nBefore: {before}.\nAfter: {after}.",
        name=Message("Your account") if own else before.account.name,
        before=listed(before, own),
        after=listed(after, own),
    )
