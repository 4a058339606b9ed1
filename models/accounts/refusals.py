"""What refusals cost the next attempt. The login and `evaluate` both ask `caution_for`.

A level aims at a false accept rate for a whole visit, so a stranger's tries add up, also across accounts.
An attempt counts for as long as it is unclaimed: until its account is signed in to, its password is given, or
an administrator clears it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from models.eeg.quality import Fault
from models.scoring.verdict import Decision, Reason, Verdict

#: With so many refusals at a workstation within RECENTLY, EEG alone opens no account there.
MOST_REFUSALS, RECENTLY = 3, timedelta(hours=1)
FREE_BAD_SIGNALS = 5


class Cost(StrEnum):
    REFUSAL = "refusal"
    #: One of the first few, which are free.
    BAD_SIGNAL = "bad_signal"


@dataclass(frozen=True)
class UnclaimedAttempt:
    account: str
    workstation: str
    at: datetime
    cost: Cost
    #: Whether its signal got a score, and so had a chance to pass.
    scored: bool


@dataclass(frozen=True)
class Caution:
    """How a new attempt is judged, for someone who has not given the password."""

    #: Whether at `STRICT_SHARE` of its level's false accept rate.
    strict: bool = False
    #: The workstation's, until it pauses.
    refusals_left: int = MOST_REFUSALS
    #: UTC. Until then, the attempt is not made at all.
    paused_until: datetime | None = None
    #: The free ones that are spent on this account, and at this workstation after a score.
    bad_signals: int = 0
    scored_bad_signals: int = 0


def caution_for(
    unclaimed: Sequence[UnclaimedAttempt], account: str, workstation: str, now: datetime
) -> Caution:
    own = [attempt.cost for attempt in unclaimed if attempt.account == account]
    here = [one for one in unclaimed if one.workstation == workstation and one.at > now - RECENTLY]
    refused_at = sorted(attempt.at for attempt in here if attempt.cost is Cost.REFUSAL)
    return Caution(
        strict=Cost.REFUSAL in own or bool(refused_at),
        refusals_left=max(0, MOST_REFUSALS - len(refused_at)),
        paused_until=refused_at[-MOST_REFUSALS] + RECENTLY if len(refused_at) >= MOST_REFUSALS else None,
        bad_signals=own.count(Cost.BAD_SIGNAL),
        scored_bad_signals=sum(attempt.cost is Cost.BAD_SIGNAL and attempt.scored for attempt in here),
    )


def cost_of(verdict: Verdict, before: Caution) -> Cost | None:
    """None where it costs nothing, however often."""
    scored = verdict.score is not None
    # A headset that was on no head has guessed nothing.
    if verdict.decision is Decision.ACCEPT or (verdict.reason is Fault.UNWORN and not scored):
        return None
    # Whoever stops the trials after a score has had their guess.
    stopped = scored and verdict.reason in (Reason.CANCELLED, Reason.TOO_SHORT)
    spent = max(before.bad_signals, before.scored_bad_signals if scored else 0) >= FREE_BAD_SIGNALS
    return Cost.REFUSAL if verdict.decision is Decision.REJECT or stopped or spent else Cost.BAD_SIGNAL
