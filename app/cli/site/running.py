"""`run`."""

import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from typing import Annotated

import typer

from app.cli.common import arguments as o
from app.cli.common import steps
from app.cli.common.terminal import tell
from app.cli.site.guarding import LAST_LOCK_SECONDS, Narrator, OnLock, Strict
from app.guard.signals import hearing_signals
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.guard import signed_in
from controllers.flows.guard.link import GuardLink, Holder, Request, hold_guard
from controllers.flows.guard.locker import no_locker
from controllers.flows.login import login
from controllers.flows.login.needs import requirements
from controllers.workstation.desktop.lockers import absolute_command, find_locker
from controllers.workstation.workstation import Workstation
from models.errors import DeviceError, InputError, NotPermittedError, StoreError
from models.guard.states import GuardState
from models.scoring.verdict import Reason

_BY_A_SIGNAL = range(129, 129 + 64)


def was_killed(status: int, platform: str = sys.platform) -> bool:
    """Windows has no signals, and whoever ends a program there chooses its status. So any but 0 may be
    that.
    """
    return status != 0 if platform == "win32" else status in _BY_A_SIGNAL


def run(
    command: Annotated[
        list[str], typer.Argument(metavar="-- COMMAND...", help="The program and its arguments.")
    ],
    user: str = o.option("Who signs in; asked for unless set.", "NAME", default=""),
    password_stdin: o.PasswordStdin = False,
    on_lock: OnLock = "",
    strict: Strict = False,
) -> None:
    """Sign someone in, start a program, and guard the desktop while it runs. Its exit status is returned."""
    if (program := shutil.which(command[0])) is None:
        raise InputError(
            "“{command}” is no program that can be run. Check its name and its quotes.", command=command[0]
        )
    workstation, locker = Workstation(), find_locker(on_lock)
    if sys.platform == "win32":  # Windows itself finds only an .exe, and `code` is a .cmd.
        command = [program, *command[1:]]
    with steps.opened_site() as site:
        compulsory = site.policy().guard
        # Anyone can name a command that does nothing, so the policy takes the desktop's own locker.
        if compulsory and find_locker() is None:
            raise NotPermittedError("This site requires the guard. {problem}", problem=no_locker().message)
        if locker is None:
            raise InputError(no_locker().message)
        proof = _sign_in(workstation, site, user, password_stdin, Path(command[0]).name)
        options = {"on_lock": absolute_command(on_lock), "strict": strict, "compulsory": compulsory}
        status = _GuardedProgram(workstation, site, proof, options).run(command)
    raise typer.Exit(status)


def _sign_in(workstation: Workstation, site: Site, name: str, from_stdin: bool, purpose: str) -> Proof:
    from app.gate import Gate, open_gate
    from app.window import has_display

    if has_display() and not from_stdin:
        result = open_gate(workstation, site, Gate(name, purpose, allow_password=True))
    elif not name:
        raise InputError("Without a window, say who signs in: --user NAME.")
    else:
        result = (None if from_stdin else _by_headset(workstation, site, name)) or login.by_password(
            steps.prove(site, name, from_stdin, kind="password")
        )
    if result.proof is None:
        tell(f"{result.verdict.decision.capitalize()}: {result.verdict.message}")
        raise typer.Exit(result.verdict.decision.exit_status)
    return result.proof


def _by_headset(workstation: Workstation, site: Site, name: str) -> login.LoginResult | None:
    """None where the password is to be asked for instead."""
    try:
        needs = requirements(site, name, workstation.source_kind)
        if needs.pause:
            raise needs.pause
        if needs.account.require_password:
            return None
        with steps.opened_source() as source:
            result = steps.log_in(site, needs, source, offers_password=needs.password_opens)
    except (NotPermittedError, InputError) as error:
        tell(error)
        return None
    if result.proof or not needs.password_opens or result.verdict.reason is Reason.CANCELLED:
        return result
    tell(result.verdict.message)
    return None


def _run(command: list[str], heard: Callable[[int], object], turn: Callable[[], object]) -> int:
    """As a shell reports it. `heard` comes before a signal is passed on, and `turn` between two looks."""
    with subprocess.Popen(command) as program:

        def pass_on(number: int) -> None:
            heard(number)
            if number != signal.SIGINT:  # The program gets the same Ctrl+C, and may go on.
                program.terminate()

        with hearing_signals(pass_on):
            while program.poll() is None:
                turn()
            status = program.wait()
    return 128 - status if status < 0 else status


class _GuardedProgram:
    def __init__(
        self, workstation: Workstation, site: Site, proof: Proof, options: dict[str, object]
    ) -> None:
        self._workstation, self._site, self._proof, self._options = workstation, site, proof, options
        self._narrator, self._over = Narrator(), Event()
        self._owes_a_lock = self._has_locked = False

    def run(self, command: list[str]) -> int:
        """A program that was interrupted or killed has not ended by its owner's wish, so that locks."""
        self._link = signed_in.start_guard(self._site, self._proof, "program", self._hold)
        (keeper := Thread(target=self._keep_guarded, name="guard-keeper", daemon=True)).start()
        status = None
        try:
            status = _run(command, self._heard, self._narrator.speak)
            return status
        finally:
            self._over.set()
            keeper.join()
            self._let_go(lock=self._owes_a_lock or (not self._has_locked and was_killed(status or 0)))

    def _hold(self) -> GuardLink:
        hold = self._options | {"holder": Holder.PROGRAM}
        return hold_guard(
            self._workstation.guard_address, self._workstation.start_guard, self._narrator.hear, hold
        )

    def _heard(self, number: int) -> None:
        """After Ctrl+C the program may go on, so the lock waits for its end."""
        self._owes_a_lock = number == signal.SIGINT and not self._has_locked
        if number != signal.SIGINT:
            self._has_locked = True
            self._link.tell(Request.INTERRUPT)

    def _keep_guarded(self) -> None:
        """A guard that has gone locked first, or its watcher did. Its successor starts behind that lock."""
        while not self._over.wait(0.2):
            if self._link.is_gone:
                with suppress(DeviceError):
                    self._link = self._hold()

    def _let_go(self, lock: bool) -> None:
        link = self._link
        with suppress(DeviceError):
            if lock:
                link.ask(Request.INTERRUPT)
            report = signed_in.ask_as(link, self._proof, Request.RELEASE)
            stays = report.held_by_others or report.left_on
            link.wait(
                lambda report: stays and report.status.state is not GuardState.LOCKING, LAST_LOCK_SECONDS
            )
        link.close()
        self._narrator.speak(0)
        with suppress(StoreError):  # The program's status matters more.
            signed_in.note(self._site, self._proof, "guard-stop", "program")
