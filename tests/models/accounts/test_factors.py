from itertools import product

from models.accounts.factors import ConcurrentChange, Factors, join_factors
from models.eeg.quality import Fault
from models.scoring.verdict import Decision, Reason, Verdict

SIGNALS = [
    None,
    Verdict(Decision.ACCEPT, Reason.MATCH, 2, 3.0, 2.3),
    Verdict(Decision.REJECT, Reason.NO_MATCH, 8, 1.0, 2.3),
    Verdict(Decision.REJECT, Reason.REPLAY),
    Verdict(Decision.RETRY, Fault.FLAT),
]
EVERY_CASE = [
    Factors(*case) for case in product(SIGNALS, (True, False), (True, False), (None, *ConcurrentChange))
]


def test_it_accepts_only_when_every_factor_does():
    accepted = [found for found in EVERY_CASE if join_factors(found).decision is Decision.ACCEPT]
    assert accepted == [Factors(signal, True, pin) for signal in SIGNALS[:2] for pin in (True, False)]


def test_with_a_pin_no_refusal_tells_which_factor_failed():
    verdicts = [join_factors(found) for found in EVERY_CASE if found.has_pin]
    assert {(v.reason, v.detail) for v in verdicts if v.decision is Decision.REJECT} == {
        (Reason.FACTORS, None)
    }


def test_a_recording_that_broke_off_says_nothing_of_the_secrets():
    assert {join_factors(found) for found in EVERY_CASE if found.signal is SIGNALS[-1]} == {SIGNALS[-1]}


def test_without_a_pin_a_refusal_says_why():
    matched = SIGNALS[1]
    cases = (
        Factors(matched, False),
        Factors(SIGNALS[2]),
        *(Factors(matched, concurrent_change=one) for one in ConcurrentChange),
    )
    reasons = Reason.PASSWORD, Reason.NO_MATCH, Reason.REPLAY, Reason.NO_MATCH, Reason.NO_MATCH
    assert tuple(join_factors(found).reason for found in cases) == reasons
