"""How the window names the values of `models`."""

import re
from datetime import UTC, datetime

from models.accounts.account import AUDIT_ACTIONS, Account, AuditEntry, Role, Safeguard
from models.errors import translatable as _
from models.guard.states import LOCK_WORDS
from models.pad.pin import PinUse
from models.scoring.levels import Level
from views.i18n import tr

LEVELS = {Level.REDUCED: _("Reduced"), Level.INTERMEDIATE: _("Intermediate"), Level.MAXIMUM: _("Maximum")}
ROLES = {Role.USER: _("User"), Role.ADMIN: _("Administrator")}
CONSEQUENCES = {
    Safeguard.PASSWORD: _(
        "Every sign-in will take both your password and EEG. If EEG stops working, only an administrator "
        "or a recovery code gets you back in."
    ),
    Safeguard.LIVENESS: _(
        "Every sign-in by imagery will begin with 25 seconds of gestures, and files will not work."
    ),
    Safeguard.TASK: _("Every sign-in by imagery will take all eight trials, and some honest ones will fail."),
}
POLICY_LABELS = {
    "self-enrolment": _("People may enrol themselves"),
    "eeg-required": _("Require EEG"),
    "guard": _("Require the guard"),
    "worn-time": _("Allow learning from worn time"),
    "pin": _("Require the PIN"),
    "pin-alone": _("Allow a PIN alone"),
    "liveness": _("Require the liveness challenge"),
    "task-check": _("Require the task check"),
    "file-login": _("Allow signing in from a file"),
    "lsl-login": _("Allow signing in through LSL"),
    "lsl-network": _("Look for LSL on the network"),
    "simulated-sources": _("Allow emulated boards"),
    "blink-projection": _("Clean blinks from the signal"),
}
WORN_TIME = _(
    "While the guard watches, up to three calm minutes a day join your template, so that you are recognised "
    "more often. They are kept as statistics, never as signal. Sign in only while you wear the headset "
    "yourself."
)
PIN_CONSEQUENCES = {
    PinUse.RECOGNISED: _(
        "Every headset sign-in will be one entry of your PIN, which must also recognise you. A terminal or a "
        "file will not work."
    ),
    PinUse.BESIDE: _(
        "Every headset sign-in will take your PIN and then imagery. A terminal or a file will not work."
    ),
    PinUse.ALONE: _(
        "Your PIN alone will let you in. It is a secret, not a biometric: so can anyone who knows it."
    ),
    PinUse.OFF: _("Your account will be easier to get into."),
}
#: By key and value; an empty value stands for any.
POLICY_CONSEQUENCES = {
    ("method", "classic"): _(
        "The classic rule turns away about nine in ten of the owners' attempts, for everyone here."
    ),
    ("method", "calibrated"): _(
        "Everyone's next sign-in is judged by the recommended method. Nobody needs to enrol again."
    ),
    ("lowest-level", ""): _(
        "Accounts below this level are judged at it. A higher level turns more owners away."
    ),
    ("liveness", "on"): CONSEQUENCES[Safeguard.LIVENESS],
    ("task-check", "on"): CONSEQUENCES[Safeguard.TASK],
    ("pin", "on"): _(
        "Everyone who has a PIN will have to enter it whenever they use the headset, and cannot remove it. "
        "Their password alone still lets them in, unless you require EEG too."
    ),
    ("eeg-required", "on"): _(
        "The password alone will no longer open an account that has EEG. If EEG fails, its owner needs an "
        "administrator. Recovery codes still work."
    ),
    ("lsl-login", "on"): _(
        "Any program that can publish a stream could then play a recording of someone, and sign in as them."
    ),
    ("lsl-network", "on"): _(
        "Any computer on the network could then offer a stream under any name. It takes a restart of eegauth."
    ),
    ("guard", "on"): _(
        "Everyone who signs in, you included, then has two minutes to put the headset on, and the computer "
        "locks when it comes off."
    ),
    ("pin", "off"): _("Only accounts that ask for this themselves will still need it."),
    ("pin-alone", "on"): _("People may then drop imagery. Their PIN is a secret, not a biometric."),
    ("pin-alone", "off"): _("Those who use a PIN alone will need imagery as well."),
    ("liveness", "off"): _("Only accounts that ask for this themselves will still need it."),
    ("task-check", "off"): _("Only accounts that ask for this themselves will still need it."),
}
_STORED = {
    "none": "—",
    "pin": _("PIN"),
    "recovery-code": _("Recovery code"),
    "started": _("Started"),
    "done": _("Done"),
    "failed": _("Failed"),
    "accept": _("Accepted"),
    "reject": _("Rejected"),
    "retry": _("Not completed"),
    "live": _("EEG"),
    "simulated": _("Simulated EEG"),
    "file": _("File"),
    "lsl": "LSL",
    "password": _("Password"),
    "confirmation": _("Password, to confirm"),
    "match": _("Matched"),
    "no_match": _("No match"),
    "replay": _("Replayed recording"),
    "wrong_password": _("Wrong password"),
    "task_check": _("Task check"),
    "liveness": _("Liveness challenge"),
    "device_lost": _("Device lost"),
    "cancelled": _("Cancelled"),
    "unworn": _("Headset not worn"),
    "not_accepted": _("Not accepted"),
    "no_key_attended": _("No key attended"),
    "unfinished": _("Abandoned"),
    "unconfirmed": _("Not confirmed"),
    "too_few_trials": _("Too few trials"),
}


