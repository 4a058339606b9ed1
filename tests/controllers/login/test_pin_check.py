import pytest

from controllers.flows.common import passwords
from controllers.flows.login.pin_check import PinCheck


@pytest.mark.parametrize(
    ("foreseen", "entered", "right"),
    [("294", "2947", True), ("294", "2941", False), ("194", "1947", False), ("294", "294#", False)],
)
def test_only_the_entered_ending_counts(foreseen, entered, right):
    with PinCheck(passwords.hash_secret("2947")) as check:
        check.foresee(foreseen)
        assert check.is_right(entered) is right
