"""How the window names the values of `models`."""

from datetime import UTC, datetime

from models.accounts import Account, Role
from models.errors import translatable as _
from models.policy import Level
from views.i18n import tr

LEVELS = {Level.REDUCED: _("Reduced"), Level.INTERMEDIATE: _("Intermediate"), Level.MAXIMUM: _("Maximum")}
ROLES = {Role.USER: _("User"), Role.ADMIN: _("Administrator")}
_STORED = {
    "accept": _("Accepted"),
    "reject": _("Rejected"),
    "retry": _("Not completed"),
    "live": _("EEG"),
    "simulated": _("Simulated EEG"),
    "file": _("File"),
    "password": _("Password"),
    "match": _("Matched"),
    "no_match": _("No match"),
    "replay": _("Replayed recording"),
    "wrong_password": _("Wrong password"),
    "task_check": _("Task check"),
    "liveness": _("Liveness challenge"),
    "device_lost": _("Device lost"),
    "cancelled": _("Cancelled"),
    "unfinished": _("Abandoned"),
    "too_few_trials": _("Too few trials"),
}


def stored_word(code: str) -> str:
    """An attempt's kind, decision or reason. The remaining reasons are all faults of the signal."""
    return tr(_STORED.get(code, _("Bad signal")))


def status(account: Account, now: datetime) -> str:
    if not account.intact:
        return tr("Tampered with")
    if account.disabled:
        return tr("Disabled")
    if account.wait_seconds(now):
        return tr("Locked")
    return tr("Active") if account.is_enrolled else tr("Not enrolled")


def moment(utc: datetime | None) -> str:
    return f"{utc.replace(tzinfo=UTC).astimezone():%Y-%m-%d %H:%M}" if utc else "—"


def percent(rate: float) -> str:
    return f"{rate:.0%}" if rate >= 0.095 else f"{rate:.1%}" if rate >= 0.0005 else "<0.1%"
