"""All commands in one program, and how its failures become exit statuses."""

import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from app.cli import account, admin, logins, recordings, research, upkeep
from app.cli.terminal import say, say_json, tell
from app.workstation import LocalWorkstation
from models.errors import EegAuthError, InputError, StoreError

program = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@program.callback(invoke_without_command=True)
def _window(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Log in by imagining hand movements. With no command, the window opens."""
    if show_version:
        say(version("eegauth"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        from app.window import run_window

        run_window(LocalWorkstation())


@program.command()
def demo(headless: Annotated[bool, typer.Option("--headless", help="Run in the terminal.")] = False) -> None:
    """Try it on simulated people, in a throwaway store."""
    from app.demo import DemoWorkstation, run_headless
    from app.window import has_display, run_window

    if headless or not has_display():
        raise typer.Exit(0 if run_headless(say) else 1)
    run_window(DemoWorkstation())


for _command in (
    *(logins.enroll, logins.verify, logins.identify),
    *(recordings.inspect, recordings.record, recordings.emulate),
    *(research.evaluate, research.bands, research.fit_prior, upkeep.doctor),
):
    program.command()(_command)
program.command("enrol", hidden=True)(logins.enroll)
program.add_typer(account.commands, name="account")
program.add_typer(admin.commands, name="admin")
program.add_typer(upkeep.config, name="config")
program.add_typer(upkeep.store, name="store")
program.add_typer(upkeep.key, name="key")


def run(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        program(arguments, prog_name="eegauth")
    except SystemExit as ended:
        if ended.code == 2 and "--json" in arguments and "doctor" not in arguments:
            _say_failure_json(InputError("The command is not understood. See --help."), arguments)
        return ended.code if isinstance(ended.code, int) else 0
    except EegAuthError as error:
        return _fail(error, arguments)
    except Exception as error:
        if isinstance(error, OSError) and error.filename:
            cause = {"path": error.filename, "cause": error.strerror}
            return _fail(
                InputError("{path} cannot be used ({cause}). Check the path and the free space.", **cause),
                arguments,
            )
        log = LocalWorkstation().log_unexpected(error)
        return _fail(
            StoreError("Something unexpected went wrong. Please report it with {log}.", log=log), arguments
        )
    return 0


def _fail(error: EegAuthError, arguments: list[str]) -> int:
    tell(f"eegauth: {error}")
    if "--json" in arguments:
        _say_failure_json(error, arguments)
    return error.exit_status


def _say_failure_json(error: EegAuthError, arguments: list[str]) -> None:
    failure: dict[str, object] = {"error": str(error), "exit_status": error.exit_status}
    if arguments[0] == "verify":
        decision, reason = {
            2: ("reject", "bad_input"),
            3: ("retry", "no_signal"),
            4: ("locked", "not_permitted"),
        }.get(error.exit_status, ("retry", "store_unavailable"))
        failure |= {
            "decision": decision,
            "reason": reason,
            "message": str(error),
            "trials_used": 0,
            "wait_seconds": 0,
        }
    say_json(failure)
