"""Import paths of earlier releases, and where each is now. No live code uses them."""

from typing import Any

from models._old_paths import moved

_FLOWS = "controllers.flows"
MOVED = {
    "controllers.screens.endings:prepare_welcome": "controllers._released:prepare_welcome",
    "controllers.flows.login.judge:Lesson": "controllers.flows.login.judge:TemplateUpdate",
    "controllers.flows.imagery:Imagery": "controllers.flows.login.imagery_judge:ImageryJudge",
    "controllers.flows.pad_login:PadLogin": "controllers.flows.login.pad_judge:PadJudge",
    "controllers.flows.login.judge:SignalJudge.confirmed": "controllers._released:confirmed",
    "controllers.flows.login.imagery_judge:ImageryJudge.with_true_boundary": (
        "controllers._released:with_true_boundary"
    ),
    **moved(_FLOWS, f"{_FLOWS}.admin", "key_copies overview recovery restoring settings site_estimate"),
    **moved(_FLOWS, f"{_FLOWS}.common", "access exports passwords pictures site standing"),
    **moved(_FLOWS, f"{_FLOWS}.enrolment", "enrolment files identification pin recording sessions"),
    **moved(_FLOWS, f"{_FLOWS}.login", "pin_check"),
    **moved(_FLOWS, f"{_FLOWS}.research", "decoding evaluation parallel speller training"),
    "controllers.flows.account": "controllers.flows.admin.own_account",
    "controllers.flows.admin": "controllers.flows.admin.administration",
    "controllers.flows.imagery": "controllers.flows.login.imagery_judge",
    "controllers.flows.login": "controllers.flows.login.login controllers.flows.login.needs",
    "controllers.flows.pad_login": "controllers.flows.login.pad_judge",
    "controllers.flows.requirements": "controllers.flows.login.needs",
}
_VISIT = "policy", "tally", "is_admin", "arrival", "last_account", "last_input", "hold", "use_site"
_QUESTIONS = "confirm confirm_change as_administrator ask_password ask_new_password rate_password"
_NAVIGATORS_PARTS = {
    **{name: f".visit.{name}" for name in _VISIT},
    **{name: f"controllers.screens.questions:{name}" for name in _QUESTIONS.split()},
    "signed_in_as": ".visit.name",
    "later": ".timers.later",
    "report": ".notices.report",
    "keeps_board": ".board.is_guarded",
    "open_board": ".board.open",
    "running_board": ".board.running",
    "release_board": ".board.release",
    "wait_for_board": ".board.close",
    "pending_notice": ".notices._notice",
    "pending_problem": ".notices._problem",
}
MOVED |= {f"controllers.screens.navigator:Navigator.{old}": new for old, new in _NAVIGATORS_PARTS.items()}


def confirmed(judge: Any, transaction: Any, account: Any, verdict: Any) -> Any:
    """Now `join_factors` with `SignalJudge.meanwhile`."""
    from models.accounts.factors import Factors, join_factors

    return join_factors(Factors(verdict, meanwhile=judge.meanwhile(transaction, account)))


def with_true_boundary(judge: Any, verdict: Any) -> Any:
    """Every verdict of an `ImageryJudge` now has it."""
    from dataclasses import replace

    return replace(verdict, boundary=judge.ending(verdict.decision, verdict.reason).boundary)


def prepare_welcome(nav: Any, name: str, is_admin: bool, leave: Any) -> None:
    """An accept now leads to the home page, which `LoginJourney` prepares."""
    nav.prepare_header(name, is_admin)
