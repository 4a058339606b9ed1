"""`eegauth admin`: everything that the administration screens do."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from app.cli.common import arguments as o
from app.cli.common import steps
from app.cli.common.terminal import read_password, say, say_json, say_table, tell
from app.cli.site import sessions as listing
from controllers.flows.admin import recovery, site_model
from controllers.flows.common import exports
from controllers.flows.enrolment.enrolment import Applicant, found_site
from controllers.flows.enrolment.sessions import key_of
from db.audit import AuditFilter
from models.accounts.account import AUDIT_ACTIONS, WHAT_DELETION_LEAVES, Account, Profile, Role, fold_name
from models.accounts.policy import parse_choice
from models.accounts.ways import AccessFacts, opens_with
from models.errors import InputError, StoreError

commands = o.group("Review and manage accounts, the audit log and the site's policy.")


FOUNDING_ADVICE = (
    "Keep a copy of the key (eegauth key export) and recovery codes (eegauth admin recovery-codes) "
    "away from this computer."
)


def _row(account: Account, now: datetime) -> dict[str, Any]:
    return {
        "name": account.name,
        "level": account.level,
        "admin": account.intact and account.role is Role.ADMIN,
        "locked": account.wait_seconds(now) > 0,
        "sessions": account.sessions,
        "imagery": account.is_enrolled,
        "has_pin": account.pin_revision is not None,
        "disabled": account.disabled,
        "tampered": not account.intact,
        "created_at": account.created_at,
        "enrolled_at": account.enrolled_at,
        "last_login_at": account.last_login_at,
    }


def _cell(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def show_profile(profile: Profile, as_json: bool, facts: AccessFacts, own: bool = True) -> None:
    account = profile.account
    shown = _row(account, profile.now) | {
        "level": profile.level,
        "channels": profile.channels,
        "days": profile.days,
        "calibration": profile.site_size,
        "decodability": profile.decodability and round(profile.decodability, 3),
        "require_password": account.require_password,
        "require_task_check": account.require_task,
        "require_liveness": account.require_liveness,
        "pin": account.pin_use,
        "worn_time": account.worn_time,
    }
    if as_json:
        shown["opens_with"] = facts.open_ways
        shown["session_records"] = [asdict(session) | session.origin.flags for session in profile.sessions]
        return say_json(shown | {"attempts": [asdict(attempt) for attempt in profile.attempts]})
    say(opens_with(facts, own))
    shown["channels"] = ", ".join(profile.channels)
    say_table(("Account", ""), ((key.replace("_", " "), _cell(value)) for key, value in shown.items()))
    rows = (
        (a.at, a.kind, a.decision, a.reason, *(v and round(v, 1) for v in (a.score, a.boundary)))
        for a in profile.attempts[:20]
    )
    return say_table(("Attempt (UTC)", "Kind", "Decision", "Reason", "Score", "Boundary"), rows)


@commands.command()
def init(name: o.Name, password_stdin: o.PasswordStdin = False) -> None:
    """Make the first administrator with a password alone; `enroll` adds the template later."""
    with steps.opened_site() as site:
        proof = found_site(
            site, Applicant.of(name, read_password(password_stdin, "New password", twice=True))
        )
    say(f"{proof.name} is the administrator.")
    tell(FOUNDING_ADVICE)


@commands.command()
def recovery_codes(admin: o.As, password_stdin: o.PasswordStdin = False, as_json: o.Json = False) -> None:
    """Make one-time codes for `eegauth recover`. They replace your earlier ones."""
    with steps.opened_site() as site, steps.showing_change(site, admin):
        codes = recovery.make_codes(site, steps.prove_administrator(site, admin, password_stdin))
    tell("Keep these away from this computer. Each opens your account once, and they are not shown again.")
    return say_json(codes) if as_json else say("\n".join(codes))


def recover(name: o.Name, password_stdin: o.PasswordStdin = False) -> None:
    """Get a locked-out administrator back in. The recovery code comes first, then a new password."""
    with steps.opened_site() as site:
        code = read_password(password_stdin, "Recovery code")
        password = read_password(password_stdin, "New password", twice=True)
        with steps.showing_change(site, name):
            proof = recovery.recover(site, name, code, password)
        if site.policy().eeg_required:
            tell("This site requires EEG, so the password alone opens the account for one hour only.")
    say(f"{proof.name} has a new password, is not locked, and needs nothing besides it. That code is spent.")


@commands.command()
def users(admin: o.As, password_stdin: o.PasswordStdin = False, as_json: o.Json = False) -> None:
    """List the accounts."""
    with steps.administering(admin, password_stdin) as administration:
        listed = administration.accounts()
    for entry in listed.look_alikes:
        tell(f"Warning: at enrolment, {entry.subject} closely matched {entry.detail}.")
    rows = [_row(account, listed.now) for account in sorted(listed.accounts, key=lambda a: fold_name(a.name))]
    if as_json:
        return say_json(rows)
    shown = ("name", "level", "admin", "locked", "disabled", "tampered", "sessions", "imagery", "has_pin")
    return say_table(
        [key.capitalize().replace("_pin", " PIN") for key in shown],
        ([_cell(row[key]) for key in shown] for row in rows),
    )


@commands.command()
def show(name: o.Name, admin: o.As, password_stdin: o.PasswordStdin = False, as_json: o.Json = False) -> None:
    """Show one account's record and recent attempts."""
    with steps.administering(admin, password_stdin) as administration:
        show_profile(administration.profile(name), as_json, administration.facts(name), own=False)


