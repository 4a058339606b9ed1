"""`enroll`, `verify` and `identify`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from acquisition.files import ReadOptions
from acquisition.sources import SourceKind
from app.cli import arguments as o
from app.cli import steps
from app.cli.admin import FOUNDING_ADVICE
from app.cli.terminal import read_password, say, say_json, say_table, tell
from app.workstation import LocalWorkstation
from controllers.flows import login
from controllers.flows.account import OwnAccount
from controllers.flows.enrolment import Applicant, Enrolment, add_day, check_name_is_free
from controllers.flows.files import enrol_from_files
from controllers.flows.identification import identify_wearer
from controllers.flows.pictures import load_picture
from models.accounts import EnrolmentSummary, clean_name
from models.errors import InputError, LockedError
from models.policy import QUICK_ENROLMENT_TRIALS, Level


def enroll(
    name: o.Name,
    files: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="FILE", help="A recording; give one for each session."),
    ] = None,
    level: Annotated[Level | None, typer.Option(help="The security level; intermediate unless set.")] = None,
    trials: Annotated[
        int | None, typer.Option(help="Trials a session: 20 live, or all that a file has.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Enrol with 8 trials.")] = False,
    add: Annotated[bool, typer.Option("--add", help="Add a session to your account.")] = False,
    afresh: Annotated[bool, typer.Option("--afresh", help="Replace your template.")] = False,
    picture: Annotated[Path | None, typer.Option(metavar="FILE", help="The account's picture.")] = None,
    sponsor: Annotated[
        str | None,
        typer.Option(
            "--as", metavar="ADMIN", help="Enrol someone as an administrator, whose password comes first."
        ),
    ] = None,
    password_stdin: o.PasswordStdin = False,
    rate: o.Rate = None,
    unit: o.UnitOption = None,
    montage: o.Montage = None,
    channels: o.Channels = None,
    cues: o.Cues = None,
) -> None:
    """Make an account and its template. The first account is the administrator."""
    if add + afresh + bool(sponsor) > 1:
        raise InputError("Use only one of --add, --afresh and --as.")
    workstation, name = LocalWorkstation(), clean_name(name)
    portrait = load_picture(picture) if picture else None
    trials = QUICK_ENROLMENT_TRIALS if quick else trials
    with steps.opened_site() as site:
        existing, own = site.account(name), None
        if add or afresh or (existing and not existing.is_enrolled and not sponsor):
            proof = steps.prove(site, name, password_stdin)
            enrolment, own = Enrolment(site, proof, afresh=afresh), OwnAccount(site, proof)
            if level:
                own.set_level(level)
        else:
            check_name_is_free(existing)
            by = steps.prove_administrator(site, sponsor, password_stdin) if sponsor else None
            password = read_password(password_stdin, f"New password for {name}", twice=True)
            enrolment = Enrolment(site, Applicant.of(name, password, level, portrait), by)
        if files:
            reading = ReadOptions(rate, unit, montage, channels, cues)
            enrol_from_files(
                enrolment, files, reading, workstation.preferences.headset.channels, tell, trials
            )
        else:
            enrolment.check_source(workstation.source_kind)
            with steps.opened_source() as source:
                enrolment.record(source, trials)
        _report_enrolment(enrolment.save()[0])
        if own and portrait:
            own.set_picture(portrait)


def _report_enrolment(summary: EnrolmentSummary) -> None:
    role = ", an administrator," if summary.admin else ""
    say(f"Enrolled {summary.name}{role} with {summary.trials} trials on {', '.join(summary.channels)}.")
    if summary.commonest_fault:
        tell(f"{summary.spoiled} spoiled trials were left out. {summary.fault_advice}")
    for warning in summary.warnings:
        tell(f"Warning: {warning}")
    if summary.look_alike:
        twin = summary.look_alike_name or "another account"
        tell(f"Warning: this signal closely matches {twin}. Administrators will see this warning.")
    if summary.admin and summary.days < 2:
        tell(FOUNDING_ADVICE)
    if summary.days < 2:
        tell("A session on another day makes logins more reliable: run this again with --add.")


def verify(
    name: o.Name,
    file: o.From = None,
    as_json: o.Json = False,
    window: Annotated[bool, typer.Option("--window", help="Show the cues in a small window.")] = False,
    password_stdin: o.PasswordStdin = False,
    rate: o.Rate = None,
    unit: o.UnitOption = None,
    montage: o.Montage = None,
    channels: o.Channels = None,
    cues: o.Cues = None,
    add: Annotated[
        bool,
        typer.Option(
            "--add-day", help="If not recognised, take the password and keep the recording as a new day."
        ),
    ] = False,
) -> None:
    """Log in. The exit status is 0 only for the owner, so any program can use this as a gate."""
    if window and add:
        raise InputError("Use only one of --window and --add-day.")
    if window and file:
        raise InputError("--window shows live cues. Leave it out to log in from a file.")
    workstation = LocalWorkstation()
    with steps.opened_site() as site:
        try:
            needs = login.requirements(
                site, name, SourceKind.FILE if file else workstation.source_kind, can_flash=window
            )
        except LockedError as error:
            verdict = login.locked(error).verdict
        else:
            both = needs.account.require_password
            if window:
                from app.window import run_gate

                verdict = run_gate(
                    workstation, site, needs, read_password(True) if both and password_stdin else None
                )
            else:
                password = read_password(password_stdin) if both else None
                with steps.opened_source(file, ReadOptions(rate, unit, montage, channels, cues)) as source:
                    result = login.log_in(site, name, source, password)
                verdict = result.verdict
                if add and result.unrecognised:
                    tell("Not recognised. If that was you, your password adds the recording as a new day.")
                    days = add_day(site, steps.prove(site, name, password_stdin), result.unrecognised).days
                    tell(f"Added. The template has {days} days.")
    if as_json:
        counts = {"trials_used": verdict.trials_used, "wait_seconds": verdict.wait_seconds}
        say_json(
            {
                "decision": verdict.decision,
                "reason": verdict.reason,
                "message": str(verdict.message),
                **counts,
            }
        )
    else:
        say(f"{verdict.decision.capitalize()}: {verdict.message}")
    raise typer.Exit(verdict.decision.exit_status)


def identify(
    admin: o.As,
    file: o.From = None,
    password_stdin: o.PasswordStdin = False,
    as_json: o.Json = False,
    rate: o.Rate = None,
    unit: o.UnitOption = None,
    montage: o.Montage = None,
    channels: o.Channels = None,
    cues: o.Cues = None,
) -> None:
    """Say who is wearing the headset, or "unknown". It logs nobody in."""
    with steps.opened_site() as site:
        proof = steps.prove_administrator(site, admin, password_stdin)
        with steps.opened_source(file, ReadOptions(rate, unit, montage, channels, cues)) as source:
            found = identify_wearer(site, proof, source)
    if as_json:
        return say_json(asdict(found))
    say(f"Wearer: {found.user}" if found.user else "The wearer is unknown.")
    return say_table(("Candidate", "Score"), ((one.user, f"{one.score:.1f}") for one in found.candidates))
