"""`enroll`."""

from dataclasses import replace
from pathlib import Path

from acquisition.files import ReadOptions, read_recording
from app.cli.common import arguments as o
from app.cli.common import steps
from app.cli.common.terminal import agrees, can_ask, read_password, say, tell
from app.cli.site.admin import FOUNDING_ADVICE
from controllers.flows.admin.own_account import OwnAccount
from controllers.flows.common.pictures import load_picture
from controllers.flows.enrolment.additions import Concern, Declared
from controllers.flows.enrolment.enrolment import Applicant, Enrolment, Sponsor, check_name_is_free
from controllers.flows.enrolment.files import enrol_from_files
from controllers.flows.enrolment.worn import WornFile
from controllers.workstation.workstation import Workstation
from models.accounts.account import EnrolmentSummary, clean_name
from models.accounts.policy import QUICK_ENROLMENT_TRIALS
from models.errors import CancelledError, InputError, SignalError
from models.guard.states import LOCK_WORDS
from models.scoring.levels import Level


@o.reads_files
def enroll(
    name: o.Name,
    files: list[Path] | None = o.option("A recording; give one for each session.", "FILE", name="--from"),
    level: Level | None = o.option("The security level; intermediate unless set."),
    trials: int | None = o.option("Trials a session: 20 live, or all that a file has."),
    quick: bool = o.flag("--quick", "Enrol with 8 trials."),
    add: bool = o.flag("--add", "Add a session to your account."),
    afresh: bool = o.flag("--afresh", "Replace your template."),
    picture: Path | None = o.option("The account's picture.", "FILE"),
    sponsor: str | None = o.option(
        "Enrol someone as an administrator, whose password comes first.", "ADMIN", name="--as"
    ),
    password_stdin: o.PasswordStdin = False,
    reading: ReadOptions = o.AS_SAVED,
    same_person: bool = o.flag(
        "--same-person", "Another account that this signal matches is yours too. It is audited."
    ),
    worn: bool = o.flag("--worn", "With --add: the files are continuous recordings, without cues."),
    anyway: bool = o.flag("--anyway", "You wore the headset, even if it is unlike every enrolled day."),
) -> None:
    """Make an account and its template. The first account is the administrator."""
    if add + afresh + bool(sponsor) > 1:
        raise InputError("Use only one of --add, --afresh and --as.")
    declared = Declared(same_person, wore_it=anyway)
    if worn:
        if not (add and files) or level or trials or quick or picture:
            raise InputError("--worn goes with --add and --from FILE, and with no level, trials or picture.")
        return _add_worn_time(name, files, reading, password_stdin, declared)
    workstation, name = Workstation(), clean_name(name)
    portrait = load_picture(picture) if picture else None
    trials = QUICK_ENROLMENT_TRIALS if quick else trials
    with steps.opened_site() as site:
        existing = site.account(name)
        if add or afresh or (existing and not existing.is_enrolled and not sponsor):
            proof = steps.prove(site, name, password_stdin)
            enrolment, own = Enrolment(site, proof, afresh=afresh), OwnAccount(site, proof)
            if level:
                own.set_level(level)
            if portrait:
                own.set_picture(portrait)
        else:
            check_name_is_free(existing)
            by = (
                Sponsor.of(site, steps.prove_administrator(site, sponsor, password_stdin))
                if sponsor
                else None
            )
            password = read_password(password_stdin, f"New password for {name}", twice=True)
            enrolment = Enrolment(site, Applicant.of(name, password, level, portrait), by)
        if files:
            enrol_from_files(
                enrolment, files, reading, workstation.preferences.headset.channels, tell, trials
            )
        else:
            enrolment.check_source(workstation.source_kind)
            with steps.opened_source() as source:
                enrolment.record(source, trials)
        _report_enrolment(enrolment.save(_ask_about(enrolment.concern(), declared))[0])


def _ask_about(concern: Concern | None, declared: Declared) -> Declared:
    """Without a terminal nobody answers, and the flow refuses what was not declared."""
    if concern is None or concern.twin or declared.wore_it or not can_ask():
        return declared
    tell("This session is unlike every enrolled day. Whoever wore the headset could sign in as you.")
    if not agrees("Did you wear it yourself?"):
        raise CancelledError
    return replace(declared, wore_it=True)


def _add_worn_time(
    name: str, files: list[Path], reading: ReadOptions, from_stdin: bool, declared: Declared
) -> None:
    """Each file is stored as a day before the next is looked at."""
    recordings = [read_recording(path, reading) for path in files]
    with steps.opened_site() as site:
        proof = steps.prove(site, name, from_stdin)
        for path, recording in zip(files, recordings, strict=True):
            for note in recording.notes:
                tell(f"{path.name}: {note}")
            try:
                day = WornFile(site, proof, recording)
            except (InputError, SignalError) as error:
                raise error.about(path.name) from error.__cause__
            if day.lock:
                tell(f"{path.name} is used only up to where the guard would lock. {LOCK_WORDS[day.lock]}")
            seconds = day.save(_ask_about(day.concern, declared))
            say(f"Added {seconds:.0f} s of worn time from {path.name}.")


def _report_enrolment(summary: EnrolmentSummary) -> None:
    role = ", an administrator," if summary.admin else ""
    say(f"Enrolled {summary.name}{role} with {summary.trials} trials on {', '.join(summary.channels)}.")
    if summary.opens_with:
        tell(summary.opens_with)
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
