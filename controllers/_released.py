"""Import paths of earlier releases, and where each is now. No live code uses them."""

from typing import Any

MOVED = {
    "controllers.screens.endings:prepare_welcome": "controllers._released:prepare_welcome",
    "controllers.flows.login.judge:Lesson": "controllers.flows.login.judge:TemplateUpdate",
    "controllers.flows.imagery:Imagery": "controllers.flows.login.imagery_judge:ImageryJudge",
    "controllers.flows.pad_login:PadLogin": "controllers.flows.login.pad_judge:PadJudge",
    "controllers.flows.login.judge:SignalJudge.confirmed": "controllers._released:confirmed",
    "controllers.flows.login.imagery_judge:ImageryJudge.with_true_boundary": (
        "controllers._released:with_true_boundary"
    ),
    "controllers.flows.access": "controllers.flows.common.access",
    "controllers.flows.account": "controllers.flows.admin.own_account",
    "controllers.flows.admin": "controllers.flows.admin.administration",
    "controllers.flows.decoding": "controllers.flows.research.decoding",
    "controllers.flows.enrolment": "controllers.flows.enrolment.enrolment",
    "controllers.flows.evaluation": "controllers.flows.research.evaluation",
    "controllers.flows.exports": "controllers.flows.common.exports",
    "controllers.flows.files": "controllers.flows.enrolment.files",
    "controllers.flows.identification": "controllers.flows.enrolment.identification",
    "controllers.flows.imagery": "controllers.flows.login.imagery_judge",
    "controllers.flows.key_copies": "controllers.flows.admin.key_copies",
    "controllers.flows.login": "controllers.flows.login.login controllers.flows.login.needs",
    "controllers.flows.overview": "controllers.flows.admin.overview",
    "controllers.flows.pad_login": "controllers.flows.login.pad_judge",
    "controllers.flows.parallel": "controllers.flows.research.parallel",
    "controllers.flows.passwords": "controllers.flows.common.passwords",
    "controllers.flows.pictures": "controllers.flows.common.pictures",
    "controllers.flows.pin": "controllers.flows.enrolment.pin",
    "controllers.flows.pin_check": "controllers.flows.login.pin_check",
    "controllers.flows.recording": "controllers.flows.enrolment.recording",
    "controllers.flows.recovery": "controllers.flows.admin.recovery",
    "controllers.flows.requirements": "controllers.flows.login.needs",
    "controllers.flows.restoring": "controllers.flows.admin.restoring",
    "controllers.flows.sessions": "controllers.flows.enrolment.sessions",
    "controllers.flows.settings": "controllers.flows.admin.settings",
    "controllers.flows.site": "controllers.flows.common.site",
    "controllers.flows.site_estimate": "controllers.flows.admin.site_estimate",
    "controllers.flows.speller": "controllers.flows.research.speller",
    "controllers.flows.standing": "controllers.flows.common.standing",
    "controllers.flows.training": "controllers.flows.research.training",
}
_NAVIGATORS_PARTS = {
    "signed_in_as": ".visit.name",
    "policy": ".visit.policy",
    "tally": ".visit.tally",
    "is_admin": ".visit.is_admin",
    "arrival": ".visit.arrival",
    "last_account": ".visit.last_account",
    "last_input": ".visit.last_input",
    "hold": ".visit.hold",
    "use_site": ".visit.use_site",
    "later": ".timers.later",
    "report": ".notices.report",
    "keeps_board": ".board.is_guarded",
    "open_board": ".board.open",
    "running_board": ".board.running",
    "release_board": ".board.release",
    "wait_for_board": ".board.close",
    "pending_notice": ".notices._notice",
    "pending_problem": ".notices._problem",
} | {
    name: f"controllers.screens.questions:{name}"
    for name in (
        "confirm",
        "confirm_change",
        "as_administrator",
        "ask_password",
        "ask_new_password",
        "rate_password",
    )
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
