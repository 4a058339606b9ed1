"""Joins what a login found into its one verdict."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from models.errors import Message
from models.scoring.verdict import Decision, Reason, Verdict


class ConcurrentChange(Enum):
    """What another workstation did while this login was recorded."""

    HEARD_THE_SIGNAL = auto()
    REPLACED_THE_TEMPLATE = auto()
    CHANGED_THE_PIN = auto()


@dataclass(frozen=True)
class Factors:
    #: On the signal alone, or on how the recording broke off. None where no signal was judged.
    signal: Verdict | None
    #: Whether the password and the PIN's digits were right, as far as they were asked for.
    secrets_right: bool = True
    has_pin: bool = False
    concurrent_change: ConcurrentChange | None = None


def join_factors(found: Factors) -> Verdict:
    """It accepts only if every factor does. With a PIN, a refusal never tells which factor failed."""
    signal = found.signal or Verdict(Decision.ACCEPT, Reason.MATCH)
    if signal.decision is Decision.RETRY:
        return signal
    matched = signal.decision is Decision.ACCEPT
    if matched and found.secrets_right and not found.concurrent_change:
        return signal
    refused = replace(signal, decision=Decision.REJECT, detail=None)
    if found.has_pin:
        return replace(refused, reason=Reason.FACTORS)
    if not found.secrets_right:
        return replace(refused, reason=Reason.PASSWORD)
    if not matched:
        return signal
    if found.concurrent_change is ConcurrentChange.HEARD_THE_SIGNAL:
        return replace(refused, reason=Reason.REPLAY)
    changed = Message("The template was replaced during this attempt. Try again.")
    return replace(refused, reason=Reason.NO_MATCH, detail=changed)
