"""`run`."""

import shutil
import signal
import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import arguments as o
from app.cli.common import steps
from app.cli.common.terminal import tell
from app.cli.site.guarding import OnLock, Strict, hearing_signals, own_board, tell_status
from app.desktop.lockers import find_locker
from app.workstation import LocalWorkstation
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.login import login
from controllers.flows.login.needs import requirements
from controllers.flows.presence import signed_in
from controllers.flows.presence.locker import Locker, no_locker
from controllers.flows.presence.watch import Status, Watch
from models.errors import InputError, NotPermittedError, StoreError
from models.scoring.verdict import Reason


def run(
    command: Annotated[
        list[str], typer.Argument(metavar="-- COMMAND...", help="The program and its arguments.")
    ],
    user: Annotated[str, typer.Option(metavar="NAME", help="Who signs in; asked for unless set.")] = "",
    password_stdin: o.PasswordStdin = False,
    on_lock: OnLock = "",
    strict: Strict = False,
) -> None:
    """Sign someone in, start a program, and guard the desktop while it runs. Its exit status is returned."""
    if shutil.which(command[0]) is None:
        raise InputError(
            "“{command}” is no program that can be run. Check its name and its quotes.", command=command[0]
        )
    workstation, locker = LocalWorkstation(), find_locker(on_lock)
    with steps.opened_site() as site:
        compulsory = site.policy().guard
        if locker is None and compulsory:
            raise NotPermittedError("This site requires the guard. {problem}", problem=no_locker().message)
        if locker is None:
            tell(f"Warning: the program will run unguarded. {no_locker()}")
        proof = _sign_in(workstation, site, user, password_stdin, Path(command[0]).name)
        status = _guarded(command, workstation, site, proof, locker, strict) if locker else _run(command)
    raise typer.Exit(status)


def _sign_in(workstation: LocalWorkstation, site: Site, name: str, from_stdin: bool, purpose: str) -> Proof:
    from app.gate import Gate, open_gate
    from app.window import has_display

    if has_display() and not from_stdin:
        result = open_gate(workstation, site, Gate(name, purpose, allow_password=True))
    elif not name:
        raise InputError("Without a window, say who signs in: --user NAME.")
    else:
        result = (None if from_stdin else _by_headset(workstation, site, name)) or login.by_password(
            steps.prove(site, name, from_stdin)
        )
    if result.proof is None:
        tell(f"{result.verdict.decision.capitalize()}: {result.verdict.message}")
        raise typer.Exit(result.verdict.decision.exit_status)
    return result.proof


def _by_headset(workstation: LocalWorkstation, site: Site, name: str) -> login.LoginResult | None:
    """None where the password is to be asked for instead."""
    try:
        needs = requirements(site, name, workstation.source_kind)
        if needs.account.require_password:
            return None
        with steps.opened_source() as source:
            result = login.log_in(site, name, source)
    except (NotPermittedError, InputError) as error:
        tell(error)
        return None
    if result.proof or not needs.password_opens or result.verdict.reason is Reason.CANCELLED:
        return result
    tell(result.verdict.message)
    return None


def _run(command: list[str], ending: Callable[[], object] = lambda: None) -> int:
    """As a shell reports it. `ending` comes before a signal is passed on."""
    with subprocess.Popen(command) as program:

        def heard(number: int) -> None:
            if number != signal.SIGINT:  # The program gets the same Ctrl+C, and may go on.
                ending()
                program.terminate()

        with hearing_signals(heard):
            status = program.wait()
    return 128 - status if status < 0 else status


def _guarded(
    command: list[str], workstation: LocalWorkstation, site: Site, proof: Proof, locker: Locker, strict: bool
) -> int:
    def told(status: Status) -> None:
        tell_status(status)
        if status.reason:
            signed_in.note_lock(site, proof, status)

    signed_in.note_start(site, proof, "program")
    with own_board(workstation) as board:
        watch = Watch(board, site.prior.model, locker, told, strict, site.policy().guard)
        watch.start()
        try:
            return _run(command, lambda: watch.stop(lock=True))
        finally:
            watch.stop(lock=False)
            with suppress(StoreError):  # The program's status matters more.
                signed_in.note(site, proof, "guard-stop", "program")
