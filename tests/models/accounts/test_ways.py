"""What opens an account, as a table."""

from dataclasses import replace
from datetime import datetime

import pytest

from models.accounts.account import Account, Role
from models.accounts.policy import SitePolicy
from models.accounts.ways import (
    AccessFacts,
    Holdings,
    Station,
    account_obstacle,
    before_and_after,
    listed,
    ways_of,
)
from models.scoring.levels import Level

ENROLLED = AccessFacts(
    Account(
        "uid", "owner", "hash", Level.INTERMEDIATE, Role.USER, datetime(2026, 1, 1), template_revision="1"
    ),
    Holdings(template_channels=("C3", "Cz", "C4"), pin_channels=("Cz", "Oz")),
    SitePolicy(),
    Station(),
)
USUAL = "password: password; headset: imagery"
PASSWORD_ONLY = "password: password"


def facts(**changes):
    """Each change goes to the part that has a field of its name. `stored_intact` is the holdings' own."""
    parts = {
        name: replace(part, **{k: v for k, v in changes.items() if hasattr(part, k)})
        for name, part in vars(ENROLLED).items()
    }
    parts["holdings"] = replace(parts["holdings"], intact=changes.get("stored_intact", True))
    return AccessFacts(**parts)


def pin(use, **changes):
    return {"pin_use": use, "pin_revision": "1", **changes}


@pytest.mark.parametrize(
    ("changes", "ways"),
    [
        ({}, USUAL),
        ({"disabled": True}, ""),
        ({"intact": False}, ""),
        ({"stored_intact": False}, PASSWORD_ONLY),
        ({"template_revision": None, "require_password": True}, PASSWORD_ONLY),
        ({"require_password": True}, "headset: imagery password"),
        ({"eeg_required": True}, "headset: imagery"),
        ({"eeg_required": True, "recovering": True}, USUAL),
        ({"failures": 49}, USUAL),
        ({"failures": 50, "file_login": True}, PASSWORD_ONLY),
        ({"failures": 51}, PASSWORD_ONLY),
        ({"file_login": True}, f"{USUAL}; file: imagery"),
        ({"file_login": True, "liveness": True}, f"{USUAL} liveness"),
        ({"require_liveness": True}, f"{USUAL} liveness"),
        ({"file_login": True, "require_task": True, "task_eligible": True}, f"{USUAL} task-check"),
        ({"task_check": True, "task_eligible": True}, f"{USUAL} task-check"),
        ({"task_check": True}, USUAL),
        ({"role": Role.ADMIN}, USUAL),
        ({"recovery_codes": 1}, USUAL),
        ({"role": Role.ADMIN, "recovery_codes": 1}, f"{USUAL}; recovery: recovery-code"),
        ({"kind": "simulated"}, PASSWORD_ONLY),
        ({"kind": "simulated", "simulated_sources": True}, USUAL),
        ({"kind": "lsl"}, PASSWORD_ONLY),
        ({"kind": "lsl", "lsl_login": True}, USUAL),
        ({"channels": ("C3", "Cz")}, PASSWORD_ONLY),
        ({"channels": ("C4", "C3", "Cz"), "can_flash": False}, USUAL),
        (pin("beside", file_login=True), "password: password; headset: pin imagery"),
        (pin("beside", channels=("C3", "Cz", "C4")), PASSWORD_ONLY),
        (pin("beside", can_flash=False), PASSWORD_ONLY),
        (pin("beside", pin_alone=True), "password: password; headset: pin imagery"),
        (pin("off"), USUAL),
        (pin("off", pin=True), "password: password; headset: pin imagery"),
        (pin("alone"), "password: password; headset: pin imagery"),
        (pin("alone", pin_alone=True, channels=("Cz", "Oz")), "password: password; headset: pin"),
        (pin("recognised"), PASSWORD_ONLY),
        (pin("recognised", pin_recognises=True, require_password=True), "headset: pin recognition password"),
    ],
)
def test_what_opens_it(changes, ways):
    opened = facts(**changes).open_ways
    assert "; ".join(f"{route}: {' '.join(takes)}" for route, takes in opened.items()) == ways


def test_a_recovery_code_alone_leaves_an_account_shut_out_and_each_obstacle_says_why():
    stuck = facts(require_password=True, channels=("O1", "Oz", "O2"), role=Role.ADMIN, recovery_codes=1)
    assert (stuck.is_shut_out, stuck.without_template.is_shut_out) == (True, False)
    assert not facts(require_task=True).without_template.account.require_task
    assert "deleted" in str(account_obstacle(None))
    assert "no EEG template" in str(ways_of(ENROLLED.without_template)["headset"].obstacle)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"disabled": True}, "nothing, at this workstation"),
        ({"file_login": True}, "your password; or imagery on the headset; or imagery from a file"),
        (
            {"require_password": True, "liveness": True},
            "your password together with imagery on the headset, with gestures",
        ),
        (pin("beside", eeg_required=True), "the PIN and imagery on the headset"),
        (pin("alone", eeg_required=True, pin_alone=True), "the PIN on the headset"),
        (
            pin("recognised", eeg_required=True, pin_recognises=True),
            "the PIN on the headset, recognising its wearer",
        ),
        (
            {"template_revision": None, "role": Role.ADMIN, "recovery_codes": 2},
            "your password; or a recovery code",
        ),
    ],
)
def test_how_that_is_put(changes, words):
    assert str(listed(facts(**changes))) == words


def test_only_a_change_is_shown_before_and_after():
    with_pin = facts(**pin("beside"))
    assert before_and_after(ENROLLED, with_pin.without_pin) is None
    assert str(before_and_after(ENROLLED, with_pin)).startswith(
        "Your account opens with\nBefore: your password"
    )
    assert str(before_and_after(ENROLLED, with_pin, own=False)).startswith(
        "owner opens with\nBefore: the password"
    )