@commands.command()
def policy(admin: o.As, password_stdin: o.PasswordStdin = False, as_json: o.Json = False) -> None:
    """Show the site's policy."""
    with steps.administering(admin, password_stdin) as administration:
        values = administration.policy().as_text()
    return say_json(values) if as_json else say_table(("Key", "Value"), values.items())


@commands.command("set")
def set_policy(key: str, value: str, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Change the site's policy, as in: file-login on. `admin policy` lists the keys."""
    with steps.administering(admin, password_stdin) as administration:
        change = administration.effect_of_policy(key, value)
        administration.set_policy(key, value)
    if change:
        tell(change)
    say(f"{key} is {value}.")


@commands.command()
def unlock(name: o.Name, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """End an account's waits, that for recovery codes too, and clear its failures and refusals."""
    with steps.administering(admin, password_stdin) as administration:
        administration.unlock(name)
    say(f"Unlocked {name}.")


@commands.command()
def disable(name: o.Name, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Stop an account from signing in, and keep its data."""
    with steps.managing(name, admin, password_stdin) as administration:
        administration.set_disabled(name, True)
    say(f"Disabled {name}.")


@commands.command()
def enable(name: o.Name, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Let a disabled account sign in again."""
    with steps.managing(name, admin, password_stdin) as administration:
        administration.set_disabled(name, False)
    say(f"Enabled {name}.")


@commands.command()
def reset_password(
    name: o.Name,
    admin: o.As,
    password_stdin: o.PasswordStdin = False,
    remove_added: listing.RemoveAdded = False,
) -> None:
    """Give an account a new password. The administrator's own comes first."""
    with steps.administering(admin, password_stdin) as administration:
        new = read_password(password_stdin, f"New password for {name}", twice=True)
        remove = listing.wants_added_days_removed(administration.profile(name), remove_added, password_stdin)
        administration.reset_password(name, new, remove)
    say(f"{name} has a new password, and is not locked." + (" The added days are removed." if remove else ""))


@commands.command()
def sessions(
    name: o.Name,
    admin: o.As,
    remove: listing.Remove = None,
    password_stdin: o.PasswordStdin = False,
    as_json: o.Json = False,
) -> None:
    """List the sessions of an account's template, or remove one."""
    with steps.managing(name, admin, password_stdin) as administration:
        if remove is not None:
            administration.remove_session(name, key_of(administration.profile(name).sessions, remove))
            tell(f"Removed session {remove}.")
        listing.show_sessions(administration.profile(name).sessions, as_json)


@commands.command()
def require_enrolment(name: o.Name, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Erase an account's template. Its owner enrols again with the password."""
    with steps.managing(name, admin, password_stdin) as administration:
        administration.require_enrolment(name)
    say(f"{name} must enrol again.")


@commands.command()
def clear_pin(name: o.Name, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Erase an account's PIN and its decoder."""
    with steps.managing(name, admin, password_stdin) as administration:
        administration.clear_pin(name)
    say(f"{name} has no PIN.")


@commands.command()
def role(name: o.Name, role: Role, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Make an account an administrator or a plain user."""
    with steps.managing(name, admin, password_stdin) as administration:
        administration.set_role(name, role)
    say(f"{name} has the role {role}.")


@commands.command()
def delete(name: o.Name, admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Delete an account and erase its biometric data."""
    with steps.administering(admin, password_stdin) as administration:
        administration.delete(name)
    say(f"Deleted {name}. {WHAT_DELETION_LEAVES}")


@commands.command()
def audit(
    admin: o.As,
    user: str = o.option("Only entries whose actor or subject holds this text.", default=""),
    action: str = o.option("Only this action, such as login-reject.", default=""),
    since: str = o.option("Only from this day on (UTC).", "YYYY-MM-DD", default=""),
    csv: Path | None = o.option("Write the entries as CSV.", "FILE"),
    password_stdin: o.PasswordStdin = False,
    as_json: o.Json = False,
) -> None:
    """Show the audit log, newest first."""
    wanted = AuditFilter(
        user, action and parse_choice("--action", action, tuple(AUDIT_ACTIONS)), exports.parse_day(since)
    )
    with steps.administering(admin, password_stdin) as administration:
        entries = administration.export_audit(csv, wanted) if csv else administration.audit(wanted)
    if csv:
        tell(f"Wrote {len(entries)} entries to {csv}.")
    if as_json:
        say_json([asdict(entry) for entry in entries])
    elif not csv:
        say_table(
            ("No.", "Time (UTC)", "Actor", "Action", "Subject", "Detail", "Means", "Workstation", "Outcome"),
            (list(vars(e).values()) for e in entries),
        )


@commands.command()
def audit_check(admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Check that no entry of the audit log was changed or removed."""
    with steps.administering(admin, password_stdin) as administration:
        check = administration.check_audit()
    if check.broken_at is not None:
        raise StoreError(
            "The audit log was tampered with, at or before entry {number}. Compare it with a backup.",
            number=check.broken_at,
        )
    say(f"The audit log is whole: {check.entries} entries, ending in {check.head}.")


model = o.group("Judge imagery by a model that `train` wrote, or go back.")
commands.add_typer(model, name="model")


@model.command("show")
def show_model(admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Name the model in use, by the start of its file's SHA-256."""
    with steps.opened_site() as site:
        steps.prove_administrator(site, admin, password_stdin)
        say(site_model.in_use(site))


@model.command("install")
def install_model(
    file: Path,
    admin: o.As,
    password_stdin: o.PasswordStdin = False,
    check: list[Path] | None = o.option("Also compare the two models on these recordings.", "FOLDER"),
    anyway: bool = o.flag("--anyway", "Install it though it is clearly worse."),
) -> None:
    """Compare this model with the shipped one, and use it at every workstation. Nobody enrols again."""
    from app.cli.research.training import say_comparisons
    from controllers.flows.research.evaluation import model_check

    tell(site_model.CAUTION)
    with steps.opened_site() as site:
        proof = steps.prove_administrator(site, admin, password_stdin)
        say_comparisons(found := model_check.of_candidate(site, proof, file, check or ()))
        if any(one.is_clearly_worse for one in found) and not anyway:
            raise InputError(
                "That model is clearly worse than the shipped one, so it was not installed. Train it on more "
                "people, or add --anyway."
            )
        name = site_model.install(site, proof, file)
    say(f"The site now uses the model {name}. To undo that: eegauth admin model back")


@model.command("back")
def previous_model(admin: o.As, password_stdin: o.PasswordStdin = False) -> None:
    """Go back to the model before this one, and in the end to the shipped one."""
    with steps.opened_site() as site:
        name = site_model.go_back(site, steps.prove_administrator(site, admin, password_stdin))
    say(f"The site now uses the model {name}.")