_DETAILS = {
    "on": _("on"),
    "off": _("off"),
    "beside": _("PIN and imagery"),
    "alone": _("PIN alone"),
    "recognised": _("PIN that recognises me"),
    "provisional": _("provisional"),
    "enrolled": _("Enrolment"),
    "learned": _("Learned from sign-ins"),
    "added": _("Added after a refusal"),
    "radio": _("Radio channel"),
    "lsl-markers": _("Send cues through LSL"),
    "recovery-codes": _("Recovery codes kept"),
    "cleared": _("removed"),
    "trials": _("trials"),
    "task-check": _("Task check"),
    "lowest-level": _("Lowest level allowed"),
    "method": _("Method"),
    "calibrated": _("Calibrated (recommended)"),
    "classic": _("Classic (the published rule)"),
    "idle-minutes": _("Sign out after idle minutes"),
    "board": _("Board"),
    "master-board": _("Board behind the signal"),
    "montage": _("Inputs"),
    "gain": _("Gain of a Cyton"),
    "database": _("Database"),
    "sound": _("Sound with each cue"),
    "hands-free": _("Hands-free"),
    "strict": _("Strict guard"),
    "worn": _("Worn time"),
    "unlike": _("Not surely the owner's"),
}


_GUARD_REASONS: dict[str, str] = {
    "asked": _("Turned on by its wearer"),
    "policy": _("Required by the site"),
    "resumed": _("Resumed after a lock"),
    "program": _("With a program"),
    "password": _("Password"),
    **{reason.value: words for reason, words in LOCK_WORDS.items()},
}


def stored_word(code: str) -> str:
    """An attempt's kind, decision or reason. The remaining reasons are all faults of the signal."""
    return tr(_STORED.get(code, _("Bad signal")))


def means(code: str) -> str:
    return " + ".join(stored_word(part) for part in code.split("+") if part)


def audit_detail(entry: AuditEntry) -> str:
    """Names and addresses stay as they are, and the words of the program are translated."""
    action, detail = entry.action, entry.detail
    if action == "login-start":
        return ""
    if action.startswith("login"):
        reason, joint, stream = detail.partition("; ")
        return stored_word(reason) + joint + stream
    if action.startswith("guard"):
        reason, joint, late = detail.partition("; ")
        return tr(_GUARD_REASONS[reason]) + joint + late if reason in _GUARD_REASONS else detail
    if action == "begin":
        return tr(AUDIT_ACTIONS.get(detail, "—"))
    if action in ("look-alike", "same-person", "move", "model", "study") or (
        action in ("add-day", "enrol", "pin", "worn-day") and entry.outcome == "failed" and detail != "unlike"
    ):
        return detail
    words = POLICY_LABELS | _DETAILS | _STORED | {str(key): word for key, word in (LEVELS | ROLES).items()}
    return re.sub(r"[^;]*@.*|[a-z][a-z-]*", lambda at: tr(words[at[0]]) if at[0] in words else at[0], detail)


def status(account: Account, now: datetime) -> str:
    if not account.intact:
        return tr("Tampered with")
    if account.disabled:
        return tr("Disabled")
    if account.wait_seconds(now):
        return tr("Locked")
    return tr("Active") if account.is_enrolled or account.pin_revision else tr("Not enrolled")


def moment(utc: datetime | None) -> str:
    return f"{utc.replace(tzinfo=UTC).astimezone():%Y-%m-%d %H:%M}" if utc else "—"


def percent(rate: float) -> str:
    return f"{rate:.0%}" if rate >= 0.095 else f"{rate:.1%}" if rate >= 0.0005 else "<0.1%"


def counted_percent(rate: float) -> str:
    """Of attempts that may be few, where “<0.1%” for no error would claim too much."""
    return percent(rate) if rate else "0%"


def minutes_and_seconds(seconds: int) -> str:
    return f"{seconds // 60}:{seconds % 60:02}"


def set_up_step(number: int) -> str:
    """The store, the headset, the administrator, the key and the recovery codes."""
    return tr("Step {number} of 5", number=number) if number else ""


def signs_in_with(account: Account) -> str:
    held = ([tr("Imagery")] if account.is_enrolled else []) + (
        [tr("PIN")] if account.pin_revision is not None else []
    )
    return " + ".join(held) or tr("Password")
