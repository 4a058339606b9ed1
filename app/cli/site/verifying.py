"""`verify` and `identify`."""

from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from acquisition.files import ReadOptions
from acquisition.sources import SourceKind
from app.cli.common import arguments as o
from app.cli.common import steps
from app.cli.common.terminal import read_password, say, say_json, say_table, tell
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.enrolment.added_days import Unrecognised, add_day
from controllers.flows.enrolment.identification import identify_wearer
from controllers.flows.login import login
from controllers.flows.login.needs import requirements
from controllers.workstation.workstation import Workstation
from models.accounts.account import Account
from models.accounts.policy import OFFER_SECONDS
from models.accounts.ways import Route
from models.errors import EegAuthError, InputError, LockedError

if TYPE_CHECKING:
    from app.gate import Gate


@o.reads_files
def verify(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="The account's name.", show_default=False)
    ] = None,
    file: o.From = None,
    as_json: o.Json = False,
    window: bool = o.flag("--window", "Show the cues in a small window."),
    password_stdin: o.PasswordStdin = False,
    reading: ReadOptions = o.AS_SAVED,
    add: bool = o.flag(
        "--add-day", "If not recognised, take the password and keep the recording as a new day."
    ),
    allow_password: bool = o.flag(
        "--allow-password", "In the window, offer the password too, where it opens the account."
    ),
    purpose: str = o.option("In the window, say what signing in opens.", "TEXT", default=""),
) -> None:
    """Log in. The exit status is 0 only for the owner, so any program can use this as a gate."""
    if window and add:
        raise InputError("Use only one of --window and --add-day.")
    if window and file:
        raise InputError("--window shows live cues. Leave it out to log in from a file.")
    if not window and (allow_password or purpose or not name):
        raise InputError(
            "Give the account's name. Only --window can do without, or take --allow-password or --purpose."
        )
    # A script that passes an empty name must not get a gate that any account opens.
    if name is not None and not name.strip():
        raise InputError("There is no account named “{name}”. Check the spelling, or enrol first.", name=name)
    with steps.opened_site() as site:
        if window:
            from app.gate import Gate

            gate = Gate(name or "", purpose, allow_password)
            result, added = _in_a_window(site, gate, password_stdin), _Offer()
        else:
            result, added = _at_the_terminal(site, name or "", file, reading, password_stdin, add)
    verdict = login.locked(LockedError(added.wait_seconds)).verdict if added.wait_seconds else result.verdict
    if as_json:
        told = {"decision": verdict.decision, "reason": verdict.reason, "message": str(verdict.message)}
        counts = {"trials_used": verdict.trials_used, "wait_seconds": verdict.wait_seconds}
        offer, who = {"day_added": added.done} if add else {}, _who_and_how(result.proof) if window else {}
        say_json({**told, **counts, **offer, **who})
    else:
        say(f"{verdict.decision.capitalize()}: {verdict.message}")
    if result.pause:
        tell(result.pause)
    if added.outcome:
        tell(added.outcome)
    raise typer.Exit(max(verdict.decision.exit_status, added.exit_status))


def _in_a_window(site: Site, gate: "Gate", from_stdin: bool) -> login.LoginResult:
    from app.gate import open_gate

    if from_stdin and (account := site.account(gate.name)):
        with site.store.read() as transaction:
            strict = access.caution_for(transaction, account).strict
        gate = replace(gate, password=_password_first(account, strict, from_stdin))
    return open_gate(Workstation(), site, gate)


def _password_first(account: Account, strict: bool, from_stdin: bool) -> str | None:
    """An account may require it. After refusals anyone may give it, to be judged at their own level."""
    if account.require_password:
        return read_password(from_stdin)
    if strict:
        prompt = "Sign-ins were refused here. To be judged at your own level, give your password (or Enter)"
        with suppress(InputError):  # There is no terminal, or no line.
            return read_password(from_stdin, prompt) or None
    return None


def _at_the_terminal(
    site: Site, name: str, file: Path | None, reading: ReadOptions, from_stdin: bool, add: bool
) -> tuple[login.LoginResult, "_Offer"]:
    try:
        needs = requirements(site, name, SourceKind.FILE if file else Workstation().source_kind)
    except LockedError as error:
        return login.locked(error), _Offer()
    password = _password_first(needs.account, needs.strict, from_stdin)
    if needs.pause and password is None:
        tell("Whoever gives the account's password first, with --password-stdin, can still be verified.")
        return login.locked(needs.pause), _Offer()
    with steps.opened_source(file, reading) as source:
        result = steps.log_in(site, needs, source, password, add and needs.password_opens)
    if add and result.unrecognised:
        return result, _offer_day(site, name, result.unrecognised, from_stdin, password)
    return result, _Offer()


def _who_and_how(proof: Proof | None) -> dict[str, object]:
    way = proof and (Route.PASSWORD if proof.means == "password" else Route.HEADSET)
    return {"user": proof and proof.name, "way": way}


class _Offer(NamedTuple):
    """How the offer to add a refused recording ended."""

    outcome: str = ""
    done: bool = False
    exit_status: int = 0
    wait_seconds: int = 0


def _offer_day(site: Site, name: str, missed: Unrecognised, from_stdin: bool, password: str | None) -> _Offer:
    if refused := missed.obstacle():
        return _Offer(f"The recording was not added. {refused}")
    tell(
        f"Not recognised. Within {OFFER_SECONDS} s, the password adds the recording of "
        f"{missed.at:%H:%M:%S} UTC to the account {name} as a provisional day.\n"
        "Warning: add it only if you wore the headset yourself. Whoever wore it could sign in as you."
    )
    try:
        days = add_day(site, steps.prove(site, name, from_stdin, password), missed).days
    except EegAuthError as error:  # Such as a full template. The verdict stands all the same.
        wait = error.seconds if isinstance(error, LockedError) else 0
        status = 0 if isinstance(error, InputError) else error.exit_status
        return _Offer(f"The recording was not added. {error}", False, status, wait)
    return _Offer(f"Added for next time, as a provisional day. The template has {days} days.", True)


@o.reads_files
def identify(
    admin: o.As,
    file: o.From = None,
    password_stdin: o.PasswordStdin = False,
    as_json: o.Json = False,
    reading: ReadOptions = o.AS_SAVED,
) -> None:
    """Say who is wearing the headset, or "unknown". It logs nobody in."""
    with steps.opened_site() as site:
        proof = steps.prove_administrator(site, admin, password_stdin)
        with steps.opened_source(file, reading) as source:
            found = identify_wearer(site, proof, source)
    if as_json:
        return say_json(asdict(found))
    say(f"Wearer: {found.user}" if found.user else "The wearer is unknown.")
    return say_table(("Candidate", "Score"), ((one.user, f"{one.score:.1f}") for one in found.candidates))
